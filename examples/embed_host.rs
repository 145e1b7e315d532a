//! Rust closures as functions of the language, called only when their results are needed.
//!
//!     cargo run --release --example embed_host

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::rc::Rc;

use mallee::{Engine, Format, Input, Script};

const SOURCE: &str = r#"
api: { token: secret("api"), ports: [free-port("http"), free-port("metrics")] }
billing: { token: secret("billing") }
legacy: { token: secret("mainframe") }
workers: ints-from(1) map("worker-{}")
"#;

fn main() -> mallee::Result<()> {
    let vault = HashMap::from([("api", "w4ttle"), ("billing", "k4rri")]);
    let asked = Rc::new(RefCell::new(Vec::new()));
    let audit = Rc::clone(&asked);
    let mut last_port = 8000;

    let engine = Engine::builder()
        .function("secret", move |name: String| {
            audit.borrow_mut().push(name.clone());
            Ok(*vault.get(name.as_str()).ok_or(format!("the vault has no '{name}'"))?)
        })
        .function("free-port", move |purpose: String| {
            last_port += 1;
            Ok(HashMap::from([(purpose, last_port)]))
        })
        .build();
    let site = engine.run(&Script::from(Input::text("site.eu", SOURCE)))?.value;

    site.get("api")?.render(Format::Yaml, io::stdout())?;
    println!("secrets read so far: {:?}", asked.borrow());

    for worker in site.get("workers")?.items().take(2) {
        println!("from an endless list: {}", worker?.deserialize::<String>()?);
    }

    if let Err(error) = site.lookup("legacy.token")?.force() {
        println!("{error}");
    }
    Ok(())
}
