//! `mallee repl`, reading from a pipe. `terminal` has the rest.

use crate::support::{Folder, assert_has};

fn session(lines: &str) -> String {
    Folder::with(&[]).pipe(lines, &["repl"]).success()
}

#[test]
fn declarations_stay_in_scope_and_later_ones_hide_earlier() {
    let lines = "rate: 2\nscale(x): x * rate\n\n# a comment\nrate: 100\n[scale(4), rate]";
    assert_eq!(session(lines), "[8, 100]\n");
}

#[test]
fn an_entry_goes_on_until_its_brackets_close() {
    assert_eq!(session("db: {\n  port: 80 # (\n}\ndb\ndb.port\n:quit\ndb"), "{ port: 80 }\n80\n");
}

#[test]
fn operators_brackets_and_monads_keep_their_notation() {
    let lines = "` { associates: :right precedence: 60 }\n(l ~> r): [l, r]\n1 ~> 2 ~> 1 + 2\n\
                 ⟦ xs ⟧: xs sum\n⟦ 1 2 3 ⟧\n\
                 ` { monad: true }\nopt: monad{ bind(m, f): if(m null?, null, f(m))  return: identity }\n\
                 { :opt x: null y: x + 1 }";
    assert_eq!(session(lines), "[1, [2, 3]]\n6\nnull\n");
}

#[test]
fn peek_shows_what_has_been_evaluated_and_evaluates_nothing() {
    let lines = "xs: ints-from(1) map(_ * 10)\n:peek xs\n:peek xs\nxs take(2)\n:peek xs";
    assert_eq!(session(lines), "_\n_\n[10, 20]\n[10, 20 : _]\n");
}

#[test]
fn files_of_any_language_load() {
    let folder = Folder::with(&[
        ("a.eu", "` :main\nchosen: 1\nother: 2"),
        ("app.mical", "port 8080"),
        ("m.pinafore", "double: Integer -> Integer = fn x => x * 2;"),
        ("rows.csv", "k\nv"),
        ("wave.tempus", "do \"wave\""),
        ("hello.bb", "print(\"hello\");"),
    ]);
    let lines = ":load m.pinafore\n:load rows=rows.csv\n:load hello.bb\n:load wave.tempus\n:format json\n\
                 double(port) + other\n(rows head).k";
    assert_eq!(
        folder.pipe(lines, &["repl", "a.eu", "app.mical"]).success(),
        "hello\nwave\n16162\n\"v\"\n"
    );
}

#[test]
fn an_error_fails_the_session_but_does_not_end_it() {
    let run = Folder::with(&[]).pipe("a: 1\nb: absent\npanic(\"oh\")\na", &["repl"]);
    assert_eq!((run.status.code(), run.stdout.as_str()), (Some(1), "1\n"));
    assert_has(&run.stderr, &["absent", "oh"]);
}
