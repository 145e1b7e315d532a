//! Gathers the bindings that run at most once into one group at the top.
//!
//! Nothing leaves a function: a value shared between calls could stay alive far longer.

use mallee_core::{Binding, Builder, Expr, Kind, Span, recurse};

use super::tree::{is_leaf, map_children};

/// `expr` as at most one `Let` round something that does not start with one.
pub fn hoist<'a>(core: &Builder<'a>, expr: Expr<'a>) -> Expr<'a> {
    let mut top = Vec::new();
    let body = gather(core, expr, &mut top);
    core.let_(Span::NONE, &top, body)
}

/// The bindings and the body of what [`hoist`] gave.
pub fn parts<'a>(expr: Expr<'a>) -> (&'a [Binding<'a>], Expr<'a>) {
    match expr.kind {
        Kind::Let { bindings, body } => (bindings, body),
        _ => (&[], expr),
    }
}

fn gather<'a>(core: &Builder<'a>, mut expr: Expr<'a>, top: &mut Vec<Binding<'a>>) -> Expr<'a> {
    if is_leaf(expr) {
        return expr;
    }
    recurse(|| {
        while let Kind::Let { bindings, body } = expr.kind {
            for binding in bindings {
                let value = gather(core, binding.value, top);
                top.push(Binding { value, ..*binding });
            }
            expr = body;
        }
        match expr.kind {
            Kind::Lambda { .. } => expr,
            Kind::Force { .. } | Kind::CaseList { .. } | Kind::Match { .. } => {
                // Only the first child is outside the scope of these binders.
                let mut first = true;
                map_children(core, expr, &mut |child| match std::mem::take(&mut first) {
                    true => gather(core, child, top),
                    false => child,
                })
            }
            _ => map_children(core, expr, &mut |child| gather(core, child, top)),
        }
    })
}
