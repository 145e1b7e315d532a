//! Format specifiers in the style of printf.
//!
//! The value decides more than the letter does: `%d` leaves a float or a string as it is.

use std::fmt::Write;

use mallee_core::Number;
use mallee_machine::{Context, Outcome, View};

use super::{append, to_text};
use crate::argument::{Checked, Expect, as_number, invalid, to_float, to_integer};

/// Every float is exact with this many decimals.
const MOST_DECIMALS: usize = 1100;

#[derive(Clone, Copy, Default)]
enum Style {
    #[default]
    Plain,
    Octal,
    LowerHex,
    UpperHex,
    LowerExponent,
    UpperExponent,
}

#[derive(Default)]
struct Specifier {
    left: bool,
    plus: bool,
    zeros: bool,
    width: usize,
    precision: Option<usize>,
    style: Style,
}

/// Takes the digits at the front of `rest`.
fn digits(rest: &mut &[u8]) -> usize {
    let mut number = 0_usize;
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        number = number.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
        *rest = after;
    }
    number
}

impl Specifier {
    #[inline]
    fn parse(text: &str) -> Option<Self> {
        let mut specifier = Self::default();
        let mut rest = text.as_bytes().strip_prefix(b"%")?;
        while let [flag @ (b'-' | b'+' | b'0' | b'#' | b' '), after @ ..] = rest {
            specifier.left |= *flag == b'-';
            specifier.plus |= *flag == b'+';
            specifier.zeros |= *flag == b'0';
            rest = after;
        }
        specifier.width = digits(&mut rest);
        if let [b'.', after @ ..] = rest {
            rest = after;
            specifier.precision = Some(digits(&mut rest));
        }
        specifier.style = match rest.iter().find(|size| !matches!(size, b'l' | b'h' | b'L'))? {
            b'd' | b'i' | b'u' | b'f' | b'F' | b'g' | b'G' | b's' => Style::Plain,
            b'o' => Style::Octal,
            b'x' => Style::LowerHex,
            b'X' => Style::UpperHex,
            b'e' => Style::LowerExponent,
            b'E' => Style::UpperExponent,
            _ => return None,
        };
        Some(specifier)
    }

    /// Writes `number` to the empty `out`, without padding.
    fn spell(&self, number: Number, out: &mut String) -> Checked<()> {
        if self.precision.is_some_and(|decimals| decimals > MOST_DECIMALS) {
            return Err(invalid(format!("a format may ask for at most {MOST_DECIMALS} decimals")));
        }
        let bits = || match to_integer(number) {
            Some(Number::Int(int)) => Ok(int as u64),
            Some(Number::Unsigned(unsigned)) => Ok(unsigned),
            _ => Err(invalid(format!("octal and hexadecimal need an integer, not {number}"))),
        };
        let float = to_float(number);
        let _ = match (self.style, self.precision, number) {
            (Style::Plain, None, Number::Float(_)) => write!(out, "{float}"),
            (Style::Plain, Some(decimals), Number::Float(_)) => write!(out, "{float:.decimals$}"),
            (Style::Plain, None | Some(0), _) => number.spell(|digits| out.write_str(digits)),
            (Style::Plain, Some(decimals), _) => write!(out, "{number}.{:0<decimals$}", ""),
            (Style::Octal, ..) => write!(out, "{:o}", bits()?),
            (Style::LowerHex, ..) => write!(out, "{:x}", bits()?),
            (Style::UpperHex, ..) => write!(out, "{:X}", bits()?),
            (Style::LowerExponent, None, _) => write!(out, "{float:e}"),
            (Style::LowerExponent, Some(decimals), _) => write!(out, "{float:.decimals$e}"),
            (Style::UpperExponent, None, _) => write!(out, "{float:E}"),
            (Style::UpperExponent, Some(decimals), _) => write!(out, "{float:.decimals$E}"),
        };
        if self.plus && !out.starts_with('-') {
            out.insert(0, '+');
        }
        Ok(())
    }

    /// Brings `out` up to the width, with zeros after any sign if `zeros` or else with spaces.
    fn pad(&self, zeros: bool, out: &mut String) {
        let (at, filler) = match (self.left, zeros) {
            (true, _) => (out.len(), SPACES),
            (false, true) => (usize::from(out.starts_with(['-', '+'])), ZEROS),
            (false, false) => (0, SPACES),
        };
        match self.width.saturating_sub(out.chars().count()) {
            missing if missing <= filler.len() => out.insert_str(at, &filler[..missing]),
            missing => out.insert_str(at, &filler[..1].repeat(missing)),
        }
    }
}

const SPACES: &str = "                                ";
const ZEROS: &str = "00000000000000000000000000000000";

pub(crate) fn format<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (value, spec) = (cx.arg(0), cx.expect_text(cx.arg(1))?);
    let specifier = Specifier::parse(&spec).ok_or_else(|| {
        invalid(format!("bad format specifier '{}'", &*spec))
            .note("examples are %d, %05d, %.2f, %e, %x and %-10s".to_owned())
    })?;
    if specifier.width > SPACES.len() {
        cx.make_room::<[u8; 3]>(specifier.width)?;
    }
    let padded_text = |text: &str| {
        let cut = specifier.precision.and_then(|most| text.char_indices().nth(most));
        let text = &text[..cut.map_or(text.len(), |(end, _)| end)];
        cx.build_text(|out| append(cx, out, text).map(|()| specifier.pad(false, out)))
    };
    Ok(match (value.view(), as_number(value)) {
        (_, Some(number)) => cx.build_text(|out| {
            specifier.spell(number, out).map(|()| specifier.pad(specifier.zeros, out))
        })?,
        (View::Text(text), _) => padded_text(&text)?,
        (View::Symbol(symbol), _) => padded_text(cx.name(symbol))?,
        _ => to_text(cx)?,
    })
}

#[cfg(test)]
mod tests {
    use mallee_core::Number::{Float, Int};

    use super::*;

    fn formatted(spec: &str, number: Number) -> Option<String> {
        let (specifier, mut out) = (Specifier::parse(spec)?, String::new());
        specifier.spell(number, &mut out).ok()?;
        specifier.pad(specifier.zeros, &mut out);
        Some(out)
    }

    #[test]
    fn numbers_follow_flags_width_and_precision() {
        for (spec, number, expected) in [
            ("%05d", Int(-42), "-0042"),
            ("%-05d", Int(5), "5    "),
            ("%+.1f", Float(2.25), "+2.2"),
            ("%.2f", Int(9007199254740993), "9007199254740993.00"),
            ("%02d", Float(7.0), "07"),
            ("%010.2e", Float(-1.5), "-0001.50e0"),
            ("%X", Int(-1), "FFFFFFFFFFFFFFFF"),
            ("%034o", Int(8), "0000000000000000000000000000000010"),
        ] {
            assert_eq!(formatted(spec, number).as_deref(), Some(expected), "{spec}");
        }
    }

    #[test]
    fn what_cannot_be_formatted_is_refused() {
        for spec in ["", "d", "%", "%q", "%5", "%x", "%.99999999999999999999999f"] {
            assert_eq!(formatted(spec, Float(2.5)), None, "{spec}");
        }
    }
}
