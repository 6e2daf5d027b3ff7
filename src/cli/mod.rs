//! The terminal front end. It uses nothing but the library's public API.

use qmi::{Capture, Disk, Interpreter};
use std::process::ExitCode;

pub fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--no-figures").collect();
    let mut qmi = Interpreter::new(Capture::with_files(Disk));
    qmi.set_stack_size(8 << 20);
    let outcome = if args[0] == "-e" { qmi.run(&args[1]) } else { qmi.run_file(&args[0]) };
    print!("{}", qmi.host().take_output());
    for (k, figure) in qmi.figures().into_iter().enumerate() {
        std::fs::write(format!("figure-{k}.png"), figure.to_png()).unwrap();
    }
    for report in qmi.host().take_warnings().into_iter().chain(outcome.clone().err()) {
        eprintln!("{:?} {:?}", report.kind(), miette::Report::new(report));
    }
    ExitCode::from(u8::from(outcome.is_err()))
}
