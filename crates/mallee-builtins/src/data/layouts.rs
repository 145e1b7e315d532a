//! Each shape's keys, spelt and sorted once for each format and kept with the shape.

use std::cell::OnceCell;
use std::rc::Rc;

use mallee_core::{Diagnostic, ErrorKind, Number};
use mallee_formats::{KeyStyle, Layout, Scalar};
use mallee_machine::{Context, Shape, Symbol, View};

use super::DateTime;

/// A shape's layout in one style, and those in any others. There is rarely a second.
#[derive(Default)]
struct Layouts {
    first: OnceCell<(KeyStyle, Rc<Layout>)>,
    others: OnceCell<Box<Layouts>>,
}

#[inline(always)]
pub fn layout<'h>(
    cx: &Context<'h>,
    shape: Shape<'h>,
    style: KeyStyle,
) -> Result<&'h Rc<Layout>, Diagnostic> {
    match shape.memo(Layouts::default) {
        Layouts { first, .. }
            if let Some((other, layout)) = first.get()
                && *other == style =>
        {
            Ok(layout)
        }
        known => find_or_add(cx, shape, style, known),
    }
}

#[inline(never)]
fn find_or_add<'h>(
    cx: &Context<'h>,
    shape: Shape<'h>,
    style: KeyStyle,
    mut known: &'h Layouts,
) -> Result<&'h Rc<Layout>, Diagnostic> {
    loop {
        match known.first.get() {
            Some((other, layout)) if *other == style => return Ok(layout),
            Some(_) => known = known.others.get_or_init(Box::default),
            None => _ = known.first.set((style, Rc::new(lay_out(cx, shape, style)?))),
        }
    }
}

fn lay_out<'h>(cx: &Context<'h>, shape: Shape<'h>, style: KeyStyle) -> Result<Layout, Diagnostic> {
    let keys = shape.keys().iter().map(|&key| scalar(cx, key)).collect::<Result<Vec<_>, _>>()?;
    // A text and a symbol are different keys, and yet most formats spell them alike.
    let is_mixed = keys.iter().any(|key| !matches!(key, Scalar::Symbol(_)));
    Layout::new(style, &keys, shape.has_repeats() || is_mixed)
}

fn scalar<'h>(cx: &Context<'h>, key: Symbol<'h>) -> Result<Scalar<'h>, Diagnostic> {
    let value = crate::key::value_of(cx, key);
    Ok(match value.view() {
        View::Symbol(_) => Scalar::Symbol(cx.name(key)),
        View::Text(_) => Scalar::Text(cx.name(key)),
        View::Null => Scalar::Null,
        View::Bool(value) => Scalar::Bool(value),
        View::Int(value) => Scalar::Number(Number::Int(value)),
        View::Unsigned(value) => Scalar::Number(Number::Unsigned(value)),
        View::Float(value) => Scalar::Number(Number::Float(value)),
        _ => match value.as_foreign() {
            Some(DateTime(time)) => Scalar::Timestamp(time),
            None => {
                let message = format!("cannot render a block key that is {}", cx.describe(value));
                return Err(Diagnostic::new(ErrorKind::Data, message));
            }
        },
    })
}
