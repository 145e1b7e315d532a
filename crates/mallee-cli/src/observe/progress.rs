//! A line on the terminal that shows a long run to be alive.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use mallee::EngineBuilder;

use crate::units;

const DELAY: Duration = Duration::from_secs(2);
const INTERVAL: Duration = Duration::from_millis(200);
const ERASE_LINE: &str = "\r\x1b[K";

static SHOWING: AtomicBool = AtomicBool::new(false);

/// The engine calls back between steps, so this needs no thread.
pub fn attach(builder: EngineBuilder) -> EngineBuilder {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|it| it == "dumb") {
        return builder;
    }
    let (start, mut due) = (Instant::now(), DELAY);
    builder.on_progress(move |statistics| {
        let elapsed = start.elapsed();
        if elapsed < due {
            return;
        }
        due = elapsed + INTERVAL;
        let (steps, live) =
            (units::count(statistics.steps), units::bytes(statistics.peak_live_bytes));
        let line = format!("evaluating: {} s, {steps} steps, peak heap {live}", elapsed.as_secs());
        SHOWING.store(true, Ordering::Relaxed);
        let _ = io::stderr().write_all(format!("{ERASE_LINE}{line}").as_bytes());
    })
}

/// Takes the line away. Whatever writes to the terminal calls this first.
pub fn clear() {
    if SHOWING.swap(false, Ordering::Relaxed) {
        let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
    }
}
