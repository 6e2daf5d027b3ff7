//! Parsed TeX as one line of a terminal.

use super::parse::{Accent, Node};
use super::symbols::{SUBSCRIPTS, SUPERSCRIPTS, counterpart};

pub fn plain(nodes: &[Node]) -> String {
    let enclosed = |nodes: &[Node]| match plain(nodes) {
        text if text.chars().all(char::is_alphanumeric) => text,
        text => format!("({text})"),
    };
    let script = |nodes: &[Node], small: &str, sign: char| {
        let shrunk: Option<String> = plain(nodes).chars().map(|c| counterpart(small, c)).collect();
        shrunk.unwrap_or_else(|| format!("{sign}{}", enclosed(nodes)))
    };
    let spell = |node: &Node| match node {
        Node::Character(character, _) => character.to_string(),
        Node::Space(_) => " ".into(),
        Node::Scripts([below, above]) => script(below, SUBSCRIPTS, '_') + &script(above, SUPERSCRIPTS, '^'),
        Node::Fraction([above, below]) => format!("{}/{}", enclosed(above), enclosed(below)),
        Node::Root(inside) => format!("√{}", enclosed(inside)),
        Node::Accented(accent, inside) => {
            let combining = match accent {
                Accent::Hat => '\u{302}',
                Accent::Bar => '\u{304}',
                Accent::Tilde => '\u{303}',
                Accent::Arrow => '\u{20d7}',
                Accent::Dot => '\u{307}',
                Accent::TwoDots => '\u{308}',
            };
            format!("{}{combining}", plain(inside))
        }
    };
    nodes.iter().map(spell).collect()
}

/// How many columns of a terminal a character takes.
pub fn columns(character: char) -> usize {
    match character {
        '\u{300}'..='\u{36f}' | '\u{20d0}'..='\u{20ff}' => 0,
        '\u{2e80}'..='\u{a4cf}' | '\u{ac00}'..='\u{d7a3}' | '\u{ff00}'..='\u{ff60}' => 2,
        _ => 1,
    }
}
