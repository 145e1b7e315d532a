//! Running programs that cannot be trusted. One engine outlives them all.
//!
//!     cargo run --release --example embed_sandbox

use std::thread;
use std::time::Duration;

use mallee::{Engine, Format, Limits, MemoryFiles};

const PROGRAMS: [&str; 7] = [
    r#"{ { import: "/etc/passwd" } }"#,
    "io.env",
    r#"io.shell("id")"#,
    "deep(n): 1 + deep(n + 1)   answer: deep(0)",
    "all: ints-from(0)   answer: (all count) + (all head)",
    r#"repeat("spam")"#,
    r#"{ { import: "prices.yaml" } total: tea * 3 }"#,
];

fn main() {
    let limits = Limits::default().with_heap(16 << 20).with_stack(1 << 20).with_output(1 << 20);
    let files = MemoryFiles::new().with("prices.yaml", "tea: 4");
    let engine = Engine::builder().resolver(files).limits(limits).build();
    let attempt = |source: &str| {
        println!("{source}");
        match engine.eval(source).and_then(|value| value.render_to_string(Format::Text)) {
            Ok(output) => print!("    {output}"),
            Err(error) => println!("    {:?}: {}", error.kind(), error.message()),
        }
    };

    // A loop that allocates nothing ends only at a step limit or, as here, when time is up.
    let token = engine.cancel_token();
    let timer = thread::spawn(move || {
        thread::sleep(Duration::from_millis(100));
        token.cancel();
    });
    attempt("range(0, 10 ^ 18) count");
    timer.join().expect("the timer does not panic");
    engine.cancel_token().reset();

    PROGRAMS.into_iter().for_each(attempt);
}
