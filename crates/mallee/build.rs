//! Compiles the languages' libraries into one image, so that starting an engine compiles nothing.

use std::path::PathBuf;
use std::{env, fs};

use mallee_core::{Arena, Builder, Diagnostic, LibrarySource};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let source = libraries(&core).map_err(|error| error.to_string())?;
    let image = mallee_compile::build_library(&core, source);
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    fs::write(folder.join("library.image"), image)?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}

fn libraries<'a>(core: &Builder<'a>) -> Result<LibrarySource<'a>, Diagnostic> {
    let mut joined = LibrarySource::default();
    for library in [
        mallee_eucalypt::library(core)?,
        #[cfg(feature = "pinafore")]
        mallee_pinafore::library(core)?,
        #[cfg(feature = "blombly")]
        mallee_blombly::library(core)?,
        #[cfg(feature = "tempus")]
        mallee_tempus::library(core)?,
    ] {
        joined.bindings.extend(library.bindings);
        joined.exports.extend(library.exports);
    }
    Ok(joined)
}
