//! Inlines a small function once into each call of itself that would need a frame.
//!
//! Every other level of the recursion then costs no call and no return. Calls in tail position are
//! loops already, and those in thunks are left alone.

use mallee_core::{Binding, Builder, Demand, Expr, Kind, Var};
use smallvec::SmallVec;

use super::copy::copy;
use super::tree::{arity, is_var, map_children, scrutinee, size};

/// No function of more nodes than this is unrolled.
const SMALL: usize = 64;

pub fn unroll<'a>(core: &Builder<'a>, definition: &mut Binding<'a>) {
    let Binding { var, value: lambda } = *definition;
    if arity(lambda) > 0 && size(lambda, SMALL).is_some() {
        let unroller = Unroller { core, var, lambda };
        definition.value = map_children(core, lambda, &mut |body| unroller.evaluated(body, true));
    }
}

struct Unroller<'c, 'a> {
    core: &'c Builder<'a>,
    var: Var,
    lambda: Expr<'a>,
}

impl<'a> Unroller<'_, 'a> {
    /// Rewrites what the function itself evaluates, as its result if `is_tail`.
    fn evaluated(&self, expr: Expr<'a>, is_tail: bool) -> Expr<'a> {
        if let Kind::Apply { function, args } = expr.kind
            && is_var(function, self.var)
            && args.len() == arity(self.lambda)
            && !is_tail
            && let Kind::Lambda { params, body } = copy(self.core, self.lambda, expr.span).kind
        {
            let bind = |(&var, &value)| Binding { var, value };
            let bindings: SmallVec<[Binding; 4]> = params.iter().zip(args).map(bind).collect();
            return self.core.let_(expr.span, &bindings, body);
        }
        let mut next = 0;
        map_children(self.core, expr, &mut |child| {
            let index = next;
            next += 1;
            match expr.kind {
                Kind::Let { bindings, .. } if index == bindings.len() => {
                    self.evaluated(child, is_tail)
                }
                Kind::Force { .. } => self.evaluated(child, is_tail && index > 0),
                _ if scrutinee(expr).is_some() => self.evaluated(child, is_tail && index > 0),
                Kind::Binary { .. } => self.evaluated(child, false),
                Kind::Lookup { .. } if index == 0 => self.evaluated(child, false),
                Kind::Primitive { primitive, .. }
                    if primitive.signature().demands[index] != Demand::Lazy =>
                {
                    self.evaluated(child, false)
                }
                _ => child,
            }
        })
    }
}
