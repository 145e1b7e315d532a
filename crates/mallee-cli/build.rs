//! Links the binary at a fixed address.
//!
//! The Unicode tables of regular expressions hold over ten thousand pointers. Relocating them
//! takes a quarter of the time of a small run. The heap, stack and libraries are still randomised.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_usual_linux = var("TARGET").is_ok_and(|target| {
        ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"].contains(&&*target)
    });
    let is_static = var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    if is_usual_linux && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
