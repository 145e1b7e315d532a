//! TOML, through the `toml` crate.

use mallee_core::{MAX_NESTING, Number, Timestamp, with_stack};
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_datetime::{Datetime, Offset};
use toml_parser::lexer::TokenKind;

use super::assembler::Assembler;
use super::{Build, Input, Result};
use crate::Scalar;

/// Enough for one level of the crate's recursion, unoptimised.
const STACK_PER_LEVEL: usize = 16 << 10;

pub fn read<B: Build>(input: Input<'_>, builder: &mut B) -> Result<B::Value> {
    with_stack((nesting(input)? + 8) * STACK_PER_LEVEL, || {
        let table = DeTable::parse(input.text).map_err(|error| {
            let range = error.span().unwrap_or_default();
            let mut message = format!("invalid TOML: {}", error.message());
            if let (true, Some(key)) = (message.ends_with("key"), input.text.get(range.clone())) {
                message += &format!(" `{key}`");
            }
            input.error(range, message)
        })?;
        let mut assembler = Assembler::new(builder);
        let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        push(input, &root, 0, &mut assembler)?;
        Ok(assembler.values[0])
    })
}

/// Roughly how deeply brackets and dotted keys nest, found before the parser recurses.
fn nesting(input: Input<'_>) -> Result<usize> {
    let mut around = Vec::new();
    let (mut depth, mut deepest) = (0, 0);
    for token in toml_parser::Source::new(input.text).lex() {
        match token.kind() {
            TokenKind::Dot => depth += 1,
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => {
                depth += 1;
                around.push(depth);
            }
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                depth = around.pop().map_or(depth, |inside| inside - 1);
            }
            TokenKind::Comma => depth = around.last().map_or(depth, |&inside| inside),
            TokenKind::Newline if around.is_empty() => depth = 0,
            _ => continue,
        }
        deepest = deepest.max(depth);
        if depth > MAX_NESTING + 1 {
            return Err(input.too_deep(token.span().start()));
        }
    }
    Ok(deepest)
}

fn push<B: Build>(
    input: Input<'_>,
    value: &Spanned<DeValue<'_>>,
    depth: usize,
    assembler: &mut Assembler<'_, B>,
) -> Result<()> {
    let (mark, range) = (assembler.mark(), value.span());
    match value.get_ref() {
        DeValue::String(text) => assembler.push_scalar(Scalar::Text(text)),
        DeValue::Boolean(value) => assembler.push_scalar(Scalar::Bool(*value)),
        DeValue::Integer(n) if n.as_str() == "-0" => {
            assembler.push_scalar(Scalar::Number(Number::Int(0)));
        }
        DeValue::Integer(n) => {
            assembler.push_scalar(Scalar::Number(input.integer(n.as_str(), n.radix(), range)?));
        }
        DeValue::Float(n) => assembler.push_scalar(Scalar::Number(input.float(n.as_str(), range)?)),
        DeValue::Datetime(written) => match timestamp(written) {
            Some(time) => assembler.push_scalar(Scalar::Timestamp(&time)),
            None => assembler.push_scalar(Scalar::Text(&written.to_string())),
        },
        _ if depth == MAX_NESTING => return Err(input.too_deep(range.start)),
        DeValue::Array(items) => {
            for item in items {
                push(input, item, depth + 1, assembler)?;
            }
            let list = assembler.take_list(mark);
            assembler.values.push(list);
        }
        DeValue::Table(table) => {
            for (key, value) in table {
                assembler.push_key(key.get_ref());
                push(input, value, depth + 1, assembler)?;
            }
            let block = assembler.take_block(mark);
            assembler.values.push(block);
        }
    }
    Ok(())
}

/// The timestamp, unless it is only a time of day.
fn timestamp(written: &Datetime) -> Option<Timestamp> {
    let (date, time) = (written.date?, written.time);
    Some(Timestamp {
        year: date.year.into(),
        month: date.month,
        day: date.day,
        hour: time.map_or(0, |time| time.hour),
        minute: time.map_or(0, |time| time.minute),
        second: time.and_then(|time| time.second).unwrap_or(0),
        nanosecond: time.and_then(|time| time.nanosecond).unwrap_or(0),
        offset: match written.offset {
            Some(Offset::Custom { minutes }) => i32::from(minutes) * 60,
            Some(Offset::Z) | None => 0,
        },
    })
}
