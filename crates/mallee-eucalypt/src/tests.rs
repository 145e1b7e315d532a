//! What lowering itself decides. What programs mean is tested by running them, in `tests/`.

use mallee_core::{Arena, Builder, Diagnostic, ErrorKind, Exported, Exports, Global, Kind};

use crate::{Import, Input, Loader, Request, Session, Target, Unit, library};

/// The prelude's names and attributes.
struct Prelude(Vec<(String, u32)>);

impl Prelude {
    fn get() -> &'static Self {
        static PRELUDE: std::sync::OnceLock<Prelude> = std::sync::OnceLock::new();
        PRELUDE.get_or_init(|| {
            let arena = Arena::new();
            let exports = library(&Builder::new(&arena)).unwrap().exports;
            Self(exports.iter().map(|export| (export.name.to_owned(), export.attributes)).collect())
        })
    }
}

impl Exports for Prelude {
    fn find(&self, name: &str) -> Option<Exported> {
        let index = self.0.iter().position(|(known, _)| known == name)?;
        Some(Exported { global: Global(index as u32), attributes: self.0[index].1 })
    }

    fn names(&self) -> Vec<&str> {
        self.0.iter().map(|(name, _)| name.as_str()).collect()
    }
}

struct Files<'f, 'a> {
    core: &'f Builder<'a>,
    files: &'f [(String, String)],
}

impl<'a> Loader<'a> for Files<'_, 'a> {
    fn load(&mut self, import: &Import<'_>) -> Result<Option<Unit<'a>>, Diagnostic> {
        let file = self.files.iter().find(|(name, _)| name == import.path);
        file.map(|(name, text)| self.core.sources().add(name, &**text).map(Unit::Source))
            .transpose()
    }
}

#[derive(Debug)]
struct Outcome {
    targets: Vec<Target>,
    warnings: Vec<Diagnostic>,
    definitions: usize,
}

fn lower_with(main: &str, files: &[(String, String)]) -> Result<Outcome, Diagnostic> {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let unit = Unit::Source(core.sources().add("main.eu", main)?);
    let request =
        Request { inputs: vec![Input { name: None, path: "", unit }], ..Request::default() };
    let mut session = Session::new(&core, Prelude::get());
    let lowered = session.run(request, &mut Files { core: &core, files })?;
    let Kind::Let { bindings, .. } = session.finish(lowered.expr).kind else { unreachable!() };
    Ok(Outcome {
        targets: lowered.targets,
        warnings: lowered.warnings,
        definitions: bindings.len(),
    })
}

fn lower(main: &str) -> Result<Outcome, Diagnostic> {
    lower_with(main, &[])
}

#[test]
fn every_shipped_library_lowers_whatever_its_importer_declares() {
    for name in ["contract", "do", "lens", "markup", "reflect", "state"] {
        let program = format!("(+ x): x  ` {{ import: \"{name}.eu\" }} a: 1");
        assert!(lower(&program).unwrap().definitions > 3, "{name}");
    }
}

#[test]
fn errors_say_what_and_where() {
    let faults = [
        ("a: [1,\n  2", "1:4: this `[` is never closed"),
        ("a: (1\n]", "2:1: this `]` does not match the `(` on line 1"),
        ("a: 1\nb: c\"x\\\"", "2:4: this string is never closed"),
        ("a: 1\nb:", "2:1: `b` has no value"),
        ("a: [1,, 2]", "1:7: expected a value before `,`"),
        ("\"k\": 1", "1:1: malformed declaration head"),
        ("a: 1 ` :x", "1:6: this metadata has no declaration after it"),
        ("a: \"é {x + 1}\"", "1:7: only a name or a dotted path can be interpolated"),
        ("a: \"{2024}\"", "1:5: the anaphor 2024 is above the limit of 255"),
        ("a: _ map(* 2)", "1:10: mixed anaphora"),
        ("a: •", "1:4: `•` can only be used inside a block"),
        ("a: 1 a.b: 2", "1:7: expected a key or an expression after this dot"),
        ("f(1): 2", "1:3: invalid parameter"),
        ("a: 1 == 1", "1:6: unresolved operator '=='"),
        ("` { j: 1 k: j } a: 1", "1:13: unresolved variable 'j'"),
        ("a: { x: 1 }.(y)", "1:14: unresolved variable 'y'"),
    ];
    for (source, expected) in faults {
        let error = lower(source).unwrap_err().to_string();
        assert!(error.starts_with(&format!("main.eu:{expected}")), "{source}: {error}");
    }
}

#[test]
fn an_unknown_name_comes_with_advice() {
    let note = |source| lower(source).unwrap_err().notes[0].clone();
    assert_eq!(note("colour: 1 a: color"), "did you mean 'colour'?");
    assert!(note("n: 1 a: n-1").ends_with("`n - 1`"));
    assert!(note("x: 1 a: {k:x}").contains("a space after its colon"));
}

#[test]
fn a_string_may_be_longer_than_the_lexers_window() {
    let source = format!("a: c\"{}\" b: nope", "line {{ # \\\" '\n".repeat(5000));
    assert_eq!(lower(&source).unwrap_err().location.as_ref().unwrap().line, 5001);
}

#[test]
fn targets_are_those_that_keys_lead_to() {
    let source =
        "a: { ` { target: :t format: :json doc: \"d\" verify: [:v] } b: 1 }  f(x): { ` :no c: x }";
    let expected = Target {
        name: "t".into(),
        path: vec!["a".into(), "b".into()],
        doc: Some("d".into()),
        format: Some("json".into()),
        verify: vec!["v".into()],
    };
    assert_eq!(lower(source).unwrap().targets, [expected]);
}

#[test]
fn only_uses_of_a_deprecated_declaration_are_warned_of() {
    let outcome = lower("` { deprecated: \"use new\" } old: 1  f(old): old\nb: old").unwrap();
    let warnings: Vec<_> = outcome.warnings.iter().map(ToString::to_string).collect();
    assert_eq!(warnings, ["main.eu:2:4: 'old' is deprecated"]);
}

#[test]
fn a_ladder_of_diamonds_lowers_each_file_once() {
    let rung = |n: usize| format!("{{ import: [\"l={0}\", \"r={0}\"] }} v: l.v + r.v", n + 1);
    let mut files: Vec<_> = (0..50).map(|n| (n.to_string(), rung(n))).collect();
    files.push(("50".into(), "v: 1".into()));
    for main in ["{ import: \"0\" } a: v", "f(x): { ` { import: \"0\" } a: v }"] {
        assert!(lower_with(main, &files).unwrap().definitions < 200);
    }
}

#[test]
fn an_import_cycle_is_named() {
    let files = [("a", "b"), ("b", "a")]
        .map(|(name, next)| (name.into(), format!("{{ import: \"{next}\" }}")));
    assert_eq!(
        lower_with("{ import: \"a\" }", &files).unwrap_err().message,
        "import cycle: a -> b -> a"
    );
}

#[test]
fn deep_and_long_source_needs_little_stack() {
    let check = || {
        let nests =
            [("[", "]"), ("{ a: ", " }"), ("inc(", ")"), ("{ :let x: ", " }"), ("io.(", ")")];
        for (open, close) in nests {
            let nested = |depth| format!("a: {}1{}", open.repeat(depth), close.repeat(depth));
            lower(&nested(1000)).unwrap();
            assert_eq!(lower(&nested(1100)).unwrap_err().kind, ErrorKind::NestingLimit);
        }
        lower(&format!("f({}x{}): x", "[".repeat(1000), "]".repeat(1000))).unwrap();
        for link in [" + 1", " ‖ []", " f", ".k"] {
            lower(&format!("f(x): x{}", link.repeat(20_000))).unwrap();
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}
