//! Links the binary so that it starts quickly, on the usual Linux targets.

use std::env::var;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_usual_linux = var("TARGET").is_ok_and(|target| {
        ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"].contains(&&*target)
    });
    let is_static = var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    if !is_usual_linux || is_static {
        return;
    }
    // The Unicode tables of regular expressions hold over ten thousand pointers, and relocating
    // them takes a quarter of a small run. The heap, stack and libraries are still randomised.
    println!("cargo::rustc-link-arg-bins=-no-pie");
    // With the unwinder built in, there is one shared library fewer to load.
    if let Some(folder) = folder_of_unwinder() {
        println!("cargo::rustc-link-search=native={}", folder.display());
        println!("cargo::rustc-link-lib=static:+whole-archive=gcc_eh");
    }
}

fn folder_of_unwinder() -> Option<PathBuf> {
    // Only the host's own C compiler is known to be there to ask.
    (var("HOST") == var("TARGET") && var("RUSTC_LINKER").is_err()).then_some(())?;
    let answer = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output().ok()?;
    let archive = PathBuf::from(String::from_utf8(answer.stdout).ok()?.trim_end());
    Some(archive.parent().filter(|_| archive.is_absolute() && archive.is_file())?.to_owned())
}
