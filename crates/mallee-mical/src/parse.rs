//! The grammar, and the faults that it names.

use mallee_core::{Diagnostic, ErrorKind, SourceFile};
use pest::Parser;
use pest::iterators::Pairs;

#[derive(pest_derive::Parser)]
#[grammar = "mical.pest"]
struct Grammar;

pub(crate) type Pair<'s> = pest::iterators::Pair<'s, Rule>;

/// The lines of `file` that are not blank or comments.
pub(crate) fn lines(file: &SourceFile) -> Result<Pairs<'_, Rule>, Diagnostic> {
    refuse_cr_line_ends(file)?;
    Grammar::parse(Rule::file, &file.text).map_err(|error| {
        Diagnostic::new(ErrorKind::Syntax, error.variant.message()).at(file.locate(0..0))
    })
}

/// A lone CR is an ordinary character, so a file saved with them would pass for one long line.
fn refuse_cr_line_ends(file: &SourceFile) -> Result<(), Diagnostic> {
    if file.text.contains('\n') {
        return Ok(());
    }
    let mut returns = file.text.match_indices('\r');
    let (Some((first, _)), Some(_)) = (returns.next(), returns.next()) else { return Ok(()) };
    Err(Diagnostic::new(ErrorKind::Syntax, "the lines end in CR alone")
        .at(file.locate(first..first + 1))
        .note("save the file with LF or CRLF line ends".to_owned()))
}

pub(crate) fn range(pair: &Pair) -> std::ops::Range<usize> {
    pair.as_span().start()..pair.as_span().end()
}

/// A syntax error that underlines `pair`.
pub(crate) fn fault(file: &SourceFile, pair: &Pair, message: &str, remedy: &str) -> Diagnostic {
    Diagnostic::new(ErrorKind::Syntax, message).at(file.locate(range(pair))).note(remedy.to_owned())
}

/// The error for a part of a line that stands where a key or a value should.
pub(crate) fn misplaced(file: &SourceFile, pair: &Pair) -> Diagnostic {
    let (message, remedy) = match pair.as_rule() {
        Rule::tab_indent => ("tab indent is not allowed", "indent with spaces"),
        Rule::tab_separator => {
            ("tab separating is not allowed", "put only spaces between a key and its value")
        }
        Rule::after_key => {
            ("unexpected token after quoted key", "put a space between a key and its value")
        }
        Rule::after_value => {
            ("unexpected token after value", "nothing may follow a quoted value, even a comment")
        }
        Rule::closer => ("missing value for the key", "no prefix block is open for '}' to close"),
        _ if pair.as_str().ends_with('{') => {
            ("missing value for the key", "to open a prefix block, put a space before '{'")
        }
        _ => ("missing value for the key", "an empty string is written \"\""),
    };
    fault(file, pair, message, remedy)
}
