//! Decides whether handlers may jump straight to one another.
//!
//! That needs calls in tail position to become jumps, which optimised builds do on the usual
//! targets. Elsewhere each handler returns to the machine's loop.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    let optimised = var("OPT_LEVEL").is_ok_and(|level| matches!(&*level, "2" | "3" | "s"));
    let usual =
        var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| matches!(&*arch, "x86_64" | "aarch64"));
    let checked =
        ["CARGO_CFG_DEBUG_ASSERTIONS", "CARGO_CFG_SANITIZE"].iter().any(|name| var(name).is_ok());
    if optimised && usual && !checked {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
