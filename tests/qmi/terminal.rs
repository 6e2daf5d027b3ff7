//! The prompt, progress and figures, through a pseudo-terminal.
#![cfg(unix)]

use crate::support::{command, command_of};
use base64::prelude::{BASE64_STANDARD, Engine};
use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};
use rustix::termios::{Winsize, tcsetwinsize};
use std::path::Path;
use std::process::Stdio;

/// The line editor turns bracketed paste on when it begins to read.
const READY: &str = "\x1b[?2004h";

/// The last of qmi's questions to the terminal, and the answer of one that has sixel graphics.
const QUESTION: &str = "\x1b[c";
const HAS_SIXEL: &str = "\x1b[?62;4;22c";
const SIXEL_IMAGE: &str = "\x1bP0;1;0q\"1;1;";

struct User(PtySession);

impl User {
    fn start(folder: &Path, arguments: &[&str], settings: &[(&str, &str)]) -> Self {
        let mut qmi = command(folder);
        qmi.env_clear().env("TERM", "xterm").env("HOME", folder).envs(settings.iter().copied());
        qmi.args(arguments).stdin(Stdio::inherit());
        Self(spawn_command(qmi, Some(30_000)).unwrap())
    }

    /// Runs a line of the shell, in which `$0` is qmi.
    fn in_shell(folder: &Path, line: &str) -> Self {
        let mut shell = command_of("/bin/sh", folder);
        shell.env_clear().envs([("TERM", "xterm"), ("NO_COLOR", "1"), ("QMI_HISTORY", ""), ("PATH", "/bin:/usr/bin")]);
        shell.args(["-c", line, env!("CARGO_BIN_EXE_qmi")]).stdin(Stdio::inherit());
        Self(spawn_command(shell, Some(30_000)).unwrap())
    }

    /// As [`in_shell`](Self::in_shell), with `keys` typed before the line begins to run.
    fn typing_ahead(folder: &Path, keys: &str, line: &str) -> Self {
        let mut user = Self::in_shell(folder, &format!("read go; {line}"));
        user.types(&format!("\r{keys}"));
        user
    }

    fn at_prompt(folder: &Path) -> Self {
        let mut user = Self::start(folder, &[], &[("NO_COLOR", "1"), ("QMI_GRAPHICS", "text")]);
        user.sees(READY);
        user
    }

    fn types(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Gives the window a size in characters, each of 20 by 40 pixels.
    fn resizes(&self, columns: u16, rows: u16) {
        let size = Winsize { ws_col: columns, ws_row: rows, ws_xpixel: 20 * columns, ws_ypixel: 40 * rows };
        tcsetwinsize(self.0.process().get_file_handle().unwrap(), size).unwrap();
    }

    /// Gives what came before.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// Types an entry, and expects `answer` before the next prompt.
    #[track_caller]
    fn gets(&mut self, keys: &str, answer: &str) {
        self.types(keys);
        let shown = self.sees(READY);
        assert!(shown.contains(answer), "no {answer:?} in {shown:?}");
    }

    #[track_caller]
    fn leaves_with(mut self, status: i32) -> String {
        let rest = self.0.exp_eof().unwrap();
        assert!(matches!(self.0.process().wait().unwrap(), WaitStatus::Exited(_, found) if found == status), "{rest}");
        rest
    }
}

#[test]
fn the_prompt_keeps_its_variables_through_errors_and_ctrl_c() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::at_prompt(folder.path());
    user.gets("x = 6*7\r", "x = 42");
    user.gets("y = 2x\r", "2*x");
    user.gets("x = 0\x03", "");
    user.types("disp(x + 1), while true, end\r");
    user.sees("43");
    user.gets("\x03", "interrupted");
    user.types("disp(x + 2), pause(1000)\r");
    user.sees("44");
    user.gets("\x03", "interrupted");
    user.gets("x\r", "x = 42");
    user.types("\x04");
    user.leaves_with(0);
}

#[test]
fn keyboard_opens_a_prompt_that_outlasts_errors_and_ctrl_c() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::at_prompt(folder.path());
    user.types("function y = f(x), keyboard, y = 2*x; end, a = f(3)\r");
    user.sees("K>> ");
    for (keys, answer) in
        [("x + 1\r", "ans = 4"), ("nothing\r", "not defined"), ("junk\x03", ""), ("for k = 1:2\rx = 10*x;\rend\r", "")]
    {
        user.types(keys);
        user.sees(answer);
        // Ctrl-C ahead of the prompt would be a signal, and throw away what follows it.
        user.sees("K>> ");
    }
    user.types("disp(x + 1), while true, end\r");
    user.sees("301");
    user.types("\x03");
    user.sees("K>> ");
    user.types("return\r");
    user.sees("a = 600");
    user.types("b = f(1)\rdbcont\rc = f(1)\rdbquit\r");
    user.sees("b = 2");
    user.sees("interrupted");
    user.types("exit(3 + exist('c'))\r");
    user.leaves_with(3);
}

#[test]
fn an_entry_may_have_several_lines() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::at_prompt(folder.path());
    user.gets("for k = 1:2\r\tn = 10*k\rend\r", "n = 20");
    user.gets("function y = f(x)\ry = 3*x;\rend\r", "");
    user.gets("a = f(1) ...\r + sum([1\r2])\r", "a = 6");
    user.gets("\x1b[200~b = g(2)\rfunction y = g(x)\r\ty = -x;\rend\r\x1b[201~\r", "b = -2");
    // Without bracketed paste, lines arrive ahead of their prompts.
    user.types("c = 4;\rc = c + 1;\rexit(c)\r");
    user.leaves_with(5);
}

#[test]
fn tab_completes_names_fields_and_paths() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("results")).unwrap();
    std::fs::write(folder.path().join("results/levels.txt"), "").unwrap();
    let mut user = User::at_prompt(folder.path());
    user.gets("hamiltonian(1).inner.coupling = 17;\r", "");
    user.gets("hamilt\t(end).inn\t.cou\t\r", "ans = 17");
    user.gets("linspac\t(0, 5, 1)\r", "ans = 5");
    user.gets("numel('resu\tlev\t')\r", "ans = 18");
}

#[test]
fn history_outlives_the_session_and_can_be_searched() {
    let folder = tempfile::tempdir().unwrap();
    let mut first = User::at_prompt(folder.path());
    first.gets("omega = 11*11\r", "121");
    first.types("exit\r");
    first.leaves_with(0);
    User::at_prompt(folder.path()).gets("\x12omeg\r", "omega = 121");
}

#[test]
fn keywords_and_matching_brackets_are_highlighted() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::start(folder.path(), &[], &[]);
    user.sees(READY);
    user.types("if f(')')");
    user.sees("\x1b[1;34mif\x1b[0m f\x1b[1;4;33m(\x1b[0m\x1b[35m')'\x1b[0m\x1b[1;4;33m)\x1b[0m");
}

#[test]
fn input_and_pause_wait_for_the_user() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::start(folder.path(), &["-e", "n = input('Size? '); pause; disp(n*n)"], &[]);
    user.sees("Size? ");
    user.types("12\r");
    user.sees("press a key");
    user.types(" ");
    assert!(user.leaves_with(0).contains("144"));
}

#[test]
fn a_huge_matrix_is_abridged_at_the_prompt() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::at_prompt(folder.path());
    user.types("ones(300)\r");
    let shown = user.sees(READY);
    assert!(shown.lines().count() < 30 && shown.matches("300").count() >= 3, "{shown}");
}

#[test]
fn a_long_loop_and_waitbar_show_a_bar() {
    let folder = tempfile::tempdir().unwrap();
    let code = "h = waitbar(0.25, 'Sweep'); pause(1); close(h)\nfor k = 1:1000, pause(0.1), end";
    let mut user = User::start(folder.path(), &["-e", code], &[]);
    user.sees("25%  Sweep");
    user.sees("loop at line 2");
    user.types("\x03");
    user.leaves_with(130);
}

#[test]
fn a_figure_made_at_the_prompt_is_shown_and_written_once() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::at_prompt(folder.path());
    user.gets("plot(1:3), title(upper('levels'))\r", "LEVELS");
    assert!(folder.path().join("figures/figure-1.png").is_file());
    user.types("1;\r");
    assert!(!user.sees(READY).contains("figure-1"));
}

#[test]
fn each_kind_of_terminal_gets_its_kind_of_image() {
    let folder = tempfile::tempdir().unwrap();
    let start = |settings: &[(&str, &str)]| User::start(folder.path(), &["-e", "plot(1:3)"], settings);
    let kitty = start(&[("TERM", "xterm-kitty")]).leaves_with(0);
    let png = BASE64_STANDARD.encode(std::fs::read(folder.path().join("figures/figure-1.png")).unwrap());
    let payload = |chunk: &str| chunk.split([';', '\x1b']).nth(1).unwrap().to_owned();
    assert_eq!(kitty.split("\x1b_G").skip(1).map(payload).collect::<String>(), png);
    assert!(start(&[("TERM_PROGRAM", "WezTerm")]).leaves_with(0).contains(&format!("=1:{png}\x07")));
    assert!(!start(&[("TERM", "xterm-kitty"), ("TMUX", "1")]).leaves_with(0).contains("\x1b_G"));
    for (attributes, has_sixel) in [(HAS_SIXEL, true), ("\x1b[?64;14c", false)] {
        let mut user = start(&[]);
        user.sees(QUESTION);
        user.types(attributes);
        assert_eq!(user.leaves_with(0).contains(SIXEL_IMAGE), has_sixel);
    }
}

#[test]
fn an_animation_replaces_its_frames_and_skips_those_that_come_too_fast() {
    let folder = tempfile::tempdir().unwrap();
    let code = "plot(1:3); for k = 1:500, title(sprintf('frame %d.', k)); drawnow; end, pause(0.1), title done";
    let shown = User::start(folder.path(), &["-e", code], &[("QMI_GRAPHICS", "text")]).leaves_with(0);
    assert!(["frame 1.", "frame 500.", "done"].iter().all(|title| shown.contains(title)), "{shown}");
    assert!(shown.matches("frame").count() < 250 && shown.matches("\x1b8").count() >= shown.matches("frame").count());
}

/// The numbers in `text`, up to the first `end`.
fn numbers_before(end: &str, text: &str) -> Vec<f64> {
    text.split(end).next().unwrap().split(|c: char| !c.is_ascii_digit()).flat_map(str::parse).collect()
}

#[test]
fn kitty_is_given_cells_of_the_shape_of_the_figure() {
    let folder = tempfile::tempdir().unwrap();
    for (columns, rows) in [(80, 24), (300, 20), (30, 90)] {
        let mut user = User::in_shell(folder.path(), "read go; TERM=xterm-kitty $0 -e 'plot(1:3)'");
        user.resizes(columns, rows);
        user.types("\r");
        user.sees(",c=");
        let cells = numbers_before(",m=", &user.leaves_with(0));
        let png = std::fs::read(folder.path().join("figures/figure-1.png")).unwrap();
        let [width, height] = [16, 20].map(|start| f64::from(u32::from_be_bytes(*png[start..].first_chunk().unwrap())));
        assert!(cells[0] < columns.into() && cells[1] < rows.into(), "{cells:?}");
        assert!((cells[0] - 2.0 * cells[1] * width / height).abs() < 0.6, "{cells:?}");
    }
}

#[test]
fn a_sixel_image_keeps_within_the_limits_of_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    let limits = [("", 1000.0, 1000.0, 256), ("\x1b[?1;0;16S\x1b[?2;0;900;300S", 900.0, 300.0, 16)];
    for (answers, width, height, colours) in limits {
        let mut user = User::in_shell(folder.path(), "read go; $0 -e 'imagesc(magic(30))'");
        user.resizes(200, 60);
        user.types("\r");
        user.sees(QUESTION);
        user.types(&format!("{answers}{HAS_SIXEL}"));
        user.sees(SIXEL_IMAGE);
        let image = user.leaves_with(0);
        let size = numbers_before("#", &image);
        assert!((0.9..=1.0).contains(&(size[0] / width).max(size[1] / height)), "{size:?}");
        assert!(image.contains("#15;2;") && !image.contains(&format!("#{colours};2;")));
    }
}

#[test]
fn keys_typed_around_the_question_for_sixel_are_kept_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::typing_ahead(folder.path(), "c = 1;\rplot(1:3)\rfor k = 2:3\r", "$0");
    user.sees(QUESTION);
    user.types(&format!("c = [c kψ\x7f];\rend\r\x1b[?1;0;256Sc(4) = {HAS_SIXEL}4;\rdisp(mat2str(c)), exit\r"));
    let shown = user.leaves_with(0);
    assert!(shown.contains(SIXEL_IMAGE) && shown.contains("[1 2 3 4]"), "{shown}");
}

#[test]
fn a_late_answer_is_no_input_and_still_counts() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::in_shell(folder.path(), "$0");
    user.sees(READY);
    user.gets(&format!("x = 6\x1b[?2;0;640;480S{HAS_SIXEL}*7\r"), "x = 42");
    user.gets("plot(1:3)\r", SIXEL_IMAGE);
}

#[test]
fn a_script_leaves_to_the_shell_the_keys_that_it_does_not_ask_for() {
    let folder = tempfile::tempdir().unwrap();
    for (keys, code) in
        [("next\r", "plot(1:3)"), ("1\r 2\rnext\r", "a = input(\"\"); pause; assert(input(\"\") == 2*a)")]
    {
        let line = format!("$0 -e '{code}' && read word && echo \"<$word>\"");
        assert!(User::typing_ahead(folder.path(), keys, &line).leaves_with(0).contains("<next>"), "{code}");
    }
    // The question comes before the work, during which the user types.
    let mut user = User::in_shell(folder.path(), "$0 -e 'disp working, plot(1:3)' && read word && echo \"<$word>\"");
    assert!(!user.sees(QUESTION).contains("working"));
    user.types(&format!("{HAS_SIXEL}next\r"));
    let shown = user.leaves_with(0);
    assert!(shown.contains(SIXEL_IMAGE) && shown.contains("<next>"), "{shown}");
}

#[test]
fn input_takes_lines_in_the_order_in_which_they_were_typed() {
    let folder = tempfile::tempdir().unwrap();
    let code = "for k = 1:3, x(k) = input(\"x? \"); end, disp(mat2str(x))";
    for (early, late) in [("1\r2\r3\r", ""), ("", "1\r2\r3\r"), ("1\r", "2\r3\r"), ("", "\x1b[200~1\r2\r3\x1b[201~\r")]
    {
        let mut user = User::typing_ahead(folder.path(), early, &format!("$0 -e '{code}'"));
        if !late.is_empty() {
            user.sees("x? ");
            user.types(late);
        }
        user.sees("[1 2 3]");
    }
    let mut user = User::at_prompt(folder.path());
    user.types(&format!("{code}\r1\r2\r3\rpause, y = input('', 's');\r four\rexit(numel(y))\r"));
    assert!(user.leaves_with(4).contains("[1 2 3]"));
}
