//! Walks over Core that every pass shares.

use std::ptr;

use mallee_core::primitive::{Effect, Inline};
use mallee_core::{Arm, Binding, Builder, Expr, Field, Kind, Literal, Primitive, Var, recurse};

/// Text up to this many bytes is copied to its uses.
pub const SHORT_TEXT: usize = 128;

/// A rewrite of one child.
pub type Rewrite<'r, 'a> = &'r mut dyn FnMut(Expr<'a>) -> Expr<'a>;

/// Whether `expr` has no children.
#[inline]
pub fn is_leaf(expr: Expr) -> bool {
    matches!(expr.kind, Kind::Var(_) | Kind::Global(_) | Kind::Input(_) | Kind::Literal(_))
}

/// Whether `expr` can be repeated at no cost.
#[inline]
pub fn is_atom(expr: Expr) -> bool {
    match expr.kind {
        Kind::Literal(Literal::Text(text)) => text.len() <= SHORT_TEXT,
        _ => is_leaf(expr),
    }
}

/// Whether evaluating `expr` surely only allocates. It looks under a few layers of metadata only,
/// so that asking at each of very many takes linear time.
pub fn is_value(mut expr: Expr) -> bool {
    const MOST_LAYERS: usize = 4;
    for _ in 0..MOST_LAYERS {
        let Some(inner) = under_metadata(expr) else { break };
        expr = inner;
    }
    matches!(
        expr.kind,
        Kind::Literal(_)
            | Kind::Lambda { .. }
            | Kind::List { .. }
            | Kind::Block(_)
            | Kind::Construct { .. }
    )
}

/// Whether `expr` is a function written in place.
#[inline]
pub fn is_lambda(expr: Expr) -> bool {
    matches!(expr.kind, Kind::Lambda { .. })
}

/// Whether `expr` is a use of `var`.
#[inline]
pub fn is_var(expr: Expr, var: Var) -> bool {
    matches!(expr.kind, Kind::Var(found) if found == var)
}

/// Whether `expr` is a primitive that always fails.
pub fn fails(expr: Expr) -> bool {
    matches!(expr.kind, Kind::Primitive { primitive, .. }
        if primitive.signature().effect == Effect::Fails)
}

/// The number of parameters of a lambda, and 0 for anything else.
#[inline]
pub fn arity(expr: Expr) -> usize {
    match expr.kind {
        Kind::Lambda { params, .. } => params.len(),
        _ => 0,
    }
}

/// What `expr` attaches metadata to, if that is what it does.
#[inline]
pub fn under_metadata(expr: Expr<'_>) -> Option<Expr<'_>> {
    match expr.kind {
        Kind::Primitive { primitive: Primitive::Inline(Inline::WithMeta), args } => Some(args[1]),
        _ => None,
    }
}

/// The body of the `Let`s that `expr` starts with. It looks under so many only, so that asking at
/// each link of a very long chain takes linear time.
pub fn under_lets(mut expr: Expr<'_>) -> Expr<'_> {
    const MOST_LETS: usize = 64;
    for _ in 0..MOST_LETS {
        let Kind::Let { body, .. } = expr.kind else { break };
        expr = body;
    }
    expr
}

/// What an `If`, `CaseList` or `Match` chooses by.
#[inline]
pub fn scrutinee(expr: Expr<'_>) -> Option<Expr<'_>> {
    match expr.kind {
        Kind::If { condition: value, .. }
        | Kind::CaseList { list: value, .. }
        | Kind::Match { value, .. } => Some(value),
        _ => None,
    }
}

/// Calls `visit` on each variable that the node itself binds.
#[inline]
pub fn each_binder(expr: Expr, mut visit: impl FnMut(Var)) {
    match expr.kind {
        Kind::Lambda { params, .. } => params.iter().copied().for_each(visit),
        Kind::Let { bindings, .. } => bindings.iter().for_each(|binding| visit(binding.var)),
        Kind::Force { var, .. } => visit(var),
        Kind::CaseList { head, tail, .. } => [head, tail].into_iter().for_each(visit),
        Kind::Match { arms, .. } => arms.iter().flat_map(|arm| arm.fields).copied().for_each(visit),
        _ => {}
    }
}

/// Whether `test` holds for every child, in the order of [`map_children`].
pub fn all_children<'a>(expr: Expr<'a>, test: &mut dyn FnMut(Expr<'a>) -> bool) -> bool {
    match expr.kind {
        Kind::Var(_) | Kind::Global(_) | Kind::Input(_) | Kind::Literal(_) => true,
        Kind::Lambda { body, .. } => test(body),
        Kind::Apply { function, args } => test(function) && args.iter().all(|arg| test(arg)),
        Kind::Let { bindings, body } => bindings.iter().all(|b| test(b.value)) && test(body),
        Kind::Force { value, body, .. } => test(value) && test(body),
        Kind::If { condition, then, otherwise } => test(condition) && test(then) && test(otherwise),
        Kind::Binary { left, right, otherwise, .. } => {
            test(left) && test(right) && otherwise.is_none_or(test)
        }
        Kind::List { items, tail } => items.iter().all(|item| test(item)) && test(tail),
        Kind::CaseList { list, nil, cons, other, .. } => {
            test(list) && test(nil) && test(cons) && other.is_none_or(test)
        }
        Kind::Block(fields) => fields.iter().all(|field| test(field.value)),
        Kind::Lookup { block, default, .. } => test(block) && default.is_none_or(test),
        Kind::Match { value, arms, default } => {
            test(value) && arms.iter().all(|arm| test(arm.body)) && test(default)
        }
        Kind::Construct { fields: parts, .. }
        | Kind::Primitive { args: parts, .. }
        | Kind::Interpolate(parts) => parts.iter().all(|part| test(part)),
    }
}

/// Whether `test` holds for `expr` and everything in it. Stops at the first failure.
pub fn all_nodes<'a>(expr: Expr<'a>, test: &mut impl FnMut(Expr<'a>) -> bool) -> bool {
    test(expr)
        && (is_leaf(expr) || recurse(|| all_children(expr, &mut |child| all_nodes(child, test))))
}

/// The number of nodes in `expr`, unless that is above `limit`.
pub fn size(expr: Expr, limit: usize) -> Option<usize> {
    let mut count = 0;
    let within = all_nodes(expr, &mut |_| {
        count += 1;
        count <= limit
    });
    within.then_some(count)
}

/// Whether `var` is used in `expr`.
pub fn mentions(expr: Expr, var: Var) -> bool {
    !all_nodes(expr, &mut |node| !is_var(node, var))
}

/// Rewrites each child, the first to be evaluated first. Gives `expr` itself if none changed.
pub fn map_children<'a>(core: &Builder<'a>, expr: Expr<'a>, rewrite: Rewrite<'_, 'a>) -> Expr<'a> {
    let mut map = Mapper { core, rewrite, changed: false };
    let kind = match expr.kind {
        Kind::Var(_) | Kind::Global(_) | Kind::Input(_) | Kind::Literal(_) => return expr,
        Kind::Lambda { params, body } => Kind::Lambda { params, body: map.one(body) },
        Kind::Apply { function, args } => {
            Kind::Apply { function: map.one(function), args: map.each(args) }
        }
        Kind::Let { bindings, body } => {
            Kind::Let { bindings: map.each(bindings), body: map.one(body) }
        }
        Kind::Force { var, value, body } => {
            Kind::Force { var, value: map.one(value), body: map.one(body) }
        }
        Kind::If { condition, then, otherwise } => Kind::If {
            condition: map.one(condition),
            then: map.one(then),
            otherwise: map.one(otherwise),
        },
        Kind::Binary { op, left, right, otherwise } => Kind::Binary {
            op,
            left: map.one(left),
            right: map.one(right),
            otherwise: otherwise.map(|function| map.one(function)),
        },
        Kind::List { items, tail } => Kind::List { items: map.each(items), tail: map.one(tail) },
        Kind::CaseList { list, nil, head, tail, cons, other } => Kind::CaseList {
            list: map.one(list),
            nil: map.one(nil),
            head,
            tail,
            cons: map.one(cons),
            other: other.map(|other| map.one(other)),
        },
        Kind::Block(fields) => Kind::Block(map.each(fields)),
        Kind::Lookup { block, key, default } => {
            Kind::Lookup { block: map.one(block), key, default: default.map(|d| map.one(d)) }
        }
        Kind::Construct { name, fields } => Kind::Construct { name, fields: map.each(fields) },
        Kind::Match { value, arms, default } => {
            Kind::Match { value: map.one(value), arms: map.each(arms), default: map.one(default) }
        }
        Kind::Primitive { primitive, args } => Kind::Primitive { primitive, args: map.each(args) },
        Kind::Interpolate(parts) => Kind::Interpolate(map.each(parts)),
    };
    if map.changed { core.node(expr.span, kind) } else { expr }
}

/// Rewrites the children whose value is the value of `expr`: the branches of a choice, or the body
/// of a `Let` or `Force`. Gives `None` for any other form.
pub fn map_results<'a>(
    core: &Builder<'a>,
    expr: Expr<'a>,
    rewrite: Rewrite<'_, 'a>,
) -> Option<Expr<'a>> {
    let mut before = children_before_results(expr)?;
    Some(map_children(core, expr, &mut |child| match before.checked_sub(1) {
        Some(fewer) => {
            before = fewer;
            child
        }
        None => rewrite(child),
    }))
}

/// Whether `test` holds for every child that [`map_results`] rewrites.
pub fn all_results<'a>(expr: Expr<'a>, test: &mut dyn FnMut(Expr<'a>) -> bool) -> Option<bool> {
    let before = children_before_results(expr)?;
    let mut index = 0;
    Some(all_children(expr, &mut |child| {
        index += 1;
        index <= before || test(child)
    }))
}

fn children_before_results(expr: Expr) -> Option<usize> {
    match expr.kind {
        Kind::Let { bindings, .. } => Some(bindings.len()),
        Kind::Force { .. } | Kind::If { .. } | Kind::CaseList { .. } | Kind::Match { .. } => {
            Some(1)
        }
        _ => None,
    }
}

struct Mapper<'m, 'r, 'a> {
    core: &'m Builder<'a>,
    rewrite: Rewrite<'r, 'a>,
    changed: bool,
}

impl<'a> Mapper<'_, '_, 'a> {
    #[inline]
    fn one(&mut self, old: Expr<'a>) -> Expr<'a> {
        let new = (self.rewrite)(old);
        self.changed |= !ptr::eq(old, new);
        new
    }

    /// Copies the slice only once an element changes.
    fn each<T: Holder<'a>>(&mut self, items: &'a [T]) -> &'a [T] {
        let mut copy: Option<&'a mut [T]> = None;
        for (index, mut item) in items.iter().copied().enumerate() {
            let old = *item.expr();
            let new = self.one(old);
            if !ptr::eq(old, new) {
                let copy = copy.get_or_insert_with(|| self.core.arena().alloc_slice_copy(items));
                *copy[index].expr() = new;
            }
        }
        copy.map_or(items, |copy| copy)
    }
}

/// A part of a node that holds one child.
trait Holder<'a>: Copy {
    fn expr(&mut self) -> &mut Expr<'a>;
}

impl<'a> Holder<'a> for Expr<'a> {
    fn expr(&mut self) -> &mut Expr<'a> {
        self
    }
}

impl<'a> Holder<'a> for Binding<'a> {
    fn expr(&mut self) -> &mut Expr<'a> {
        &mut self.value
    }
}

impl<'a> Holder<'a> for Field<'a> {
    fn expr(&mut self) -> &mut Expr<'a> {
        &mut self.value
    }
}

impl<'a> Holder<'a> for Arm<'a> {
    fn expr(&mut self) -> &mut Expr<'a> {
        &mut self.body
    }
}
