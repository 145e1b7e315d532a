//! Scripts and compiled programs.

use mallee::{Engine, Error, ErrorKind, Format, Input, MemoryFiles, Program, Script};
use serde_json::json;

fn with_files(files: &[(&str, &str)]) -> Engine {
    let files = files.iter().fold(MemoryFiles::new(), |all, (name, text)| all.with(name, text));
    Engine::builder().resolver(files).build()
}

#[test]
fn programs_and_errors_cross_threads() {
    fn shareable<T: Send + Sync + Clone + 'static>() {}
    shareable::<(Program, Script, Error)>();

    let engine = with_files(&[
        ("rates.yaml", "tea: 4"),
        ("price.eu", r#"{ import: "rates.yaml" } total: tea * cups"#),
    ]);
    let program =
        &engine.compile(&Script::from(Input::file("price.eu")).parameter("cups")).unwrap();
    std::thread::scope(|scope| {
        for first in [0, 100] {
            scope.spawn(move || {
                // The program has its data, so this engine needs no files.
                let engine = Engine::new();
                let price = engine.load(program).unwrap();
                for cups in first..first + 50 {
                    let bill = price.call(&[engine.value(&cups).unwrap()]).unwrap();
                    assert_eq!(
                        bill.deserialize::<serde_json::Value>().unwrap(),
                        json!({ "total": cups * 4 })
                    );
                }
            });
        }
    });
}

#[test]
fn a_stream_is_opened_for_each_load() {
    let script = Script::from(Input::parse("rows=jsonl-stream@rows", |_| false).unwrap())
        .expression("rows sum");
    let program = with_files(&[("rows", "")]).compile(&script).unwrap();
    let sum = |engine: Engine| engine.load(&program)?.deserialize::<u8>();
    assert_eq!(sum(with_files(&[("rows", "1\n2\n")])).unwrap(), 3);
    assert_eq!(sum(Engine::new()).unwrap_err().kind(), ErrorKind::Denied);
}

#[test]
fn the_outline_has_the_targets_and_the_chosen_format() {
    let input =
        Input::text("a.eu", "` { target: :names format: :text doc: \"Who\" }\npeople: [\"ann\"]");
    let run = Engine::new().run(&Script::from(input).target("names")).unwrap();
    let [target] = &run.outline.targets[..] else { panic!("{:?}", run.outline) };
    assert_eq!(
        (&target.path[..], target.doc.as_deref()),
        (&["people".to_owned()][..], Some("Who"))
    );
    assert_eq!(run.outline.format().unwrap(), Some(Format::Text));
}

#[test]
fn two_texts_may_stand_for_one_path() {
    let script = Script::from(Input::text("a.eu", "a: 1")).input(Input::text("a.eu", "b: a + 1"));
    let value = Engine::new().run(&script).unwrap().value;
    assert_eq!(value.deserialize::<serde_json::Value>().unwrap(), json!({ "b": 2 }));
}

#[test]
fn scripts_that_run_together_share_their_imports_and_not_their_failures() {
    let mut calls = 0;
    let files = MemoryFiles::new().with("lib.eu", "serial: next(0)");
    let next = move |_: u8| {
        calls += 1;
        Ok(calls)
    };
    let engine = Engine::builder().resolver(files).function("next", next).build();
    let script = |body: &str| {
        Script::from(Input::text("main.eu", format!("{{ import: \"lib.eu\" }} v: {body}")))
    };
    let scripts =
        [script("absent"), script("serial"), script("serial * 10"), script("n").parameter("n")];
    let [failed, first, second, function] = <[_; 4]>::try_from(engine.run_all(&scripts)).unwrap();
    assert_eq!(failed.unwrap_err().kind(), ErrorKind::Name);
    let called = function.unwrap().value.call(&[engine.value(&7).unwrap()]).unwrap();
    let values = [first.unwrap().value, second.unwrap().value, called];
    assert_eq!(values.map(|it| it.get("v").unwrap().deserialize::<u8>().unwrap()), [1, 10, 7]);
}

#[test]
#[cfg(all(feature = "pinafore", feature = "mical", feature = "blombly"))]
fn the_language_follows_from_the_extension() {
    let engine = with_files(&[("a.mical", "port 80"), ("m.pinafore", "double = fn x => x * 2;")]);
    let port = engine.eval_file("a.mical").unwrap().get("port").unwrap();
    let double = engine.eval_file("m.pinafore").unwrap().get("double").unwrap();
    assert_eq!(double.call(&[port]).unwrap().deserialize::<u8>().unwrap(), 160);

    let (sender, lines) = std::sync::mpsc::channel();
    let print = move |line: &str| sender.send(line.to_owned()).map_err(std::io::Error::other);
    let engine = Engine::builder().on_print(print).build();
    engine.run(&Input::text("s.bb", "print(add(1, 1));").into()).unwrap().value.force().unwrap();
    assert_eq!(lines.try_iter().collect::<Vec<_>>(), ["2"]);
}
