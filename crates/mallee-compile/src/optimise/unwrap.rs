//! Sends calls of a function that has metadata, such as a doc string, straight to the function.
//!
//! Otherwise a recursive one would call itself through its wrapper, and not be seen as a loop.

use foldhash::HashMap;
use mallee_core::{Binding, Builder, Expr, Kind, Var, recurse};

use super::tree::{is_lambda, is_leaf, map_children, under_metadata};

pub fn unwrap<'a>(core: &Builder<'a>, expr: Expr<'a>) -> Expr<'a> {
    rewrite(core, expr, &mut HashMap::default())
}

fn wrapped_function<'a>(binding: &Binding<'a>) -> Option<Expr<'a>> {
    under_metadata(binding.value).filter(|inner| is_lambda(inner))
}

/// `bare` gives, for each variable that is a wrapper, the one that is its function.
fn rewrite<'a>(core: &Builder<'a>, expr: Expr<'a>, bare: &mut HashMap<Var, Var>) -> Expr<'a> {
    if is_leaf(expr) {
        return expr;
    }
    let expr = match expr.kind {
        Kind::Let { bindings, body } if bindings.iter().any(|b| wrapped_function(b).is_some()) => {
            let mut split = Vec::with_capacity(2 * bindings.len());
            for &(mut binding) in bindings {
                if let Some(function) = wrapped_function(&binding) {
                    let var = core.fresh(core.name(binding.var));
                    bare.insert(binding.var, var);
                    split.push(Binding { var, value: function });
                    binding.value = map_children(core, binding.value, &mut |part| {
                        if std::ptr::eq(part, function) { core.var(part.span, var) } else { part }
                    });
                }
                split.push(binding);
            }
            core.let_(expr.span, &split, body)
        }
        Kind::Apply { function, args }
            if let Kind::Var(var) = function.kind
                && let Some(&inner) = bare.get(&var) =>
        {
            core.apply(expr.span, core.var(function.span, inner), args)
        }
        _ => expr,
    };
    recurse(|| map_children(core, expr, &mut |child| rewrite(core, child, bare)))
}
