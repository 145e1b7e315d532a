use mallee_core::{Arena, Builder, Diagnostic, ErrorKind, Exported, Exports, Global, MAX_NESTING};

use crate::{Command, Vocabulary};

struct EveryName;

impl Exports for EveryName {
    fn find(&self, _: &str) -> Option<Exported> {
        Some(Exported { global: Global(0), attributes: 0 })
    }

    fn names(&self) -> Vec<&str> {
        Vec::new()
    }
}

fn check(source: &str) -> Result<(), Diagnostic> {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let file = core.sources().add("f", source)?;
    let vocabulary = Vocabulary {
        variables: [].into(),
        commands: [("do".to_owned(), Command::Action(1))].into(),
    };
    crate::lower(&core, &file, &EveryName, &vocabulary).map(|_| ())
}

fn assert_errors(cases: &[(&str, &str)]) {
    for (source, error) in cases {
        assert_eq!(
            check(source).map_err(|error| error.to_string()),
            Err((*error).to_owned()),
            "{source:?}"
        );
    }
}

#[test]
fn syntax_errors_say_where_and_why() {
    assert_errors(&[
        ("do 1 ]", "f:1:6: ']' closes nothing"),
        ("do don't", "f:1:7: this string is never closed"),
        ("do \"[+ 1 2)\"", "f:1:11: expected ']', found ')'"),
        ("do { # }", "f:1:4: this '{' is never closed"),
        ("do []", "f:1:5: '[ ]' must hold a call"),
        ("do $1", "f:1:5: '$' must be followed by a name, as in $x or ${x}"),
        ("do [do 1; do 2]", "f:1:9: unexpected ';'"),
        ("do 9223372036854775808", "f:1:4: this integer does not fit in 64 bits"),
        ("do { <null> }", "f:1:7: 'null' cannot name a parameter"),
        ("do { <...a b> }", "f:1:12: nothing may follow the rest parameter"),
        ("do { <...> }", "f:1:7: '...' needs a name"),
        ("if true {} else", "f:1:12: malformed 'if'"),
        ("let $x 1", "f:1:1: malformed 'let'"),
    ]);
}

#[test]
fn bad_names_are_found_before_running() {
    assert_errors(&[
        ("let x $x", "f:1:7: undefined variable '$x'"),
        ("let x 1; def f { do $x }", "f:1:21: undefined variable '$x'"),
        ("let x 1; const y $x", "f:1:18: undefined variable '$x'"),
        ("def f { do $arg }", "f:1:12: undefined variable '$arg'"),
        ("def f { <x> let x 1 }", "f:1:17: 'x' is declared twice in one scope"),
        ("let x 1; const x 2", "f:1:5: 'x' is declared twice in one scope"),
        ("set self 1", "f:1:5: cannot set 'self': it is read-only"),
        ("do { const x 1; set x 2 }", "f:1:21: cannot set 'x': it is a const"),
        ("def do {}", "f:1:5: 'do' is already the name of a command"),
        ("def f {}; def f {}", "f:1:15: 'f' is already the name of a command"),
        ("do &count", "f:1:4: '&' needs the name of a def, and 'count' is not one"),
        ("if true {}\nelse {}", "f:2:1: unknown command 'else'"),
    ]);
}

#[test]
fn misplaced_forms_are_found_before_running() {
    assert_errors(&[
        ("if true { def f {} }", "f:1:11: 'def' may stand only at top level"),
        ("each () { do { break } }", "f:1:16: 'break' is not inside a loop"),
        ("each [continue] {}", "f:1:7: 'continue' is not inside a loop"),
        ("after quake {}", "f:1:7: unknown event 'quake'"),
        ("after enter (x) {}", "f:1:13: 'enter' takes no filter"),
        ("after enter { <> }", "f:1:15: a handler takes no parameters"),
    ]);
}

#[test]
fn the_scan_and_the_grammar_agree_on_comments_and_strings() {
    for source in [
        "do a#b{ }",
        "do $self#{\n",
        "do ${self}#'\n",
        "do { #(\n <a #(\n ...#(\n b>#(\n }",
        "do \"# { \\[ \\\" ${ $ ' [do '\\' \" [' #]\n]\"",
        "do a<b>#(c)",
        "do\u{a0}#(",
    ] {
        assert_eq!(check(source), Ok(()), "{source:?}");
    }
}

#[test]
fn nesting_works_up_to_the_limit_on_a_small_stack() {
    let shapes = [
        ("{do ", "}", 1),
        ("[+ 1 ", "]", 1),
        ("(", ")", 1),
        ("\"[do ", "]\"", 2),
        ("[each () {do ", "}]", 2),
    ];
    let run = move || {
        for (open, close, levels) in shapes {
            let nest = |depth| format!("do {}7{}", open.repeat(depth), close.repeat(depth));
            let depth = MAX_NESTING / levels;
            assert_eq!(check(&nest(depth)), Ok(()));
            assert_eq!(check(&nest(depth + 1)).unwrap_err().kind, ErrorKind::NestingLimit);
            assert_eq!(check(&nest(depth).replace('7', "$ ")).unwrap_err().kind, ErrorKind::Syntax);
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}
