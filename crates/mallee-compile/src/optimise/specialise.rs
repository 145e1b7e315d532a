//! Turns a recursive function into one that is not, round a local loop.
//!
//! `map(f, xs) = ... map(f, rest)` becomes `map(f, xs) = let loop(xs) = ... loop(rest) in loop(xs)`.
//! Inlining that where `f` is known gives a loop with `f` built in.

use mallee_core::{Binding, Builder, Expr, Kind, Span, Var, recurse};
use smallvec::SmallVec;

use super::Context;
use super::copy::namesake;
use super::tree::map_children;
use super::unfolding::{Origin, Params};

/// A new copy of a function, with the `fixed` parameters outside its loop.
pub fn specialise<'a>(
    Context { core, library, .. }: Context<'_, 'a>,
    origin: Origin<'a>,
    fixed: Params,
    call: Span,
) -> Option<Expr<'a>> {
    let lambda = origin.copy(core, library, call)?;
    let Kind::Lambda { params, body } = lambda.kind else { return None };
    let var = core.fresh(origin.name(core, library));
    let body = Loop { core, origin, var, fixed, arity: params.len() }.redirect(body);

    let mut outer: SmallVec<[Var; 4]> = params.into();
    let mut inner: SmallVec<[Var; 4]> = SmallVec::new();
    let mut first: SmallVec<[Expr; 4]> = SmallVec::new();
    for (_, param) in outer.iter_mut().enumerate().filter(|(index, _)| !fixed.contains(*index)) {
        inner.push(*param);
        *param = namesake(core, *param);
        first.push(core.var(call, *param));
    }
    let binding = Binding { var, value: core.lambda(lambda.span, &inner, body) };
    let start = core.apply(call, core.var(call, var), &first);
    Some(core.lambda(lambda.span, &outer, core.let_(call, &[binding], start)))
}

struct Loop<'c, 'a> {
    core: &'c Builder<'a>,
    origin: Origin<'a>,
    var: Var,
    fixed: Params,
    arity: usize,
}

impl<'a> Loop<'_, 'a> {
    /// Makes the calls of the original function call the loop.
    fn redirect(&self, expr: Expr<'a>) -> Expr<'a> {
        let core = self.core;
        let expr = recurse(|| map_children(core, expr, &mut |child| self.redirect(child)));
        match expr.kind {
            Kind::Apply { function, args }
                if self.origin.is(function) && args.len() >= self.arity =>
            {
                let changing = (0..args.len()).filter(|&index| !self.fixed.contains(index));
                let args: SmallVec<[Expr; 4]> = changing.map(|index| args[index]).collect();
                core.apply(expr.span, core.var(function.span, self.var), &args)
            }
            _ => expr,
        }
    }
}
