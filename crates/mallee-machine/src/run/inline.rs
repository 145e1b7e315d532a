//! The primitives of the `Inline` group. Most are instructions too; these serve when they are
//! suspended or partly applied.

use mallee_core::primitive::Inline;
use mallee_core::{Diagnostic, ErrorKind};

use super::general::no_cell;
use crate::{Context, Native, Outcome, Value, View};

pub(crate) fn inline_native(primitive: Inline) -> Native {
    match primitive {
        Inline::Head => |cx| Ok(cell(cx, "head")?.0),
        Inline::Tail => |cx| Ok(cell(cx, "tail")?.1),
        Inline::IsNil => |cx| Ok(Value::bool(cx.arg(0) == Value::NIL)),
        Inline::Not => |cx| {
            let value = cx.arg(0).as_bool().ok_or_else(|| cx.mismatch("a boolean", cx.arg(0)))?;
            Ok(Value::bool(!value))
        },
        Inline::WithMeta => |cx| Ok(cx.with_meta(cx.arg(0), cx.arg(1))),
        Inline::Panic => |cx| {
            let message =
                cx.arg(0).as_text().map_or_else(|| cx.describe(cx.arg(0)), |text| text.to_string());
            Err(Diagnostic::new(ErrorKind::Panic, message).into())
        },
        Inline::ConstructorName => |cx| match cx.arg(0).view() {
            View::Constructor(name, _) => Ok(name.value()),
            _ => Ok(Value::NULL),
        },
        Inline::ConstructorFields => |cx| match cx.arg(0).view() {
            View::Constructor(_, fields) => Ok(cx.list(fields)),
            _ => Err(cx.mismatch("a constructor", cx.arg(0)).into()),
        },
        Inline::KindOf => |cx| Ok(cx.fixed_symbol(cx.arg(0).kind()).value()),
        Inline::ParallelMap => crate::parallel::parallel_map,
    }
}

fn cell<'h>(cx: &Context<'h>, part: &str) -> Outcome<'h, (Value<'h>, Value<'h>)> {
    Ok(cx.arg(0).as_cons().ok_or_else(|| no_cell(cx, part, cx.arg(0)))?)
}
