//! Limits, cancellation, and life after errors.

use mallee::{CancelToken, Engine, ErrorKind, Limits};

use crate::{failure, get};

#[test]
fn each_limit_is_a_distinct_error_that_one_engine_outlives() {
    let limits = Limits::default().with_heap(2 << 20).with_stack(1 << 20).with_steps(1_000_000);
    let engine = Engine::builder().limits(limits.with_output(100_000).with_depth(50)).build();
    for (source, kind) in [
        ("xs: ints-from(0)  n: (xs count) + (xs head)", ErrorKind::HeapLimit),
        ("deep(n): 1 + deep(n + 1)  n: deep(0)", ErrorKind::StackLimit),
        ("range(0, 10 ^ 18) count", ErrorKind::StepLimit),
        ("ints-from(0)", ErrorKind::OutputLimit),
        ("a: { b: a }", ErrorKind::NestingLimit),
        ("a: a", ErrorKind::Cycle),
    ] {
        let error = match kind {
            // Rendering the list itself would reach the output limit first.
            ErrorKind::HeapLimit => {
                engine.eval(source).unwrap().get("n").unwrap().force().unwrap_err()
            }
            _ => failure(&engine, source),
        };
        assert_eq!(error.kind(), kind, "{error}");
        assert_eq!(get::<u32>(&engine, "range(0, 1000) reverse sum"), 499_500);
    }
}

#[test]
fn limits_bound_the_work_inside_library_functions() {
    let engine = Engine::builder().limits(Limits::default().with_heap(4 << 20)).build();
    assert_eq!(failure(&engine, "arr.zeros([100000, 100000])").kind(), ErrorKind::HeapLimit);
    let doubling = r#"twice(s): "{s}{s}"  n: iterate(twice, "ab") nth(40) str.len"#;
    assert_eq!(failure(&engine, doubling).kind(), ErrorKind::HeapLimit);
}

#[test]
fn deserialising_an_endless_list_ends_at_the_output_limit() {
    let engine = Engine::builder().limits(Limits::default().with_output(100_000)).build();
    let error = engine.eval("repeat(1)").unwrap().deserialize::<Vec<u8>>().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutputLimit);
}

#[test]
fn each_call_has_the_whole_step_limit_and_resumes_the_last() {
    let engine = Engine::builder().limits(Limits::default().with_steps(10_000)).build();
    let sum = engine.eval("range(0, 50000) sum").unwrap();
    let stops = std::iter::from_fn(|| sum.force().err()).take(100).count();
    assert!((2..100).contains(&stops), "{stops}");
    assert_eq!(sum.deserialize::<u64>().unwrap(), 1_249_975_000);
}

#[test]
fn a_cancelled_value_goes_on_after_a_reset() {
    let token = CancelToken::new();
    let (canceller, mut first) = (token.clone(), true);
    let engine = Engine::builder()
        .cancel_token(token.clone())
        .on_progress(move |_| {
            if std::mem::take(&mut first) {
                std::thread::scope(|scope| drop(scope.spawn(|| canceller.cancel())));
            }
        })
        .build();
    let sum = engine.eval("range(0, 200000) sum").unwrap();
    assert_eq!(sum.force().unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(sum.force().unwrap_err().kind(), ErrorKind::Cancelled);
    token.reset();
    assert_eq!(sum.deserialize::<u64>().unwrap(), 19_999_900_000);
}

#[test]
fn a_long_lived_engine_does_not_grow() {
    let engine = Engine::new();
    let bytes_after = |round: u32| {
        for number in round * 300..(round + 1) * 300 {
            let source =
                format!(r#"{{ key{number}: "text {number}" }} {{ other{number}: :s{number} }}"#);
            assert_eq!(
                get::<serde_json::Value>(&engine, &source)[format!("other{number}")],
                format!("s{number}")
            );
        }
        engine.collect_garbage().unwrap()
    };
    let [_, second, _, fourth] = [0, 1, 2, 3].map(bytes_after);
    assert!(fourth <= second + 4096, "{second} bytes grew to {fourth}");
}
