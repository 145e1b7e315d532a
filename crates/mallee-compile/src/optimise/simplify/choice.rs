//! `If`, `CaseList` and `Match`: taking a branch that is certain, and teaching each branch what the
//! test has shown.

use std::cell::Cell;

use mallee_core::primitive::Inline;
use mallee_core::{Arm, Expr, Kind, Literal, Primitive, Span, Var, recurse};
use smallvec::{SmallVec, smallvec};

use super::Simplifier;
use super::known::{Fact, Split, can_take};
use crate::optimise::occurrence::Usage;
use crate::optimise::tree::{all_results, fails, is_leaf, map_results, scrutinee};

/// A choice moves into the branches of its scrutinee only if that has this few parts to visit.
const MOST_NESTED: usize = 12;

/// The branch that a known value takes.
struct Decision<'a> {
    /// Its place among [`branches`].
    index: usize,
    /// The output for its variables.
    parts: Parts<'a>,
}

type Parts<'a> = SmallVec<[(Var, Expr<'a>); 2]>;

impl<'a> Simplifier<'_, 'a> {
    /// Simplifies the input `choice`, given the output for its scrutinee.
    pub(super) fn choose(&mut self, mut choice: Expr<'a>, mut value: Expr<'a>) -> Expr<'a> {
        value = self.bare(value);
        while let Some((plainer, operand)) = self.plainer(choice, value) {
            (choice, value) = (plainer, self.bare(operand));
        }
        if fails(value) {
            return value;
        }
        if let Some(Decision { index, parts }) = self.decide(choice, value) {
            self.progress = true;
            for (var, part) in parts {
                self.define(var, Usage { inspected: true, ..Usage::UNKNOWN }, part);
            }
            return self.head(branches(choice)[index], 0);
        }
        if self.can_move_inside(choice, value) {
            self.progress = true;
            return self.move_inside(choice, value);
        }
        let output = self.rebuild(choice, value, &mut |this, branch| this.head(branch, 0));
        self.without_needless_test(output)
    }

    /// Restates an `If` of `not x` or `nil? x` as a choice on `x`.
    fn plainer(&self, choice: Expr<'a>, test: Expr<'a>) -> Option<(Expr<'a>, Expr<'a>)> {
        let core = self.context.core;
        let Kind::If { condition, then, otherwise } = choice.kind else { return None };
        let Kind::Primitive { primitive: Primitive::Inline(primitive), args } = test.kind else {
            return None;
        };
        let kind = match primitive {
            Inline::Not => Kind::If { condition, then: otherwise, otherwise: then },
            Inline::IsNil => {
                let (head, tail) = (core.fresh("head"), core.fresh("tail"));
                Kind::CaseList {
                    list: condition,
                    nil: then,
                    head,
                    tail,
                    cons: otherwise,
                    other: None,
                }
            }
            _ => return None,
        };
        Some((core.node(test.span.or(choice.span), kind), args[0]))
    }

    fn decide(&mut self, choice: Expr<'a>, value: Expr<'a>) -> Option<Decision<'a>> {
        let core = self.context.core;
        let fact = self.form(value);
        let (index, parts): (_, Parts) = match (choice.kind, fact) {
            (Kind::CaseList { head, tail, other, .. }, Fact::Split(split)) => {
                if other.is_some() && !split.is_cell {
                    return None;
                }
                let part = |var| core.var(choice.span, var);
                (1, smallvec![(head, part(split.head)), (tail, part(split.tail))])
            }
            (_, Fact::Data(data)) => match (choice.kind, data.kind) {
                (Kind::If { .. }, Kind::Literal(Literal::Bool(test))) => {
                    (usize::from(!test), smallvec![])
                }
                (Kind::CaseList { .. }, Kind::Literal(Literal::Nil)) => (0, smallvec![]),
                (Kind::CaseList { head, tail, .. }, Kind::List { items, tail: end }) => {
                    let rest = &items[1..];
                    let rest = match rest {
                        [] => end,
                        _ => core.node(data.span, Kind::List { items: rest, tail: end }),
                    };
                    (1, smallvec![(head, items[0]), (tail, rest)])
                }
                (Kind::CaseList { other: Some(_), .. }, _) => (2, smallvec![]),
                (Kind::Match { arms, .. }, Kind::Construct { name, fields }) => {
                    let fits = |arm: &Arm| arm.name == name && arm.fields.len() == fields.len();
                    let index = arms.iter().position(fits).unwrap_or(arms.len());
                    let vars = arms.get(index).map_or(&[][..], |arm| arm.fields);
                    (index, vars.iter().copied().zip(fields.iter().copied()).collect())
                }
                (Kind::Match { arms, .. }, _) => (arms.len(), smallvec![]),
                _ => return None,
            },
            _ => return None,
        };
        parts.iter().all(|(_, part)| can_take(value, part)).then_some(Decision { index, parts })
    }

    /// Builds `choice` on `value`, with each branch rewritten in a scope that knows it was taken.
    fn rebuild(
        &mut self,
        choice: Expr<'a>,
        value: Expr<'a>,
        rewrite: &mut dyn FnMut(&mut Self, Expr<'a>) -> Expr<'a>,
    ) -> Expr<'a> {
        let core = self.context.core;
        let mut span = choice.span;
        let literal = |literal| Fact::Data(core.literal(Span::NONE, literal));
        let mut branch = |fact, body| {
            let scope = self.open();
            self.assume(value, fact);
            let head = rewrite(self, body);
            self.close(scope, head)
        };
        let kind = match choice.kind {
            Kind::If { then, otherwise, .. } => Kind::If {
                condition: value,
                then: branch(literal(Literal::Bool(true)), then),
                otherwise: branch(literal(Literal::Bool(false)), otherwise),
            },
            Kind::CaseList { nil, head, tail, cons, other, .. } => {
                let (is_cell, first_use) = (other.is_some(), Cell::default());
                let split = &*core.arena().alloc(Split { head, tail, is_cell, first_use });
                let nil = branch(literal(Literal::Nil), nil);
                let cons = branch(Fact::Split(split), cons);
                let other = other.map(|other| branch(Fact::Evaluated, other));
                span = split.first_use.get().or(span);
                Kind::CaseList { list: value, nil, head, tail, cons, other }
            }
            Kind::Match { arms, default, .. } => {
                let arms = core.arena().alloc_slice_fill_iter(arms.iter().map(|arm| {
                    let fields = arm.fields.iter().map(|&var| core.var(Span::NONE, var));
                    let fields = core.arena().alloc_slice_fill_iter(fields);
                    let known = core.node(Span::NONE, Kind::Construct { name: arm.name, fields });
                    Arm { body: branch(Fact::Data(known), arm.body), ..*arm }
                }));
                Kind::Match { value, arms, default: branch(Fact::Evaluated, default) }
            }
            other => other,
        };
        core.node(span, kind)
    }

    /// Whether `value` is itself a choice, some of whose results decide `choice`, and no branch of
    /// `choice` that is more than an atom would be needed twice.
    fn can_move_inside(&mut self, choice: Expr<'a>, value: Expr<'a>) -> bool {
        if scrutinee(value).is_none() || !self.context.options.known_values {
            return false;
        }
        let mut results = SmallVec::new();
        if !collect_results(value, &mut results, &mut { MOST_NESTED }) {
            return false;
        }
        let branches = branches(choice);
        let mut needed: SmallVec<[usize; 4]> = smallvec![0; branches.len()];
        let (mut decided, mut undecided) = (0, 0);
        for result in results.into_iter().filter(|result| !fails(result)) {
            match self.decide(choice, result) {
                Some(decision) => {
                    needed[decision.index] += 1;
                    decided += 1;
                }
                None => undecided += 1,
            }
        }
        // A branch that binds variables cannot be repeated either.
        let binds = |index: usize| match choice.kind {
            Kind::CaseList { .. } => index == 1,
            Kind::Match { arms, .. } => arms.get(index).is_some_and(|arm| !arm.fields.is_empty()),
            _ => false,
        };
        decided > 0
            && (0..branches.len()).all(|index| {
                needed[index] + undecided <= 1
                    || !binds(index) && is_leaf(self.substituted(branches[index]))
            })
    }

    /// Puts the input `choice` round each result of the output `value`.
    fn move_inside(&mut self, choice: Expr<'a>, value: Expr<'a>) -> Expr<'a> {
        recurse(|| {
            if let Some(inner) = scrutinee(value) {
                return self
                    .rebuild(value, inner, &mut |this, result| this.move_inside(choice, result));
            }
            let moved = map_results(self.context.core, value, &mut |body| {
                let scope = self.open();
                let head = self.move_inside(choice, body);
                self.close(scope, head)
            });
            moved.unwrap_or_else(|| self.choose(choice, value))
        })
    }
}

fn branches(choice: Expr<'_>) -> SmallVec<[Expr<'_>; 4]> {
    let mut branches = SmallVec::new();
    all_results(choice, &mut |branch| {
        branches.push(branch);
        true
    });
    branches
}

/// Finds the expressions that give `expr` its value, unless that takes more than `visits`.
fn collect_results<'a>(
    expr: Expr<'a>,
    results: &mut SmallVec<[Expr<'a>; 8]>,
    visits: &mut usize,
) -> bool {
    let Some(fewer) = visits.checked_sub(1) else { return false };
    *visits = fewer;
    all_results(expr, &mut |result| collect_results(result, results, visits)).unwrap_or_else(|| {
        results.push(expr);
        true
    })
}
