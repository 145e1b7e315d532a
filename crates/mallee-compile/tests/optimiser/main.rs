//! Tests of the optimiser as a whole.

mod blame;
mod differential;
mod effects;
mod evaluator;
mod extremes;
mod gains;
mod generator;
mod image;
mod machine;
mod notation;
mod picture;

use mallee_compile::Program;
use mallee_core::{Expr, Kind, Var};

/// Every variable that `program` binds, as often as it binds it.
fn binders(program: &Program) -> Vec<Var> {
    let mut vars: Vec<_> = program.definitions.iter().map(|definition| definition.var).collect();
    for node in nodes(program) {
        match node.kind {
            Kind::Lambda { params, .. } => vars.extend(params),
            Kind::Let { bindings, .. } => vars.extend(bindings.iter().map(|binding| binding.var)),
            Kind::Force { var, .. } => vars.push(var),
            Kind::CaseList { head, tail, .. } => vars.extend([head, tail]),
            Kind::Match { arms, .. } => vars.extend(arms.iter().flat_map(|arm| arm.fields)),
            _ => {}
        }
    }
    vars
}

/// Every expression in `program`.
fn nodes<'a>(program: &Program<'a>) -> Vec<Expr<'a>> {
    let mut nodes: Vec<_> = program.definitions.iter().map(|definition| definition.value).collect();
    nodes.push(program.entry);
    let mut next = 0;
    while let Some(node) = nodes.get(next) {
        next += 1;
        match node.kind {
            Kind::Var(_) | Kind::Global(_) | Kind::Input(_) | Kind::Literal(_) => {}
            Kind::Lambda { body, .. } => nodes.push(body),
            Kind::Apply { function: one, args: more } | Kind::List { tail: one, items: more } => {
                nodes.extend(more.iter().chain([&one]));
            }
            Kind::Let { bindings, body } => {
                nodes.extend(bindings.iter().map(|b| b.value).chain([body]))
            }
            Kind::Force { value, body, .. } => nodes.extend([value, body]),
            Kind::If { condition, then, otherwise } => nodes.extend([condition, then, otherwise]),
            Kind::Binary { left, right, otherwise, .. } => {
                nodes.extend([left, right].into_iter().chain(otherwise))
            }
            Kind::CaseList { list, nil, cons, other, .. } => {
                nodes.extend([list, nil, cons].into_iter().chain(other))
            }
            Kind::Block(fields) => nodes.extend(fields.iter().map(|field| field.value)),
            Kind::Lookup { block, default, .. } => nodes.extend(default.into_iter().chain([block])),
            Kind::Match { value, arms, default } => {
                nodes.extend(arms.iter().map(|arm| arm.body).chain([value, default]))
            }
            Kind::Construct { fields: parts, .. }
            | Kind::Primitive { args: parts, .. }
            | Kind::Interpolate(parts) => nodes.extend(parts),
        }
    }
    nodes
}
