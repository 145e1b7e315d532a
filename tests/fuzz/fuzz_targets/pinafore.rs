//! Compiles Pinafore and runs it under limits.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| mallee_fuzz::run("main.pinafore", bytes));
