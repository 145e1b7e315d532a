//! The libraries of all languages, as `build.rs` compiled them.

use std::sync::{Arc, LazyLock};

use mallee_compile::Library;
use mallee_machine::Module;

pub(crate) static LIBRARY: Library =
    Library::new(include_bytes!(concat!(env!("OUT_DIR"), "/library.image")));

pub(crate) fn code() -> Arc<Module> {
    static CODE: LazyLock<Arc<Module>> =
        LazyLock::new(|| Arc::new(Module::from_static(LIBRARY.code())));
    Arc::clone(&CODE)
}
