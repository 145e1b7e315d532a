//! Reads MICAL and renders it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| mallee_fuzz::run("main.mical", bytes));
