//! Selects a field, head or tail once, where a test looks at it and the branches look again.
//!
//! `if(t.key < k, ..., if(t.key > k, ...))` becomes `let key = t.key in ...`. Nothing larger is
//! shared: a part lives no longer than its whole would have, but a computed value might.

use mallee_core::primitive::Inline;
use mallee_core::{Binding, Builder, Expr, Kind, Primitive, Var, recurse};
use smallvec::SmallVec;

use super::tree::{all_nodes, is_lambda, is_leaf, map_children, scrutinee};

/// How many nodes after a test are searched for repeats, and how many of the test itself.
const SEARCH: usize = 200;
const TEST: usize = 8;

/// Shares the repeated selections in the functions of `expr`.
pub fn share<'a>(core: &Builder<'a>, expr: Expr<'a>) -> Expr<'a> {
    visit(core, expr, false)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Selection<'a> {
    Head(Var),
    Tail(Var),
    Field(Var, &'a str),
}

impl<'a> Selection<'a> {
    fn of(expr: Expr<'a>) -> Option<Self> {
        let var = |whole: Expr| if let Kind::Var(var) = whole.kind { Some(var) } else { None };
        match expr.kind {
            Kind::Lookup { block, key, default: None } => Some(Self::Field(var(block)?, key)),
            Kind::Primitive { primitive: Primitive::Inline(primitive), args } => match primitive {
                Inline::Head => var(args[0]).map(Self::Head),
                Inline::Tail => var(args[0]).map(Self::Tail),
                _ => None,
            },
            _ => None,
        }
    }

    fn name(self) -> &'a str {
        match self {
            Self::Head(_) => "head",
            Self::Tail(_) => "tail",
            Self::Field(_, key) => key,
        }
    }
}

fn visit<'a>(core: &Builder<'a>, mut expr: Expr<'a>, in_function: bool) -> Expr<'a> {
    if is_leaf(expr) {
        return expr;
    }
    let mut tested = SmallVec::new();
    if let Some(test) = scrutinee(expr).filter(|_| in_function) {
        evaluated_selections(test, &mut tested, &mut { TEST });
    }
    let mut bindings: SmallVec<[Binding; 2]> = SmallVec::new();
    for (selection, value) in tested {
        if is_repeated(expr, selection) {
            let var = core.fresh(selection.name());
            expr = replace(core, expr, selection, var, &mut { SEARCH });
            bindings.push(Binding { var, value });
        }
    }
    let in_function = in_function || is_lambda(expr);
    let expr = recurse(|| map_children(core, expr, &mut |child| visit(core, child, in_function)));
    core.let_(expr.span, &bindings, expr)
}

/// The selections that `test` is certain to evaluate, in order.
fn evaluated_selections<'a>(
    test: Expr<'a>,
    found: &mut SmallVec<[(Selection<'a>, Expr<'a>); 2]>,
    visits: &mut usize,
) {
    let Some(fewer) = visits.checked_sub(1) else { return };
    *visits = fewer;
    match (Selection::of(test), test.kind) {
        (Some(selection), _) => found.push((selection, test)),
        (_, Kind::Binary { left, right, .. }) => {
            evaluated_selections(left, found, visits);
            evaluated_selections(right, found, visits);
        }
        (_, Kind::If { condition: first, .. } | Kind::Lookup { block: first, .. }) => {
            evaluated_selections(first, found, visits);
        }
        _ => {}
    }
}

fn is_repeated(expr: Expr, selection: Selection) -> bool {
    let (mut visits, mut uses) = (0, 0);
    all_nodes(expr, &mut |node| {
        visits += 1;
        uses += usize::from(Selection::of(node) == Some(selection));
        visits < SEARCH && uses < 2
    });
    uses == 2
}

fn replace<'a>(
    core: &Builder<'a>,
    expr: Expr<'a>,
    selection: Selection,
    var: Var,
    visits: &mut usize,
) -> Expr<'a> {
    let Some(fewer) = visits.checked_sub(1) else { return expr };
    *visits = fewer;
    if Selection::of(expr) == Some(selection) {
        return core.var(expr.span, var);
    }
    recurse(|| map_children(core, expr, &mut |child| replace(core, child, selection, var, visits)))
}
