//! Expressions other than calls and functions.

use mallee_core::primitive::Exact;
use mallee_core::{Diagnostic, Expr, Literal, Span, Var, recurse};

use super::built_in::PAIR;
use super::{Lowered, Lowerer};
use crate::syntax::{Applicative, Constant, Decimal, Name, Reference, Term, TermKind};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn term(&mut self, term: &'a Term<'a>) -> Lowered<'a> {
        let (core, span) = (self.core, term.span);
        recurse(|| {
            Ok(match term.kind {
                TermKind::Variable(..) | TermKind::Constructor(..) | TermKind::Apply(..) => {
                    self.call(term)?
                }
                TermKind::Constant(constant) => self.constant(span, constant),
                TermKind::List(items) => core.list(span, &self.terms(items.iter().copied())?),
                TermKind::Pair(first, second) => {
                    core.construct(span, PAIR.tag, &[self.term(first)?, self.term(second)?])
                }
                TermKind::Function(cases) => self.function(span, cases)?,
                TermKind::Scoped(..) => self.scoped(term)?,
                TermKind::If { condition, then, otherwise } => {
                    let test = self.term(condition)?;
                    let (then, otherwise) = (self.term(then)?, self.term(otherwise)?);
                    core.if_(condition.span, self.settled(test), then, otherwise)
                }
                TermKind::Applicative(applicative) => self.applicative(span, applicative)?,
                TermKind::Splice(index) => {
                    core.var(span, self.splices.last().expect("a splice is inside braces")[index])
                }
                TermKind::Annotated(inner, type_) => {
                    let value = self.term(inner)?;
                    self.check_type(type_)?;
                    value
                }
            })
        })
    }

    pub(super) fn terms(
        &mut self,
        terms: impl Iterator<Item = &'a Term<'a>>,
    ) -> Result<Vec<Expr<'a>>, Diagnostic> {
        terms.map(|term| self.term(term)).collect()
    }

    /// Lowers the declarators that `term` begins with, and gives the expression after them.
    pub(super) fn open_declarators(
        &mut self,
        mut term: &'a Term<'a>,
    ) -> Result<&'a Term<'a>, Diagnostic> {
        while let TermKind::Scoped(declarator, body) = &term.kind {
            self.declarator(declarator)?;
            term = body;
        }
        Ok(term)
    }

    fn scoped(&mut self, term: &'a Term<'a>) -> Lowered<'a> {
        let (outside, first) = (self.scope.mark(), self.pending.len());
        let body = self.open_declarators(term)?;
        let body = self.term(body)?;
        self.scope.leave(outside);
        let whole = self.core.let_(term.span, &self.pending[first..], body);
        self.pending.truncate(first);
        Ok(whole)
    }

    fn applicative(&mut self, span: Span, applicative: &Applicative<'a>) -> Lowered<'a> {
        let splices = self.terms(applicative.splices.iter().copied())?;
        let params = self.fresh_vars("splice", splices.len());
        self.splices.push(params.to_vec());
        let body = self.term(applicative.body)?;
        self.splices.pop();
        let [pure, ap] = ["pure", "ap"].map(|text| Reference::plain(Name { span, text }));
        let lifted = self.call_named(pure, &[self.core.lambda(span, params, body)])?;
        splices.into_iter().try_fold(lifted, |sofar, next| self.call_named(ap, &[sofar, next]))
    }

    pub(super) fn constant(&mut self, span: Span, constant: Constant<'a>) -> Expr<'a> {
        let literal = match constant {
            Constant::Unit => Literal::Null,
            Constant::Integer(value) => Literal::Int(value),
            Constant::Float(value) => Literal::Float(value),
            Constant::Text(text) => Literal::Text(text),
            Constant::Decimal(decimal) => return self.core.var(span, self.decimal(span, decimal)),
        };
        self.core.literal(span, literal)
    }

    /// `w.f` is `wf / 10..0`, and `w.f_r` is `(wfr - wf) / 9..90..0`.
    fn decimal(&mut self, span: Span, decimal: &Decimal<'a>) -> Var {
        let (core, Decimal { whole, fixed, repeating }) = (self.core, *decimal);
        let integer = |digits: &[&str]| {
            core.primitive(span, Exact::Parse, &[core.text(span, core.str(&digits.concat()))])
        };
        let ratio = |above, below: &str| {
            let below = integer(&[below, &"0".repeat(fixed.len())]);
            core.primitive(span, Exact::Ratio, &[above, below])
        };
        let ending = integer(&[whole, fixed]);
        let value = if !repeating.is_empty() {
            let longer = integer(&[whole, fixed, repeating]);
            let difference = core.primitive(span, Exact::Subtract, &[longer, ending]);
            ratio(difference, &"9".repeat(repeating.len()))
        } else if !fixed.is_empty() {
            ratio(ending, "1")
        } else {
            ending
        };
        self.hoist("number", value)
    }
}
