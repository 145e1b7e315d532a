//! Drops the check in `if(x, true, false)` where `x` is surely a boolean.
//!
//! `a && b` checks `b` so. Without the check, a call in `b` is a tail call.

use mallee_core::primitive::Inline;
use mallee_core::{Expr, Kind, Literal, Primitive, Var};

use super::Simplifier;
use super::known::Fact;
use crate::optimise::tree::{all_results, fails, is_var};

/// No more than this many nodes are looked at to show that something is a boolean.
const VISITS: usize = 48;

/// Says whether calling a function with so many arguments gives a boolean without metadata.
type Predicates<'p, 'a> = &'p mut dyn FnMut(Expr<'a>, usize) -> bool;

/// Whether every result of `lambda`, which is bound to `name`, is a boolean without metadata.
pub fn gives_boolean<'a>(name: Var, lambda: Expr<'a>, predicates: Predicates<'_, 'a>) -> bool {
    let Kind::Lambda { params, body } = lambda.kind else { return false };
    let mut or_itself = |callee, args| match is_var(callee, name) {
        true => args == params.len(),
        false => predicates(callee, args),
    };
    is_boolean(body, &mut or_itself, &mut { VISITS })
}

fn is_boolean<'a>(expr: Expr<'a>, predicates: Predicates<'_, 'a>, visits: &mut usize) -> bool {
    let Some(fewer) = visits.checked_sub(1) else { return false };
    *visits = fewer;
    match expr.kind {
        Kind::Literal(Literal::Bool(_))
        | Kind::Primitive { primitive: Primitive::Inline(Inline::Not | Inline::IsNil), .. } => true,
        Kind::Binary { op, otherwise: None, .. } => op.is_comparison(),
        Kind::Apply { function, args } => predicates(function, args.len()),
        _ => all_results(expr, &mut |result| is_boolean(result, predicates, visits))
            .unwrap_or_else(|| fails(expr)),
    }
}

impl<'a> Simplifier<'_, 'a> {
    pub(super) fn is_predicate(&mut self, callee: Expr<'a>, args: usize) -> bool {
        matches!(self.fact(callee), Fact::Function(known) if known.boolean && known.arity == args)
    }

    pub(super) fn without_needless_test(&mut self, output: Expr<'a>) -> Expr<'a> {
        let is =
            |expr: Expr, value| matches!(expr.kind, Kind::Literal(Literal::Bool(b)) if b == value);
        let Kind::If { condition, then, otherwise } = output.kind else { return output };
        let needless = is(then, true)
            && is(otherwise, false)
            && is_boolean(condition, &mut |f, args| self.is_predicate(f, args), &mut { VISITS });
        if needless { condition } else { output }
    }
}
