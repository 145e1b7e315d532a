//! From text to calls and their arguments. The tree lives in the Core arena.

use std::ops::Range;

use mallee_core::{Builder, Diagnostic, ErrorKind, Literal, SourceFile, Span, recurse};
use pest::Parser as _;
use pest::error::InputLocation;

use crate::scan::scan;

#[derive(pest_derive::Parser)]
#[grammar = "tempus.pest"]
struct Grammar;

type Pair<'s> = pest::iterators::Pair<'s, Rule>;

#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub head: Argument<'a>,
    pub arguments: &'a [Argument<'a>],
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Argument<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    /// An integer, a boolean or null, with its spelling.
    Constant(Literal<'a>, &'a str),
    Word(&'a str),
    String(&'a str),
    /// A string with something spliced into it.
    Text(&'a [Argument<'a>]),
    Variable(&'a str),
    Reference(&'a str),
    Substitution(&'a Call<'a>),
    List(&'a [Argument<'a>]),
    Block(&'a Block<'a>),
}

pub(crate) struct Block<'a> {
    /// Where the `<...>` is, if there is one.
    pub signature: Option<Span>,
    pub parameters: &'a [Name<'a>],
    pub rest: Option<Name<'a>>,
    pub body: &'a [Call<'a>],
}

#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// Whether `word` may name a variable.
pub(crate) fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| !first.is_ascii_digit())
        && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !["true", "false", "null"].contains(&word)
}

pub(crate) fn parse<'a>(
    core: &Builder<'a>,
    file: &SourceFile,
) -> Result<&'a [Call<'a>], Diagnostic> {
    let parsed = scan(file)?.parse(|| Grammar::parse(Rule::script, &file.text))?;
    let script = parsed.map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        unexpected(file, at)
    })?;
    Reader { core, file }.calls(script.flat_map(Pair::into_inner))
}

fn unexpected(file: &SourceFile, at: usize) -> Diagnostic {
    let (before, rest) = file.text.split_at(at);
    let error = |message: &str, at| Diagnostic::new(ErrorKind::Syntax, message).at(file.locate(at));
    let Some(found) = rest.chars().next() else { return error("unexpected end of file", at..at) };
    let at = at..at + found.len_utf8();
    match found {
        _ if found == '$' || before.ends_with('$') || before.ends_with("${") => {
            error("'$' must be followed by a name, as in $x or ${x}", at)
        }
        ']' => error("'[ ]' must hold a call", at).note("in a string, \\[ is a bracket".to_owned()),
        ';' => error("unexpected ';'", at).note("only '{ }' holds several statements".to_owned()),
        _ => error(&format!("unexpected '{}'", found.escape_debug()), at)
            .note("parameters are names between '<' and '>'".to_owned()),
    }
}

fn range(pair: &Pair) -> Range<usize> {
    pair.as_span().start()..pair.as_span().end()
}

/// Replaces escapes. A backslash before anything but `n`, `t` or one of `literal` stays.
fn unescape(source: &str, literal: &str) -> String {
    let mut text = String::with_capacity(source.len());
    let mut characters = source.chars().peekable();
    while let Some(character) = characters.next() {
        let is_escape =
            |&next: &char| character == '\\' && ("nt".contains(next) || literal.contains(next));
        text.push(match characters.next_if(is_escape) {
            Some('n') => '\n',
            Some('t') => '\t',
            escaped => escaped.unwrap_or(character),
        });
    }
    text
}

struct Reader<'a, 'c> {
    core: &'c Builder<'a>,
    file: &'c SourceFile,
}

impl<'a> Reader<'a, '_> {
    fn error(&self, pair: &Pair, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(ErrorKind::Syntax, message).at(self.file.locate(range(pair)))
    }

    fn calls<'s>(
        &self,
        pairs: impl Iterator<Item = Pair<'s>>,
    ) -> Result<&'a [Call<'a>], Diagnostic> {
        let calls = pairs.filter(|pair| pair.as_rule() == Rule::call).map(|pair| self.call(pair));
        Ok(self.core.slice(&calls.collect::<Result<Vec<_>, _>>()?))
    }

    fn call(&self, pair: Pair) -> Result<Call<'a>, Diagnostic> {
        let span = self.file.span(range(&pair));
        let parts = self.arguments(pair)?;
        Ok(Call { head: parts[0], arguments: &parts[1..], span })
    }

    fn arguments(&self, parent: Pair) -> Result<&'a [Argument<'a>], Diagnostic> {
        let argument = |pair: Pair| {
            let span = self.file.span(range(&pair));
            Ok(Argument { form: recurse(|| self.form(pair))?, span })
        };
        let arguments: Result<Vec<_>, Diagnostic> = parent.into_inner().map(argument).collect();
        Ok(self.core.slice(&arguments?))
    }

    fn form(&self, pair: Pair) -> Result<Form<'a>, Diagnostic> {
        let (core, source) = (self.core, pair.as_str());
        Ok(match pair.as_rule() {
            Rule::int => {
                let too_big = |_| self.error(&pair, "this integer does not fit in 64 bits");
                Form::Constant(Literal::Int(source.parse().map_err(too_big)?), core.str(source))
            }
            Rule::boolean => Form::Constant(Literal::Bool(source == "true"), core.str(source)),
            Rule::null => Form::Constant(Literal::Null, "null"),
            Rule::reference => Form::Reference(core.str(&source[1..])),
            Rule::variable => Form::Variable(core.str(pair.into_inner().as_str())),
            Rule::raw => Form::String(core.str(&unescape(&source[1..source.len() - 1], r"\'"))),
            Rule::characters => Form::String(core.str(&unescape(source, r#"\"$["#))),
            Rule::text => match self.arguments(pair)? {
                [] => Form::String(""),
                [Argument { form: plain @ Form::String(_), .. }] => *plain,
                parts => Form::Text(parts),
            },
            Rule::substitution => Form::Substitution(core.arena().alloc(self.call(pair)?)),
            Rule::list => Form::List(self.arguments(pair)?),
            Rule::block => Form::Block(core.arena().alloc(self.block(pair)?)),
            _ => Form::Word(core.str(source)),
        })
    }

    fn block(&self, pair: Pair) -> Result<Block<'a>, Diagnostic> {
        let mut parts = pair.into_inner().peekable();
        let signature = parts.next_if(|part| part.as_rule() == Rule::parameters);
        let (mut parameters, mut rest) = (Vec::new(), None);
        let mut words = signature.clone().into_iter().flat_map(Pair::into_inner);
        while let Some(word) = words.next() {
            if rest.is_some() {
                return Err(self.error(&word, "nothing may follow the rest parameter"));
            } else if word.as_rule() == Rule::rest {
                let name = words.next().ok_or_else(|| self.error(&word, "'...' needs a name"))?;
                rest = Some(self.parameter(&name)?);
            } else {
                parameters.push(self.parameter(&word)?);
            }
        }
        Ok(Block {
            signature: signature.map(|signature| self.file.span(range(&signature))),
            parameters: self.core.slice(&parameters),
            rest,
            body: self.calls(parts)?,
        })
    }

    fn parameter(&self, word: &Pair) -> Result<Name<'a>, Diagnostic> {
        if !is_name(word.as_str()) {
            return Err(self.error(word, format!("'{}' cannot name a parameter", word.as_str())));
        }
        Ok(Name { text: self.core.str(word.as_str()), span: self.file.span(range(word)) })
    }
}
