//! The prompt, progress and figures, through a pseudo-terminal.
#![cfg(unix)]

use crate::support::command;
use base64::prelude::{BASE64_STANDARD, Engine};
use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};
use std::path::Path;
use std::process::Stdio;

/// The line editor turns bracketed paste on when it begins to read.
const READY: &str = "\x1b[?2004h";

struct User(PtySession);

impl User {
    fn start(folder: &Path, arguments: &[&str], settings: &[(&str, &str)]) -> Self {
        let mut qmi = command(folder);
        qmi.env_clear().env("TERM", "xterm").env("HOME", folder).envs(settings.iter().copied());
        qmi.args(arguments).stdin(Stdio::inherit());
        Self(spawn_command(qmi, Some(30_000)).unwrap())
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
    for (attributes, has_sixel) in [("\x1b[?62;4;22c", true), ("\x1b[?64;14c", false)] {
        let mut user = start(&[]);
        user.sees("\x1b[c");
        user.types(attributes);
        assert_eq!(user.leaves_with(0).contains("\x1bP0;1;0q"), has_sixel);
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
