//! The eucalypt that comes with mallee.

macro_rules! prelude {
    ($($part:literal),*) => {
        &[$(include_str!(concat!("../lib/prelude/", $part, ".eu"))),*]
    };
}

/// The parts of the prelude, which together are one unit.
pub const PRELUDE: &[&str] = prelude![
    "logic",
    "kinds",
    "functions",
    "numbers",
    "lists",
    "rearranging",
    "blocks",
    "nested",
    "strings",
    "metadata",
    "checking",
    "calendar",
    "collections",
    "monads",
    "random",
    "io",
    "arguments"
];

/// The library that an import of `path` means if there is no such file.
pub fn library(path: &str) -> Option<&'static str> {
    let path = path.strip_prefix("eu@").unwrap_or(path);
    let name = path.strip_prefix("resource:").unwrap_or(path);
    Some(match name.strip_suffix(".eu").or((name != path).then_some(name))? {
        "contract" => include_str!("../lib/contract.eu"),
        "do" => include_str!("../lib/do.eu"),
        "lens" => include_str!("../lib/lens.eu"),
        "markup" => include_str!("../lib/markup.eu"),
        "reflect" => include_str!("../lib/reflect.eu"),
        "state" => include_str!("../lib/state.eu"),
        _ => return None,
    })
}
