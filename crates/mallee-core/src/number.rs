//! How numbers are spelt, and read from JSON's syntax.

use std::fmt;

/// A number of the kinds that data can hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// An integer.
    Int(i64),
    /// An integer above `i64::MAX`.
    Unsigned(u64),
    /// A float.
    Float(f64),
}

impl Number {
    /// The integer, if 64 bits can hold it.
    #[inline]
    pub fn integer(value: i128) -> Option<Self> {
        match i64::try_from(value) {
            Ok(small) => Some(Self::Int(small)),
            Err(_) => u64::try_from(value).ok().map(Self::Unsigned),
        }
    }

    /// Reads exactly JSON's syntax, as eucalypt's `num` does: `-0` and an integer too large for
    /// 64 bits are floats. A float that would be infinite is refused.
    pub fn parse_json(text: &str) -> Option<Self> {
        let (length, whole) = json_syntax(text.as_bytes())?;
        if length != text.len() {
            return None;
        }
        let exact = (whole && text != "-0").then(|| text.parse().ok().and_then(Self::integer));
        exact
            .flatten()
            .or_else(|| text.parse().ok().filter(|f| f64::is_finite(*f)).map(Self::Float))
    }

    /// Gives `take` the spelling, with floats as [`spell_float`] has them.
    #[inline]
    pub fn spell<R>(self, take: impl FnOnce(&str) -> R) -> R {
        match self {
            Self::Int(value) => take(itoa::Buffer::new().format(value)),
            Self::Unsigned(value) => take(itoa::Buffer::new().format(value)),
            Self::Float(value) => spell_float(value, take),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spell(|text| f.pad(text))
    }
}

/// The digits of a natural number that has at most eight, padded with zero bytes, and their count.
#[inline(always)]
pub fn short_decimal(value: i64) -> Option<([u8; 8], usize)> {
    let value = u64::try_from(value).ok().filter(|&value| value < 100_000_000)?;
    // Each step halves every group of digits at once. The multiplications divide by 100 and by 10.
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    let digits = tens | (twos - 10 * tens) << 8;
    let zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
    Some((((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes(), 8 - zeros))
}

/// The length of the JSON number that `bytes` begins with, and whether it is an integer.
pub fn json_syntax(bytes: &[u8]) -> Option<(usize, bool)> {
    let digits_from = |start: usize| {
        let count = bytes.get(start..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(start + count)
    };
    let start = usize::from(bytes.first() == Some(&b'-'));
    let whole = digits_from(start)?;
    if bytes[start] == b'0' && whole > start + 1 {
        return None;
    }
    let mut end = whole;
    if bytes.get(end) == Some(&b'.') {
        end = digits_from(end + 1)?;
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        end = digits_from(end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-'))))?;
    }
    Some((end, end == whole))
}

/// Gives `take` the shortest spelling that reads back: `2.0`, `0.00001`, `1e-6`, `1e+16`.
#[inline]
pub fn spell_float<R>(value: f64, take: impl FnOnce(&str) -> R) -> R {
    take(zmij::Buffer::new().format(value))
}

/// As [`spell_float`], but never with an exponent: `0.000001`, `10000000000000000.0`.
pub fn spell_float_in_full<R>(value: f64, take: impl FnOnce(&str) -> R) -> R {
    spell_float(value, |short| {
        if !short.contains('e') {
            take(short)
        } else if value.fract() == 0.0 {
            take(&format!("{value}.0"))
        } else {
            take(&value.to_string())
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_short_and_stay_floats() {
        let floats = [2.0, -0.0, 1e-5, 1e-6, 1e15, 1e16];
        let short = floats.map(|f| spell_float(f, str::to_owned)).join(" ");
        assert_eq!(short, "2.0 -0.0 0.00001 1e-6 1000000000000000.0 1e+16");
        let full = floats.map(|f| spell_float_in_full(f, str::to_owned)).join(" ");
        assert_eq!(full, "2.0 -0.0 0.00001 0.000001 1000000000000000.0 10000000000000000.0");
    }

    #[test]
    fn short_decimals_are_spelt_as_usual() {
        for value in (0..10_000).flat_map(|four| [four, 10_001 * four, 10_000 * four]) {
            let (digits, length) = short_decimal(value).unwrap();
            assert_eq!(&digits[..length], value.to_string().as_bytes());
        }
        assert_eq!([-1, 100_000_000].map(short_decimal), [None, None]);
    }

    #[test]
    fn only_json_syntax_is_read() {
        assert_eq!(Number::parse_json("-12"), Some(Number::Int(-12)));
        assert_eq!(Number::parse_json("1e3"), Some(Number::Float(1000.0)));
        assert_eq!(Number::parse_json("18446744073709551615"), Some(Number::Unsigned(u64::MAX)));
        assert_eq!(Number::parse_json("18446744073709551616"), Some(Number::Float(2f64.powi(64))));
        for bad in ["", "-", "+1", " 1", "1 ", "007", "1.", ".5", "1e", "1e999", "NaN"] {
            assert_eq!(Number::parse_json(bad), None, "{bad}");
        }
    }
}
