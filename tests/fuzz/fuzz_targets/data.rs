//! Reads the same bytes in every data format, and renders what can be read.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in
        ["in.yaml", "in.json", "in.jsonl", "in.toml", "in.csv", "in.xml", "in.edn", "in.txt"]
    {
        mallee_fuzz::run(name, bytes);
    }
});
