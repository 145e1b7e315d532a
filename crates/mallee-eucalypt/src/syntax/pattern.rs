//! Reading terms as parameters.

use mallee_core::{Diagnostic, Span, recurse};

use super::{Bracket, Form, Head, Reader, Term, Terms, extent};
use crate::Result;

pub enum Pattern<'a> {
    Name(&'a str),
    /// `_`
    Ignored,
    /// `[a, b]` or `[a, b : rest]`
    List {
        items: Vec<Pattern<'a>>,
        rest: Option<Box<Pattern<'a>>>,
        span: Span,
    },
    /// `{a  b: pattern}`, with where each key is written.
    Block(Vec<(&'a str, Span, Pattern<'a>)>),
}

impl<'a> Reader<'a> {
    pub fn parameters(&self, head: Head<'a>) -> Result<Vec<Pattern<'a>>> {
        match head {
            Head::Property | Head::MonadBrackets => Ok(Vec::new()),
            Head::Function(terms) => self.patterns(terms),
            Head::FunctionOfPattern(term) => Ok(vec![self.pattern(term)?]),
            Head::Operator(_, terms) => {
                let operator = terms.iter().position(|term| matches!(term.form, Form::Operator(_)));
                let operands = terms.iter().enumerate().filter(|&(at, _)| Some(at) != operator);
                operands
                    .map(|(_, term)| match term.form {
                        Form::Name(_) | Form::Anaphor(_) => self.pattern(term),
                        _ => {
                            Err(self.error(term.span, "an operator's operands must be plain names"))
                        }
                    })
                    .collect()
            }
        }
    }

    fn patterns(&self, terms: Terms<'a>) -> Result<Vec<Pattern<'a>>> {
        self.items(terms).map(|item| self.single_pattern(item?)).collect()
    }

    fn single_pattern(&self, terms: Terms<'a>) -> Result<Pattern<'a>> {
        match terms {
            [term] => self.pattern(term),
            _ => Err(self.not_a_pattern(extent(terms))),
        }
    }

    fn pattern(&self, term: &Term<'a>) -> Result<Pattern<'a>> {
        recurse(|| match term.form {
            Form::Name(name) => Ok(Pattern::Name(name)),
            Form::Anaphor(_) => Ok(Pattern::Ignored),
            Form::Group(Bracket::Square, terms) | Form::Call(Bracket::Square, terms) => {
                self.list_pattern(terms, term.span)
            }
            Form::Group(Bracket::Curly, terms) | Form::Call(Bracket::Curly, terms) => {
                self.block_pattern(terms)
            }
            _ => Err(self.not_a_pattern(term.span)),
        })
    }

    fn list_pattern(&self, terms: Terms<'a>, span: Span) -> Result<Pattern<'a>> {
        let (items, rest) = match terms {
            [before @ .., Term { form: Form::Key(name), .. }, rest] => {
                let mut items = self.patterns(before)?;
                items.push(Pattern::Name(name));
                (items, Some(rest))
            }
            [before @ .., Term { form: Form::Colon, .. }, rest] => {
                (self.patterns(before)?, Some(rest))
            }
            _ => (self.patterns(terms)?, None),
        };
        let rest = rest.map(|rest| self.pattern(rest).map(Box::new)).transpose()?;
        Ok(Pattern::List { items, rest, span })
    }

    fn block_pattern(&self, terms: Terms<'a>) -> Result<Pattern<'a>> {
        let (mut fields, mut terms) = (Vec::new(), terms.iter());
        while let Some(&Term { form, span }) = terms.next() {
            match form {
                Form::Comma => {}
                Form::Name(key) => fields.push((key, span, Pattern::Name(key))),
                Form::Key(key) => {
                    let term = terms.next().ok_or_else(|| self.not_a_pattern(span))?;
                    fields.push((key, span, self.pattern(term)?));
                }
                _ => return Err(self.not_a_pattern(span)),
            }
        }
        Ok(Pattern::Block(fields))
    }

    fn not_a_pattern(&self, span: Span) -> Diagnostic {
        self.error(span, "invalid parameter").note(
            "a parameter is a name, or a pattern such as `[a, b]`, `[h : t]` or `{x y}`".to_owned(),
        )
    }
}
