//! Very long programs keep their meaning, and no program makes the optimiser loop or swell.

use mallee_compile::{Options, optimise};
use mallee_core::{Arena, BinaryOp, Binding, Builder, Exports, Expr, Field, Kind, Span};
use mallee_machine::Config;

use crate::machine::{LIBRARY, Run};
use crate::{nodes, notation};

const AT: Span = Span::NONE;
const LONG: usize = 100_000;

fn size_after(text: &str) -> usize {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    nodes(&optimise(&core, notation::read(&core, text, &*LIBRARY), &LIBRARY, &Options::ALL)).len()
}

/// Optimises so many links inside a function, where nothing is passed over, and counts the nodes.
fn size_of_chain(
    links: usize,
    link: impl for<'a> Fn(&Builder<'a>, Expr<'a>, Expr<'a>) -> Expr<'a>,
) -> usize {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let x = core.fresh("x");
    let chain = (0..links).fold(core.var(AT, x), |chain, _| link(&core, core.var(AT, x), chain));
    nodes(&optimise(&core, core.lambda(AT, &[x], chain), &LIBRARY, &Options::ALL)).len()
}

fn global<'a>(core: &Builder<'a>, name: &str) -> Expr<'a> {
    core.node(AT, Kind::Global(LIBRARY.find(name).unwrap().global))
}

#[test]
fn a_long_sum_is_inlined_to_its_end() {
    let size = size_of_chain(LONG, |core, x, sum| core.apply(AT, global(core, "add"), &[sum, x]));
    assert!(size <= 2 * LONG + 3, "{size}");
}

#[test]
fn a_long_pipeline_stays_in_proportion() {
    let size = size_of_chain(3000, |core, _, list| {
        core.apply(AT, global(core, "map"), &[global(core, "documented"), list])
    });
    assert!(size < 40 * 3000, "{size}");
}

#[test]
fn deeply_nested_bindings_stay_in_proportion() {
    let size = size_of_chain(20_000, |core, x, rest| {
        let var = core.fresh("y");
        let (y, value) = (core.var(AT, var), core.lookup(AT, x, "key"));
        let test = core.binary(AT, BinaryOp::Less, y, y);
        core.let_(AT, &[Binding { var, value }], core.if_(AT, test, y, rest))
    });
    assert!(size < 10 * 20_000, "{size}");
}

#[test]
fn self_application_and_doubling_end() {
    assert!(size_after("((fn (x) (x x)) (fn (x) (x x x)))") < 10_000);
    assert!(size_after("(let ((b (block (f (fn (x) ((get x f) x)))))) ((get b f) b))") < 10_000);
    assert!(size_after(&format!("{}documented{}", "(twice ".repeat(60), ")".repeat(60))) < 10_000);
    let doubling: String = (0..60).map(|i| format!("(t{} (text t{i} t{i}))", i + 1)).collect();
    assert!(size_after(&format!("(let ((t0 \"ab\") {doubling}) t60)")) < 1000);
}

#[test]
fn bulk_data_is_shared_with_the_result() {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let item = |n| {
        let value = core.apply(AT, global(&core, "add"), &[core.int(AT, n), core.int(AT, 1)]);
        core.block(AT, &[Field { key: "port", value }])
    };
    let data = core.list(AT, &(0..LONG as i64).map(item).collect::<Vec<_>>());
    assert!(std::ptr::eq(optimise(&core, data, &LIBRARY, &Options::ALL).entry, data));
}

#[test]
fn code_among_bulk_data_is_still_optimised() {
    let hosts: String = (1..2000)
        .map(|i| {
            format!(
                "(h{i} (block (port (step (get h{} port))) (tags (cons 1 2 3 4 5 6 nil))))",
                i - 1
            )
        })
        .collect();
    let text = format!(
        "(let ((h0 (block (port 0))) (step (fn (n) (add n stride))) (stride 2) {hosts})
           (sum (map step (range 0 (get h1999 port)))))"
    );
    let mut run = Run::new(&text, &Options::ALL, Config::default());
    assert_eq!(run.label().unwrap(), (2..4000).sum::<i64>().to_string());
    let before = run.machine.statistics().allocated_bytes;
    let mut unfused =
        Run::new(&text, &Options { fusion: false, ..Options::ALL }, Config::default());
    unfused.label().unwrap();
    assert!(unfused.machine.statistics().allocated_bytes > before + 16 * 4000);
}
