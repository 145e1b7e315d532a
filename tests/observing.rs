//! Statistics, profiles, dumps, traces and `mallee bench`.

use serde_json::{Map, Value};

use crate::support::{Finished, Folder, assert_has, root};

const WORK: &str = "\
fib(n): if(n < 2, n, fib(n - 1) + fib(n - 2))
pair(n): { used: fib(n)  unused: fib(n + 20) }
costly: [14, 15] map(pair) map(_.used) sum
` :suppress
kept: range(0, 9000) map(fib-of-little)
fib-of-little(n): [n, fib(n % 3)]
cheap: [kept count, kept last]
";

fn folder() -> Folder {
    Folder::with(&[
        ("work.eu", WORK),
        (
            "w.pinafore",
            "let rec\ndown = fn n => if n == 0 then 0 else 1 + down (n - 1);\nin down 500",
        ),
        (
            "w.bb",
            "count = { i = 0; while(lt(i, 500), i = add(i, 1);); return(i); } print(count());",
        ),
        (
            "w.tempus",
            "def down {<n> if [eq $n 0] { return 0 }; return [down [- $n 1]] }\ndo [down 21]",
        ),
    ])
}

fn statistics(folder: &Folder, arguments: &[&str]) -> Map<String, Value> {
    folder.run(&[&["--statistics-file", "stats.json"], arguments].concat());
    serde_json::from_str(&folder.read("stats.json")).unwrap()
}

fn count(statistics: &Map<String, Value>, key: &str) -> u64 {
    statistics[key].as_u64().unwrap()
}

#[test]
fn statistics_go_to_standard_error_and_leave_the_output_alone() {
    let (plain, observed) = (folder().run(&["work.eu"]), folder().run(&["-S", "work.eu"]));
    assert_has(
        &observed.stderr,
        &["parse", "compile", "steps", "thunks never forced", "peak stack"],
    );
    assert_eq!(observed.success(), plain.success());
}

#[test]
fn counts_repeat_exactly_in_every_language() {
    for file in ["work.eu", "w.pinafore", "w.bb", "w.tempus"] {
        let [first, second] = [(); 2].map(|()| {
            let mut counts = statistics(&folder(), &[file]);
            counts.retain(|key, _| !key.ends_with("_seconds"));
            counts
        });
        assert!(count(&first, "instructions") > 0, "{file}");
        assert_eq!(first, second, "{file}");
    }
}

#[test]
fn counts_show_laziness_and_are_written_after_a_failure() {
    let failing = "[(range(0, 50) map(pair) reverse count), panic(\"x\")]";
    let counts = statistics(&folder(), &["work.eu", "-e", failing]);
    let [made, forced, never] =
        ["thunks_made", "thunks_forced", "thunks_never_forced"].map(|it| count(&counts, it));
    assert!(never >= 50 && made == forced + never, "{counts:?}");
}

#[test]
fn tuning_flags_change_the_counts_and_not_the_result() {
    let folder = folder();
    let (usual, result) = (statistics(&folder, &["work.eu"]), folder.run(&["work.eu"]).success());
    for (flags, key) in [
        (["--without", "inlining,strictness"], "steps"),
        (["--nursery-kib", "32"], "minor_collections"),
    ] {
        let arguments = [&flags[..], &["work.eu"]].concat();
        assert!(count(&statistics(&folder, &arguments), key) > count(&usual, key), "{key}");
        assert_eq!(folder.run(&arguments).success(), result);
    }
    folder.run(&["--without", "luck", "work.eu"]).refusal(&["luck", "inlining"]);
}

#[test]
fn the_collector_is_stressed_by_a_flag_or_a_variable() {
    let folder = folder();
    let collections = |flags: &[&str], variable: &str| {
        let mut command = folder.command(&[
            "--statistics-file",
            "s.json",
            "-e",
            "range(0, 50) map(\"item number {}\")",
        ]);
        Finished::of(command.args(flags).env("MALLEE_GC_STRESS", variable), "").success();
        let counts = serde_json::from_str(&folder.read("s.json")).unwrap();
        count(&counts, "minor_collections") + count(&counts, "major_collections")
    };
    assert_eq!(collections(&[], "0"), 0);
    assert!(collections(&["--gc-stress"], "") >= 50 && collections(&[], "1") >= 50);
}

/// The work of the stacks that have all of `frames`.
fn work_in(folded: &str, frames: &[&str]) -> u64 {
    let stacks = folded.lines().map(|line| line.rsplit_once(' ').unwrap());
    let chosen = stacks.filter(|(stack, _)| frames.iter().all(|frame| stack.contains(frame)));
    chosen.map(|(_, work)| work.parse::<u64>().unwrap()).sum()
}

#[test]
fn a_thunks_work_is_charged_to_the_declaration_that_made_it() {
    let folder = folder();
    folder.run(&["work.eu", "-e", "costly", "--profile", "p.folded"]).success();
    let folded = folder.read("p.folded");
    let charged = work_in(&folded, &["pair.used (work.eu:2)", "fib (work.eu:1)"]);
    assert!(charged * 10 > work_in(&folded, &[]) * 9, "{folded}");
}

#[test]
fn profiles_use_each_languages_own_names() {
    for (file, name) in [
        ("w.pinafore", "down (w.pinafore:2)"),
        ("w.bb", "count (w.bb:1)"),
        ("w.tempus", "down (w.tempus:1)"),
    ] {
        let folder = folder();
        folder.run(&[file, "--profile", "p.txt"]).success();
        assert_has(&folder.read("p.txt"), &[name]);
    }
}

#[test]
fn names_in_pictures_stay_text() {
    let name = "<script>a;b&\u{1}</script>";
    let source =
        format!("'{name}'(n): range(0, n) reverse\nxs: '{name}'(20000)\nn: (xs count) + (xs head)");
    let folder = Folder::with(&[("a.eu", &source)]);
    folder
        .run(&["a.eu", "-e", "n", "--profile", "flame.svg", "--heap-profile", "heap.svg"])
        .success();
    for picture in ["flame.svg", "heap.svg"] {
        let svg = folder.read(picture);
        assert_has(&svg, &["<svg", "&lt;script&gt;a", "b&amp;"]);
        assert!(!svg.contains("<script>") && !svg.contains('\u{1}'), "{picture}");
    }
}

#[test]
fn the_heap_profile_names_what_holds_the_memory() {
    let folder = folder();
    folder.run(&["work.eu", "-e", "cheap", "--heap-profile", "heap.svg"]).success();
    let svg = folder.read("heap.svg");
    let largest_band = svg.split("<title>").nth(1).unwrap();
    assert!(largest_band.starts_with("fib-of-little (work.eu:6)"), "{largest_band:.80}");
}

#[test]
fn the_manuals_leak_and_its_cure_are_real() {
    let example = root().join("examples/leak.eu");
    let [leaky, lean] = ["leaky", "main"].map(|target| {
        let counts = statistics(&folder(), &[example.to_str().unwrap(), "-t", target]);
        count(&counts, "peak_live_heap_bytes")
    });
    assert!(leaky > 1 << 20 && lean < 64 << 10, "{leaky} and {lean}");
}

#[test]
fn pictures_are_drawn_even_if_nothing_ran() {
    let folder = folder();
    folder.run(&["-e", "(", "--profile", "flame.svg", "--heap-profile", "heap.svg"]).refusal(&[]);
    assert_has(&folder.read("flame.svg"), &["nothing was evaluated"]);
    assert_has(&folder.read("heap.svg"), &["too little"]);
}

#[test]
fn each_stage_is_dumped_with_its_source_names_and_nothing_runs() {
    let folder = folder();
    let stages = ["lowered", "core", "stg", "bytecode"];
    let dumps = stages.map(|stage| folder.run(&["dump", stage, "work.eu"]).success());
    for (index, dump) in dumps.iter().enumerate() {
        assert_has(dump, &["fib"]);
        assert!(!dumps[..index].contains(dump));
    }
    assert_has(&folder.run(&["dump", "stg", "w.pinafore"]).success(), &["down"]);
    assert_has(&folder.run(&["dump", "core", "-e", "panic(\"unrun\")"]).success(), &["unrun"]);
}

#[test]
fn a_trace_shows_what_is_evaluated_and_only_that() {
    let run = folder().run(&["--trace", "--without", "inlining", "work.eu", "-e", "pair(2).used"]);
    assert_has(&run.stderr, &["work.eu:1:", "enter fib", "force pair.used"]);
    assert!(!run.stderr.contains("force pair.unused"));
    assert_eq!(run.success(), "---\n1\n");
}

#[test]
fn bench_sets_files_side_by_side() {
    let folder = folder();
    let table = folder.run(&["bench", "--runs", "1", "w.bb", "w.pinafore", "w.tempus"]).success();
    let headings: Vec<_> = table.lines().next().unwrap().split_whitespace().collect();
    assert_eq!(headings, ["w.bb", "w.pinafore", "w.tempus"]);
    assert_has(&table, &["median", "spread", "thunks made"]);

    let report = folder.run(&["bench", "--json", "--runs", "3", "w.pinafore"]).success();
    let [entry]: [Map<String, Value>; 1] = serde_json::from_str(&report).unwrap();
    assert_eq!(entry["runs_seconds"].as_array().unwrap().len(), 3);
    assert_eq!(entry["median_seconds"], entry["runs_seconds"][1]);
    assert_eq!(entry["steps"], statistics(&folder, &["w.pinafore"])["steps"]);
}
