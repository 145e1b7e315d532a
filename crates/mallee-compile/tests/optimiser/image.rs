//! The library's image gives back what was put into it.

use mallee_compile::Library;
use mallee_core::{Arena, BinaryOp, Builder, Exports, Shorthand};

use crate::machine::LIBRARY;
use crate::notation;

#[test]
fn every_export_is_found_and_nothing_else() {
    let arena = Arena::new();
    let mut names: Vec<_> =
        notation::library(&Builder::new(&arena)).exports.iter().map(|e| e.name).collect();
    names.sort_unstable();
    assert_eq!(LIBRARY.names(), names);
    assert!(names.iter().all(|name| LIBRARY.find(name).is_some()));
    assert_eq!(
        (LIBRARY.find("mapp"), LIBRARY.find(""), Library::EMPTY.find("map")),
        (None, None, None)
    );
}

#[test]
fn a_definition_is_known_by_its_optimised_form() {
    let global = |name| LIBRARY.find(name).unwrap().global;
    assert_eq!(global("plus"), global("add"));
    assert_eq!(LIBRARY.name(global("plus")), "add");
    let arities = ["seven", "sum", "mapcat", "foldr"].map(|name| LIBRARY.arity(global(name)));
    assert_eq!(arities, [0, 1, 2, 3]);
    assert_eq!(LIBRARY.shorthand(global("add")), Some(Shorthand::Binary(BinaryOp::Add)));
    assert_eq!(LIBRARY.shorthand(global("constant")), None);
}
