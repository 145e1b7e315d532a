//! Lowering single terms.

use mallee_core::primitive::Library;
use mallee_core::{Expr, Kind, Span};

use super::Lowerer;
use super::anaphora::Anaphora;
use super::expression::Exprs;
use super::notation::Notation;
use crate::syntax::{Bracket, Custom, Form, Hole, Piece, Subject, Term, Terms};
use crate::{Result, types};

impl<'a> Lowerer<'_, 'a> {
    /// Takes an operand from the front of `rest`: one term, and any that belong to it.
    pub(super) fn operand(&mut self, rest: &mut Terms<'a>) -> Result<Expr<'a>> {
        let term = &rest[0];
        *rest = &rest[1..];
        self.term_before(term, rest)
    }

    /// A term on its own.
    pub(super) fn term(&mut self, term: &Term<'a>) -> Result<Expr<'a>> {
        self.term_before(term, &mut &[][..])
    }

    fn term_before(&mut self, term: &Term<'a>, rest: &mut Terms<'a>) -> Result<Expr<'a>> {
        let (span, at) = (term.span, self.at(term.span));
        let unexpected = |this: &Self, message: &str| Err(this.error(span, message));
        match term.form {
            Form::Name(name) => match self.intrinsic(name, span, rest)? {
                Some(value) => Ok(value),
                None => self.name(name, span),
            },
            Form::Operator(name) => Ok(self.operator(name, span)?.value),
            Form::Literal(literal) => Ok(self.core.literal(at, literal)),
            Form::Template(pieces) => self.template(pieces, span),
            Form::Time(text) => {
                Ok(self.core.primitive(at, Library::ParseTime, &[self.core.text(at, text)]))
            }
            Form::Type(text) => types::literal(self.core, at, text, &self.aliases)
                .map_err(|cause| self.error(span, cause)),
            Form::Anaphor(number) => self.anaphor(number, span),
            Form::BlockAnaphor(number) => self.block_anaphor(number, span),
            Form::Group(bracket, inside) | Form::Call(bracket, inside) => match (bracket, inside) {
                (Bracket::Round, []) => unexpected(self, "there is nothing in these parentheses"),
                (
                    Bracket::Round,
                    [block @ Term { form: Form::Group(Bracket::Curly, terms), .. }],
                ) if !self.has_tag(terms) => self.braces(terms, block.span, rest),
                (Bracket::Round, _) => self.expression(inside),
                (Bracket::Square, _) => Ok(self.core.list(at, &self.expressions(inside)?)),
                (Bracket::Curly, _) => self.braces(inside, span, rest),
            },
            Form::Custom(custom) => self.custom(custom, span, rest),
            Form::Key(_) | Form::Colon => {
                Err(self.error(span, "a declaration is not allowed here").note(
                    "declarations go in braces, and `h ‖ t` puts an item in front of a list"
                        .to_owned(),
                ))
            }
            Form::Comma => unexpected(self, "unexpected comma"),
            Form::Backtick => unexpected(self, "metadata can only come before a declaration"),
            Form::Dot => unexpected(self, "unexpected dot"),
        }
    }

    /// Whether a block has metadata, and so might take a dot after it for a monad's return.
    fn has_tag(&self, terms: Terms<'a>) -> bool {
        self.file.reader.block(terms).is_ok_and(|block| !block.metadata.is_empty())
    }

    fn custom(
        &mut self,
        custom: &Custom<'a>,
        span: Span,
        rest: &mut Terms<'a>,
    ) -> Result<Expr<'a>> {
        let Custom { name, terms } = *custom;
        let brackets = self.operator(name, span)?;
        let has_declarations =
            terms.iter().any(|term| matches!(term.form, Form::Key(_) | Form::Colon));
        let namespace = match (brackets.notation, has_declarations) {
            (Notation::MonadBrackets, true) => brackets.value,
            (Notation::MonadBracketsByNamespace, true) => {
                self.core.lookup(self.at(span), brackets.value, "namespace")
            }
            (Notation::MonadBrackets | Notation::MonadBracketsByNamespace, false) => {
                return Err(
                    self.error(span, format!("the monad brackets {name} must hold declarations"))
                );
            }
            (_, true) => {
                return Err(self
                    .error(span, format!("the brackets {name} cannot hold declarations"))
                    .note("monad brackets are declared with `{}` as their parameter".to_owned()));
            }
            (_, false) => return self.bracketed(brackets.value, terms),
        };
        self.monad_brackets(namespace, terms, span, rest)
    }

    fn template(&mut self, pieces: &'a [Piece<'a>], span: Span) -> Result<Expr<'a>> {
        let (at, mut anaphora) = (self.at(span), Anaphora::default());
        let parts = pieces.iter().map(|piece| match piece {
            Piece::Text(text) => Ok(self.core.text(at, text)),
            Piece::Hole(hole) => self.hole(hole, &mut anaphora),
        });
        let parts = parts.collect::<Result<Exprs>>()?;
        let text = self.core.node(at, Kind::Interpolate(self.core.slice(&parts)));
        Ok(anaphora.abstract_over(self.core, at, text))
    }

    fn hole(&mut self, hole: &Hole<'a>, anaphora: &mut Anaphora) -> Result<Expr<'a>> {
        let (span, at) = (hole.span, self.at(hole.span));
        let subject = match hole.subject {
            Subject::Name(name) => self.name(name, span)?,
            Subject::Anaphor(number) => {
                let parameter = anaphora.parameter(self.core, number);
                self.core.var(at, parameter.ok_or_else(|| self.mixed_anaphora(span))?)
            }
        };
        let value = hole.keys.iter().fold(subject, |block, key| self.key(block, key, at));
        Ok(match hole.format {
            None => value,
            Some(format) if format.starts_with('%') => {
                self.core.primitive(at, Library::Format, &[value, self.core.text(at, format)])
            }
            Some(path) => {
                let mut names = path.split('.');
                let first = self.name(names.next().unwrap_or(path), span)?;
                self.core.apply(
                    at,
                    names.fold(first, |block, key| self.key(block, key, at)),
                    &[value],
                )
            }
        })
    }
}
