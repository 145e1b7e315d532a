//! Configuration as Rust types: read once, and compiled once to be run for each request.
//!
//!     cargo run --release --example embed_config

use std::collections::BTreeMap;
use std::thread;

use mallee::{Engine, Input, Script};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Compose {
    name: String,
    services: BTreeMap<String, Service>,
}

#[derive(Deserialize)]
struct Service {
    image: String,
}

#[derive(Serialize)]
struct Request<'a> {
    tenant: &'a str,
    seats: u32,
}

#[derive(Debug, Deserialize)]
struct Quota {
    bucket: String,
    gigabytes: u16,
}

const POLICY: &str = r#"
bucket: "tenant-{request.tenant}"
gigabytes: max(10, request.seats * 2)
"#;

fn main() -> mallee::Result<()> {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/services.eu");
    let compose: Compose = mallee::from_file(file)?;
    for (name, service) in &compose.services {
        println!("{} runs {name} from {}", compose.name, service.image);
    }

    let script = Script::from(Input::text("policy.eu", POLICY)).parameter("request");
    let program = &Engine::new().compile(&script)?;
    let quota_for = |request: Request<'_>| {
        // A service would keep the engine and the loaded policy for as long as its thread lives.
        let engine = Engine::new();
        let policy = engine.load(program)?;
        policy.call(&[engine.value(&request)?])?.deserialize::<Quota>()
    };
    thread::scope(|scope| {
        let workers = [("acacia", 3), ("banksia", 400), ("karri", 90_000)]
            .map(|(tenant, seats)| scope.spawn(move || quota_for(Request { tenant, seats })));
        for worker in workers {
            match worker.join().expect("an engine does not panic") {
                Ok(Quota { bucket, gigabytes }) => println!("{bucket} may hold {gigabytes} GB"),
                Err(mismatch) => println!("{mismatch}"),
            }
        }
    });
    Ok(())
}
