use mallee_core::{Arena, Builder, Diagnostic, ErrorKind, Exported, Exports, Global, MAX_NESTING};

use crate::effects::Effects;
use crate::survey::Survey;
use crate::syntax::{Builtin, Part};

struct EveryName;

impl Exports for EveryName {
    fn find(&self, _: &str) -> Option<Exported> {
        Some(Exported { global: Global(0), attributes: 0 })
    }

    fn names(&self) -> Vec<&str> {
        Vec::new()
    }
}

/// The lowered program's debug text, if `show` is set.
fn lower(source: &str, show: bool) -> Result<String, Diagnostic> {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let file = core.sources().add("f", source)?;
    let program = crate::lower(&core, &file, &EveryName)?;
    Ok(if show { format!("{program:?}") } else { String::new() })
}

#[test]
fn syntax_errors_say_where_and_why() {
    for (source, error) in [
        ("x = 1\ny = 2", "f:2:1: expected ';' before this statement"),
        ("x = = 2", "f:1:5: unexpected '='"),
        ("x = add(x+1)", "f:1:10: unexpected '+'"),
        ("x =", "f:1:4: unexpected end of file"),
        ("add = 1", "f:1:1: unexpected 'add'"),
        ("if(true)", "f:1:8: unexpected ')'"),
        ("x = 1, y = 2", "f:1:6: unexpected ','"),
        ("f = { g(}", "f:1:9: expected ')', found '}'"),
        ("print(\"a)", "f:1:7: this string is never closed"),
        ("f = { // }", "f:1:5: this '{' is never closed"),
        ("x = 9223372036854775808", "f:1:5: this integer does not fit in 64 bits"),
    ] {
        assert_eq!(lower(source, false).unwrap_err().to_string(), error, "{source:?}");
    }
}

#[test]
fn the_grammar_reserves_each_builtin_and_no_longer_name() {
    for (name, _) in Builtin::ALL {
        assert!(lower(&format!("{name} = 1"), false).is_err(), "{name}");
        assert_eq!(lower(&format!("{name}x = {name}(); iffy = {name}x"), false), Ok(String::new()));
    }
}

#[test]
fn nesting_works_up_to_the_limit_on_a_small_stack() {
    let shapes = [("{", "}"), ("add(1,", ")"), ("f(x=", ")"), ("if(c,", ")"), ("while(c,y=", ")")];
    let check = move || {
        for (open, close) in shapes {
            let nest = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
            assert_eq!(lower(&nest(MAX_NESTING), false), Ok(String::new()));
            let error = lower(&nest(MAX_NESTING + 1), false).unwrap_err();
            assert_eq!(error.kind, ErrorKind::NestingLimit);
            let broken = nest(MAX_NESTING).replace('1', "1 ?");
            assert_eq!(lower(&broken, false).unwrap_err().message, "unexpected '?'");
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn only_independent_calls_are_offered_in_parallel() {
    for (source, groups) in [
        ("a = f(n=1); print(2); b = f(n=2)", 1),
        ("print(add(f(n=1), f(n=2)))", 1),
        ("final a = f(); final b = f()", 1),
        ("a = f(); b = f(n=a)", 0),
        ("a = f(); a = f()", 0),
        ("final g = { a } final a = f(); b = g()", 0),
        ("k = { x = a } a = f(); b = f(k)", 0),
        ("a = f(); if(c, return()); b = f()", 0),
        ("a = f(); b = if(c, d = 1; f())", 0),
    ] {
        assert_eq!(lower(source, true).unwrap().matches("ParallelMap").count(), groups, "{source}");
    }
}

#[test]
fn a_final_is_settled_only_if_every_read_must_see_it() {
    for (source, is_settled) in [
        ("print(1); g = { f() } final f = { f() } g()", true),
        ("final f = 1; g(f=2)", false),
        ("final f = 1; final f = 1", false),
        ("print(f); final f = 1", false),
        ("g = { f } g(); final f = 1", false),
        ("g = { f } if(true, g); final f = 1", false),
        ("if(c, final f = 1)", false),
        ("f = 1", false),
    ] {
        let arena = Arena::new();
        let core = Builder::new(&arena);
        let file = core.sources().add("f", source).unwrap();
        let program = crate::parse::parse(&core, &file).unwrap();
        assert_eq!(Survey::of(&program).settled.contains_key("f"), is_settled, "{source}");
    }
}

#[test]
fn a_lone_name_runs_only_if_a_block_can_reach_it() {
    for (source, inlines) in [
        ("f = { 1 } n = f(); if(c, n)", false),
        ("f = { return({}) } n = f(); if(c, n)", true),
        ("f = {} m = if(c, 1, x = 1; f); n = m; if(c, n)", true),
    ] {
        let arena = Arena::new();
        let core = Builder::new(&arena);
        let file = core.sources().add("f", source).unwrap();
        let program = crate::parse::parse(&core, &file).unwrap();
        let effects = Effects::of_parts(&Survey::of(&program), &[Part::Written(program.main)]);
        assert_eq!(effects.inlines, inlines, "{source}");
    }
}
