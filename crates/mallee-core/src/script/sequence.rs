//! Statements in a row, as nested Core.

use super::Writer;
use crate::{Expr, Kind};

type Step<'a, 'c> = Box<dyn FnOnce(Expr<'a>) -> Expr<'a> + 'c>;

/// Steps that each wrap whatever follows them. They are nested from the last to the first, so a
/// long program costs no Rust stack.
#[derive(Default)]
pub struct Sequence<'a, 'c>(Vec<Step<'a, 'c>>);

impl<'a: 'c, 'c> Sequence<'a, 'c> {
    /// Adds a step, which is given the rest of the sequence.
    pub fn then(&mut self, step: impl FnOnce(Expr<'a>) -> Expr<'a> + 'c) {
        self.0.push(Box::new(step));
    }

    /// Evaluates `value` now. The result is a variable or a constant, so it may be used freely.
    pub fn force(&mut self, w: Writer<'a, 'c>, value: Expr<'a>) -> Expr<'a> {
        if matches!(value.kind, Kind::Var(_) | Kind::Literal(_)) {
            return value;
        }
        let var = w.core.fresh("value");
        self.then(move |rest| w.core.force(w.span, var, value, rest));
        w.var(var)
    }

    /// Ends the sequence with `exit` if `condition` holds.
    pub fn exit_if(&mut self, w: Writer<'a, 'c>, condition: Expr<'a>, exit: Expr<'a>) {
        self.then(move |rest| w.if_(condition, exit, rest));
    }

    /// Ends the sequence with `exit` unless `condition` holds.
    pub fn exit_unless(&mut self, w: Writer<'a, 'c>, condition: Expr<'a>, exit: Expr<'a>) {
        self.then(move |rest| w.if_(condition, rest, exit));
    }

    /// The `count` fields of `value`. If it is not the constructor `name`, ends with `exit`.
    pub fn unpack(
        &mut self,
        w: Writer<'a, 'c>,
        value: Expr<'a>,
        name: &'a str,
        count: usize,
        exit: Expr<'a>,
    ) -> Vec<Expr<'a>> {
        let fields: Vec<_> = (0..count).map(|_| w.core.fresh("field")).collect();
        let fields = w.core.slice(&fields);
        self.then(move |body| w.match_(value, &[crate::Arm { name, fields, body }], exit));
        fields.iter().map(|&field| w.var(field)).collect()
    }

    /// The steps, and then `result`.
    pub fn finish(self, result: Expr<'a>) -> Expr<'a> {
        self.0.into_iter().rev().fold(result, |rest, step| step(rest))
    }
}
