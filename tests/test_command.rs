//! `mallee test`.

use crate::support::{Folder, assert_has};

const MIXED: &str = r#"
` { target: :test-good }
good: { sum: 1 + 1 = 2 }

` { target: :test-untrue }
untrue: { fine: true  '<b>': false }

` { target: :test-masked }
masked: { check: 1 //= 2  RESULT: :PASS }

` { target: :test-broken }
broken: { RESULT: panic("no result") }

` { target: :other }
other: false
"#;

#[test]
fn every_target_runs_and_each_failure_is_explained() {
    let run = Folder::with(&[("t.eu", MIXED)]).run(&["test", "t.eu"]);
    let verdicts = "FAIL t.eu test-broken\nPASS t.eu test-good\nFAIL t.eu test-masked\n\
                    FAIL t.eu test-untrue\n1 passed, 3 failed\n";
    assert_eq!((run.status.code(), run.stdout.as_str()), (Some(1), verdicts));
    assert_has(
        &run.stderr,
        &["no result", "t.eu:12", "assertion failed", "t.eu:9", "not true: '<b>'"],
    );
}

#[test]
fn validators_see_the_evidence() {
    let source = r#"
` { target: :test-text verify: [:is-quoted, "unguarded-expectation"] }
text: { country: "NO"  ignored: 1 //= 2  RESULT: true }
is-quoted(run): run.exit = 0 && run.result.country = "NO" && (run.stdout nth(1)) = c"country: \"NO\""

` { target: :test-error verify: [:has-failed] }
error: panic("on purpose")
has-failed(run): (run.exit = 1 && (run.stderr any(str.contains?("on purpose")))) then(:PASS, :FAIL)

` { target: :test-refused verify: [:has-failed] }
refused: true
"#;
    let run = Folder::with(&[("t.eu", source)]).run(&["test"]);
    assert_has(
        &run.stdout,
        &["PASS t.eu test-error", "FAIL t.eu test-refused", "PASS t.eu test-text"],
    );
    assert_has(&run.stderr, &["'has-failed' gave :FAIL"]);
}

#[test]
fn a_file_chooses_its_formats() {
    let source = "{ test-formats: [:json, :toml, :eu] }\nRESULT: :PASS\nnothing: null";
    let run = Folder::with(&[("t.eu", source)]).run(&["test", "t.eu"]);
    assert_has(&run.stdout, &["PASS t.eu (as json)", "FAIL t.eu (as toml)", "PASS t.eu (as eu)"]);
}

#[test]
fn a_file_that_does_not_parse_fails_alone() {
    let folder = Folder::with(&[
        ("s/a.eu", "a: ("),
        ("s/b.eu", "{ import: \"k.eu\" } ok: k"),
        ("lib/k.eu", "k: true"),
    ]);
    let run = folder.run(&["test", "-L", "lib", "s"]);
    assert_eq!(run.stdout, "FAIL s/a.eu\nPASS s/b.eu\n1 passed, 1 failed\n");
}

#[test]
fn finding_no_tests_is_an_error() {
    Folder::with(&[]).run(&["test"]).refusal(&["no tests"]);
    Folder::with(&[("t.eu", MIXED)]).run(&["test", "-t", "absent"]).refusal(&["'absent'"]);
}

#[test]
fn the_report_keeps_messages_as_text() {
    let folder = Folder::with(&[("t.eu", MIXED)]);
    folder.run(&["test", "t.eu", "-o", "report.html"]);
    let page = folder.read("report.html");
    assert_has(&page, &["<h1>1 passed, 3 failed</h1>", "&lt;b&gt;"]);
    assert!(!page.contains("<b>"));
}
