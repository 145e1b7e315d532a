//! `cond[a => b, …]` as a chain of `if`s, with no list and no clauses at run time.

use mallee_core::{Expr, Global, Kind, Literal};

use super::Lowerer;
use super::scope::Place;

impl<'a> Lowerer<'_, 'a> {
    /// The chain, if this is a call of the prelude's `cond` on a list that begins with a clause.
    pub(super) fn conditional(&self, function: Expr<'a>, args: &[Expr<'a>]) -> Option<Expr<'a>> {
        let (Kind::Global(global), [list]) = (function.kind, args) else { return None };
        let Kind::List { items, tail } = list.kind else { return None };
        self.clause(items[0]).filter(|_| self.is_export(global, "cond"))?;
        let clauses: Vec<_> = items.iter().map_while(|item| self.clause(item)).collect();
        let otherwise = match (&items[clauses.len()..], tail.kind) {
            ([], Kind::Literal(Literal::Nil)) => self.core.literal(list.span, Literal::Null),
            ([default, ..], _) if self.is_no_clause(default) => default,
            (rest, _) => self.core.apply(
                function.span,
                function,
                &[self.core.prepend(list.span, rest, tail)],
            ),
        };
        Some(clauses.iter().rfold(otherwise, |otherwise, [condition, result]| {
            self.core.if_(condition.span, condition, result, otherwise)
        }))
    }

    fn is_export(&self, global: Global, name: &str) -> bool {
        self.global_names.get(&global) == Some(&name)
    }

    fn clause(&self, item: Expr<'a>) -> Option<[Expr<'a>; 2]> {
        let Kind::Apply { function, args: &[condition, result] } = item.kind else { return None };
        let Kind::Global(global) = function.kind else { return None };
        (self.is_export(global, "=>") || self.is_export(global, "⇒")).then_some([condition, result])
    }

    /// Whether `item` can be taken for the default unseen, which keeps a recursive call a tail call.
    fn is_no_clause(&self, item: Expr<'a>) -> bool {
        match item.kind {
            Kind::Literal(_)
            | Kind::List { .. }
            | Kind::Block(_)
            | Kind::Interpolate(_)
            | Kind::Binary { .. } => true,
            Kind::Apply { function, .. } => match function.kind {
                Kind::Global(global) => {
                    ["+", "-", "*", "‖", "++"].iter().any(|name| self.is_export(global, name))
                }
                Kind::Var(var) => self.file.path.iter().any(|enclosing| {
                    enclosing
                        .entry
                        .is_some_and(|index| self.scope.entries[index].place == Place::Var(var))
                }),
                _ => false,
            },
            _ => false,
        }
    }
}
