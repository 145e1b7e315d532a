//! Generated programs mean the same to the evaluator, to the evaluator after optimisation, and to
//! the machine.

use std::collections::HashSet;

use mallee_compile::{Library, Options, Program, optimise, print_core};
use mallee_core::{Arena, Builder, NoExports};
use mallee_machine::Config;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::evaluator::Evaluator;
use crate::machine::Run;
use crate::picture::{FAILED, evaluator_layer, picture};
use crate::{generator, notation};

/// Everything that a run shows.
#[derive(Debug, PartialEq, Eq)]
struct Behaviour {
    value: String,
    printed: Vec<String>,
}

/// The behaviour of a program, and how much arithmetic it took.
fn evaluate(program: &Program) -> Option<(Behaviour, usize)> {
    let mut evaluator = Evaluator::default();
    let value = Evaluator::program(&program.definitions, program.entry);
    let value = picture(value, &mut |part| evaluator_layer(&mut evaluator, part)).ok()?;
    Some((Behaviour { value, printed: evaluator.printed }, evaluator.arithmetic))
}

/// All optimisations but those whose bits are set in `off`.
fn options(off: u16) -> Options {
    let mut options = Options::ALL;
    for (bit, switch) in Options::SWITCHES.iter().enumerate() {
        assert!(options.set(switch.name, off >> bit & 1 == 0));
    }
    options
}

fn check(text: &str, off: u16) -> Result<(), TestCaseError> {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let entry = notation::read(&core, &notation::with_library(text), &NoExports);
    let Some((expected, work)) = evaluate(&Program { definitions: Vec::new(), entry }) else {
        return Err(TestCaseError::reject("the evaluator gave up"));
    };
    for options in [Options::ALL, options(off)] {
        let program = optimise(&core, entry, &Library::EMPTY, &options);
        let context =
            format!("{text}\n{options:?}\n{}", print_core(&core, &program, &Library::EMPTY));
        let mut bound = HashSet::new();
        prop_assert!(
            crate::binders(&program).into_iter().all(|var| bound.insert(var)),
            "{context}"
        );
        // Evaluating early what would fail anyway may meet something that is not modelled.
        let Some((found, optimised_work)) = evaluate(&program) else {
            prop_assert!(expected.value.contains(FAILED), "{context}");
            continue;
        };
        prop_assert_eq!(&found, &expected, "{}", context);
        prop_assert!(optimised_work <= work || expected.value.contains(FAILED), "{context}");
    }
    let plain = Config::default();
    let stressed = Config { stress: true, ..plain };
    for (options, config) in
        [(Options::NONE, stressed), (Options::ALL, stressed), (options(off), plain)]
    {
        let mut run = Run::new(text, &options, config);
        let found = Behaviour { value: run.picture(), printed: run.printed() };
        prop_assert_eq!(&found, &expected, "on the machine\n{}\n{:?}", text, options);
    }
    Ok(())
}

fn choices() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 0..400)
}

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for a longer or another search.
fn config() -> ProptestConfig {
    let config = ProptestConfig::default();
    let rng_seed =
        if config.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { config.rng_seed };
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { config.cases } else { 128 };
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_global_rejects: config.cases,
        ..config
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn values_laziness_and_sharing_are_kept(choices in choices(), off in any::<u16>()) {
        check(&generator::value(&choices), off)?;
    }

    #[test]
    fn effects_keep_their_order(choices in choices(), off in any::<u16>()) {
        check(&generator::script(&choices), off)?;
    }
}
