//! Rendering a value for a host.

use std::io;

use mallee_core::{Diagnostic, ErrorKind};
use mallee_formats::{JsonWriter, OutputFormat, Writer, YamlWriter, writer};
use mallee_machine::{Machine, Root};

use super::walk::{Drain, Walk};

/// How to render, and how much.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RenderOptions {
    /// Whether JSON's keys stay as declared.
    pub keep_order: bool,
    /// The most output. An endless list ends here.
    pub max_bytes: u64,
    /// The deepest nesting. A cyclic value ends here.
    pub max_depth: usize,
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self { keep_order: false, max_bytes: 1 << 30, max_depth: 10_000 }
    }
}

/// Evaluates all of `value` and writes it to `out` in chunks, so an error may follow some output.
///
/// If no clone of `value` is kept, memory does not grow with the output.
pub fn render(
    machine: &mut Machine,
    value: Root,
    format: OutputFormat,
    options: RenderOptions,
    out: &mut dyn io::Write,
) -> Result<(), Diagnostic> {
    let drain = &mut |chunk: &[u8]| {
        out.write_all(chunk).map(|()| true).map_err(|error| {
            Diagnostic::new(ErrorKind::Io, format!("cannot write the output: {error}"))
        })
    };
    // The two main formats each get a walk of their own, with the writer inlined.
    match format {
        OutputFormat::Json => {
            run(machine, value, &mut JsonWriter::new(options.keep_order), options, drain)
        }
        OutputFormat::Yaml => run(machine, value, &mut YamlWriter::new(), options, drain),
        _ => run(machine, value, &mut *writer(format, options.keep_order)?, options, drain),
    }
}

fn run(
    machine: &mut Machine,
    value: Root,
    writer: &mut (impl Writer + ?Sized),
    options: RenderOptions,
    drain: &mut Drain<'_>,
) -> Result<(), Diagnostic> {
    let (mut walk, mut value) = (Walk::new(writer, options), Some(value));
    let outcome = machine.drive(|cx| {
        if let Some(root) = value.take() {
            let foreign = || Diagnostic::new(ErrorKind::Host, "the value is from another engine");
            cx.push(cx.open(&root).ok_or_else(foreign)?);
        }
        walk.step(cx, drain)
    });
    outcome.map_err(|error| walk.explain(error))
}
