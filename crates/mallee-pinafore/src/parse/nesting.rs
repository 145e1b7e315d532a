//! A linear scan that bounds how deeply the parser will recurse.
//!
//! It need agree with the grammar only as far as the text is well formed, since the parser goes no
//! further than that.

use mallee_core::{Diagnostic, ErrorKind, MAX_NESTING, SourceFile};

/// How many things of one kind are open.
#[derive(Default)]
struct Depth {
    now: usize,
    most: usize,
}

impl Depth {
    fn open(&mut self, file: &SourceFile, at: usize) -> Result<(), Diagnostic> {
        self.now += 1;
        self.most = self.most.max(self.now);
        if self.now > MAX_NESTING {
            let message = format!("the source is nested more than {MAX_NESTING} deep");
            return Err(
                Diagnostic::new(ErrorKind::NestingLimit, message).at(file.locate(at..at + 1))
            );
        }
        Ok(())
    }

    fn close(&mut self) {
        self.now = self.now.saturating_sub(1);
    }
}

/// An upper bound on the nesting of `file`. Brackets, keyword blocks and comments may each nest
/// [`MAX_NESTING`] deep.
pub(super) fn depth(file: &SourceFile) -> Result<usize, Diagnostic> {
    let text = &*file.text;
    let (mut brackets, mut blocks, mut comments) = <(Depth, Depth, Depth)>::default();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let mut length = first.len_utf8();
        match first {
            '#' => length = rest.find('\n').unwrap_or(rest.len()),
            '{' if rest.starts_with("{#") => length = comment_length(file, at, &mut comments)?,
            '"' => length = text_length(rest).ok_or_else(|| unclosed(file, at, "text"))?,
            '(' | '[' | '{' => brackets.open(file, at)?,
            ')' | ']' | '}' => brackets.close(),
            '0'..='9' => length = number_length(rest),
            _ if starts_name(first) => {
                length = name_length(rest);
                match &rest[..length] {
                    "let" | "import" | "with" | "match" | "do" | "of" | "if" => {
                        blocks.open(file, at)?;
                    }
                    "in" | "end" | "else" => blocks.close(),
                    _ => {}
                }
            }
            _ => {}
        }
        at += length;
    }
    Ok(brackets.most + blocks.most + comments.most)
}

pub(super) fn starts_name(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphabetic() || c == '_' } else { pest::unicode::LETTER(c) }
}

/// The length of the run of name characters that `text` begins with.
pub(super) fn name_length(text: &str) -> usize {
    let continues = |c: char| match c {
        '0'..='9' | '-' => true,
        _ => starts_name(c) || !c.is_ascii() && pest::unicode::NUMBER(c),
    };
    text.find(|c| !continues(c)).unwrap_or(text.len())
}

/// A number's `_` or exponent must not be taken to start a name, which could swallow a keyword.
fn number_length(number: &str) -> usize {
    let digits = |text: &str| {
        text.find(|c: char| !c.is_ascii_digit() && c != '.' && c != '_').unwrap_or(text.len())
    };
    let length = digits(number);
    let exponent = number[length..].strip_prefix(['e', 'E']);
    match exponent.map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest)) {
        Some(rest) if digits(rest) > 0 => number.len() - rest.len() + digits(rest),
        _ => length,
    }
}

fn text_length(literal: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match literal.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

fn comment_length(file: &SourceFile, start: usize, depth: &mut Depth) -> Result<usize, Diagnostic> {
    let mut at = start;
    while let Some(pair) = file.text.as_bytes().get(at..at + 2) {
        match pair {
            b"{#" => depth.open(file, at)?,
            b"#}" => depth.close(),
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
        if depth.now == 0 {
            return Ok(at - start);
        }
    }
    Err(unclosed(file, start, "comment"))
}

fn unclosed(file: &SourceFile, at: usize, what: &str) -> Diagnostic {
    Diagnostic::new(ErrorKind::Syntax, format!("this {what} is never closed"))
        .at(file.locate(at..at + 1))
}
