//! Compares decision trees with trying the cases one by one.

use foldhash::HashMap;
use mallee_core::{Arena, Builder, Span, Var};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Tree, decide, decide_within};
use crate::lower::pattern::{Family, Key, Resolved, Shape, Test, Variable};
use crate::scope::{FullName, Namespace};

const COLUMNS: usize = 3;

/// A pattern, or without `Bind` and `Both` a value in which `Any` fails when it is forced.
#[derive(Clone, Debug, PartialEq)]
enum Model {
    Any,
    Bind,
    Integer(i64),
    Nil,
    Cons(Box<[Model; 2]>),
    Both(Box<[Model; 2]>),
}

/// What was forced before the outcome is told by where matching stops.
#[derive(Debug, PartialEq)]
enum Outcome<'v> {
    Matched(usize, Vec<&'v Model>),
    Unmatched,
    StoppedAt(*const Model),
}

fn value() -> impl Strategy<Value = Model> {
    let integer = (0..2i64).prop_map(Model::Integer);
    let leaf = prop_oneof![1 => Just(Model::Any), 1 => integer, 6 => Just(Model::Nil)];
    leaf.prop_recursive(3, 8, 2, |part| [part.clone(), part].prop_map(|p| Model::Cons(p.into())))
}

fn pattern() -> impl Strategy<Value = Model> {
    let integer = (0..2i64).prop_map(Model::Integer);
    let leaf = prop_oneof![3 => Just(Model::Any), 3 => Just(Model::Bind), 1 => integer, 4 => Just(Model::Nil)];
    leaf.prop_recursive(2, 6, 2, |part| {
        let parts = [part.clone(), part].prop_map(Box::new);
        prop_oneof![4 => parts.clone().prop_map(Model::Cons), 1 => parts.prop_map(Model::Both)]
    })
}

fn key(model: &Model) -> Option<(Family, Key<'static>, &[Model])> {
    match model {
        Model::Integer(value) => Some((Family::Constant, Key::Integer(*value), &[])),
        Model::Nil => Some((Family::List, Key::Nil, &[])),
        Model::Cons(parts) => Some((Family::List, Key::Cons, &parts[..])),
        _ => None,
    }
}

fn force(value: &Model, family: Family) -> Result<(Key<'static>, &[Model]), *const Model> {
    key(value).filter(|found| found.0 == family).map(|(_, key, fields)| (key, fields)).ok_or(value)
}

fn matches<'v>(
    patterns: &[Model],
    values: &[&'v Model],
    bound: &mut Vec<&'v Model>,
) -> Result<bool, *const Model> {
    for (pattern, &value) in patterns.iter().zip(values) {
        let passes = match (pattern, key(pattern)) {
            (Model::Both(both), _) => matches(&both[..], &[value, value], bound)?,
            (_, Some((family, wanted, patterns))) => {
                let (found, fields) = force(value, family)?;
                found == wanted && matches(patterns, &fields.iter().collect::<Vec<_>>(), bound)?
            }
            _ => {
                bound.extend((*pattern == Model::Bind).then_some(value));
                true
            }
        };
        if !passes {
            return Ok(false);
        }
    }
    Ok(true)
}

fn try_in_order<'v>(cases: &[[Model; COLUMNS]], values: &'v [Model; COLUMNS]) -> Outcome<'v> {
    for (case, patterns) in cases.iter().enumerate() {
        let mut bound = Vec::new();
        match matches(patterns, &values.each_ref(), &mut bound) {
            Ok(true) => return Outcome::Matched(case, bound),
            Ok(false) => {}
            Err(value) => return Outcome::StoppedAt(value),
        }
    }
    Outcome::Unmatched
}

fn walk<'v>(tree: Tree, known: &mut HashMap<Var, &'v Model>) -> Outcome<'v> {
    match tree {
        Tree::Fail => Outcome::Unmatched,
        Tree::Matched { case, values } => {
            Outcome::Matched(case, values.iter().map(|var| known[var]).collect())
        }
        Tree::Either(&[first, second]) => match walk(first, known) {
            Outcome::Unmatched => walk(second, known),
            outcome => outcome,
        },
        Tree::Switch(switch) => match force(known[&switch.subject], switch.test.family) {
            Err(value) => Outcome::StoppedAt(value),
            Ok((key, fields)) => match switch.branches.iter().find(|branch| branch.key == key) {
                Some(branch) => {
                    known.extend(branch.fields.iter().copied().zip(fields));
                    walk(branch.tree, known)
                }
                None => walk(switch.default.unwrap(), known),
            },
        },
    }
}

fn shape<'a>(core: &Builder<'a>, pattern: &Model, resolved: &mut Resolved<'a>) -> Shape<'a> {
    resolved.size += 1;
    match (pattern, key(pattern)) {
        (Model::Both(both), _) => {
            Shape::Both(core.arena().alloc(both.each_ref().map(|p| shape(core, p, resolved))))
        }
        (_, Some((family, key, fields))) => {
            let fields: Vec<_> = fields.iter().map(|field| shape(core, field, resolved)).collect();
            let (fields, alternatives) =
                (core.slice(&fields), (family == Family::List).then_some(2));
            let test = Test { span: Span::NONE, family, alternatives, key, fields };
            Shape::Test(core.arena().alloc(test))
        }
        (Model::Bind, _) => {
            let name = FullName { namespace: Namespace::ROOT, name: "x" };
            resolved.variables.push(Variable { span: Span::NONE, name });
            Shape::Variable(resolved.variables.len() - 1)
        }
        _ => Shape::Anything,
    }
}

fn resolve<'a>(core: &Builder<'a>, patterns: &[Model]) -> Resolved<'a> {
    let mut resolved = Resolved::default();
    resolved.shapes = patterns.iter().map(|pattern| shape(core, pattern, &mut resolved)).collect();
    resolved
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_tree_forces_and_chooses_as_the_cases_do(
        cases in prop::collection::vec([pattern(), pattern(), pattern()], 1..8),
        inputs in prop::collection::vec([value(), value(), value()], 20),
    ) {
        let arena = Arena::new();
        let core = Builder::new(&arena);
        let subjects = ["a", "b", "c"].map(|name| core.fresh(name));
        let resolved: Vec<_> = cases.iter().map(|case| resolve(&core, case)).collect();
        for budget in [0, 40, usize::MAX] {
            let tree = decide_within(&core, &subjects, &resolved, budget).tree;
            for values in &inputs {
                let mut known = subjects.into_iter().zip(values).collect();
                prop_assert_eq!(walk(tree, &mut known), try_in_order(&cases, values));
            }
        }
    }
}

#[test]
fn cases_on_separate_columns_do_not_make_an_exponential_tree() {
    const CASES: usize = 40;
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let subjects: Vec<_> = (0..2 * CASES).map(|_| core.fresh("subject")).collect();
    let case = |index| {
        let pattern = |column| if column / 2 == index { Model::Nil } else { Model::Any };
        resolve(&core, &(0..2 * CASES).map(pattern).collect::<Vec<_>>())
    };
    let decision = decide(&core, &subjects, &(0..CASES).map(case).collect::<Vec<_>>());
    assert!(decision.leaves.iter().all(|leaves| (1..CASES).contains(&leaves.len())));
}
