//! Keeps the frames that an error's trace is made from, where they cost nothing.
//!
//! Code outside every function runs once. There, a declaration or a call of the user's is inlined
//! only if that could help code that runs often: if it shows a value, or a loop that might fuse.

use mallee_core::{Expr, Kind, Span};

use super::Simplifier;
use super::known::Function;
use crate::optimise::tree::{is_lambda, is_leaf, is_value, under_lets};
use crate::optimise::unfolding::Origin;

impl<'a> Simplifier<'_, 'a> {
    /// Whether a binding of `input`, with one use that is in no function, should stay a binding.
    pub(super) fn keeps_declaration(&mut self, input: Expr<'a>) -> bool {
        if self.in_function || input.span.is_none() {
            return false;
        }
        let starts_loop = match input.kind {
            Kind::Apply { function, .. } => self.unfolding(function).is_some_and(|f| f.loops),
            _ => false,
        };
        is_lambda(input) || !(starts_loop || shows_value(input))
    }

    /// Whether the call of `function` at `span` should stay a call.
    pub(super) fn keeps_call(&self, function: &Function<'a>, span: Span) -> bool {
        let Origin::Program(_, lambda) = function.origin else { return false };
        let Kind::Lambda { body, .. } = lambda.kind else { return false };
        let loops = function.unfolding.is_some_and(|unfolding| unfolding.loops);
        !(self.in_function || span.is_none() || loops || shows_value(body))
    }
}

/// Whether `expr` is a value, or a merge that may fold to one.
fn shows_value(expr: Expr) -> bool {
    let expr = under_lets(expr);
    match expr.kind {
        Kind::Apply { function, .. } => matches!(under_lets(function).kind, Kind::Block(_)),
        _ => is_leaf(expr) || is_value(expr),
    }
}
