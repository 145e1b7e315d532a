//! YAML.
//!
//! Two parsers drive one [`compose::Composer`], which gives the events their meaning. The
//! `quick` one knows the forms that nearly all files keep to, and gives up on anything else. The
//! `full` one, `saphyr-parser`, then starts again and has the last word, on errors too.

mod compose;
mod full;
mod merge;
mod quick;
mod resolve;
#[cfg(test)]
mod tests;

use mallee_core::decode::unix_line_ends;
use mallee_core::{Diagnostic, ErrorKind};

use self::compose::Composer;
use super::{Build, Input, Result};

/// What becomes of tags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tags {
    Obeyed,
    Dropped,
}

pub fn read<B: Build>(
    input: Input<'_>,
    tags: Tags,
    builder: &mut B,
    warnings: &mut Vec<Diagnostic>,
) -> Result<B::Value> {
    // Embedded code must know its place in the text as it was given.
    let text = match memchr::memmem::find(input.text.as_bytes(), b"!eu") {
        Some(_) => input.text.into(),
        None => unix_line_ends(input.text),
    };
    let input = Input { text: &text, ..input };
    let mut composer = Composer::new(input, tags, builder);
    match quick::parse(&mut composer) {
        Ok(()) => return Ok(composer.finish(warnings)),
        Err(quick::Stop::Refused(error)) if error.kind == ErrorKind::NestingLimit => {
            return Err(error);
        }
        Err(_) => drop(composer),
    }
    let mut composer = Composer::new(input, tags, builder);
    full::parse(&mut composer)?;
    Ok(composer.finish(warnings))
}
