//! Reads the characters that a PDF or a word processor puts in place of ASCII.

/// A text in which typographic characters are replaced, and the way back to the original.
pub struct Folded<'a> {
    pub original: &'a str,
    pub text: String,
    /// The offsets in `text` and in `original` just after each replacement.
    marks: Vec<(usize, usize)>,
}

impl<'a> Folded<'a> {
    pub fn new(original: &'a str) -> Self {
        let (mut text, mut marks) = (String::with_capacity(original.len()), Vec::new());
        for (offset, c) in original.char_indices() {
            match ascii_form(c) {
                Some(form) => {
                    text.push_str(form);
                    marks.push((text.len(), offset + c.len_utf8()));
                }
                None => text.push(c),
            }
        }
        Self { original, text, marks }
    }

    pub fn to_original(&self, offset: usize) -> usize {
        let (folded, original) = self.last_mark(|mark| mark.0 <= offset);
        // Halfway through a ligature there is no place in the original.
        self.original.floor_char_boundary(original + offset - folded)
    }

    pub fn to_folded(&self, offset: usize) -> usize {
        let (folded, original) = self.last_mark(|mark| mark.1 <= offset);
        folded + offset - original
    }

    fn last_mark(&self, is_before: impl Fn(&(usize, usize)) -> bool) -> (usize, usize) {
        self.marks[..self.marks.partition_point(is_before)].last().copied().unwrap_or_default()
    }
}

fn ascii_form(c: char) -> Option<&'static str> {
    Some(match c {
        ' '..='~' | '\n' | '\t' => return None,
        '‘' | '’' | '‚' | '‛' | '′' | '´' | 'ʼ' | '＇' => "'",
        '“' | '”' | '„' | '‟' | '＂' => "\"",
        '−' | '‐' | '‑' | '‒' | '–' | '—' | '－' => "-",
        '∗' | '⁎' | '×' | '·' | '⋅' | '＊' => "*",
        '⁄' | '∕' | '÷' => "/",
        '∖' => "\\",
        'ˆ' | '∧' | '\u{302}' | '＾' => "^",
        '˜' | '∼' | '\u{303}' | '～' => "~",
        '∣' => "|",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "~=",
        '…' => "...",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬃ' => "ffi",
        'ﬄ' => "ffl",
        'ﬅ' | 'ﬆ' => "st",
        // The full-width punctuation of Chinese and Japanese keyboards.
        '（' => "(",
        '）' => ")",
        '，' => ",",
        '；' => ";",
        '：' | '∶' => ":",
        '＝' => "=",
        '＋' => "+",
        '％' => "%",
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2064}' | '\u{feff}' => "",
        '\u{2028}' | '\u{2029}' => "\n",
        // DOS editors end a file with this.
        '\u{1a}' => " ",
        _ if c.is_whitespace() => " ",
        _ => return None,
    })
}
