//! Compiles eucalypt, without running it.

#![no_main]

use mallee::{Input, Script};
use mallee_fuzz::{check, closed_engine};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check(closed_engine().build().compile(&Script::from(Input::text("main.eu", bytes))));
});
