use std::sync::mpsc::{Receiver, channel};

use serde_json::json;

use super::{Event, Text, World};
use crate::{Engine, ErrorKind, Input};

fn world() -> (Engine, World, Receiver<String>) {
    let (speech, heard) = channel();
    let engine = Engine::builder()
        .function("say", move |text: Text| Ok(speech.send(text.into())?))
        .function("sum", |numbers: Vec<i64>| Ok(numbers.iter().sum::<i64>()))
        .function("keeper", || Ok(json!({ "name": "Oda", "level": 7 })))
        .build();
    let world = World::new(&engine).action("say").property("level");
    (engine, world, heard)
}

fn script(source: &str) -> Input {
    Input::text("test.tempus", source)
}

#[test]
fn queries_take_and_give_script_values() {
    let (_, world, heard) = world();
    let source = "say ([sum [select (1 2 3) { <n> gt $n 1 }]] [keeper] [level [keeper]] null true)";
    world.load(&script(source)).unwrap();
    assert_eq!(heard.try_recv().unwrap(), "5 Oda 7  true");
}

#[test]
fn only_an_action_in_a_handle_handler_intercepts() {
    let (_, world, _heard) = world();
    let source =
        "before command { say a }; handle command (stop) { say b }; handle command { keeper }";
    let instance = world.load(&script(source)).unwrap();
    let intercepted = |word| instance.fire(&Event::command(word, "")).unwrap().intercepted;
    assert_eq!(["stop", "go", "stop"].map(intercepted), [true, false, true]);
}

#[test]
fn the_actor_of_an_event_hides_that_of_the_world() {
    let (engine, world, heard) = world();
    let world = world.variables(engine.value(&json!({ "actor": "nobody" })).unwrap());
    let instance = world.load(&script("after enter { say $actor }")).unwrap();
    instance.fire_by(&engine.value("Ayla").unwrap(), &Event::Enter).unwrap();
    instance.fire(&Event::Enter).unwrap();
    assert_eq!(Vec::from_iter(heard.try_iter()), ["Ayla", "nobody"]);
}

#[test]
fn each_instance_keeps_its_own_slots_even_after_an_error() {
    let (_, world, heard) = world();
    let source =
        "after command { store $self n $arg; sum $arg }\nafter enter { say [recall $self n] }";
    let [first, second] = [(); 2].map(|()| world.load(&script(source)).unwrap());
    let error = first.fire(&Event::command("say", "kept")).unwrap_err();
    assert_eq!((error.kind(), error.location().unwrap().line()), (ErrorKind::Type, 1));
    first.fire(&Event::Enter).unwrap();
    second.fire(&Event::Enter).unwrap();
    assert_eq!(Vec::from_iter(heard.try_iter()), ["kept", ""]);
}

#[test]
fn forgotten_slots_and_finished_events_are_freed() {
    let (engine, world, _) = world();
    let source =
        "after command { let n 0; set n 1; store $self $arg { set n 2 }; forget $self $arg }";
    let instance = world.load(&script(source)).unwrap();
    let live_after = |keys: std::ops::Range<u32>| {
        keys.for_each(|key| _ = instance.fire(&Event::command("x", key.to_string())).unwrap());
        engine.collect_garbage().unwrap()
    };
    let (early, late) = (live_after(0..100), live_after(100..3000));
    assert!(late < early + 4096, "{early} bytes grew to {late}");
}

#[test]
fn a_script_is_also_an_ordinary_input() {
    let (engine, _, heard) = world();
    engine.run(&script("say $self").into()).unwrap().value.force().unwrap();
    assert_eq!(heard.try_recv().unwrap(), "self");
}

#[test]
fn long_blocks_lists_and_strings_keep_their_order() {
    let (_, world, heard) = world();
    let each = |spell: fn(u32) -> String| (0..600).map(spell).collect::<Vec<_>>().join(" ");
    let (lets, reads) = (each(|n| format!("let v{n} [int '{n}'];")), each(|n| format!("$v{n}")));
    let source = format!("{lets} [{{ set v599 last }}]; say ({reads}); say \"{reads}\"");
    world.load(&script(&source)).unwrap();
    let expected = each(|n| n.to_string()).replace("599", "last");
    assert_eq!(Vec::from_iter(heard.try_iter()), [expected.as_str(); 2]);
}

#[test]
fn an_action_must_be_a_function() {
    let error = world().1.action("shout").load(&script("")).unwrap_err();
    assert_eq!(error.message(), "the action 'shout' is not a function of the engine");
}

#[test]
fn every_kind_that_a_handler_can_name_is_an_event() {
    for kind in mallee_tempus::EVENT_KINDS {
        let event: Event = format!(" {}  word  a  b ", kind.name).parse().unwrap();
        assert_eq!(event.kind(), kind.name);
        assert_eq!(event.details().get("arg"), kind.has_word.then_some(&"a  b"));
    }
    assert_eq!("spell".parse::<Event>().unwrap_err().kind(), ErrorKind::Syntax);
}
