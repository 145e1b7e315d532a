//! EDN. Sets and maps have no order of their own, so a whole tree is parsed and sorted first.

use std::cmp::Ordering;

use mallee_core::{Diagnostic, MAX_NESTING, Number, Timestamp, with_stack};

use super::assembler::Assembler;
use super::input::shorten_names;
use super::{Build, Input, Result};
use crate::Scalar;

/// Enough to parse, compare and drop the deepest tree, unoptimised.
const STACK: usize = 8 << 20;

pub fn read<B: Build>(input: Input<'_>, builder: &mut B) -> Result<B::Value> {
    with_stack(STACK, || {
        let mut parser = Parser { input, at: 0 };
        let form = parser.required_form(0)?;
        parser.skip_blanks(0)?;
        if parser.at < input.text.len() {
            return Err(parser.invalid(parser.at, "there is more text after the value"));
        }
        let mut assembler = Assembler::new(builder);
        push(&form, &mut assembler);
        Ok(assembler.values[0])
    })
}

/// The variants are in the order in which they sort.
#[derive(PartialEq, PartialOrd)]
enum Form<'a> {
    Nil,
    Bool(bool),
    Character(String),
    Text(String),
    Symbol(Name<'a>),
    Keyword(Name<'a>),
    Integer(i128),
    Float(f64),
    List(Vec<Form<'a>>),
    Vector(Vec<Form<'a>>),
    Map(Vec<(Form<'a>, Form<'a>)>),
    Set(Vec<Form<'a>>),
    Instant(Timestamp),
    Tagged(Name<'a>, Box<Form<'a>>),
}

#[derive(PartialEq, PartialOrd)]
struct Name<'a> {
    namespace: Option<&'a str>,
    full: &'a str,
}

impl<'a> Name<'a> {
    fn new(full: &'a str) -> Self {
        let parts =
            full.split_once('/').filter(|(space, name)| !space.is_empty() && !name.is_empty());
        Self { namespace: parts.map(|(space, _)| space), full }
    }

    fn short(&self) -> &'a str {
        &self.full[self.namespace.map_or(0, |space| space.len() + 1)..]
    }
}

impl Form<'_> {
    /// No float is NaN, so any two forms compare.
    fn order(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }

    fn as_key(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Character(text) => Some(text),
            Self::Symbol(name) | Self::Keyword(name) => Some(name.full),
            _ => None,
        }
    }
}

fn push<B: Build>(form: &Form<'_>, assembler: &mut Assembler<'_, B>) {
    let mark = assembler.mark();
    let value = match form {
        Form::Nil => assembler.builder.scalar(Scalar::Null),
        Form::Bool(value) => assembler.builder.scalar(Scalar::Bool(*value)),
        Form::Character(text) | Form::Text(text) => assembler.builder.scalar(Scalar::Text(text)),
        Form::Symbol(name) | Form::Keyword(name) => {
            assembler.builder.scalar(Scalar::Symbol(name.short()))
        }
        Form::Integer(value) => {
            assembler.builder.scalar(Number::integer(*value).map_or(Scalar::Null, Scalar::Number))
        }
        Form::Float(value) => assembler.builder.scalar(Scalar::Number(Number::Float(*value))),
        Form::Instant(time) => assembler.builder.scalar(Scalar::Timestamp(time)),
        Form::List(items) | Form::Vector(items) | Form::Set(items) => {
            items.iter().for_each(|item| push(item, assembler));
            assembler.take_list(mark)
        }
        Form::Map(entries) => {
            let full: Vec<_> = entries.iter().filter_map(|(key, _)| key.as_key()).collect();
            let short = shorten_names(&full, |name| Name::new(name).short());
            for ((key, value), short) in entries.iter().zip(short) {
                assembler.push_key(if let Form::Text(text) = key { text } else { short });
                push(value, assembler);
            }
            assembler.take_block(mark)
        }
        Form::Tagged(tag, inner) => {
            push(inner, assembler);
            let value = assembler.values.swap_remove(mark.values);
            assembler.builder.tagged(tag.short(), value)
        }
    };
    assembler.values.push(value);
}

struct Parser<'a> {
    input: Input<'a>,
    at: usize,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.input.text[self.at..]
    }

    fn invalid(&self, at: usize, cause: &str) -> Diagnostic {
        self.input.error_at(at, format!("invalid EDN: {cause}"))
    }

    /// Moves past white space, commas, comments and discarded forms.
    fn skip_blanks(&mut self, depth: usize) -> Result<()> {
        loop {
            let rest = self.rest().trim_start_matches(|c: char| c.is_whitespace() || c == ',');
            self.at = self.input.text.len() - rest.len();
            if rest.starts_with(';') {
                self.at += rest.find(['\n', '\r']).unwrap_or(rest.len());
            } else if rest.starts_with("#_") {
                self.at += 2;
                self.required_form(depth + 1)?;
            } else {
                return Ok(());
            }
        }
    }

    fn token(&mut self) -> &'a str {
        let rest = self.rest();
        let ends = |c: char| c.is_whitespace() || ",;\"\\()[]{}".contains(c);
        let token = &rest[..rest.find(ends).unwrap_or(rest.len())];
        self.at += token.len();
        token
    }

    fn required_form(&mut self, depth: usize) -> Result<Form<'a>> {
        if depth > MAX_NESTING {
            return Err(self.input.too_deep(self.at));
        }
        self.skip_blanks(depth)?;
        let start = self.at;
        Ok(match self.rest().as_bytes() {
            [] | [b')' | b']' | b'}', ..] => return Err(self.invalid(start, "expected a value")),
            [b'(', ..] => Form::List(self.forms_until(')', depth)?),
            [b'[', ..] => Form::Vector(self.forms_until(']', depth)?),
            [b'{', ..] => self.map(None, depth)?,
            [b'"', ..] => Form::Text(self.string()?),
            [b'\\', ..] => Form::Character(self.character()?.into()),
            [b'#', b'{', ..] => {
                self.at += 1;
                let mut items = self.forms_until('}', depth)?;
                items.sort_by(Form::order);
                items.dedup();
                Form::Set(items)
            }
            [b'#', b':', ..] => {
                let namespace = &self.token()[2..];
                self.skip_blanks(depth)?;
                self.map(Some(namespace), depth)?
            }
            [b'#', letter, ..] if letter.is_ascii_alphabetic() => self.tagged(depth)?,
            [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..] | [b'#', b'#', ..] => {
                self.number()?
            }
            [b'#' | b'^', ..] => return Err(self.invalid(start, "this is Clojure syntax")),
            _ => match self.token() {
                "nil" => Form::Nil,
                "true" => Form::Bool(true),
                "false" => Form::Bool(false),
                ":" => return Err(self.invalid(start, "a keyword needs a name")),
                token => match token.strip_prefix(':') {
                    Some(name) => Form::Keyword(Name::new(name)),
                    None => Form::Symbol(Name::new(token)),
                },
            },
        })
    }

    fn forms_until(&mut self, closer: char, depth: usize) -> Result<Vec<Form<'a>>> {
        let (start, mut forms) = (self.at, Vec::new());
        self.at += 1;
        loop {
            self.skip_blanks(depth)?;
            match self.rest().chars().next() {
                None => return Err(self.invalid(start, "this bracket is never closed")),
                Some(c) if c == closer => break,
                Some(_) => forms.push(self.required_form(depth + 1)?),
            }
        }
        self.at += 1;
        Ok(forms)
    }

    /// Clojure prints `{:a/b 1}` as `#:a{:b 1}`. The namespace would be dropped in any case.
    fn map(&mut self, namespace: Option<&str>, depth: usize) -> Result<Form<'a>> {
        let start = self.at;
        if namespace.is_some() && !self.rest().starts_with('{') {
            return Err(self.invalid(start, "expected a map after its namespace"));
        }
        let mut forms = self.forms_until('}', depth)?.into_iter();
        let mut entries = Vec::new();
        while let Some(key) = forms.next() {
            let value = forms.next().ok_or_else(|| self.invalid(start, "a key has no value"))?;
            entries.push((key, value));
        }
        let mut names = foldhash::HashSet::default();
        for (key, _) in &entries {
            let message = "the keys of a map must be keywords, symbols or text";
            let name = key.as_key().ok_or_else(|| self.input.error_at(start, message))?;
            if !names.insert(name) {
                return Err(self.input.error_at(start, format!("the key `{name}` is repeated")));
            }
        }
        entries.sort_by(|(a, _), (b, _)| a.order(b));
        Ok(Form::Map(entries))
    }

    fn tagged(&mut self, depth: usize) -> Result<Form<'a>> {
        let (start, tag) = (self.at, &self.token()[1..]);
        Ok(match (tag, self.required_form(depth + 1)?) {
            ("inst", Form::Text(text)) => Form::Instant(
                Timestamp::parse(&text)
                    .ok_or_else(|| self.invalid(start, &format!("`{text}` is not a time")))?,
            ),
            ("inst", _) => return Err(self.invalid(start, "`#inst` takes text")),
            (_, form) => Form::Tagged(Name::new(tag), Box::new(form)),
        })
    }

    fn number(&mut self) -> Result<Form<'a>> {
        let (start, token) = (self.at, self.token());
        let whole = token.strip_suffix('N').unwrap_or(token);
        if whole[1..].bytes().all(|byte| byte.is_ascii_digit()) {
            self.input.integer(whole, 10, start..self.at)?;
            return Ok(Form::Integer(whole.parse().unwrap_or_default()));
        }
        let digits = token.strip_suffix('M').unwrap_or(token);
        self.input.float(digits, start..self.at)?;
        Ok(Form::Float(digits.parse().unwrap_or_default()))
    }

    fn character(&mut self) -> Result<char> {
        let start = self.at;
        let first = self.rest()[1..].chars().next();
        let first = first.ok_or_else(|| self.invalid(start, "expected a character"))?;
        self.at += 1 + first.len_utf8();
        if self.token().is_empty() {
            return Ok(first);
        }
        match &self.input.text[start + 1..self.at] {
            "newline" => Some('\n'),
            "return" => Some('\r'),
            "space" => Some(' '),
            "tab" => Some('\t'),
            "formfeed" => Some('\u{C}'),
            "backspace" => Some('\u{8}'),
            name => {
                code_unit(name).filter(|_| name.len() == 5).and_then(|n| char::from_u32(n.into()))
            }
        }
        .ok_or_else(|| self.invalid(start, "unknown character"))
    }

    fn string(&mut self) -> Result<String> {
        let (start, mut text) = (self.at, String::new());
        self.at += 1;
        loop {
            let rest = self.rest();
            let length = rest.find(['"', '\\']);
            let length =
                length.ok_or_else(|| self.invalid(start, "this string is never closed"))?;
            text.push_str(&rest[..length]);
            self.at += length + 1;
            if rest.as_bytes()[length] == b'"' {
                return Ok(text);
            }
            let meant = self.escape().ok_or_else(|| self.invalid(self.at - 1, "bad escape"))?;
            text.push(meant);
        }
    }

    fn escape(&mut self) -> Option<char> {
        let rest = self.rest();
        if let Some(first) = code_unit(rest) {
            let second = rest[5..].strip_prefix('\\').and_then(code_unit);
            let meant = char::decode_utf16([first].into_iter().chain(second)).next()?.ok()?;
            self.at += 6 * meant.len_utf16() - 1;
            return Some(meant);
        }
        let meant = match rest.chars().next()? {
            same @ ('"' | '\\') => same,
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            'b' => '\u{8}',
            'f' => '\u{C}',
            _ => return None,
        };
        self.at += 1;
        Some(meant)
    }
}

/// The `u` and four hex digits that `text` begins with.
fn code_unit(text: &str) -> Option<u16> {
    let digits = text.strip_prefix('u')?.get(..4)?;
    digits.chars().try_fold(0, |unit, digit| Some(unit << 4 | digit.to_digit(16)? as u16))
}
