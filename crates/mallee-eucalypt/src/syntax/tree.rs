//! From the grammar's tokens to a tree, by matching brackets.

use std::ops::Range;

use mallee_core::{Diagnostic, ErrorKind, Literal, MAX_NESTING, Number, Span};
use pest::Parser as _;

use self::grammar::{Grammar, Rule};
use super::{Bracket, Custom, Form, Reader, Term, Terms};
use crate::Result;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/eucalypt.pest"]
    pub struct Grammar;
}

/// pest keeps every token until it is done, so it is given about this much text at a time.
const WINDOW: usize = 8 << 10;
/// The grammar looks at fewer bytes than this beyond a token to find its end.
const LOOKAHEAD: usize = 16;

impl<'a> Reader<'a> {
    /// The terms of the whole file.
    pub fn file_terms(&self) -> Result<Terms<'a>> {
        self.terms(&self.file.text, 0..self.file.text.len())
    }

    /// The terms of `text`, which is written, perhaps with escapes, at `place` in the file.
    pub fn terms(&self, text: &str, place: Range<usize>) -> Result<Terms<'a>> {
        let mut tree = Tree {
            reader: self,
            text: self.arena.alloc_str(text),
            place: self.file.span(place),
            terms: Vec::new(),
            open: Vec::new(),
            callable_end: None,
        };
        let (mut start, mut size) = (0, WINDOW);
        while start < text.len() {
            let next = tree.add_window(start, size)?;
            (start, size) = (next, if next == start { 2 * size } else { WINDOW });
        }
        match tree.open.last() {
            Some(open) => {
                Err(self.error(open.span, format!("this `{}` is never closed", open.bracket)))
            }
            None => Ok(self.arena.alloc_slice_copy(&tree.terms)),
        }
    }
}

struct Open<'a> {
    bracket: &'a str,
    span: Span,
    is_call: bool,
    /// How many terms come before its own.
    height: usize,
}

struct Tree<'r, 'a> {
    reader: &'r Reader<'a>,
    text: &'a str,
    place: Span,
    /// The terms of all the open groups.
    terms: Vec<Term<'a>>,
    open: Vec<Open<'a>>,
    /// Where the last token ended, if a bracket right after it would be a call.
    callable_end: Option<usize>,
}

impl<'a> Tree<'_, 'a> {
    /// Adds the tokens that lie well within `size` bytes, and says where to go on from.
    fn add_window(&mut self, start: usize, size: usize) -> Result<usize> {
        let end = self.text.ceil_char_boundary(start + size);
        let (is_last, mut done) = (end == self.text.len(), start);
        let mut parsed = Grammar::parse(Rule::tokens, &self.text[start..end])
            .map_err(|error| self.reader.error(self.place, error.variant.message()))?;
        for token in parsed.next().into_iter().flat_map(|tokens| tokens.into_inner()) {
            let (rule, span) = (token.as_rule(), token.as_span());
            let range = start + span.start()..start + span.end();
            // A string may run on past the window, and any token near its end may be cut short.
            if !is_last && (rule == Rule::stray || range.end + LOOKAHEAD > end) {
                break;
            }
            done = range.end;
            match (rule, span.as_str().as_bytes()) {
                (Rule::plain, [b'a'..=b'z', .., b' ']) => {
                    self.add(Rule::name, range.start..range.end - 1)
                }
                (Rule::plain, [b'a'..=b'z', ..]) => self.add(Rule::name, range),
                (Rule::plain, [b'"', ..]) => self.add(Rule::string, range),
                (Rule::plain, [b'0'..=b'9', ..]) => self.add(Rule::number, range),
                (Rule::plain, [b'{' | b'}' | b'(' | b')' | b'[' | b']' | b',' | b'.']) => {
                    self.add(Rule::punctuation, range)
                }
                (Rule::plain, _) => self.add(Rule::operator, range),
                _ => self.add(rule, range),
            }?;
        }
        Ok(if is_last { end } else { done })
    }

    fn span(&self, range: Range<usize>) -> Span {
        let within = |at: usize| self.place.start.saturating_add(at as u32).min(self.place.end);
        Span { start: within(range.start), end: within(range.end) }
    }

    fn add(&mut self, rule: Rule, range: Range<usize>) -> Result<()> {
        let (text, mut span) = (&self.text[range.clone()], self.span(range.clone()));
        let touches_callable = self.callable_end.take() == Some(range.start);
        let form = match (rule, text.as_bytes()[0]) {
            (Rule::name, _) => match text.strip_suffix(':') {
                Some(name) => {
                    span = self.span(range.start..range.end - 1);
                    Form::Key(unquoted(name))
                }
                None => self.name(text, span)?,
            },
            (Rule::string, _) => self.reader.string(text, span)?,
            (Rule::number, _) => Form::Literal(self.number(text, span)?),
            (Rule::symbol, _) => Form::Literal(Literal::Symbol(unquoted(&text[1..]))),
            (Rule::operator, _) => Form::Operator(text),
            (Rule::anaphor, _) => {
                Form::BlockAnaphor(self.reader.anaphor_number(&text['•'.len_utf8()..], span)?)
            }
            (Rule::opening, _) | (Rule::punctuation, b'(' | b'[' | b'{') => {
                return self.open(text, span, touches_callable);
            }
            (Rule::closing, _) | (Rule::punctuation, b')' | b']' | b'}') => {
                self.close(text, &mut span)?
            }
            (Rule::punctuation, b',') => Form::Comma,
            (Rule::punctuation, b'.') => Form::Dot,
            (Rule::punctuation, b'`') => Form::Backtick,
            (Rule::punctuation, _) => self.colon(&mut span),
            _ => return Err(self.stray(text, span)),
        };
        let is_callable = matches!(
            form,
            Form::Name(_)
                | Form::Template(_)
                | Form::Anaphor(_)
                | Form::BlockAnaphor(_)
                | Form::Group(..)
                | Form::Call(..)
                | Form::Custom(_)
        );
        self.callable_end = is_callable.then_some(range.end);
        self.terms.push(Term { form, span });
        Ok(())
    }

    fn name(&self, text: &'a str, span: Span) -> Result<Form<'a>> {
        Ok(match text.strip_prefix('_') {
            Some(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                Form::Anaphor(self.reader.anaphor_number(digits, span)?)
            }
            _ => Form::Name(unquoted(text)),
        })
    }

    fn number(&self, text: &str, span: Span) -> Result<Literal<'a>> {
        match Number::parse_json(text) {
            Some(Number::Int(value)) => Ok(Literal::Int(value)),
            Some(Number::Unsigned(value)) => Ok(Literal::Unsigned(value)),
            Some(Number::Float(value)) => Ok(Literal::Float(value)),
            None if text.trim_start_matches('-').starts_with('0') => {
                Err(self.reader.error(span, format!("the number {text} has a leading zero")))
            }
            None => Err(self.reader.error(span, "this number is too large")),
        }
    }

    /// A colon that stands apart from the name before it still makes a key of it.
    fn colon(&mut self, span: &mut Span) -> Form<'a> {
        let height = self.open.last().map_or(0, |open| open.height);
        let Some(&before) = self.terms[height..].last() else { return Form::Colon };
        let name = match before.form {
            Form::Name(name) => name,
            Form::Anaphor(None) => "_",
            Form::Anaphor(Some(number)) => self.reader.arena.alloc_str(&format!("_{number}")),
            _ => return Form::Colon,
        };
        self.terms.pop();
        *span = before.span;
        Form::Key(name)
    }

    fn open(&mut self, bracket: &'a str, span: Span, is_call: bool) -> Result<()> {
        if self.open.len() == MAX_NESTING {
            let message =
                format!("brackets are nested more deeply than the limit of {MAX_NESTING}");
            return Err(
                Diagnostic::new(ErrorKind::NestingLimit, message).at(self.reader.locate(span))
            );
        }
        self.open.push(Open { bracket, span, is_call, height: self.terms.len() });
        Ok(())
    }

    fn close(&mut self, closing: &str, span: &mut Span) -> Result<Form<'a>> {
        let (reader, arena) = (self.reader, self.reader.arena);
        let open = self.open.pop();
        let open =
            open.ok_or_else(|| reader.error(*span, format!("this `{closing}` closes nothing")))?;
        let terms = &*arena.alloc_slice_copy(&self.terms[open.height..]);
        self.terms.truncate(open.height);
        let group = if open.is_call { Form::Call } else { Form::Group };
        let form = match (open.bracket, closing) {
            ("(", ")") => group(Bracket::Round, terms),
            ("[", "]") => group(Bracket::Square, terms),
            ("{", "}") => group(Bracket::Curly, terms),
            (opening, _) if !opening.is_ascii() && !closing.is_ascii() => {
                let name = arena.alloc_str(&[opening, closing].concat());
                Form::Custom(arena.alloc(Custom { name, terms }))
            }
            (opening, _) => {
                let line = reader.locate(open.span).line;
                let message =
                    format!("this `{closing}` does not match the `{opening}` on line {line}");
                return Err(reader.error(*span, message));
            }
        };
        *span = open.span.to(*span);
        Ok(form)
    }

    fn stray(&self, text: &str, span: Span) -> Diagnostic {
        self.reader.error(
            span,
            match text.chars().next_back() {
                Some('"') => "this string is never closed".to_owned(),
                Some('\'') => "this quoted name is never closed".to_owned(),
                other => format!("unexpected character {:?}", other.unwrap_or_default()),
            },
        )
    }
}

fn unquoted(name: &str) -> &str {
    name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(name)
}
