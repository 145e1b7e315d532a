//! Turns pest's failures into messages.

use mallee_core::{Diagnostic, ErrorKind, SourceFile};
use pest::error::{Error, ErrorVariant, InputLocation};

use super::Rule;
use super::nesting::{name_length, starts_name};

const SYMBOLS: &str = "!$%&*+./<=>?@\\^|-~:";
const LONGEST_TOKEN: usize = 40;

/// Explains whichever attempts at parsing `file` got furthest.
pub(super) fn explain(file: &SourceFile, failures: &[Error<Rule>]) -> Diagnostic {
    let at = failures.iter().map(position).max().unwrap_or(0);
    let wanted: Vec<Rule> = (failures.iter().filter(|failure| position(failure) == at))
        .flat_map(|failure| match &failure.variant {
            ErrorVariant::ParsingError { positives, .. } => positives.clone(),
            ErrorVariant::CustomError { .. } => Vec::new(),
        })
        .collect();
    // A name and its qualifiers are one word to a reader, although a declaration stops at the dot.
    let before = &file.text[..at];
    let in_name = |c: char| starts_name(c) || c.is_ascii_digit();
    let at =
        if file.text[at..].starts_with('.') { before.trim_end_matches(in_name).len() } else { at };
    let token = token(&file.text[at..]);
    let place = if token.is_empty() { file.text.trim_end().len() } else { at };
    let location = file.locate(place..place + token.len());
    if let Some(feature) = unsupported(token, &wanted) {
        return Diagnostic::new(ErrorKind::Syntax, format!("{feature} unsupported")).at(location);
    }
    let found = match token {
        "" => "the end of the file".to_owned(),
        _ => format!("'{}'", token.chars().take(LONGEST_TOKEN).map(visible).collect::<String>()),
    };
    let hint = hint(token);
    let message = match alternatives(&wanted).filter(|_| hint.is_none()) {
        Some(expected) => format!("expected {expected}, found {found}"),
        None => format!("unexpected {found}"),
    };
    Diagnostic::new(ErrorKind::Syntax, message).at(location).note(hint.map(str::to_owned))
}

fn position(failure: &Error<Rule>) -> usize {
    match failure.location {
        InputLocation::Pos(at) | InputLocation::Span((at, _)) => at,
    }
}

fn visible(c: char) -> String {
    if c.is_control() { c.escape_debug().to_string() } else { c.to_string() }
}

/// What a reader would take for the first word of `rest`.
fn token(rest: &str) -> &str {
    let Some(first) = rest.chars().next() else { return "" };
    let mut length = first.len_utf8();
    if starts_name(first) || first.is_ascii_digit() {
        length = name_length(rest);
        while rest[length..].starts_with('.') {
            length += 1 + name_length(&rest[length + 1..]);
        }
    } else if SYMBOLS.contains(first) {
        length = rest.find(|c| !SYMBOLS.contains(c)).unwrap_or(rest.len());
    }
    &rest[..length]
}

fn unsupported(token: &str, wanted: &[Rule]) -> Option<&'static str> {
    match token {
        "opentype" => Some("'opentype' is"),
        "dynamictype" => Some("'dynamictype' is"),
        "storable" => Some("'storable' is"),
        "!" => Some("anchors are"),
        "<:" if wanted.contains(&Rule::kw_of) && wanted.contains(&Rule::sign) => {
            Some("a supertype of a datatype is")
        }
        _ => None,
    }
}

fn hint(token: &str) -> Option<&'static str> {
    if token.starts_with(|c: char| c.is_ascii_digit()) {
        if token.contains('-') {
            return Some("put spaces round '-': before a digit it begins a negative number");
        }
        let exponent = token.contains(['e', 'E']);
        return exponent.then_some("only an inexact number, such as ~1e3, has an exponent");
    }
    let mut qualifiers = token.split('.').skip(1);
    (token.starts_with(starts_name) && qualifiers.any(|part| part.starts_with(char::is_lowercase)))
        .then_some("a name comes before its namespace, as in x.N, and composition is spaced: f . g")
}

/// Leaves out what could merely carry on the thing before, such as an operator.
fn alternatives(wanted: &[Rule]) -> Option<String> {
    const DESCRIPTIONS: &[(&[Rule], &str)] = &[
        (&[Rule::expression, Rule::cases], "an expression"),
        (&[Rule::declaration, Rule::binding], "a declaration"),
        (&[Rule::pattern, Rule::case_head, Rule::applied_pattern], "a pattern"),
        (&[Rule::type_expression, Rule::applied_type], "a type"),
        (&[Rule::upper_name, Rule::plain_variant], "a capitalised name"),
        (&[Rule::member, Rule::member_value], "a member"),
        (&[Rule::mapping], "a namespace"),
        (&[Rule::equals], "'='"),
        (&[Rule::maps_to], "'=>'"),
        (&[Rule::below], "'<:'"),
        (&[Rule::missing_comma], "','"),
        (&[Rule::missing_semicolon], "';'"),
        (&[Rule::missing_round], "')'"),
        (&[Rule::missing_square], "']'"),
        (&[Rule::missing_curly], "'}'"),
        (&[Rule::kw_of], "'of'"),
        (&[Rule::kw_then], "'then'"),
        (&[Rule::kw_else], "'else'"),
        (&[Rule::kw_in], "'in'"),
        (&[Rule::kw_end], "'end'"),
        (&[Rule::EOI], "the end of the file"),
    ];
    let names: Vec<_> = (DESCRIPTIONS.iter())
        .filter(|(rules, _)| rules.iter().any(|rule| wanted.contains(rule)))
        .map(|(_, name)| *name)
        .collect();
    Some(match names.split_last()? {
        (last, []) => (*last).to_owned(),
        (last, others) => format!("{} or {last}", others.join(", ")),
    })
}
