//! Reading terms as the inside of a block.
//!
//! Nothing separates declarations. Each colon marks the terms just before it as a head, and a
//! body runs on to the next head or backtick.

use mallee_core::{Diagnostic, Span};

use super::{Bracket, Form, Reader, Term, Terms, extent, without_comma};
use crate::Result;

pub struct Block<'a> {
    /// The expression before the first declaration, or nothing.
    pub metadata: Terms<'a>,
    pub declarations: Vec<Declaration<'a>>,
}

#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub name: &'a str,
    pub name_span: Span,
    pub head: Head<'a>,
    /// What follows its backtick, or nothing.
    pub metadata: Terms<'a>,
    pub body: Terms<'a>,
}

#[derive(Clone, Copy)]
pub enum Head<'a> {
    Property,
    /// `f(a, b)`, with the terms inside the parentheses.
    Function(Terms<'a>),
    /// `f[a, b]`, `f{a b}` or `⟦ a ⟧`.
    FunctionOfPattern(&'a Term<'a>),
    /// With the operator among its operands.
    Operator(Placing, Terms<'a>),
    /// `⟦{}⟧`
    MonadBrackets,
}

/// Where an operator goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placing {
    Prefix,
    Infix,
    Postfix,
}

impl<'a> Block<'a> {
    /// The body of the first declaration called `name`.
    pub fn get(&self, name: &str) -> Option<Terms<'a>> {
        self.declarations.iter().find(|d| d.name == name).map(|d| d.body)
    }
}

impl<'a> Reader<'a> {
    pub fn block(&self, terms: Terms<'a>) -> Result<Block<'a>> {
        let is_mark = |term: &Term<'_>| matches!(term.form, Form::Key(_) | Form::Colon);
        let count = terms.iter().filter(|term| is_mark(term)).count();
        let mut block = Block { metadata: &[], declarations: Vec::with_capacity(count) };
        let (mut start, mut backtick) = (0, None);
        for (at, term) in terms.iter().enumerate() {
            if let Form::Backtick = term.form {
                if let Some(earlier) = backtick.replace(at) {
                    return Err(self.dangling(&terms[earlier]));
                }
            } else if is_mark(term) {
                let (mut next, length) = self.head(&terms[backtick.unwrap_or(start)..=at])?;
                let head_start = at + 1 - length;
                self.end_body(&mut block, &terms[start..backtick.unwrap_or(head_start)])?;
                if let Some(backtick) = backtick.take() {
                    next.metadata = &terms[backtick + 1..head_start];
                    if next.metadata.is_empty() {
                        return Err(self
                            .error(terms[backtick].span, "expected metadata after this backtick"));
                    }
                }
                block.declarations.push(next);
                start = at + 1;
            }
        }
        if let Some(backtick) = backtick {
            return Err(self.dangling(&terms[backtick]));
        }
        self.end_body(&mut block, &terms[start..])?;
        Ok(block)
    }

    fn end_body(&self, block: &mut Block<'a>, terms: Terms<'a>) -> Result<()> {
        match (block.declarations.last_mut(), without_comma(terms)) {
            (None, []) => block.metadata = terms,
            (None, metadata) => block.metadata = metadata,
            (Some(last), []) => {
                return Err(self.error(last.name_span, format!("`{}` has no value", last.name)));
            }
            (Some(last), body) => last.body = body,
        }
        Ok(())
    }

    /// The declaration whose head ends `terms`, and how many terms the head has.
    fn head(&self, terms: Terms<'a>) -> Result<(Declaration<'a>, usize)> {
        let ((name, name_span, head), length) = match terms {
            [.., Term { form: Form::Key(name), span }] => ((*name, *span, Head::Property), 1),
            [
                ..,
                Term { form: Form::Name(name), span },
                call @ Term { form: Form::Call(bracket, inside), .. },
                _,
            ] => {
                let head = match bracket {
                    Bracket::Round => Head::Function(inside),
                    _ => Head::FunctionOfPattern(call),
                };
                ((*name, *span, head), 3)
            }
            [.., term, _] => (enclosed_head(term).ok_or_else(|| self.malformed(terms))?, 2),
            _ => return Err(self.malformed(terms)),
        };
        Ok((Declaration { name, name_span, head, metadata: &[], body: &[] }, length))
    }

    fn malformed(&self, terms: Terms<'_>) -> Diagnostic {
        let span = extent(&terms[terms.len().saturating_sub(2)..]);
        let hint = match terms {
            [.., Term { form: Form::Literal(_), .. }, _] => {
                "a key that is not a plain name goes in single quotes, as in `'a key': 1`"
            }
            _ => "a declaration begins `name:`, `f(x, y):` or `(x + y):`",
        };
        self.error(span, "malformed declaration head").note(hint.to_owned())
    }

    fn dangling(&self, backtick: &Term<'_>) -> Diagnostic {
        self.error(backtick.span, "this metadata has no declaration after it")
            .note("a comment begins with `#`".to_owned())
    }
}

/// The name and head that an operator's parentheses or a pair of brackets declare.
fn enclosed_head<'a>(term: &'a Term<'a>) -> Option<(&'a str, Span, Head<'a>)> {
    let operator = |term: &Term<'a>, head| match term.form {
        Form::Operator(name) => Some((name, term.span, head)),
        _ => None,
    };
    match term.form {
        Form::Custom(custom) => match custom.terms {
            [Term { form: Form::Group(Bracket::Curly, []), .. }] => Some(Head::MonadBrackets),
            [pattern] => Some(Head::FunctionOfPattern(pattern)),
            _ => None,
        }
        .map(|head| (custom.name, term.span, head)),
        Form::Group(Bracket::Round, inside) => match inside {
            [Term { form: Form::Name(name), span }] => Some((name, *span, Head::Property)),
            [custom @ Term { form: Form::Custom(_), .. }] => enclosed_head(custom),
            [only] => operator(only, Head::Property),
            [first, second] => operator(first, Head::Operator(Placing::Prefix, inside))
                .or_else(|| operator(second, Head::Operator(Placing::Postfix, inside))),
            [_, middle, _] => operator(middle, Head::Operator(Placing::Infix, inside)),
            _ => None,
        },
        _ => None,
    }
}
