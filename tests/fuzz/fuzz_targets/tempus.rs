//! Loads a Tempus script and fires events at it, under limits.

#![no_main]

use mallee::Input;
use mallee::tempus::{Event, Text, World};
use mallee_fuzz::{check, closed_engine};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let engine = closed_engine().function("do", |_: Text| Ok(())).build();
    let script = World::new(&engine).action("do").load(&Input::text("main.tempus", bytes));
    check(script.map(|script| {
        for event in [Event::Enter, Event::Tick, Event::command("say", "hello there")] {
            check(script.fire(&event));
        }
    }));
});
