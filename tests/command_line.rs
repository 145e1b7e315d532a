//! Flags and subcommands that `eu` lacks, or whose output the case files do not pin down.

use serde_json::{Value, json};

use crate::support::{Finished, Folder, assert_has};

fn empty() -> Folder {
    Folder::with(&[])
}

#[test]
fn the_version_is_the_same_both_ways() {
    let expected = format!("mallee {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(empty().run(&["version"]).success(), expected);
    assert_eq!(empty().run(&["--version"]).success(), expected);
}

#[test]
fn help_lists_subcommands_and_flags() {
    assert_has(
        &empty().run(&["--help"]).success(),
        &["list-targets", "repl", "--eval", "--sandbox"],
    );
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert_has(
            &empty().run(&["completions", shell]).success(),
            &["keep-order", "list-targets"],
        );
    }
}

#[test]
fn what_mallee_lacks_is_refused_plainly() {
    let folder = Folder::with(&[("a.eu", "a: 1")]);
    for arguments in [
        &["check", "--strict", "a.eu"][..],
        &["fmt", "--write", "a.eu"],
        &["doc", "--prelude"],
        &["lsp"],
        &["--strict", "a.eu"],
    ] {
        folder.run(arguments).refusal(&[arguments[0], "not available"]);
    }
}

#[test]
fn flags_about_the_workings_of_eu_change_nothing() {
    let flags =
        "-d --source-prelude --type-check --no-dce --debug-trace --suppress-demand-analysis";
    assert_eq!(empty().shell(&format!("mallee {flags} -j -j -e '1 + 1'")).success(), "2\n");
}

#[test]
fn a_file_may_have_a_subcommands_name() {
    let folder = Folder::with(&[("test", "a: 1")]);
    assert_eq!(folder.run(&["run", "test", "-e", "a"]).success(), "---\n1\n");
    assert_eq!(folder.run(&["-e", "a", "test"]).success(), "---\n1\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_path_need_not_be_utf8() {
    let script = r#"name=$(printf 'caf\351.eu'); echo 'a: 1' > "$name"; mallee "$name""#;
    assert_eq!(empty().shell(script).success(), "---\na: 1\n");
}

#[test]
fn a_name_and_a_format_may_precede_an_awkward_path() {
    let folder = Folder::with(&[("env=prod/job@2", "port = 80")]);
    assert_eq!(folder.run(&["-j", "d=toml@env=prod/job@2", "-e", "d.port"]).success(), "80\n");
}

#[test]
fn json_keys_keep_their_order_on_request() {
    let keys =
        |flags: &str| empty().shell(&format!("mallee -j {flags} -e '{{b: 1 a: 2}}'")).success();
    assert_eq!(keys(""), "{\n  \"a\": 2,\n  \"b\": 1\n}\n");
    assert_eq!(keys("--keep-order"), "{\n  \"b\": 1,\n  \"a\": 2\n}\n");
}

#[test]
fn an_error_shows_its_line_its_path_and_its_chain() {
    let folder = empty();
    folder.write("a.eu", "port-of(db): db.prot\nitems: [1, { port: port-of({ port: 1 }) }]");
    let report = folder.run(&["a.eu"]).refusal(&[
        "error: key 'prot' not found",
        " --> a.eu:1:",
        "1 | port-of(db): db.prot",
        "^^^^",
        "= at items[1].port",
        "did you mean 'port'?",
        "while evaluating",
    ]);
    assert!(!report.contains('\x1b'));
}

#[test]
fn errors_and_warnings_are_json_lines_on_request() {
    let folder = Folder::with(&[("d.yaml", "k: 1\nk: 2"), ("a.eu", "a: 1\nb: [panic(\"no\")]")]);
    let stderr = folder.run(&["--error-format", "json", "d.yaml", "a.eu"]).refusal(&[]);
    let lines: Vec<Value> =
        stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let [warning, error] = &lines[..] else { panic!("{stderr}") };
    assert_eq!(
        (&warning["level"], &warning["primary"]["file"]),
        (&json!("warning"), &json!("d.yaml"))
    );
    let fields = [&error["level"], &error["code"], &error["path"], &error["primary"]["line"]];
    assert_eq!(fields, [&json!("error"), &json!("panic"), &json!("b[0]"), &json!(2)]);
}

#[test]
fn each_limit_has_a_flag() {
    for (flag, amount, program, cause) in [
        (
            "--heap-limit-mib",
            "4",
            "xs: ints-from(0)  n: (xs count) + (xs head)",
            "heap limit of 4 MiB",
        ),
        ("--stack-limit-mib", "1", "deep(n): 1 + deep(n + 1)  n: deep(0)", "'deep'"),
        ("--step-limit", "5000", "range(0, 10 ^ 18) count", "step limit of 5000"),
        ("--output-limit-mib", "1", "ints-from(0)", "limit of 1048576 bytes"),
    ] {
        empty().run(&[flag, amount, "-e", program]).refusal(&[cause, flag]);
    }
    empty().run(&["--depth-limit", "2", "-e", "[[[1]]]"]).refusal(&["limit of 2"]);
}

#[test]
fn a_limit_of_zero_is_none() {
    let flags =
        ["heap-limit-mib", "stack-limit-mib", "step-limit", "output-limit-mib", "depth-limit"];
    let flags = flags.map(|flag| format!("--{flag} 0")).join(" ");
    let sum = empty().shell(&format!("mallee {flags} -j -e 'range(0, 50000) foldr(+, 0)'"));
    assert_eq!(sum.success(), "1249975000\n");
}

#[test]
fn an_endless_file_and_an_endless_script_end_at_a_limit() {
    let folder = Folder::with(&[("loop.bb", "while(true, print(\"a line of some length\"););")]);
    folder.run(&["--output-limit-mib", "1", "loop.bb", "-o", "out"]).refusal(&["limit"]);
    assert_eq!(folder.names(), ["loop.bb"]);
    #[cfg(unix)]
    folder.run(&["--heap-limit-mib", "1", "text@/dev/zero"]).refusal(&["/dev/zero", "heap limit"]);
}

#[test]
fn the_sandbox_grants_only_the_files_named() {
    let folder = Folder::with(&[
        ("main.eu", "{ import: [\"lens.eu\", \"./lib/../lib/util.eu\"] }\na: rate"),
        ("lib/util.eu", "rate: 4"),
    ]);
    folder.run(&["--sandbox", "main.eu"]).refusal(&["util.eu", "main.eu:1", "--sandbox"]);
    assert_eq!(folder.run(&["--sandbox", "u=lib/util.eu", "main.eu"]).success(), "---\na: 4\n");
    for reach in ["io.env", "io.epoch-time", "io.shell(\"true\")", "{ { import: \"d=-\" } a: d }"] {
        folder
            .run(&["--sandbox", "lib/util.eu", "-e", reach])
            .refusal(&["not allowed", "--sandbox"]);
    }
    folder.run(&["--sandbox", "-I", "main.eu"]).refusal(&["--allow-io"]);
    assert_eq!(folder.pipe("k: 1", &["--sandbox", "-j", "-e", "k"]).success(), "1\n");
}

#[test]
fn commands_get_their_arguments_as_text_and_can_time_out() {
    let echo = r#"io.exec(["printf", "%s", "$(true); 'x'"]) io.map(_.stdout)"#;
    assert_eq!(empty().run(&["-I", "-x", "text", "-e", echo]).success(), "$(true); 'x'\n");
    let slow = r#"io.exec-with({ timeout: 0.05 }, ["sleep", "1000"])"#;
    empty().run(&["-I", "-e", slow]).refusal(&["timed out"]);
}

#[test]
fn git_imports_come_from_their_commit_and_then_from_the_cache() {
    let folder = Folder::with(&[
        ("origin/lib/api.eu", "{ import: \"parts.eu\" }\nanswer: part + 1"),
        ("origin/lib/parts.eu", "part: 41"),
        ("parts.eu", "part: 0"),
    ]);
    let commit = folder.shell(
        "cd origin && git init -q && git add . &&
         git -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm one &&
         echo 'part: 1' > lib/parts.eu && git rev-parse HEAD",
    );
    let commit = commit.success();
    let run = |url: &str, commit: &str, path: &str| {
        let import = format!(r#"{{ git: "{url}" commit: "{}" import: "{path}" }}"#, commit.trim());
        folder.write("main.eu", format!("{{ import: {import} }}\na: m.answer"));
        Finished::of(folder.command(&["main.eu"]).env("EU_CACHE_HOME", folder.path("cache")), "")
    };
    let url = format!("file://{}", folder.path("origin").display());
    assert_eq!(run(&url, &commit, "m=lib/api.eu").success(), "---\na: 42\n");
    run(&url, "0123456789abcdef", "m=lib/api.eu").refusal(&["no such commit", "main.eu:1"]);
    run(&url, &commit, "m=../../main.eu").refusal(&["main.eu:1"]);
    run("--upload-pack=touch mark", "--output=mark", "m=a.eu").refusal(&["cannot fetch"]);
    assert!(!folder.path("mark").exists());

    std::fs::remove_dir_all(folder.path("origin")).unwrap();
    assert_eq!(run(&url, &commit, "m=lib/api.eu").success(), "---\na: 42\n");
}

#[test]
fn a_scripts_lines_stay_on_standard_output_but_a_file_gets_all_or_none() {
    let folder = Folder::with(&[("bad.bb", "print(1); print(absent);"), ("good.bb", "print(1);")]);
    let run = folder.run(&["bad.bb"]);
    assert_eq!((run.status.code(), run.stdout.as_str()), (Some(1), "1\n"));
    folder.run(&["good.bb", "-o", "out"]).success();
    folder.write("bad.bb", "print(2); print(absent);");
    folder.run(&["bad.bb", "-o", "out"]).refusal(&["absent"]);
    assert_eq!(folder.read("out"), "1\n");
}
