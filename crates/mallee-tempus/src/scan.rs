//! Matches brackets before the grammar runs, so that its recursion is bounded.
//!
//! This has to agree with the grammar on where comments and strings start and end.

use mallee_core::script::Brackets;
use mallee_core::{Diagnostic, SourceFile};

pub(crate) fn scan(file: &SourceFile) -> Result<Brackets<'_>, Diagnostic> {
    let mut brackets = Brackets::new(file);
    let mut at = 0;
    let (mut after_brace, mut in_parameters) = (false, false);
    while let Some(first) = file.text[at..].chars().next() {
        let rest = &file.text[at..];
        let mut length = first.len_utf8();
        if let Some(quote @ ('"' | '\'')) = brackets.innermost() {
            match first {
                '\\' => length += rest[1..].chars().next().map_or(0, char::len_utf8),
                '[' if quote == '"' => brackets.open(at)?,
                _ if first == quote => brackets.close(at)?,
                _ => {}
            }
        } else {
            let run =
                |ends: &dyn Fn(char) -> bool| rest[1..].find(ends).map_or(rest.len(), |n| n + 1);
            match first {
                '#' => length = run(&|c| c == '\n'),
                '{' | '[' | '(' | '"' | '\'' => brackets.open(at)?,
                '}' | ']' | ')' => brackets.close(at)?,
                '$' => length = run(&|c| !c.is_ascii_alphanumeric() && c != '_'),
                '<' if after_brace => in_parameters = true,
                '>' if in_parameters => in_parameters = false,
                '.' if in_parameters && rest.starts_with("...") => length = "...".len(),
                _ if is_letter(first) => {
                    let ends = |c| !is_letter(c) || (in_parameters && c == '>');
                    length = rest.find(ends).unwrap_or(rest.len());
                }
                _ => {}
            }
            after_brace = first == '{' || (after_brace && (first == '#' || first.is_whitespace()));
        }
        at += length;
    }
    Ok(brackets)
}

fn is_letter(character: char) -> bool {
    !character.is_whitespace() && !"{}[]();\"'$".contains(character)
}
