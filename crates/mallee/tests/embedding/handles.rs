//! Lazy values.

use mallee::{Engine, ErrorKind, Format, Kind};

use crate::{get, stressed};

#[test]
fn handles_follow_their_values_through_collections() {
    let engine = stressed();
    let list = engine.eval(r#"range(0, 20) map("item number {}")"#).unwrap();
    let items: Vec<_> = list.items().map(Result::unwrap).collect();
    assert_eq!(get::<u32>(&engine, "range(0, 50) reverse head"), 49);
    engine.collect_garbage().unwrap();
    drop(engine);
    for (index, item) in items.iter().enumerate().rev() {
        assert_eq!(item.deserialize::<String>().unwrap(), format!("item number {index}"));
    }
}

#[test]
fn only_what_is_asked_for_is_evaluated() {
    let source = r#"a: cons(panic("item"), cons({ 'x.y': 7, z: panic("field") }, panic("tail")))"#;
    let unit = stressed().eval(source).unwrap();
    assert_eq!(unit.lookup("a[1].'x.y'").unwrap().deserialize::<u8>().unwrap(), 7);
    assert_eq!(unit.lookup("a[1]").unwrap().keys().unwrap(), ["x.y", "z"]);
    let outcomes: Vec<_> = unit.get("a").unwrap().items().map(|item| item.is_ok()).collect();
    assert_eq!(outcomes, [true, true, false]);
}

#[test]
fn a_wrong_turn_says_where() {
    let unit = Engine::new().eval("db: { ports: [1] }").unwrap();
    let wrong = |path| unit.lookup(path).map(drop).unwrap_err();
    assert_eq!(
        (wrong("db.prots").kind(), wrong("db.prots").path()),
        (ErrorKind::Lookup, Some("db"))
    );
    assert_eq!(wrong("db.ports[1]").message(), "index 1 is out of range for a list of 1");
    assert_eq!(
        (wrong("db[0]").kind(), wrong("db..a").kind()),
        (ErrorKind::Type, ErrorKind::Syntax)
    );
}

#[test]
fn kinds_are_told_apart() {
    use Kind::{Block, Bool, Function, List, Null, Number, Other, Symbol, Text};
    let list = Engine::new().eval(r#"[null, true, 1.5, "a" // {}, :a, [], {}, inc, ∅]"#).unwrap();
    let kinds: Vec<_> = list.items().map(|item| item.unwrap().kind().unwrap()).collect();
    assert_eq!(kinds, [Null, Bool, Number, Text, Symbol, List, Block, Function, Other]);
}

#[test]
fn functions_are_curried_and_take_handles() {
    let engine = stressed();
    let [map, double] = ["map", "_ * 2"].map(|source| engine.eval(source).unwrap());
    let doubled = map.call(&[double]).unwrap().call(&[engine.value(&[1, 2]).unwrap()]).unwrap();
    assert_eq!(doubled.render_to_string(Format::Eucalypt).unwrap(), "[2, 4]\n");
}

#[test]
fn a_handle_of_another_engine_is_an_error() {
    let (ours, theirs) = (Engine::new(), Engine::new());
    let error = ours.eval("inc").unwrap().call(&[theirs.value(&1).unwrap()]).unwrap_err();
    assert_eq!(
        (error.kind(), error.message()),
        (ErrorKind::Host, "the value is from another engine")
    );
}

#[test]
fn walking_an_endless_list_keeps_nothing() {
    let engine = Engine::new();
    let mut items = engine.eval("ints-from(0)").unwrap().items();
    assert_eq!(items.nth(50_000).unwrap().unwrap().deserialize::<u32>().unwrap(), 50_000);
    assert!(engine.collect_garbage().unwrap() < 200_000);
}

#[test]
fn a_failed_write_is_an_error() {
    let mut small = [0; 4];
    let error =
        Engine::new().eval("[1, 2]").unwrap().render(Format::Json, &mut small[..]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);
}
