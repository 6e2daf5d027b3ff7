//! What derives from the built-ins' declarations: their examples, and `docs/functions.md`.

use crate::support::{command, failure, output};
use std::fmt::Write;

#[test]
fn every_example_runs_without_a_word_of_complaint() {
    let mut faults = String::new();
    for builtin in qmi::builtins() {
        let folder = tempfile::tempdir().unwrap();
        let done = command(folder.path()).args(["--no-figures", "-e", builtin.example]).output().unwrap();
        let said = String::from_utf8_lossy(&done.stderr);
        if !done.status.success() || said.contains("warning") || !builtin.example.contains(builtin.name) {
            writeln!(faults, "{}: {}\n{said}", builtin.name, builtin.example).unwrap();
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

/// `UPDATE_DOCS=1 cargo test reference` rewrites the page.
#[test]
fn the_function_reference_is_current() {
    let mut topics = indexmap::IndexMap::<_, String>::new();
    for builtin in qmi::builtins() {
        let forms: Vec<_> = builtin.forms.iter().map(|form| format!("`{form}`")).collect();
        let cells = [
            forms.join("<br>"),
            builtin.summary.replace('*', "\\*").replace('<', "\\<"),
            format!("`{}`", builtin.example),
        ];
        writeln!(
            topics.entry(builtin.topic).or_default(),
            "| {} |",
            cells.map(|cell| cell.replace('|', "\\|")).join(" | ")
        )
        .unwrap();
    }
    let links: Vec<_> = topics.keys().map(|topic| format!("[{topic}](#{})", topic.replace(' ', "-"))).collect();
    let mut page = format!(
        "# Functions\n\nGenerated from the declarations in `src/builtins/`; `help NAME` and `help TOPIC` say the same.\n\
         `...` stands for further arguments or results.\n\n{}\n",
        links.join(" · ")
    );
    for (topic, rows) in topics {
        write!(page, "\n## {topic}\n\n| Call | What it does | Example |\n|---|---|---|\n{rows}").unwrap();
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/functions.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap().replace('\r', "") == page, "run UPDATE_DOCS=1 cargo test reference");
}

#[test]
fn help_and_type_show_the_declaration() {
    assert!(output("help kron").contains("K = kron(A, B)\n"));
    assert!(output("help reductions").contains("cumsum"));
    assert!(output("type logspace").starts_with("function x = logspace(a, b, n)\n"));
    assert_eq!(output("function y = f(x)\n% Doubles.\ny = 2*x;\nend\nhelp f"), "function y = f(x)\n Doubles.\n");
    assert!(failure("help kronn").message().contains("kronn"));
}
