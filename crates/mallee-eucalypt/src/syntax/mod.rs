//! From text to trees of terms, and the ways of reading a run of terms.
//!
//! A `{…}` may be a block or a pattern, and that shows only after it has ended. So a tree keeps its
//! punctuation, and lowering asks for each group to be read as what it must be.

mod declaration;
mod pattern;
mod string;
mod tree;

use std::ops::Range;

use mallee_core::{Arena, Diagnostic, ErrorKind, Literal, Location, SourceFile, Span};

pub use self::declaration::{Block, Declaration, Head, Placing};
pub use self::pattern::Pattern;
pub use self::string::{Hole, Piece, Subject};
use crate::Result;

/// Terms side by side, before operators have given them a structure.
pub type Terms<'a> = &'a [Term<'a>];

#[derive(Clone, Copy, Debug)]
pub struct Term<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Form<'a> {
    Name(&'a str),
    /// A name and its colon.
    Key(&'a str),
    Operator(&'a str),
    Literal(Literal<'a>),
    /// A string with holes.
    Template(&'a [Piece<'a>]),
    /// `t"…"`
    Time(&'a str),
    /// `s"…"`
    Type(&'a str),
    /// `_` or `_0`
    Anaphor(Option<u8>),
    /// `•` or `•0`
    BlockAnaphor(Option<u8>),
    Group(Bracket, Terms<'a>),
    /// A group that touches what it is applied to.
    Call(Bracket, Terms<'a>),
    Custom(&'a Custom<'a>),
    Dot,
    Colon,
    Comma,
    Backtick,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

/// The contents of a pair of Unicode brackets.
#[derive(Debug)]
pub struct Custom<'a> {
    /// The two brackets together.
    pub name: &'a str,
    pub terms: Terms<'a>,
}

/// From the first of `terms` to the last.
pub fn extent(terms: Terms<'_>) -> Span {
    terms.first().zip(terms.last()).map_or(Span::NONE, |(first, last)| first.span.to(last.span))
}

/// Reads the syntax of one file.
#[derive(Clone)]
pub struct Reader<'a> {
    pub arena: &'a Arena,
    pub file: SourceFile,
}

impl<'a> Reader<'a> {
    /// Where `span` is. The file need not be in the program's source map.
    pub fn locate(&self, span: Span) -> Location {
        self.file.locate(self.range(span))
    }

    fn range(&self, span: Span) -> Range<usize> {
        let base = self.file.span(0..0).start;
        span.start.saturating_sub(base) as usize..span.end.saturating_sub(base) as usize
    }

    #[cold]
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(ErrorKind::Syntax, message).at(self.locate(span))
    }

    /// The parts of `terms` between commas. One comma may trail.
    pub fn items(&self, terms: Terms<'a>) -> impl Iterator<Item = Result<Terms<'a>>> + use<'a> {
        // Only an error needs the reader, and finding one first spares a clone of it.
        let is_comma = |term: &Term<'_>| matches!(term.form, Form::Comma);
        let items = terms.split_inclusive(is_comma);
        let lone_comma = items.clone().find(|item| is_comma(&item[0]));
        let fault = lone_comma.map(|item| self.error(item[0].span, "expected a value before `,`"));
        fault.map(Err).into_iter().chain(items.map(|item| Ok(without_comma(item))))
    }
}

fn without_comma(terms: Terms<'_>) -> Terms<'_> {
    match terms {
        [rest @ .., Term { form: Form::Comma, .. }] => rest,
        _ => terms,
    }
}
