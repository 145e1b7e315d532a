//! Expressions, builtins and calls.

use mallee_core::script::Fault;
use mallee_core::{Expr, Span, recurse};

use super::Lowerer;
use crate::effects::Effects;
use crate::library::{BLOCK, Support};
use crate::syntax::{Builtin, Expression, Form, Name, Part};

const NO_POSITIONS: &str = "arguments are given by name, as in f(x=1)";

pub(super) fn may_lack_value(expression: Expression) -> bool {
    match expression.form {
        Form::If(_) | Form::While { .. } | Form::Call { .. } => true,
        Form::Builtin(builtin, _) => {
            matches!(builtin, Builtin::Print | Builtin::Inline | Builtin::Derived)
        }
        Form::Constant(_) | Form::Block(_) | Form::Name(_) | Form::Positional => false,
    }
}

pub(super) fn is_boolean(expression: Expression) -> bool {
    match expression.form {
        Form::Builtin(Builtin::Binary(op), _) => op.is_comparison(),
        Form::Builtin(Builtin::And | Builtin::Or | Builtin::Not, _) => true,
        Form::Constant(literal) => matches!(literal, mallee_core::Literal::Bool(_)),
        _ => false,
    }
}

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    /// Adds the evaluation of `expression` to the current sequence, and gives its value.
    pub(super) fn expression(&mut self, expression: Expression<'a>) -> Expr<'a> {
        let (span, w) = (expression.span, self.w.at(expression.span));
        recurse(|| match *expression.form {
            Form::Constant(literal) => w.core.literal(span, literal),
            Form::Block(index) => w.var(self.blocks[index]),
            Form::Name(name) => self.read(name),
            Form::If(conditional) => self.conditional(span, conditional, true),
            Form::While { condition, body } => {
                self.repeat(expression, condition, body);
                w.nil()
            }
            Form::Builtin(builtin, operands) => self.builtin(span, builtin, operands),
            Form::Call { callee, arguments } => self.call(span, callee, arguments),
            Form::Positional => self.positional(span),
        })
    }

    fn positional(&mut self, span: Span) -> Expr<'a> {
        let message = "there are no positional arguments";
        self.force(span, self.w.at(span).fail_noting(Fault::Type, message, NO_POSITIONS))
    }

    fn builtin(
        &mut self,
        span: Span,
        builtin: Builtin,
        operands: &'a [Expression<'a>],
    ) -> Expr<'a> {
        let (w, name) = (self.w.at(span), builtin.name());
        let values = self.operands(operands);
        let no_block = |this: &Self, value| {
            let message = w.text(&format!("'{name}' needs a block, but was given "));
            this.support(span, Support::Refuse, &[message, value])
        };
        let result = match (builtin, &*values) {
            _ if values.len() != builtin.arity() => {
                let wanted = if builtin.arity() == 1 { "one operand" } else { "two operands" };
                let message = format!("'{name}' takes {wanted}, but was given {}", values.len());
                w.fail(Fault::Type, w.text(&message))
            }
            (Builtin::Inline, &[block]) => self.inline(span, block, no_block(self, block), false),
            (Builtin::Derived, &[block]) => {
                let entry = self.entry(span, block, no_block(self, block));
                let scope = self.derived_scope();
                self.enter(span, entry, scope)
            }
            (Builtin::Binary(op), &[left, right]) => {
                w.binary_or(op, [left, right], self.routines.get(Support::Builtin(builtin)))
            }
            _ => self.support(span, Support::Builtin(builtin), &values),
        };
        self.force(span, result)
    }

    fn call(&mut self, span: Span, callee: Name<'a>, arguments: Part<'a>) -> Expr<'a> {
        let block = self.read(callee);
        let message = format!("'{}' cannot be called: it is not a block but ", callee.text);
        let no_block = self.support(callee.span, Support::Refuse, &[self.w.text(&message), block]);
        let entry = self.entry(span, block, no_block);
        let exposes = Effects::of_parts(&self.survey, &[arguments]).exposes;
        let scope = self.callee_scope(exposes, |this| match arguments {
            Part::Written(body) => _ = this.statements(body, true, false),
            Part::Named(name) => this.named_arguments(name),
        });
        self.enter(span, entry, scope)
    }

    fn named_arguments(&mut self, name: Name<'a>) {
        let block = self.read(name);
        let message =
            format!("'{}' is not a block, and there are no positional arguments", name.text);
        let refuse = self.w.at(name.span).fail_noting(Fault::Type, &message, NO_POSITIONS);
        if self.survey.may_hold_block(name.text) {
            self.inline(name.span, block, refuse, true);
        } else {
            self.force(name.span, refuse);
        }
    }

    /// The function that calls `block`.
    fn entry(&mut self, span: Span, block: Expr<'a>, otherwise: Expr<'a>) -> Expr<'a> {
        let entries = self.sequence.unpack(self.w.at(span), block, BLOCK, 3, otherwise);
        entries[usize::from(!self.forks)]
    }

    fn enter(&mut self, span: Span, entry: Expr<'a>, scope: [Expr<'a>; 3]) -> Expr<'a> {
        let w = self.w.at(span);
        let value = self.force(span, w.call(entry, &scope));
        // Looking at the value keeps this from being a tail call, so that endless recursion ends
        // at the stack limit and every caller shows in a trace.
        self.force(span, w.if_(w.is_nil(value), w.nil(), value))
    }
}
