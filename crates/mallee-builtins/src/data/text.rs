//! The primitives that turn values into text and back.

use std::cell::RefCell;

use mallee_core::{Diagnostic, ErrorKind, suggestion};
use mallee_formats::{InputFormat, OutputFormat, Source, Writer, writer};
use mallee_machine::{Context, Foreign, Outcome, Signal, Value};

use super::RenderOptions;
use super::walk::Walk;

/// A walk that is under way. It takes the place of the format among the arguments.
struct Rendering(RefCell<Walk<Box<dyn Writer>>>);

impl Foreign for Rendering {
    fn kind(&self) -> &'static str {
        "rendering"
    }

    fn size(&self) -> usize {
        512
    }
}

pub fn render_as<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let Some(Rendering(walk)) = cx.arg(0).as_foreign() else {
        let format = format(cx, OutputFormat::from_name, OutputFormat::NAMES)?;
        let walk = Walk::new(writer(format, false)?, RenderOptions::default());
        cx.set_arg(0, cx.foreign(Rendering(RefCell::new(walk))));
        cx.push(cx.arg(1));
        cx.set_arg(1, Value::NULL);
        return render_as(cx);
    };
    let mut walk = walk.borrow_mut();
    match walk.step(cx, &mut |_| Ok(false)) {
        Ok(()) => Ok(cx.text(&String::from_utf8_lossy(&std::mem::take(walk.writer.output())))),
        Err(Signal::Error(error)) => {
            Err(error.note(walk.path().map(|path| format!("in the value at {path}"))).into())
        }
        Err(signal) => Err(signal),
    }
}

pub fn parse_as<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let format = format(cx, InputFormat::from_name, InputFormat::NAMES)?;
    let text = cx.arg(1).as_text().ok_or_else(|| cx.mismatch("a string", cx.arg(1)))?;
    super::read(cx, &Source::new(format, "", &text), &mut Vec::new()).map_err(|mut error| {
        // The text is in no file, so the error points to the call.
        let place = error.location.take();
        let note = place.map(|at| format!("at line {}, column {} of the text", at.line, at.column));
        error.note(note).into()
    })
}

/// The format that the first argument names.
fn format<F>(
    cx: &Context<'_>,
    from_name: fn(&str) -> Option<F>,
    names: &[&str],
) -> Result<F, Diagnostic> {
    let symbol = cx.arg(0).as_symbol();
    let name = cx.name(symbol.ok_or_else(|| cx.mismatch("a symbol such as :json", cx.arg(0)))?);
    from_name(name).ok_or_else(|| {
        let listing = || format!("the formats are {}", names.join(", "));
        Diagnostic::new(ErrorKind::Value, format!("unknown format :{name}"))
            .note(suggestion(name, names.iter().copied()).unwrap_or_else(listing))
    })
}
