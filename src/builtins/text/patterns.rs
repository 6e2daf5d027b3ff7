//! Regular expressions.

use super::format::unescape;
use crate::builtins::prelude::*;
use regex_lite::{Captures, Regex, RegexBuilder};

pub const TOPIC: Topic = Topic { name: "strings", natives: NATIVES, source: "" };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("[start, stop] = regexp(text, pattern) | [c, ...] = regexp(text, pattern, 'match', 'tokens', 'split', 'once', ...)",
        "Searches by a regular expression, without look-around or back-references.", "regexp('N12_u5', '\\d+', 'match')", regexp),
    builtin("text = regexprep(text, pattern, replacement) | text = regexprep(text, pattern, replacement, 'once', 'ignorecase')",
        "Replaces by a regular expression; $1 is the first group.", "regexprep('E12', '(\\d+)', '_{$1}')", regexprep),
];

#[derive(Clone, Copy, PartialEq)]
enum Word {
    Once,
    IgnoreCase,
    Start,
    End,
    Match,
    Tokens,
    Split,
}

const WORDS: [(&str, Word); 7] = [
    ("once", Word::Once),
    ("ignorecase", Word::IgnoreCase),
    ("start", Word::Start),
    ("end", Word::End),
    ("match", Word::Match),
    ("tokens", Word::Tokens),
    ("split", Word::Split),
];

/// The pattern, and the words from argument `first` on.
fn compile(call: &Call, first: usize, known: &[(&str, Word)]) -> Result<(Regex, Vec<Word>)> {
    let words = (first..call.args.len()).map(|k| call.choice(k, known)).collect::<Result<Vec<_>>>()?;
    let regex = RegexBuilder::new(&call.string(1)?)
        .dot_matches_new_line(true)
        .case_insensitive(words.contains(&Word::IgnoreCase))
        .build();
    Ok((regex.map_err(|cause| error!("cannot use this pattern: {cause}").blame(1))?, words))
}

fn regexp(call: &mut Call) -> Returns {
    let (text, (regex, mut words)) = (call.string(0)?, compile(call, 2, &WORDS)?);
    let once = words.contains(&Word::Once);
    words.retain(|word| !matches!(word, Word::Once | Word::IgnoreCase));
    let matches = regex.captures_iter(&text).filter(|groups| !groups[0].is_empty());
    let found: Vec<Captures> = matches.take(if once { 1 } else { usize::MAX }).collect();
    let spans = || found.iter().filter_map(|groups| groups.get(0)).map(|whole| whole.range());
    let places = |offsets: Vec<usize>, shift: usize| {
        Array::row(offsets.iter().map(|&offset| (text[..offset].chars().count() + shift) as f64).collect()).into()
    };
    let listed = |values: Vec<Value>, nothing: Value| {
        if once { values.into_iter().next().unwrap_or(nothing) } else { Array::row(values).into() }
    };
    let tokens = |groups: &Captures| {
        let texts = groups
            .iter()
            .skip(usize::from(groups.len() > 1))
            .map(|group| group.map_or("", |group| group.as_str()).into());
        Array::<Value>::row(texts.collect()).into()
    };
    many(if words.is_empty() { vec![Word::Start, Word::End] } else { words }.into_iter().map(|word| match word {
        Word::Start => places(spans().map(|span| span.start).collect(), 1),
        Word::End => places(spans().map(|span| span.end).collect(), 0),
        Word::Match => listed(spans().map(|span| text[span].into()).collect(), "".into()),
        Word::Tokens => listed(found.iter().map(tokens).collect(), Array::<Value>::default().into()),
        _ => {
            let (starts, ends) = (
                [0].into_iter().chain(spans().map(|span| span.end)),
                spans().map(|span| span.start).chain([text.len()]),
            );
            Array::<Value>::row(starts.zip(ends).map(|(start, end)| text[start..end].into()).collect()).into()
        }
    }))
}

fn regexprep(call: &mut Call) -> Returns {
    let ((regex, words), template) = (compile(call, 3, &WORDS[..2])?, call.string(2)?);
    let fill = |groups: &Captures| {
        let mut parts = template.split('$');
        let head = unescape(parts.next().unwrap_or_default());
        parts.fold(head, |text, part| match part.chars().next().and_then(|digit| digit.to_digit(10)) {
            Some(group) => text + groups.get(group as usize).map_or("", |found| found.as_str()) + &unescape(&part[1..]),
            None => text.strip_suffix('\\').unwrap_or(&text).to_owned() + "$" + &unescape(part),
        })
    };
    let replace = |text: &String| regex.replacen(text, words.contains(&Word::Once).into(), &fill).to_string();
    if call.args[0].is_char() {
        one(replace(&call.string(0)?))
    } else {
        one(call.get(0, Value::strings)?.map(replace)?)
    }
}
