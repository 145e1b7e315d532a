//! A small world that runs a Tempus script: an inn, its keeper and a traveller with a purse.
//!
//! Run it with `cargo run --example embed_world`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use mallee::tempus::{Event, Text, World};
use mallee::{Engine, Input};
use serde::Serialize;

const KEEPER: &str = r#"
const PRICE 6

after enter {
  say "Welcome, $actor."
}

handle command (upstairs) {
  unless [exists [recall $actor room]]
  say "The rooms are for guests. A bed is $PRICE coins."
}

after command (rent) {
  require [ge [gold $actor] $PRICE]
  charge $actor $PRICE
  store $actor room true
  say "Sleep well. You have [gold $actor] coins left."
}

after command (rent) {
  say "Come back with $PRICE coins."
}
"#;

#[derive(Serialize)]
struct Creature {
    name: &'static str,
}

fn main() -> mallee::Result<()> {
    // What changes stays in Rust, and scripts reach it through commands.
    let purses = Rc::new(RefCell::new(HashMap::from([("Ayla".to_owned(), 10_u32)])));
    let till = Rc::clone(&purses);
    let engine = Engine::builder()
        .function("gold", move |who: Text| Ok(purses.borrow().get(&*who).copied()))
        .function("charge", move |who: Text, price: u32| {
            let mut purses = till.borrow_mut();
            let purse = purses.get_mut(&*who).ok_or("they have no purse")?;
            *purse = purse.checked_sub(price).ok_or("they cannot pay")?;
            Ok(())
        })
        .function("say", |words: Text| {
            println!("The keeper says: {words}");
            Ok(())
        })
        .build();

    let world = World::new(&engine).action("charge").action("say");
    let keeper = world.load(&Input::text("keeper.tempus", KEEPER))?;

    let ayla = engine.value(&Creature { name: "Ayla" })?;
    keeper.fire_by(&ayla, &Event::Enter)?;
    for typed in ["upstairs", "rent", "rent", "upstairs"] {
        println!("> {typed}");
        let outcome = keeper.fire_by(&ayla, &Event::command(typed, ""))?;
        if typed == "upstairs" && !outcome.intercepted {
            println!("Ayla climbs the stairs.");
        }
    }
    Ok(())
}
