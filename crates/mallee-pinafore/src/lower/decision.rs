//! Turns the cases of a `match` into a decision tree.
//!
//! The tree always makes the first test of the first case that could still match, so it forces
//! just what trying the cases in order would force. It shares that test's outcome with the later
//! cases, which may mean copying some into several branches. Copying can grow exponentially, so it
//! has a budget. Past that, only neighbouring cases share a test, and the rest are tried afterwards.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use mallee_core::{Builder, Var, recurse};

use super::pattern::{Key, Resolved, Shape, Test};

#[cfg(test)]
mod tests;

const BUDGET_PER_PATTERN: usize = 16;

#[derive(Clone, Copy)]
pub(super) enum Tree<'a> {
    /// Goes on to the second part of the innermost [`Tree::Either`], or is an error.
    Fail,
    /// With the value of each of the case's variables.
    Matched {
        case: usize,
        values: &'a [Var],
    },
    Switch(&'a Switch<'a>),
    Either(&'a [Tree<'a>; 2]),
}

#[derive(Clone, Copy)]
pub(super) struct Switch<'a> {
    pub subject: Var,
    /// That of the first branch, for its family and span.
    pub test: &'a Test<'a>,
    pub branches: &'a [Branch<'a>],
    /// Absent if the branches cover the family.
    pub default: Option<Tree<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Branch<'a> {
    pub key: Key<'a>,
    pub fields: &'a [Var],
    pub tree: Tree<'a>,
}

pub(super) struct Decision<'a> {
    pub tree: Tree<'a>,
    /// For each case, the values of its variables at each leaf that chooses it.
    pub leaves: Vec<Vec<&'a [Var]>>,
}

pub(super) fn decide<'a>(
    core: &Builder<'a>,
    subjects: &[Var],
    cases: &[Resolved<'a>],
) -> Decision<'a> {
    let size: usize = cases.iter().map(|case| case.size).sum();
    decide_within(core, subjects, cases, BUDGET_PER_PATTERN * size)
}

fn decide_within<'a>(
    core: &Builder<'a>,
    subjects: &[Var],
    cases: &[Resolved<'a>],
    budget: usize,
) -> Decision<'a> {
    let rows = cases.iter().enumerate().map(|(case, resolved)| {
        let (checks, bound) = (Vec::new(), Vec::new());
        let mut row = Row { case: Some(case), size: resolved.size, checks, bound };
        row.expand(0, subjects, &resolved.shapes);
        row
    });
    let leaves = vec![Vec::new(); cases.len()];
    let mut decider = Decider { core, cases, budget, leaves };
    Decision { tree: decider.tree(rows.collect()), leaves: decider.leaves }
}

#[derive(Clone, Copy)]
struct Check<'a> {
    subject: Var,
    test: &'a Test<'a>,
}

impl Check<'_> {
    fn shares_with(self, other: Self) -> bool {
        self.subject == other.subject && self.test.family == other.test.family
    }
}

/// What is left of one case.
#[derive(Clone)]
struct Row<'a> {
    /// Absent once it is known to fail. The checks before the failing one must still be made.
    case: Option<usize>,
    size: usize,
    /// The next is last.
    checks: Vec<Check<'a>>,
    bound: Vec<(usize, Var)>,
}

impl<'a> Row<'a> {
    /// Adds the checks of `shapes` at `position`.
    fn expand(&mut self, position: usize, subjects: &[Var], shapes: &[Shape<'a>]) {
        let mut checks = Vec::new();
        let mut rest: Vec<_> = subjects.iter().copied().zip(shapes.iter().copied()).collect();
        while let Some((subject, shape)) = rest.pop() {
            match shape {
                Shape::Anything => {}
                Shape::Variable(index) => self.bound.push((index, subject)),
                Shape::Both(shapes) => rest.extend(shapes.map(|shape| (subject, shape))),
                Shape::Test(test) => checks.push(Check { subject, test }),
            }
        }
        self.checks.splice(position..position, checks);
    }

    fn position(&self, check: Check<'a>) -> Option<usize> {
        self.checks.iter().rposition(|own| own.shares_with(check))
    }

    fn begins_with(&self, check: Check<'a>) -> bool {
        self.checks.last().is_some_and(|own| own.shares_with(check))
    }

    /// The row when its check at `position` is known to fail, if it still has work to do.
    fn failed_at(&self, position: usize) -> Option<Self> {
        let checks = self.checks[position + 1..].to_vec();
        (!checks.is_empty()).then(|| Row { case: None, size: self.size, checks, bound: Vec::new() })
    }
}

type Rows<'a> = VecDeque<Row<'a>>;

/// A branch whose rows are being gathered.
struct Group<'a> {
    key: Key<'a>,
    fields: &'a [Var],
    rows: Rows<'a>,
}

struct Decider<'a, 'r> {
    core: &'r Builder<'a>,
    cases: &'r [Resolved<'a>],
    budget: usize,
    leaves: Vec<Vec<&'a [Var]>>,
}

impl<'a> Decider<'a, '_> {
    fn tree(&mut self, mut rows: Rows<'a>) -> Tree<'a> {
        let check = loop {
            let Some(first) = rows.front() else { return Tree::Fail };
            match (first.checks.last(), first.case) {
                (Some(&check), _) => break check,
                (None, Some(case)) => return self.leaf(case, &first.bound),
                (None, None) => drop(rows.pop_front()),
            }
        };
        recurse(|| {
            let neighbours = rows.iter().take_while(|row| row.begins_with(check)).count();
            if neighbours == rows.len() || self.can_afford(check, &rows) {
                return self.switch(check, rows);
            }
            let first = self.switch(check, rows.drain(..neighbours).collect());
            Tree::Either(self.core.arena().alloc([first, self.tree(rows)]))
        })
    }

    fn leaf(&mut self, case: usize, bound: &[(usize, Var)]) -> Tree<'a> {
        let mut bound = bound.to_vec();
        bound.sort_unstable();
        debug_assert_eq!(bound.len(), self.cases[case].variables.len());
        let values = &*self.core.arena().alloc_slice_fill_iter(bound.iter().map(|&(_, var)| var));
        self.leaves[case].push(values);
        Tree::Matched { case, values }
    }

    /// Pays for sharing `check` with all of `rows`, or else spends what is left of the budget.
    fn can_afford(&mut self, check: Check<'a>, rows: &Rows<'a>) -> bool {
        if self.budget == 0 {
            return false;
        }
        let tests = rows.iter().filter_map(|row| Some(row.checks[row.position(check)?].test));
        let branches = tests.map(|test| test.key).collect::<HashSet<_>>().len();
        let copied = rows.iter().filter(|row| !row.begins_with(check)).map(|row| row.size);
        let cost = copied.sum::<usize>().saturating_mul(branches).saturating_add(rows.len());
        let left = self.budget.checked_sub(cost);
        self.budget = left.unwrap_or(0);
        left.is_some()
    }

    fn switch(&mut self, check: Check<'a>, rows: Rows<'a>) -> Tree<'a> {
        let (mut groups, mut indices) = (Vec::new(), HashMap::default());
        for row in &rows {
            let Some(test) = row.position(check).map(|at| row.checks[at].test) else { continue };
            indices.entry(test.key).or_insert_with(|| {
                let fields = self.field_vars(test, row);
                groups.push(Group { key: test.key, fields, rows: Rows::new() });
                groups.len() - 1
            });
        }
        let mut default = (check.test.alternatives != Some(groups.len())).then(Rows::new);

        for mut row in rows {
            let Some(position) = row.position(check) else {
                let everywhere = groups.iter_mut().map(|group| &mut group.rows).chain(&mut default);
                everywhere.for_each(|rows| rows.push_back(row.clone()));
                continue;
            };
            let test = row.checks[position].test;
            if let Some(failed) = row.failed_at(position) {
                let others = groups.iter_mut().filter(|group| group.key != test.key);
                let elsewhere = others.map(|group| &mut group.rows).chain(&mut default);
                elsewhere.for_each(|rows| rows.push_back(failed.clone()));
            }
            let group = &mut groups[indices[&test.key]];
            row.checks.remove(position);
            row.expand(position, group.fields, test.fields);
            group.rows.push_back(row);
        }

        let branch = |Group { key, fields, rows }| Branch { key, fields, tree: self.tree(rows) };
        let branches: Vec<_> = groups.into_iter().map(branch).collect();
        let (branches, default) = (self.core.slice(&branches), default.map(|rows| self.tree(rows)));
        let switch = Switch { subject: check.subject, test: check.test, branches, default };
        Tree::Switch(self.core.arena().alloc(switch))
    }

    /// Variables for the fields of `test`, named as `row` names them.
    fn field_vars(&self, test: &Test<'a>, row: &Row<'a>) -> &'a [Var] {
        self.core.arena().alloc_slice_fill_iter(test.fields.iter().map(|&shape| {
            self.core.fresh(row.case.map_or("field", |case| self.cases[case].name_for(shape)))
        }))
    }
}
