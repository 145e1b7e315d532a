//! Giving a run of terms its structure, by the precedence of the operators in scope.
//!
//! This is the shunting-yard algorithm. Two operands side by side have catenation between them,
//! and a missing operand becomes a parameter, which is all that a section is. Calls and lookups
//! are postfix operators.

use mallee_core::{Expr, Kind, Shorthand, Span, Var, recurse};
use smallvec::SmallVec;

use super::Lowerer;
use super::notation::{CATENATION, Fixity, LOOKUP, Notation, Precedence};
use crate::Result;
use crate::syntax::{Bracket, Form, Placing, Term, Terms, extent};

pub type Exprs<'a> = SmallVec<[Expr<'a>; 4]>;

/// An operator that waits for its right operand.
struct Pending<'a> {
    /// Absent for catenation.
    function: Option<Expr<'a>>,
    fixity: Fixity,
    /// Whether it is the prelude's `++`.
    appends: bool,
}

#[derive(Default)]
struct Yard<'a> {
    operands: Exprs<'a>,
    operators: SmallVec<[Pending<'a>; 4]>,
    has_operand: bool,
    /// The missing operands.
    gaps: SmallVec<[Var; 2]>,
}

/// What two operands side by side mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Neighbours {
    Catenate,
    AreItems,
}

impl<'a> Lowerer<'_, 'a> {
    /// Lowers at least one term.
    pub(super) fn expression(&mut self, terms: Terms<'a>) -> Result<Expr<'a>> {
        match terms {
            [Term { form: Form::Literal(literal), span }] => {
                Ok(self.core.literal(self.at(*span), *literal))
            }
            _ => self.structure(terms, Neighbours::Catenate, |_, operands| operands[0]),
        }
    }

    /// Lowers the inside of custom brackets, where terms side by side are items, as a call.
    pub(super) fn bracketed(&mut self, function: Expr<'a>, terms: Terms<'a>) -> Result<Expr<'a>> {
        self.structure(terms, Neighbours::AreItems, |this, items| {
            this.core.apply(function.span, function, &[this.core.list(function.span, items)])
        })
    }

    /// Lowers the expressions between commas.
    pub(super) fn expressions(&mut self, terms: Terms<'a>) -> Result<Exprs<'a>> {
        self.file.reader.items(terms).map(|item| self.expression(item?)).collect()
    }

    /// A call. Arguments join those that `function` already has, so that calls are saturated.
    pub(super) fn apply(&self, at: Span, function: Expr<'a>, args: &[Expr<'a>]) -> Expr<'a> {
        const MOST_JOINED: usize = 16;
        if let Some(choice) = self.conditional(function, args) {
            return choice;
        }
        match function.kind {
            Kind::Apply { function, args: first } if first.len() < MOST_JOINED => {
                self.core.apply(at, function, &first.iter().chain(args).copied().collect::<Exprs>())
            }
            _ => self.core.apply(at, function, args),
        }
    }

    fn infix(&self, operator: Expr<'a>, left: Expr<'a>, right: Expr<'a>) -> Expr<'a> {
        if let Kind::Global(global) = operator.kind
            && let Some(Shorthand::Binary(op)) = self.exports.shorthand(global)
        {
            return self.core.binary(operator.span, op, left, right);
        }
        self.core.apply(operator.span, operator, &[left, right])
    }

    fn structure(
        &mut self,
        terms: Terms<'a>,
        neighbours: Neighbours,
        finish: impl FnOnce(&Self, &[Expr<'a>]) -> Expr<'a>,
    ) -> Result<Expr<'a>> {
        self.with_expression_anaphora(terms, |this| {
            let (mut yard, mut rest) = (Yard::default(), terms);
            while !rest.is_empty() {
                recurse(|| this.shunt(&mut yard, &mut rest, neighbours))?;
            }
            if let Some(last) = terms.last() {
                this.fill_gap(&mut yard, last.span)?;
            }
            this.reduce(&mut yard, None);
            Ok(this.core.lambda(this.at(extent(terms)), &yard.gaps, finish(this, &yard.operands)))
        })
    }

    /// Takes one operator or operand from the front of `rest`.
    fn shunt(
        &mut self,
        yard: &mut Yard<'a>,
        rest: &mut Terms<'a>,
        neighbours: Neighbours,
    ) -> Result<()> {
        let Term { form, span } = rest[0];
        match form {
            Form::Operator(name) => {
                *rest = &rest[1..];
                let operator = self.operator(name, span)?;
                let Notation::Operator(fixity) = operator.notation else {
                    self.start_operand(yard, neighbours);
                    yard.push(operator.value);
                    return Ok(());
                };
                let appends = name == "++" && matches!(operator.value.kind, Kind::Global(_));
                if fixity.placing == Placing::Prefix {
                    self.start_operand(yard, neighbours);
                } else if appends {
                    // Grouping a run of them from the right gives the same list, in linear time.
                    self.fill_gap(yard, span)?;
                    self.reduce_until(yard, |it| it.appends || it.yields_to(fixity.precedence));
                } else {
                    let left = self.take_left(yard, fixity.precedence, span)?;
                    if fixity.placing == Placing::Postfix {
                        yard.push(self.core.apply(self.at(span), operator.value, &[left]));
                        return Ok(());
                    }
                    yard.push(left);
                }
                yard.wait(Pending { function: Some(operator.value), fixity, appends });
            }
            Form::Dot => {
                let left = self.take_left(yard, LOOKUP, span)?;
                let right = self.after_dot(rest)?;
                yard.push(self.lookup(left, right)?);
            }
            Form::Call(bracket, inside) => {
                *rest = &rest[1..];
                let function = self.take_left(yard, LOOKUP, span)?;
                let args = self.arguments(bracket, inside, span)?;
                yard.push(self.apply(function.span.to(self.at(span)), function, &args));
            }
            _ => {
                self.start_operand(yard, neighbours);
                yard.push(self.operand(rest)?);
            }
        }
        Ok(())
    }

    pub(super) fn arguments(
        &mut self,
        bracket: Bracket,
        inside: Terms<'a>,
        span: Span,
    ) -> Result<Exprs<'a>> {
        match (bracket, inside) {
            (Bracket::Round, []) => Err(self.error(span, "a call needs at least one argument")),
            (Bracket::Round, _) => self.expressions(inside),
            _ => Ok(smallvec::smallvec![
                self.term(&Term { form: Form::Group(bracket, inside), span })?
            ]),
        }
    }

    /// Takes a dot and the term after it from the front of `rest`, and gives that term.
    pub(super) fn after_dot(&self, rest: &mut Terms<'a>) -> Result<&'a Term<'a>> {
        match *rest {
            [_, right, after @ ..] if !matches!(right.form, Form::Dot | Form::Operator(_)) => {
                *rest = after;
                Ok(right)
            }
            _ => Err(self
                .error(rest[0].span, "expected a key or an expression after this dot")
                .note(
                    "a key that has a dot in it goes in single quotes, as in `'a.b': 1`".to_owned(),
                )),
        }
    }

    fn start_operand(&self, yard: &mut Yard<'a>, neighbours: Neighbours) {
        if !yard.has_operand {
            return;
        }
        if neighbours == Neighbours::AreItems {
            return self.reduce(yard, None);
        }
        self.reduce(yard, Some(CATENATION));
        let fixity =
            Fixity { placing: Placing::Infix, precedence: CATENATION, is_right_associative: false };
        yard.wait(Pending { function: None, fixity, appends: false });
    }

    /// The left operand of an operator of this precedence.
    fn take_left(
        &self,
        yard: &mut Yard<'a>,
        precedence: Precedence,
        span: Span,
    ) -> Result<Expr<'a>> {
        self.fill_gap(yard, span)?;
        self.reduce(yard, Some(precedence));
        Ok(yard.pop())
    }

    fn fill_gap(&self, yard: &mut Yard<'a>, span: Span) -> Result<()> {
        if !yard.has_operand {
            if self.file.expression_anaphora.is_some() {
                return Err(self.mixed_anaphora(span));
            }
            let gap = self.core.fresh("_");
            yard.gaps.push(gap);
            yard.push(self.core.var(self.at(span), gap));
        }
        Ok(())
    }

    /// Applies the waiting operators that bind more tightly than the `next` one, or all of them.
    fn reduce(&self, yard: &mut Yard<'a>, next: Option<Precedence>) {
        self.reduce_until(yard, |pending| next.is_some_and(|next| pending.yields_to(next)));
    }

    fn reduce_until(&self, yard: &mut Yard<'a>, waits: impl Fn(&Pending<'a>) -> bool) {
        while yard.operators.last().is_some_and(|pending| !waits(pending))
            && let Some(Pending { function, fixity, .. }) = yard.operators.pop()
        {
            let right = yard.pop();
            let result = match (function, fixity.placing) {
                (None, _) => self.apply(right.span, right, &[yard.pop()]),
                (Some(function), Placing::Prefix) => {
                    self.core.apply(function.span, function, &[right])
                }
                (Some(function), _) => self.infix(function, yard.pop(), right),
            };
            yard.operands.push(result);
        }
    }
}

impl Pending<'_> {
    /// Whether an operator of the `next` precedence takes the operand between the two.
    fn yields_to(&self, next: Precedence) -> bool {
        let Fixity { placing, precedence, is_right_associative } = self.fixity;
        let takes_ties = is_right_associative || placing == Placing::Prefix;
        next > precedence || (next == precedence && takes_ties)
    }
}

impl<'a> Yard<'a> {
    fn push(&mut self, operand: Expr<'a>) {
        self.operands.push(operand);
        self.has_operand = true;
    }

    fn pop(&mut self) -> Expr<'a> {
        self.operands.pop().expect("every gap has been filled")
    }

    fn wait(&mut self, operator: Pending<'a>) {
        self.operators.push(operator);
        self.has_operand = false;
    }
}
