//! `--out-dir` and `--jobs`.

use std::fs::File;
use std::time::SystemTime;

use crate::support::Folder;

fn service(port: &str) -> String {
    format!("{{ import: \"../lib.eu\" }}\nurl: url-of({port})")
}

fn fleet() -> Folder {
    let folder = Folder::with(&[("lib.eu", "url-of(port): \"http://host:{port}\"")]);
    folder.write("east/web.eu", service("80"));
    folder.write("west/web.eu", service("81"));
    folder
}

#[test]
fn each_entry_has_its_own_file_under_its_own_path() {
    let folder = fleet();
    folder.write("names.v2.eu", "` { target: :main format: :text }\nm: [site.name]");
    folder.write("site.yaml", "name: wattle");
    let entries = "site=site.yaml ./east/web.eu \"$PWD/west/web.eu\" names.v2.eu";
    assert_eq!(folder.shell(&format!("cd -P .; mallee --out-dir out {entries}")).success(), "");
    assert_eq!(folder.read("out/east/web.yaml"), "---\nurl: \"http://host:80\"\n");
    assert_eq!(folder.read("out/west/web.yaml"), "---\nurl: \"http://host:81\"\n");
    assert_eq!(folder.read("out/names.v2.txt"), "wattle\n");

    folder.run(&["--out-dir", "out", "-j", "-e", "url", "east/web.eu"]).success();
    assert_eq!(folder.read("out/east/web.json"), "\"http://host:80\"\n");
}

#[test]
fn a_failing_entry_is_named_and_harms_no_other() {
    for jobs in ["1", "3"] {
        let folder = fleet();
        folder.write("bad/syntax.eu", service("("));
        folder.write("bad/value.eu", service("panic(\"no port\")"));
        folder.write("out/bad/value.yaml", "old");
        let entries = "bad/syntax.eu east/web.eu absent.eu bad/value.eu west/web.eu";
        let report = folder.shell(&format!("mallee --jobs {jobs} --out-dir out {entries}"));
        let report = report.refusal(&["3 of 5 files failed"]);
        let places =
            ["so bad/syntax.eu", "so absent.eu", "no port"].map(|it| report.find(it).unwrap());
        assert!(places.is_sorted(), "{report}");
        assert!(folder.read("out/east/web.yaml").contains(":80"));
        assert!(folder.read("out/west/web.yaml").contains(":81"));
        assert_eq!(folder.read("out/bad/value.yaml"), "old");
    }
}

#[test]
fn unchanged_outputs_are_not_rewritten() {
    let folder = fleet();
    let render = || folder.run(&["--out-dir", "out", "east/web.eu", "west/web.eu"]).success();
    let outputs = ["out/east/web.yaml", "out/west/web.yaml"].map(|name| folder.path(name));
    render();
    for path in &outputs {
        File::options()
            .write(true)
            .open(path)
            .unwrap()
            .set_modified(SystemTime::UNIX_EPOCH)
            .unwrap();
    }
    folder.write("west/web.eu", service("82"));
    render();
    let is_old =
        outputs.map(|path| path.metadata().unwrap().modified().unwrap() == SystemTime::UNIX_EPOCH);
    assert_eq!(is_old, [true, false]);
}

#[test]
fn nothing_is_written_twice_or_over_an_input() {
    let folder = Folder::with(&[("a.eu", "a: 1"), ("a.yaml", "a: 2 # kept")]);
    folder.run(&["--out-dir", "out", "a.eu", "a.yaml"]).refusal(&["a.eu and a.yaml", "out/a"]);
    assert!(!folder.path("out").exists());
    folder.run(&["--out-dir", ".", "a.yaml"]).refusal(&["overwrite an input"]);
    assert_eq!(folder.read("a.yaml"), "a: 2 # kept");
}

#[test]
fn a_shared_import_is_read_and_evaluated_once() {
    let folder = fleet();
    folder.write("data.yaml", "host: old\nhost: new");
    folder.write(
        "lib.eu",
        "{ import: \"data.yaml\" }\nbase: dbg({ label: \"shared\" }, host)\nurl-of(port): base",
    );
    let run = folder.run(&["--jobs", "1", "--out-dir", "out", "east/web.eu", "west/web.eu"]);
    let times = ["warning", "shared"].map(|word| run.stderr.matches(word).count());
    assert_eq!(times, [1, 1], "{}", run.stderr);
    assert_eq!(folder.read("out/west/web.yaml"), "---\nurl: new\n");
}

#[test]
fn hundreds_of_entries_all_arrive() {
    let folder = fleet();
    (0..600).for_each(|port| folder.write(&format!("many/{port}.eu"), service(&port.to_string())));
    folder.shell("mallee --jobs 2 --out-dir out many/*.eu").success();
    for port in 0..600 {
        assert_eq!(
            folder.read(&format!("out/many/{port}.yaml")),
            format!("---\nurl: \"http://host:{port}\"\n")
        );
    }
}

#[test]
fn parallel_work_gives_the_results_and_the_first_error_of_a_sequential_run() {
    let folder = Folder::with(&[(
        "a.eu",
        "fib(n): if(n < 2, n, fib(n - 1) + fib(n - 2))
         checked(n): if(n % 4 = 0, panic(\"bad {n}\"), fib(n))",
    )]);
    for jobs in ["1", "4"] {
        let run = |expression| folder.run(&["--jobs", jobs, "-x", "eu", "a.eu", "-e", expression]);
        assert_eq!(run("[25, 3, 24, 22] par-map(fib)").success(), "[75025, 2, 46368, 17711]\n");
        run("[25, 23, 24, 4, 8] par-map(checked)").refusal(&["bad 24"]);
    }
}
