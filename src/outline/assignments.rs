//! The parameters of a script.

use crate::syntax::{self, ast::StmtKind};
use std::ops::Range;

/// A statement `name = value`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assignment {
    /// The variable.
    pub name: String,
    /// The value's bytes in the text.
    pub value: Range<usize>,
}

/// Those outside all blocks and functions, in order; in a file of functions, those of the first.
/// `None` if the text, whose lines must end in `\n`, has a syntax error.
pub fn assignments(code: &str) -> Option<Vec<Assignment>> {
    let program = syntax::parse(code, &|_| false).ok()?;
    let main = program.functions.first().filter(|_| program.statements.is_empty());
    let found =
        main.map_or(&program.statements, |main| &main.body).iter().filter_map(|statement| match &statement.kind {
            StmtKind::Assign(target, value) if target.path.is_empty() => {
                Some(Assignment { name: target.name.text.clone(), value: value.span.range() })
            }
            _ => None,
        });
    Some(found.collect())
}
