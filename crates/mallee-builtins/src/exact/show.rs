//! Numbers and text as Haskell's `show` spells them.

use std::fmt::Write;

use super::number::Number;

/// The growth of the worst character, `\SOH`.
pub(super) const MOST_BYTES_PER_BYTE: usize = 4;

const CONTROLS: [&str; 32] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "a", "b", "t", "n", "v", "f", "r", "SO", "SI",
    "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS",
    "RS", "US",
];

pub(super) fn number(number: &Number) -> String {
    match number {
        Number::Integer(integer) => integer.to_string(),
        Number::Rational(ratio) => format!("{}/{}", ratio.numerator(), ratio.denominator()),
        Number::Float(value) => float(*value),
    }
}

fn float(value: f64) -> String {
    if value.is_nan() {
        "NaN".to_owned()
    } else if value.is_infinite() {
        if value < 0.0 { "-Infinity" } else { "Infinity" }.to_owned()
    } else if value == 0.0 || (0.1..1e7).contains(&value.abs()) {
        format!("{value:?}")
    } else {
        let spelt = format!("{value:e}");
        if spelt.contains('.') { spelt } else { spelt.replace('e', ".0e") }
    }
}

pub(super) fn text(text: &str) -> String {
    let mut shown = String::from('"');
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' | '\\' => shown.extend(['\\', character]),
            ' '..='~' => shown.push(character),
            '\0'..' ' => shown.extend(["\\", CONTROLS[character as usize]]),
            '\x7f' => shown.push_str("\\DEL"),
            _ => drop(write!(shown, "\\{}", u32::from(character))),
        }
        // `\&` keeps the next character from being read as part of the escape.
        if let ('\u{80}'.., Some('0'..='9')) | ('\x0e', Some('H')) = (character, characters.peek())
        {
            shown.push_str("\\&");
        }
    }
    shown.push('"');
    shown
}

#[cfg(test)]
mod tests {
    use super::{float, text};

    #[test]
    fn floats_have_an_exponent_outside_a_middle_range() {
        let shown = [2.0, -0.0, 0.1, 0.05, 9999999.0, 1e7, -1.25e300].map(float);
        assert_eq!(shown, ["2.0", "-0.0", "0.1", "5.0e-2", "9999999.0", "1.0e7", "-1.25e300"]);
    }

    #[test]
    fn text_is_escaped_to_ascii() {
        assert_eq!(text("a\"\\\n\x01\x7f"), r#""a\"\\\n\SOH\DEL""#);
        assert_eq!(text("é1éx\x0eH"), r#""\233\&1\233x\SO\&H""#);
    }
}
