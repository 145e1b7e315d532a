//! What the front end accepts and refuses. The cases in `tests/cases/pinafore` run programs.

use std::sync::LazyLock;

use foldhash::HashMap;
use mallee_core::{
    Arena, Builder, Diagnostic, ErrorKind, Exported, Exports, Global, MAX_NESTING, SourceFile,
};

use crate::{Loader, Purpose, library, lower};

/// The library's names, without its code.
struct Names(HashMap<String, Exported>);

static NAMES: LazyLock<Names> = LazyLock::new(|| {
    let arena = Arena::new();
    let exports = library(&Builder::new(&arena)).unwrap().exports;
    let entries = exports.iter().map(|export| {
        let exported = Exported { global: Global(export.var.0), attributes: export.attributes };
        (export.name.to_owned(), exported)
    });
    Names(entries.collect())
});

impl Exports for Names {
    fn find(&self, name: &str) -> Option<Exported> {
        self.0.get(name).copied()
    }

    fn names(&self) -> Vec<&str> {
        self.0.keys().map(String::as_str).collect()
    }
}

struct Modules<'a, 'r>(&'r Builder<'a>, &'r [(&'r str, &'r str)]);

impl Loader for Modules<'_, '_> {
    fn load(&mut self, path: &str, _: &[&SourceFile]) -> Result<Option<SourceFile>, Diagnostic> {
        let found = self.1.iter().find(|(name, _)| *name == path);
        found.map(|&(name, text)| self.0.sources().add(name, text)).transpose()
    }
}

fn check_with(text: &str, modules: &[(&str, &str)]) -> Result<(), Diagnostic> {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let file = core.sources().add("main", text)?;
    lower(&core, &file, &*NAMES, &mut Modules(&core, modules), Purpose::Import).map(drop)
}

fn check(text: &str) -> Result<(), Diagnostic> {
    check_with(text, &[])
}

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

/// What opens, what stands innermost, and what closes.
const NESTINGS: [(&str, &str, &str); 12] = [
    ("(", "1", ")"),
    ("[", "1", "]"),
    ("(1, ", "1", ")"),
    ("let x = ", "1", " in x"),
    ("(let x = ", "1", " in x)"),
    ("match _ => ", "1", " end"),
    ("if True then ", "1", " else 2"),
    ("do.List _ <- [1]; ", "[1]", " end"),
    ("{.List ", "1", "}"),
    ("namespace N of ", "x = 1", " end"),
    ("let ", "x = 1", " end"),
    ("{# ", "", " #}"),
];

fn nested((open, inside, close): (&str, &str, &str), depth: usize) -> String {
    [&open.repeat(depth), inside, &close.repeat(depth)].concat()
}

#[test]
fn a_thousand_levels_fit_a_small_stack() {
    on_a_small_stack(|| {
        for nesting in NESTINGS {
            assert_eq!(check(&nested(nesting, 1000)), Ok(()), "{nesting:?}");
        }
        let pattern = nested(("Just (", "x", ")"), 1000);
        let type_ = nested(("List (", "a", ")"), 1000);
        let variants = nested(("subtype datatype T of ", "Mk", " end"), 1000);
        assert_eq!(check(&format!("fn {pattern} : {type_} => x")), Ok(()));
        assert_eq!(check(&format!("datatype T of {variants} end")), Ok(()));
    });
}

#[test]
fn deeper_nesting_is_refused() {
    for nesting in NESTINGS {
        let error = check(&nested(nesting, MAX_NESTING + 1)).unwrap_err();
        assert_eq!(error.kind, ErrorKind::NestingLimit, "{nesting:?}");
    }
    let path = ".N".repeat(MAX_NESTING);
    let error = check(&format!("fn x as N{path} => 1")).unwrap_err();
    assert_eq!(error.kind, ErrorKind::NestingLimit);
}

#[test]
fn unclosed_nesting_fails_without_backtracking() {
    for (open, inside, _) in NESTINGS {
        let error = check(&nested((open, inside, ""), 200)).unwrap_err();
        assert_eq!(error.kind, ErrorKind::Syntax, "{open}");
    }
}

#[test]
fn long_chains_are_not_nesting() {
    on_a_small_stack(|| {
        for chain in [
            ("1 + ", "1", ""),
            ("id $ ", "1", ""),
            ("1 :: ", "[]", ""),
            ("fn x => ", "x", ""),
            ("let x = 1 in ", "x", ""),
            ("if False then 1 else ", "2", ""),
            ("x = 1; ", "", ""),
            ("", "1", " : Integer"),
        ] {
            assert_eq!(check(&nested(chain, 2000)), Ok(()), "{chain:?}");
        }
        assert_eq!(check(&format!("fn [{}x] => x", "0, ".repeat(2000))), Ok(()));
    });
}

#[test]
fn a_namespace_cannot_double_without_limit() {
    let names: String = (0..4000).map(|index| format!("x{index} = 1; ")).collect();
    let doubling = format!("with {} end; ", ["A."; 1100].join(", "));
    let error = check(&format!("namespace A of {names} end; {doubling}")).unwrap_err();
    assert_eq!(error.kind, ErrorKind::NestingLimit);
}

#[test]
fn errors_give_the_place_and_the_cause() {
    for (text, expected) in [
        ("[1, 2", "main:1:6: expected ',' or ']', found the end of the file"),
        ("let a = ) in a", "main:1:9: expected an expression, found ')'"),
        ("if 1 else 2", "main:1:6: expected 'then', found 'else'"),
        ("3-1", "main:1:1: unexpected '3-1'"),
        ("f a.b", "main:1:3: unexpected 'a.b'"),
        ("\"open", "main:1:1: this text is never closed"),
        ("1 {# open", "main:1:3: this comment is never closed"),
        ("1 < 2 == True", "main:1:7: '==' cannot follow '<' without parentheses"),
        ("[] >>= id >- id", "main:1:11: '>-' cannot follow '>>=' without parentheses"),
        ("f: Text; g = 1", "main:1:1: the signature of 'f' must be followed by its binding"),
        ("fn Just => 1", "main:1:4: 'Just' has 1 field, not 0"),
        ("do.List x <- [1] end", "main:1:1: a 'do' must end with an expression"),
        ("{.List fn x => %x}", "main:1:17: unknown name 'x'"),
        ("datatype List of end", "main:1:10: 'List' is already declared"),
        ("datatype T of Mk T end", "main:1:18: unknown type 'T'"),
        ("_settle 1", "main:1:1: unknown name '_settle'"),
        ("__ADD 1 2", "main:1:1: unknown name '__ADD'"),
    ] {
        assert_eq!(check(text).unwrap_err().to_string(), expected);
    }
}

#[test]
fn unknown_names_come_with_advice() {
    for (text, note) in [
        ("lenght []", "did you mean 'length'?"),
        ("toUpperCase", "in scope: toUpperCase.Text"),
        ("let f = fn x => f x in f", "'f' can refer to itself only in 'let rec'"),
        ("fn n => n-1", "a name may contain '-', so subtraction needs spaces"),
    ] {
        assert_eq!(check(text).unwrap_err().notes, [note]);
    }
}

#[test]
fn what_needs_inference_or_storage_is_unsupported() {
    let types = "datatype P +a of Mk a; subtype datatype N of end end; datatype Q of end;";
    for declarations in [
        "opentype T",
        "dynamictype T = !\"t\"",
        "datatype storable T of end",
        "datatype T <: Q of end",
        "x = !\"anchor\"",
        "x = do 1 end",
        "x = {1}",
        "x = check @Q",
        "x = fn _ :? Literal => 1",
        "subtype Q <: Text",
        "subtype Text <: Q = id",
        "subtype N.P <: Text = id",
        "subtype P Text <: Text = id",
        "subtype P a a <: Text = id",
        "subtype P a <: a = id",
        "subtype Q <: Any = id",
        "subtype Q <: Text | Integer = id",
        "subtype Q <: Text = id; subtype Q <: Integer = id",
        "subtype Q <: N.P = id; subtype P a <: Q = id",
        "let subtype Q <: Text = id end",
    ] {
        let error = check(&format!("{types} {declarations}")).unwrap_err();
        assert!(error.message.contains("unsupported"), "{declarations}: {error}");
    }
    assert_eq!(check(&format!("{types} subtype trustme P a <: List a -> Q = id")), Ok(()));
}

#[test]
fn an_import_cycle_names_its_modules() {
    let modules = [("a.pinafore", "import \"b\" end"), ("b.pinafore", "import \"a\" end")];
    assert_eq!(
        check_with("import \"a\" in 1", &modules).unwrap_err().to_string(),
        "b.pinafore:1:8: modules import each other: a.pinafore -> b.pinafore -> a.pinafore"
    );
}

#[test]
fn a_module_does_not_see_its_importer() {
    let error = check_with("let x = 1 in import \"m\" in y", &[("m.pinafore", "y = x")]);
    assert_eq!(error.unwrap_err().to_string(), "m.pinafore:1:5: unknown name 'x'");
}
