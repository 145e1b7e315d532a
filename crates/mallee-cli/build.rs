//! Links an optimised binary so that it starts quickly, on the usual Linux targets.
//!
//! None of this is needed, so an argument that the linker refuses is left out.

use std::env::var;
use std::fs;
use std::path::Path;
use std::process::Command;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=startup.ld");
    let target = var("TARGET")?;
    let is_usual = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"].contains(&&*target);
    let is_static = var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    if !is_usual || is_static || var("OPT_LEVEL")? == "0" {
        return Ok(());
    }
    let order = Path::new(&var("CARGO_MANIFEST_DIR")?).join("startup.ld");
    let folder = var("OUT_DIR")?;
    fs::write(Path::new(&folder).join("probe.rs"), "fn main() {}")?;
    for argument in [
        // The Unicode tables of regular expressions hold over ten thousand pointers, and relocating
        // them takes a quarter of a small run. The heap, stack and libraries are still randomised.
        "-no-pie",
        // With the unwinder built in, there is one shared library fewer to load.
        "-Wl,--whole-archive,-l:libgcc_eh.a,--no-whole-archive",
        // With the code that every run needs in one place, fewer pages are mapped. GNU's linker
        // would take minutes over the script, so it comes with a flag that only LLVM's knows.
        &format!("-Wl,--no-warn-symbol-ordering,-T,{}", order.display()),
    ] {
        if links(&target, &folder, argument) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
    Ok(())
}

/// Whether the empty program in `folder` can be linked with `argument`, as this build links.
fn links(target: &str, folder: &str, argument: &str) -> bool {
    let flags = var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    Command::new(var("RUSTC").unwrap_or_else(|_| "rustc".into()))
        .current_dir(folder)
        .args(["probe.rs", "--target", target, &format!("-Clink-arg={argument}")])
        .args(var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .args(flags.split('\x1f').filter(|flag| !flag.is_empty()))
        .output()
        .is_ok_and(|linked| linked.status.success())
}
