//! The prompt in the middle of a script.

use crate::builtins::files::flush_files;
use crate::builtins::graphics::draw_now;
use crate::builtins::prelude::*;
use crate::error::{Error, ErrorKind};
use crate::interpreter::Ending;

pub const TOPIC: Topic = Topic { name: "session", natives: NATIVES, source: "" };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("keyboard", "Opens the prompt among the variables of the running function, until return or dbcont.",
        "function f(x), if x < 0, keyboard, end, disp(x), end, f(3)", keyboard),
    builtin("dbcont", "Leaves the prompt that keyboard opened, and goes on.", "try, dbcont, catch e, disp(e.message), end",
        |call| leave(call, Leaving::GoOn)),
    builtin("dbquit | dbquit all", "Leaves the prompt that keyboard opened, and stops the script.", "try, dbquit, catch e, disp(e.message), end",
        |call| leave(call, Leaving::Stop)),
];

#[derive(Clone, Copy)]
enum Leaving {
    GoOn,
    Stop,
}

#[derive(Default)]
struct Prompts {
    open: usize,
    leaving: Option<Leaving>,
}

fn leave(call: &mut Call, leaving: Leaving) -> Returns {
    if call.state::<Prompts>().open == 0 {
        bail!("{} works only at the prompt that keyboard opens", call.name);
    }
    call.state::<Prompts>().leaving = Some(leaving);
    none()
}

fn keyboard(call: &mut Call) -> Returns {
    call.runtime.note_once("keyboard; return goes on, and dbquit stops the script");
    call.state::<Prompts>().open += 1;
    let outcome = converse(call);
    call.state::<Prompts>().open -= 1;
    match outcome? {
        Leaving::GoOn => none(),
        Leaving::Stop => Err(Error::interrupted()),
    }
}

fn converse(call: &mut Call) -> Result<Leaving> {
    let mut entry = String::new();
    loop {
        let session = call.session();
        draw_now(session);
        flush_files(session)?;
        let prompt = if entry.is_empty() { "K>> " } else { "    " };
        let line = session.host.read_command(prompt);
        session.check_interrupt()?;
        // Where nobody can type, the script runs on.
        let Some(line) = line else { return Ok(Leaving::GoOn) };
        session.log(|| format!("{prompt}{line}\n"))?;
        entry += &line;
        match call.runtime.run_entry(&entry) {
            Ok(Ending::Returned) => return Ok(Leaving::GoOn),
            Ok(Ending::Finished) => {}
            Err(error) if error.kind() == ErrorKind::Incomplete => {
                entry.push('\n');
                continue;
            }
            Err(error) if error.is_catchable() => {
                call.session().log(|| format!("error: {error}\n"))?;
                call.session().host.show_error(&error);
            }
            // Ctrl-C stops the entry, and keeps the function's variables.
            Err(_) if call.session().interrupt.is_raised() && call.session().host.resume() => {}
            Err(error) => return Err(error),
        }
        entry.clear();
        if let Some(leaving) = call.state::<Prompts>().leaving.take() {
            return Ok(leaving);
        }
    }
}
