//! Keys and values as Core constants.

use std::borrow::Cow;

use mallee_core::primitive::Exact;
use mallee_core::{Builder, Diagnostic, Expr, Literal, SourceFile};
use num_bigint::{BigInt, Sign};

use crate::block_string;
use crate::parse::{Pair, Rule, fault, misplaced, range};

pub(crate) fn key<'s>(file: &SourceFile, key: &Pair<'s>) -> Result<Cow<'s, str>, Diagnostic> {
    match key.as_rule() {
        Rule::quoted => unquote(file, key).map(Cow::Owned),
        _ => Ok(Cow::Borrowed(key.as_str())),
    }
}

pub(crate) fn lower<'a>(
    core: &Builder<'a>,
    file: &SourceFile,
    value: Pair,
) -> Result<Expr<'a>, Diagnostic> {
    let span = file.span(range(&value));
    let text = |text: &str| core.text(span, core.str(text));
    Ok(match value.as_rule() {
        Rule::boolean => core.bool(span, value.as_str() == "true"),
        Rule::integer => integer(core, file, &value)?,
        Rule::quoted => text(&unquote(file, &value)?),
        Rule::block_string => text(&block_string::read(file, value)?),
        Rule::line_string => text(value.as_str().trim_end_matches(' ')),
        _ => return Err(misplaced(file, &value)),
    })
}

fn unquote(file: &SourceFile, quoted: &Pair) -> Result<String, Diagnostic> {
    let whole = range(quoted);
    let mut text = String::new();
    let mut copied = whole.start + 1;
    for part in quoted.clone().into_inner() {
        if part.as_rule() == Rule::unclosed {
            let remedy = "a quoted string ends on the line where it starts";
            return Err(fault(file, quoted, "missing closing quote", remedy));
        }
        text.push_str(&file.text[copied..range(&part).start]);
        copied = range(&part).end;
        text.push_str(match &part.as_str()[1..] {
            itself @ ("\\" | "\"" | "'") => itself,
            "n" => "\n",
            "r" => "\r",
            "t" => "\t",
            _ => {
                let remedy = r#"the escapes are \\ \" \' \n \r and \t"#;
                return Err(fault(file, &part, "invalid escape sequence", remedy));
            }
        });
    }
    text.push_str(&file.text[copied..whole.end - 1]);
    Ok(text)
}

fn integer<'a>(core: &Builder<'a>, file: &SourceFile, pair: &Pair) -> Result<Expr<'a>, Diagnostic> {
    let (mut sign, mut radix, mut digits) = (Sign::Plus, 10, String::new());
    for part in pair.clone().into_inner() {
        match part.as_rule() {
            Rule::minus => sign = Sign::Minus,
            Rule::hexadecimal => radix = 16,
            Rule::octal => radix = 8,
            Rule::binary => radix = 2,
            _ => {}
        }
        digits = part.as_str().replace('_', "");
    }
    let decimal = match (radix, sign) {
        (10, Sign::Minus) => format!("-{digits}"),
        (10, _) => digits,
        _ => {
            let remedy = "put the value in quotes if it is meant as a string";
            let magnitude = num_bigint::BigUint::parse_bytes(digits.as_bytes(), radix)
                .ok_or_else(|| fault(file, pair, "invalid digits for radix", remedy))?;
            BigInt::from_biguint(sign, magnitude).to_string()
        }
    };
    let span = file.span(range(pair));
    let small =
        decimal.parse().map(Literal::Int).or_else(|_| decimal.parse().map(Literal::Unsigned));
    Ok(match small {
        Ok(literal) => core.literal(span, literal),
        Err(_) => core.primitive(span, Exact::Parse, &[core.text(span, core.str(&decimal))]),
    })
}
