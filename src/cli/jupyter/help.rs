//! What Shift-Tab shows.

use super::cell::Cell;
use qmi::Interpreter;
use qmi::outline::{self, TokenKind};

/// On the name at the cursor, or else on the call that the cursor is in.
pub fn at(qmi: &mut Interpreter<Cell>, code: &str, cursor: usize) -> Option<String> {
    let mut tokens = outline::tokens(code);
    tokens.retain(|token| token.range.start < cursor || token.range.start == cursor && token.kind == TokenKind::Name);
    let mut names = Vec::new();
    let mut depth = 0;
    for (k, token) in tokens.iter().enumerate().rev() {
        let opens = tokens.get(k + 1).is_some_and(|next| next.kind == TokenKind::Opener);
        match token.kind {
            TokenKind::Name if token.range.end >= cursor || opens && depth < 0 => {
                names.push(&code[token.range.clone()])
            }
            TokenKind::Closer if token.range.end < cursor => depth = depth.max(0) + 1,
            TokenKind::Opener => depth -= 1,
            _ => {}
        }
    }
    names.into_iter().find_map(|name| about(qmi, name))
}

fn about(qmi: &mut Interpreter<Cell>, name: &str) -> Option<String> {
    if let Some(variable) = qmi.get(name) {
        return Some(format!("{name} = {}", variable.summary()));
    }
    qmi.host().overheard.clear();
    qmi.run(&format!("feval('help', '{name}')")).ok()?;
    Some(std::mem::take(&mut qmi.host().overheard))
}
