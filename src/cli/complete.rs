//! Completes variables, functions, fields and paths.

use qmi::outline::{self, TokenKind};
use qmi::{Host, Interpreter};

/// The commands whose words name files.
const FILE_COMMANDS: [&str; 6] = ["load", "save", "run", "addpath", "delete", "mkdir"];

/// Where the word with which `before` ends begins, and what it may become.
pub fn candidates(qmi: &mut Interpreter<impl Host>, before: &str) -> (usize, Vec<String>) {
    let statement = before.rsplit(['\n', ';', ',']).next().unwrap_or_default().trim_start();
    let is_file_command = statement.split_once(' ').is_some_and(|(first, _)| FILE_COMMANDS.contains(&first));
    let word = suffix(before, |c| c.is_ascii_alphanumeric() || c == '_');
    let (typed, mut candidates) = match outline::tokens(before).last() {
        Some(last) if last.kind == TokenKind::Text => paths(before[last.range.clone()].trim_start_matches(['\'', '"'])),
        Some(last) if last.kind == TokenKind::Comment => (word, Vec::new()),
        _ if is_file_command => paths(suffix(before, |c| c != ' ')),
        _ => match before[..before.len() - word.len()].strip_suffix('.') {
            Some(owner) => (word, fields(qmi, owner)),
            None => (word, names(qmi, word)),
        },
    };
    candidates.retain(|candidate| candidate.starts_with(typed) && !candidate.contains(char::is_control));
    candidates.sort();
    candidates.dedup();
    (before.len() - typed.len(), candidates)
}

fn names(qmi: &mut Interpreter<impl Host>, typed: &str) -> Vec<String> {
    let mut names = qmi.variable_names();
    if !typed.is_empty() {
        names.extend(qmi.function_names().into_iter().filter(|name| !name.starts_with('_')));
        names.extend(outline::keywords().filter(|word| *word == "end" || !word.starts_with("end")).map(String::from));
    }
    names
}

/// The fields of the `s(2).inner` with which `code` ends. All elements of a struct array have the same.
fn fields(qmi: &Interpreter<impl Host>, code: &str) -> Vec<String> {
    let (mut names, mut depth) = (Vec::new(), 0);
    for token in outline::tokens(code).iter().rev() {
        match (token.kind, &code[token.range.clone()]) {
            (TokenKind::Closer, _) => depth += 1,
            (TokenKind::Opener, _) if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            (TokenKind::Name, name) => names.push(name),
            (_, ".") => {}
            _ => break,
        }
    }
    let variable = names.pop().and_then(|name| qmi.get(name));
    let owner = variable.and_then(|variable| names.iter().rev().try_fold(variable, |owner, name| owner.field(name)));
    owner.map(|owner| owner.field_names()).unwrap_or_default()
}

fn suffix(text: &str, belongs: fn(char) -> bool) -> &str {
    &text[text.trim_end_matches(belongs).len()..]
}

/// The last part of a path, and the entries of the folder before it.
fn paths(path: &str) -> (&str, Vec<String>) {
    let typed = suffix(path, |c| !std::path::is_separator(c));
    let folder = if typed.len() == path.len() { "." } else { &path[..path.len() - typed.len()] };
    let name = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| !name.starts_with('.') || !typed.is_empty())?;
        Some(if entry.path().is_dir() { name + "/" } else { name })
    };
    (typed, std::fs::read_dir(folder).into_iter().flatten().flatten().filter_map(name).collect())
}
