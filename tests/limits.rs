//! Input that is very deep, very long or endless gets a result or a clear error.

use std::thread;

use mallee::tempus::World;
use mallee::{Engine, ErrorKind, Format, Input, Script};

use crate::support::{Finished, Folder, assert_has};

/// A file's name, and its text: a start, what opens a level, the middle, and what closes a level.
struct Nest(&'static str, [&'static str; 4]);

const NESTS: &[Nest] = &[
    Nest("lists.eu", ["x: ", "[", "77", "]"]),
    Nest("blocks.eu", ["x: ", "{a: ", "77", "}"]),
    Nest("calls.eu", ["f(x): x  x: ", "f(", "77", ")"]),
    Nest("sums.eu", ["x: ", "(0 + ", "77", ")"]),
    Nest("lists.pinafore", ["", "[", "77", "]"]),
    Nest("lets.pinafore", ["", "let x = ", "77", " in x"]),
    Nest("sums.bb", ["x = ", "add(0, ", "77", ")"]),
    Nest("branches.bb", ["", "if(true, ", "x = 77", ")"]),
    Nest("sums.tempus", ["let x ", "[+ 0 ", "77", "]"]),
    Nest("branches.tempus", ["", "if true { ", "let x 77", " }"]),
    Nest("lists.json", ["", "[", "77", "]"]),
    Nest("lists.jsonl", ["", "[", "77", "]"]),
    Nest("flow.yaml", ["", "{a: ", "77", "}"]),
    Nest("tables.toml", ["a = ", "{a = ", "77", "}"]),
    Nest("elements.xml", ["", "<a>", "77", "</a>"]),
    Nest("vectors.edn", ["", "[", "77", "]"]),
];

impl Nest {
    fn text(&self, opened: usize, closed: usize) -> String {
        let [start, open, middle, close] = self.1;
        [start, &open.repeat(opened), middle, &close.repeat(closed)].concat()
    }

    /// Runs it through the library, and gives its rendered value unless it is a script.
    fn evaluate(&self, depth: usize) -> mallee::Result<Option<String>> {
        let (engine, input) = (Engine::new(), Input::text(self.0, self.text(depth, depth)));
        if self.0.ends_with(".tempus") {
            return World::new(&engine).load(&input).map(|_| None);
        }
        let value = engine.run(&Script::from(input))?.value;
        if self.0.ends_with(".bb") {
            return value.force().map(|()| None);
        }
        value.render_to_string(Format::Yaml).map(Some)
    }
}

fn on_a_small_stack(check: fn()) {
    thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}

fn run(name: &str, text: &str, flags: &[&str]) -> Finished {
    Folder::with(&[(name, text)]).run(&[&[name], flags].concat())
}

#[test]
fn a_thousand_levels_fit_a_small_stack() {
    on_a_small_stack(|| {
        for nest in NESTS {
            let output = nest.evaluate(1000).unwrap_or_else(|error| panic!("{}: {error}", nest.0));
            assert!(output.is_none_or(|text| text.contains("77")), "{}", nest.0);
        }
    });
}

#[test]
fn deeper_input_is_refused_with_its_file_and_the_limit() {
    on_a_small_stack(|| {
        for nest in NESTS {
            let error = nest.evaluate(20_000).expect_err(nest.0);
            assert_eq!(error.kind(), ErrorKind::NestingLimit, "{}", nest.0);
            assert_has(&error.to_string(), &[nest.0, "1024"]);
        }
    });
}

#[test]
fn a_keyword_right_after_a_number_counts_as_nesting() {
    for level in ["1.2_-let x = ", "~1e-5-let x = ", "~1E5-if "] {
        run("main.pinafore", &level.repeat(50_000), &[]).refusal(&["main.pinafore", "1024"]);
    }
}

/// A grammar that tried just two ways at each level would never finish.
#[test]
fn unclosed_brackets_do_not_backtrack() {
    for nest in NESTS {
        run(nest.0, &nest.text(200, 0), &[]).refusal(&[nest.0]);
    }
}

#[test]
fn long_chains_are_not_nesting() {
    let chain = |link: &str| link.repeat(20_000);
    let declarations: String = (0..20_000).map(|n| format!("a{}: a{n} + 1\n", n + 1)).collect();
    for (name, text) in [
        ("sum.eu", format!("0{}", chain(" + 1"))),
        ("pipeline.eu", format!("0{}", chain(" inc"))),
        ("append.eu", format!("([]{}) sum", chain(" ++ [1]"))),
        ("list.eu", format!("[{}] sum", chain("1, "))),
        ("declarations.eu", format!("{{ f(a0): {{ {declarations} }}.a20000 }}.f(0)")),
        ("sum.pinafore", format!("0{}", chain(" + 1"))),
        ("statements.bb", format!("x = 0; {} print(x);", chain("x = add(x, 1);"))),
        ("statements.tempus", format!("let x 0; {} do $x", chain("set x [+ $x 1]; "))),
    ] {
        assert_eq!(run(name, &text, &[]).success().lines().last(), Some("20000"), "{name}");
    }
}

/// The lexer takes a long line in pieces, which may end inside any kind of token.
#[test]
fn a_long_line_reads_as_short_ones_do() {
    let items = [r#"1.25, -30, :'a b', c"\"é", "x, y", {é-é: 2}.é-é, 1 <= 2, [1] ++ [20]"#; 3000];
    let [long, short] = [", ", ", # ]\n"].map(|gap| format!("x: [{}]", items.join(gap)));
    let [long, short] = [long, short].map(|text| run("main.eu", &text, &["-j"]).success());
    let items = |json: &str| serde_json::from_str::<serde_json::Value>(json).unwrap()["x"].take();
    let group = serde_json::json!([1.25, -30, "a b", "\"é", "x, y", 2, true, [1, 20]]);
    let expected = vec![group.as_array().unwrap().as_slice(); 3000].concat();
    assert!(items(&long) == serde_json::Value::from(expected) && long == short);
}

#[test]
fn deep_values_compare_merge_and_are_collected() {
    let program = "
        wrap(inner, n): { k: inner }
        nest(middle): range(0, 100000) foldl(wrap, middle)
        ` :main
        answers: [
            nest(1) = nest(1),
            nest(1) = nest(2),
            deep-merge(nest({ a: 1 }), nest({ b: 2 })) = nest({ a: 1 b: 2 }),
        ]";
    assert_eq!(run("main.eu", program, &["-x", "text"]).success(), "true\nfalse\ntrue\n");
}

#[test]
fn ten_million_frames_fit_the_default_stack() {
    let program = "down(n): if(n = 0, 0, 1 + down(n - 1))  depth: down(10000000)";
    assert_eq!(run("main.eu", program, &["-e", "depth", "-j"]).success(), "10000000\n");
}

#[test]
fn endless_recursion_names_the_function_and_its_file() {
    for (name, text) in [
        ("growing.eu", "spin(n): 1 + spin(n + 1)  x: spin(0)"),
        ("tail.eu", "spin(n): spin(n + 1)  x: spin(0)"),
        ("main.pinafore", "let rec spin = fn n => 1 + spin (n + 1) in spin 0"),
        ("main.bb", "final spin = { return(add(1, spin())); } print(spin());"),
        ("main.tempus", "def spin { spin }\nspin"),
    ] {
        run(name, text, &["--stack-limit-mib", "4"]).refusal(&["stack limit", "'spin'", name]);
    }
}

#[test]
fn a_cyclic_value_ends_at_the_depth_limit() {
    for format in ["yaml", "json", "toml", "edn", "eu"] {
        let flags = ["-x", format, "-o", "out", "--depth-limit", "500"];
        run("loop.eu", "a: { b: a }", &flags).refusal(&["limit of 500", "loop.eu"]);
    }
}

#[test]
fn an_alias_explosion_is_refused() {
    let level = |n: u32| format!("a{0}: &a{0} [*a{n}, *a{n}, *a{n}, *a{n}]\n", n + 1);
    let text = format!("a0: &a0 x\n{}", (0..40).map(level).collect::<String>());
    run("bomb.yaml", &text, &[]).refusal(&["aliases", "limit", "bomb.yaml"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_allocation_is_an_error() {
    for program in [
        "` :suppress  xs: ints-from(0)  n: (xs count) + (xs head)",
        "down(n): 1 + down(n + 1)  n: down(0)",
        // This one fails in Rust's allocator, not in the machine's.
        "x: render-as(:json, ints-from(0))",
    ] {
        let folder = Folder::with(&[("main.eu", program)]);
        folder.shell("ulimit -d 60000; mallee main.eu").refusal(&["memory"]);
    }
}
