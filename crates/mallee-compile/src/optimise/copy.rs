//! Copies a small expression, with new variables for those that it binds.

use mallee_core::{Arm, Binding, Builder, Expr, Kind, Span, Var, recurse};
use smallvec::SmallVec;

use super::tree::{each_binder, map_children};

/// A copy of `expr` in which whatever has no span takes `span`.
pub fn copy<'a>(core: &Builder<'a>, expr: Expr<'a>, span: Span) -> Expr<'a> {
    Copier { core, span, renamed: SmallVec::new() }.copy(expr)
}

/// A new variable with the name of `var`.
pub fn namesake(core: &Builder, var: Var) -> Var {
    core.fresh(core.name(var))
}

struct Copier<'c, 'a> {
    core: &'c Builder<'a>,
    span: Span,
    /// The variables bound around the node being copied, each with its new self.
    renamed: SmallVec<[(Var, Var); 16]>,
}

impl<'a> Copier<'_, 'a> {
    fn copy(&mut self, expr: Expr<'a>) -> Expr<'a> {
        let (core, outer) = (self.core, self.renamed.len());
        each_binder(expr, |var| self.renamed.push((var, namesake(core, var))));
        let mut kind = recurse(|| map_children(core, expr, &mut |child| self.copy(child))).kind;
        let arena = core.arena();
        match &mut kind {
            Kind::Var(var) | Kind::Force { var, .. } => *var = self.var(*var),
            Kind::Lambda { params, .. } => *params = self.vars(params),
            Kind::CaseList { head, tail, .. } => {
                (*head, *tail) = (self.var(*head), self.var(*tail))
            }
            Kind::Let { bindings, .. } => {
                let renamed = bindings.iter().map(|b| Binding { var: self.var(b.var), ..*b });
                *bindings = arena.alloc_slice_fill_iter(renamed);
            }
            Kind::Match { arms, .. } => {
                let renamed = arms.iter().map(|arm| Arm { fields: self.vars(arm.fields), ..*arm });
                *arms = arena.alloc_slice_fill_iter(renamed);
            }
            _ => {}
        }
        self.renamed.truncate(outer);
        core.node(expr.span.or(self.span), kind)
    }

    fn var(&self, var: Var) -> Var {
        self.renamed.iter().rfind(|(old, _)| *old == var).map_or(var, |&(_, new)| new)
    }

    fn vars(&self, vars: &[Var]) -> &'a [Var] {
        self.core.arena().alloc_slice_fill_iter(vars.iter().map(|&var| self.var(var)))
    }
}
