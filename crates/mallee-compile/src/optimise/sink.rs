//! Moves a binding into the one branch or thunk that uses it.
//!
//! The other branches then allocate nothing for it, and its own branch may turn out to need it
//! for certain, so that it is no thunk at all.

use mallee_core::{Binding, Builder, Expr, Kind, recurse};
use smallvec::SmallVec;

use super::occurrence::Occurrences;
use super::order::Role;
use super::tree::{all_children, all_nodes, is_lambda, is_leaf, is_value, is_var, map_children};

/// Larger groups are left alone, since each move rebuilds the group.
const MOST_BINDINGS: usize = 32;

/// How many nodes may be searched for one binding, and on average for each node of the program.
const SEARCH: usize = 2000;
const SEARCH_PER_NODE: usize = 16;

/// Sinks the bindings inside `expr`, which has been analysed, but not those of `expr` itself.
pub fn sink<'a>(core: &Builder<'a>, occurrences: &Occurrences<'_, 'a>, expr: Expr<'a>) -> Expr<'a> {
    let fuel = SEARCH + SEARCH_PER_NODE * occurrences.size();
    let mut sinker = Sinker { core, occurrences, fuel };
    map_children(core, expr, &mut |child| sinker.visit(child))
}

struct Sinker<'s, 'c, 'a> {
    core: &'s Builder<'a>,
    occurrences: &'s Occurrences<'c, 'a>,
    fuel: usize,
}

impl<'a> Sinker<'_, '_, 'a> {
    fn visit(&mut self, expr: Expr<'a>) -> Expr<'a> {
        if is_leaf(expr) {
            return expr;
        }
        let core = self.core;
        let mut expr = recurse(|| map_children(core, expr, &mut |child| self.visit(child)));
        let Kind::Let { bindings, .. } = expr.kind else { return expr };
        if bindings.len() > MOST_BINDINGS {
            return expr;
        }
        // Users go first, so that what only they use can follow them.
        for (index, &binding) in bindings.iter().enumerate().rev() {
            let Kind::Let { bindings, body } = expr.kind else { break };
            let usage = self.occurrences.usage(binding.var);
            if usage.role != Role::Plain {
                continue;
            }
            let mut others: SmallVec<[Binding; 8]> = bindings.into();
            others.remove(index);
            let rest = core.let_(expr.span, &others, body);
            let allowed = self.fuel.min(SEARCH);
            let mut search = Search { binding, uses: usage.count, left: allowed };
            expr = search.place(core, rest).unwrap_or(expr);
            self.fuel -= allowed - search.left;
        }
        expr
    }
}

struct Search<'a> {
    binding: Binding<'a>,
    uses: u32,
    left: usize,
}

impl<'a> Search<'a> {
    /// `expr`, which holds every use, with the binding somewhere inside that may not be reached.
    fn place(&mut self, core: &Builder<'a>, expr: Expr<'a>) -> Option<Expr<'a>> {
        if is_lambda(expr) {
            return None;
        }
        let (mut index, mut holder) = (0, None);
        all_children(expr, &mut |child| match self.count(child) {
            Some(0) => {
                index += 1;
                true
            }
            found => {
                holder = (found == Some(self.uses)).then_some(child);
                false
            }
        });
        let holder = holder?;
        let placed = recurse(|| self.place(core, holder)).or_else(|| {
            may_skip(expr, index, holder).then(|| core.let_(holder.span, &[self.binding], holder))
        })?;
        Some(map_children(core, expr, &mut |child| {
            if std::ptr::eq(child, holder) { placed } else { child }
        }))
    }

    fn count(&mut self, expr: Expr<'a>) -> Option<u32> {
        let mut found = 0;
        all_nodes(expr, &mut |node| {
            found += u32::from(is_var(node, self.binding.var));
            self.left = self.left.saturating_sub(1);
            self.left > 0 && found < self.uses
        });
        (self.left > 0).then_some(found)
    }
}

/// Whether the child at `index` is a branch or a thunk, or waits for a `Force`.
fn may_skip(parent: Expr, index: usize, child: Expr) -> bool {
    let is_thunk = !is_leaf(child) && !is_value(child);
    match parent.kind {
        Kind::If { .. } | Kind::CaseList { .. } | Kind::Match { .. } | Kind::Force { .. } => {
            index > 0
        }
        Kind::Apply { .. } | Kind::Lookup { .. } => index > 0 && is_thunk,
        Kind::Let { bindings, .. } => index < bindings.len() && is_thunk,
        Kind::List { .. } | Kind::Block(_) | Kind::Construct { .. } => is_thunk,
        _ => false,
    }
}
