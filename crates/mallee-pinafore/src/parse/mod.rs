//! Source text to the syntax tree.

mod declaration;
mod error;
mod expression;
mod fixity;
mod literal;
mod nesting;
mod pattern;
mod types;

use mallee_core::{Builder, Diagnostic, ErrorKind, SourceFile, Span};
use pest::Parser;

use crate::syntax::{Contents, Name, Parsed, Reference, Term};
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "parse/pinafore.pest"]
    pub(super) struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// More than the generated parser needs for one bracket or keyword block.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 48 << 10 } else { 8 << 10 };

/// What a file may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expected {
    ProgramOrModule,
    Module,
    /// A module whose syntax has no spans.
    Library,
}

/// Parses a whole file.
pub(crate) fn parse<'a>(
    core: &Builder<'a>,
    file: &SourceFile,
    expected: Expected,
) -> Result<Parsed<'a>, Diagnostic> {
    let stack = (nesting::depth(file)? + 8) * STACK_PER_LEVEL;
    let text = core.str(&file.text);
    let attempt = |rule| mallee_core::with_stack(stack, || Grammar::parse(rule, text));
    let mut reader = Reader {
        core,
        file: (expected != Expected::Library).then_some(file),
        imports: Vec::new(),
        converts: false,
        splices: Vec::new(),
    };

    let mut failures = Vec::new();
    if expected == Expected::ProgramOrModule {
        match attempt(Rule::program) {
            Ok(pairs) => {
                let program = reader.expression(Parts::of(pairs).required())?;
                return Ok(reader.finish(Contents::Program(program)));
            }
            Err(failure) => failures.push(failure),
        }
    }
    match attempt(Rule::module) {
        Ok(pairs) => {
            let declarations = reader.declarations(Parts::of(pairs))?;
            Ok(reader.finish(Contents::Module(declarations)))
        }
        Err(failure) => {
            failures.push(failure);
            let is_program = expected == Expected::Module && attempt(Rule::program).is_ok();
            let note = "this file is a program; 'import' takes a module, a list of declarations";
            Err(error::explain(file, &failures).note(is_program.then(|| note.to_owned())))
        }
    }
}

/// Builds the tree of one file from pest's pairs.
struct Reader<'a, 'r> {
    core: &'r Builder<'a>,
    /// Absent for the library.
    file: Option<&'r SourceFile>,
    imports: Vec<Name<'a>>,
    converts: bool,
    /// The splices of each open `{.N }`.
    splices: Vec<Vec<&'a Term<'a>>>,
}

impl<'a> Reader<'a, '_> {
    fn finish(self, contents: Contents<'a>) -> Parsed<'a> {
        Parsed { contents, imports: self.imports, converts: self.converts }
    }

    fn alloc<T: Copy>(&self, value: T) -> &'a T {
        self.core.arena().alloc(value)
    }

    /// Reads each of `parts` into a slice.
    fn each<T: Copy>(
        &mut self,
        parts: impl Iterator<Item = Pair<'a>>,
        mut read: impl FnMut(&mut Self, Pair<'a>) -> Result<T, Diagnostic>,
    ) -> Result<&'a [T], Diagnostic> {
        let items: Vec<T> = parts.map(|pair| read(self, pair)).collect::<Result<_, _>>()?;
        Ok(self.core.slice(&items))
    }

    fn span(&self, pair: &Pair<'a>) -> Span {
        let span = pair.as_span();
        self.file.map_or(Span::NONE, |file| file.span(span.start()..span.end()))
    }

    fn name(&self, pair: &Pair<'a>) -> Name<'a> {
        Name { span: self.span(pair), text: pair.as_str() }
    }

    fn reference(&self, pair: &Pair<'a>) -> Reference<'a> {
        let written = pair.as_str();
        let name_length = if pair.as_rule() == Rule::operator {
            let symbols = written.find(nesting::starts_name).unwrap_or(written.len());
            symbols - usize::from(symbols > 1 && written[..symbols].ends_with('.'))
        } else {
            written.find('.').unwrap_or(written.len())
        };
        Reference { span: self.span(pair), written, name_length }
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(ErrorKind::Syntax, message).at(self.core.sources().locate(span))
    }
}

/// The children of a pair, without the tokens that say nothing.
struct Parts<'a>(std::iter::Peekable<pest::iterators::Pairs<'a, Rule>>);

impl<'a> Parts<'a> {
    fn of(pairs: pest::iterators::Pairs<'a, Rule>) -> Self {
        Self(pairs.peekable())
    }

    fn inside(pair: Pair<'a>) -> Self {
        Self::of(pair.into_inner())
    }

    fn peek_rule(&mut self) -> Option<Rule> {
        while self.0.next_if(|pair| says_nothing(pair.as_rule())).is_some() {}
        self.0.peek().map(Pair::as_rule)
    }

    /// A child that the grammar requires.
    fn required(&mut self) -> Pair<'a> {
        self.next().expect("the grammar requires this part")
    }

    fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        if self.peek_rule()? == rule { self.0.next() } else { None }
    }
}

impl<'a> Iterator for Parts<'a> {
    type Item = Pair<'a>;

    fn next(&mut self) -> Option<Pair<'a>> {
        self.peek_rule()?;
        self.0.next()
    }
}

#[rustfmt::skip]
fn says_nothing(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        EOI | kw_as | kw_datatype | kw_do | kw_else | kw_end | kw_expose | kw_fn | kw_if | kw_import
            | kw_in | kw_let | kw_match | kw_namespace | kw_of | kw_subtype | kw_then | kw_trustme
            | kw_with | at | below | colon | cons | drawn_from | equals | maps_to | sign
            | tested_for | type_parameter
    )
}
