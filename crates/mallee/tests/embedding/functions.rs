//! Host functions.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use mallee::{Engine, ErrorKind, HostError, Limits, Script};

use crate::{failure, get};

#[test]
fn a_function_is_called_when_needed_and_only_once() {
    let calls = Rc::new(RefCell::new(Vec::new()));
    let record = Rc::clone(&calls);
    let engine = Engine::builder()
        .stress_collector(true)
        .function("total", move |label: String, parts: BTreeMap<String, Vec<u32>>| {
            record.borrow_mut().push(label);
            Ok(parts.into_values().flatten().sum::<u32>())
        })
        .build();
    let source = r#"{
        unused: total("unused", {})
        used: { a: range(0, 5) map(inc)  b: [a count]  helper(x): x } total("used")
    }.[used, used]"#;
    assert_eq!(get::<[u32; 2]>(&engine, source), [20, 20]);
    assert_eq!(*calls.borrow(), ["used"]);
}

#[test]
fn a_function_hides_the_prelude_and_may_be_a_constant() {
    let engine = Engine::builder()
        .function("inc", |n: i32| Ok(n + 10))
        .function("site", || Ok("wattle"))
        .build();
    assert_eq!(get::<(i32, String)>(&engine, "[inc(1), site]"), (11, "wattle".into()));
    assert!(engine.names().any(|name| name == "site"));
}

#[test]
fn a_bad_argument_is_reported_at_the_call() {
    let engine = Engine::builder().function("open", |_: u8, ports: Vec<u16>| Ok(ports)).build();
    let error = failure(&engine, "a: 1\nb: open(1, [80, \"http\"])");
    assert_eq!(
        error.message(),
        "argument 2 of 'open', at [1]: invalid type: string \"http\", expected u16"
    );
    assert_eq!((error.location().unwrap().line(), error.path()), (2, Some("b")));
}

#[test]
fn a_panic_is_an_error_and_leaves_the_engine_sound() {
    let engine = Engine::builder()
        .stress_collector(true)
        .function(
            "half",
            |n: u32| if n.is_multiple_of(2) { Ok(n / 2) } else { panic!("{n} is odd") },
        )
        .build();
    let error = failure(&engine, "[2, 3] map(half)");
    assert_eq!((error.kind(), error.message()), (ErrorKind::Host, "'half' panicked: 3 is odd"));
    assert_eq!(get::<[u32; 2]>(&engine, "[2, 4] map(half)"), [1, 2]);
}

#[test]
fn a_function_cannot_use_the_engine_that_calls_it() {
    let own = Rc::new(OnceCell::<Engine>::new());
    let seen = Rc::downgrade(&own);
    let reenter = move || -> Result<u8, HostError> {
        Ok(seen.upgrade().ok_or("gone")?.get().ok_or("unset")?.eval("1")?.deserialize()?)
    };
    let engine = own.get_or_init(|| Engine::builder().function("reenter", reenter).build());
    assert!(failure(engine, "reenter").message().contains("cannot be used while it is evaluating"));
}

#[test]
fn an_endless_argument_ends_at_a_limit() {
    let limits = Limits::default().with_output(100_000);
    let engine = Engine::builder()
        .limits(limits)
        .function("size", |it: serde_json::Value| Ok(it.is_null()))
        .build();
    for endless in ["size(ints-from(0))", "{ a: { b: a } }.(size(a))", "size(repeat(1))"] {
        assert_eq!(failure(&engine, endless).kind(), ErrorKind::OutputLimit, "{endless}");
    }
}

#[test]
fn a_program_calls_the_functions_of_the_engine_that_loads_it() {
    let offering =
        |region: &'static str| Engine::builder().function("region", move || Ok(region)).build();
    let program = offering("north").compile(&Script::new().expression("region")).unwrap();
    let run = |engine: Engine| engine.load(&program).unwrap().deserialize::<String>();
    assert_eq!(run(offering("south")).unwrap(), "south");
    assert!(run(Engine::new()).unwrap_err().message().contains("no host function 'region'"));
}
