//! Text being read, and errors that point into it.

use std::ops::Range;

use mallee_core::{Diagnostic, ErrorKind, Location, MAX_NESTING, Number};

/// A file, or some whole lines of one.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub file: &'a str,
    pub text: &'a str,
}

impl Input<'_> {
    #[cold]
    pub fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        let location = Location::in_text(self.file, self.text, range);
        Diagnostic::new(ErrorKind::Data, message).at(location)
    }

    #[cold]
    pub fn error_at(&self, at: usize, message: impl Into<String>) -> Diagnostic {
        self.error(at..at + 1, message)
    }

    #[cold]
    pub fn too_deep(&self, at: usize) -> Diagnostic {
        let message = format!("the data is nested more deeply than the limit of {MAX_NESTING}");
        let mut error = self.error_at(at, message);
        error.kind = ErrorKind::NestingLimit;
        error
    }

    /// The integer that `digits` spell with an optional sign, as written at `range`.
    /// As in eucalypt, `-0` is a float.
    pub fn integer(&self, digits: &str, radix: u32, range: Range<usize>) -> super::Result<Number> {
        if digits == "-0" {
            return Ok(Number::Float(-0.0));
        }
        i128::from_str_radix(digits, radix).ok().and_then(Number::integer).ok_or_else(|| {
            let written = self.text.get(range.clone()).unwrap_or(digits);
            self.error(range, format!("the integer {written} does not fit in 64 bits"))
                .note("put it in quotes to keep it as text".to_owned())
        })
    }

    /// The float that `digits` spell, as written at `range`.
    pub fn float(&self, digits: &str, range: Range<usize>) -> super::Result<Number> {
        digits.parse().ok().filter(|f| f64::is_finite(*f)).map(Number::Float).ok_or_else(|| {
            self.error(range, format!("{digits} is not a finite number"))
                .note("put it in quotes to keep it as text".to_owned())
        })
    }
}

/// Of `names` that may have a prefix, the short name of each, unless another has the same.
#[cfg(any(feature = "edn", feature = "xml"))]
pub fn shorten_names<'a>(names: &[&'a str], shorten: impl Fn(&str) -> &str) -> Vec<&'a str> {
    let mut uses = foldhash::HashMap::<&str, usize>::default();
    for name in names {
        *uses.entry(shorten(name)).or_default() += 1;
    }
    names.iter().map(|&name| if uses[shorten(name)] == 1 { shorten(name) } else { name }).collect()
}
