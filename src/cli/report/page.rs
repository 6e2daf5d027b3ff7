//! The report as HTML. Everything that comes from the user passes through [`escape`].

use super::{Section, Shown};
use base64::prelude::{BASE64_STANDARD, Engine};
use qmi::outline::{self, TokenKind};

pub fn render(name: &str, sections: &[Section]) -> String {
    let is_blank = |section: &&Section| section.title.is_empty() && section.prose.is_empty() && section.code.is_empty();
    let sections: Vec<&Section> = sections.iter().filter(|section| !is_blank(section) || has_error(section)).collect();
    // A first section without code introduces the whole script.
    let cover = sections.first().filter(|first| first.code.is_empty() && !first.title.is_empty());
    let title = escape(cover.map_or(name, |cover| &cover.title));
    let heading = cover.map_or(title.clone(), |cover| prose(&cover.title));
    let notice = match sections.iter().any(|section| has_error(section)) {
        true => "<p class=\"notice\">The script stopped early: <a href=\"#error\">see why</a>.</p>\n",
        false => "",
    };
    let body: String =
        sections.iter().enumerate().map(|(k, section)| section_html(section, k > 0 || cover.is_none())).collect();
    format!(
        "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{heading}</h1>\n{notice}{body}\
         <footer>{}, run by qmi {}</footer>\n</body>\n</html>\n",
        include_str!("page.css"),
        escape(name),
        env!("CARGO_PKG_VERSION"),
    )
}

fn has_error(section: &Section) -> bool {
    section.shown.iter().flatten().any(|shown| matches!(shown, Shown::Error(_)))
}

fn section_html(section: &Section, with_title: bool) -> String {
    let mut html = String::from("<section>\n");
    if with_title && !section.title.is_empty() {
        html += &format!("<h2>{}</h2>\n", prose(&section.title));
    }
    for paragraph in section.prose.split(|line| line.is_empty()).filter(|lines| !lines.is_empty()) {
        html += &format!("<p>{}</p>\n", prose(&paragraph.join("\n")));
    }
    if !section.code.is_empty() {
        let lines = listing(&section.code);
        html += &format!("<pre class=\"code\" style=\"counter-reset: line {}\">{lines}</pre>\n", section.code_line);
        if section.shown.is_none() && !section.code.starts_with("function") {
            html += "<p class=\"skipped\">Not run.</p>\n";
        }
    }
    html.extend(section.shown.iter().flatten().map(shown_html));
    html + "</section>\n"
}

/// Text in which `$...$` is a formula, and `$$...$$` one on a line of its own.
fn prose(mut text: &str) -> String {
    let mut html = String::new();
    while let Some((before, rest)) = text.split_once('$') {
        if let Some(before) = before.strip_suffix('\\') {
            html += &(escape(before) + "$");
            text = rest;
            continue;
        }
        let apart = rest.strip_prefix('$').and_then(|rest| rest.split_once("$$"));
        // "from $5 to $6" is money.
        let is_formula = |(tex, after): &(&str, &str)| {
            !tex.is_empty()
                && tex.starts_with(char::is_whitespace) == tex.ends_with(char::is_whitespace)
                && !after.starts_with(|c: char| c.is_ascii_digit())
        };
        html += &escape(before);
        match apart.or(rest.split_once('$').filter(is_formula)) {
            Some((tex, after)) => {
                let class = if apart.is_some() { " class=\"apart\"" } else { "" };
                html += &format!(
                    "<span{class} role=\"img\" aria-label=\"{}\">{}</span>",
                    escape(tex),
                    qmi::formula_to_svg(tex).replace('\n', "")
                );
                text = if apart.is_some() { after.strip_prefix('\n').unwrap_or(after) } else { after };
            }
            None => {
                html.push('$');
                text = rest;
            }
        }
    }
    html + &escape(text)
}

/// Coloured code, each line in an element of its own so that it can be numbered.
fn listing(code: &str) -> String {
    let mut html = String::new();
    for token in outline::tokens(code) {
        let class = match token.kind {
            TokenKind::Comment | TokenKind::Continuation => "comment",
            TokenKind::Text => "text",
            TokenKind::Number => "number",
            TokenKind::Keyword => "keyword",
            _ => "",
        };
        let mark = |part| {
            if class.is_empty() { escape(part) } else { format!("<span class=\"{class}\">{}</span>", escape(part)) }
        };
        html += &code[token.range].split('\n').map(mark).collect::<Vec<_>>().join("\n");
    }
    html.lines().map(|line| format!("<code>{line}\n</code>")).collect()
}

fn shown_html(shown: &Shown) -> String {
    let block = |attributes: &str, text: &str| format!("<pre {attributes}>{}</pre>\n", escape(text.trim_matches('\n')));
    match shown {
        Shown::Output(text) if text.trim().is_empty() => String::new(),
        Shown::Output(text) => block("class=\"output\"", text),
        Shown::Warning(text) => block("class=\"warning\"", text),
        Shown::Error(text) => block("class=\"error\" id=\"error\"", text),
        Shown::Figure { number, media_type, bytes } => {
            let data = BASE64_STANDARD.encode(bytes);
            format!("<figure><img alt=\"Figure {number}\" src=\"data:{media_type};base64,{data}\"></figure>\n")
        }
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
