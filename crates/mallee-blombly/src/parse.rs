//! From text to the syntax tree.

use std::ops::Range;

use mallee_core::script::Brackets;
use mallee_core::{Builder, Diagnostic, ErrorKind, Literal, SourceFile, recurse};
use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};

use crate::syntax::{
    Assignment, Body, Builtin, Conditional, Expression, Form, Name, Part, Program, Statement,
};

#[derive(pest_derive::Parser)]
#[grammar = "blombly.pest"]
struct Grammar;

type Pair<'s> = pest::iterators::Pair<'s, Rule>;

pub(crate) fn parse<'a>(core: &Builder<'a>, file: &SourceFile) -> Result<Program<'a>, Diagnostic> {
    let parsed = scan(file)?.parse(|| Grammar::parse(Rule::program, &file.text))?;
    let program = take(&mut parsed.map_err(|error| unexpected(file, &error))?);
    let mut reader = Reader { core, file, blocks: Vec::new() };
    let main = reader.body(take(&mut children(program)))?;
    Ok(Program { main, blocks: reader.blocks })
}

fn scan(file: &SourceFile) -> Result<Brackets<'_>, Diagnostic> {
    let mut brackets = Brackets::new(file);
    let mut bytes = file.text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'(' | b'{' => brackets.open(at)?,
            b')' | b'}' => brackets.close(at)?,
            b'"' if bytes.all(|(_, byte)| byte != b'"') => brackets.open(at)?,
            b'/' if file.text[at..].starts_with("//") => _ = bytes.find(|&(_, byte)| byte == b'\n'),
            _ => {}
        }
    }
    Ok(brackets)
}

fn unexpected(file: &SourceFile, error: &pest::error::Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let rest = &file.text[at..];
    let word = leading_word(rest);
    let found = &rest[..word.len().max(rest.chars().next().map_or(0, char::len_utf8))];
    let wanted = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let reserved =
        Builtin::named(word).is_some() || ["final", "return", "if", "while"].contains(&word);
    let note = match found {
        _ if reserved => Some(format!("'{word}' is reserved, and cannot be used as a name")),
        "+" | "-" | "*" | "/" | "%" | "<" | ">" | "!" | "&" | "|" => {
            Some("there are no operators: write add(a, b), lt(a, b) and so on".to_owned())
        }
        "," | ")" if wanted.contains(&Rule::separator) => {
            Some("'if' takes two or three parts and 'while' two; use ';' inside a part".to_owned())
        }
        _ if wanted.contains(&Rule::int) && !wanted.contains(&Rule::separator) => {
            Some("a value is needed here".to_owned())
        }
        _ => None,
    };
    let message = match found {
        "" => "unexpected end of file".to_owned(),
        _ => format!("unexpected '{}'", found.escape_debug()),
    };
    Diagnostic::new(ErrorKind::Syntax, message).at(file.locate(at..at + found.len())).note(note)
}

fn leading_word(text: &str) -> &str {
    &text[..text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len())]
}

fn range(pair: &Pair) -> Range<usize> {
    pair.as_span().start()..pair.as_span().end()
}

/// The parts of `pair` that are not punctuation.
fn children(pair: Pair<'_>) -> impl Iterator<Item = Pair<'_>> {
    pair.into_inner().filter(|part| !is_punctuation(part))
}

fn is_punctuation(pair: &Pair) -> bool {
    matches!(pair.as_rule(), Rule::separator | Rule::comma | Rule::close)
}

fn take<'s>(parts: &mut impl Iterator<Item = Pair<'s>>) -> Pair<'s> {
    parts.next().expect("the grammar requires this part")
}

/// The only statement of `statements`, if it has just one.
fn lone<'s>(statements: &Pair<'s>) -> Option<Pair<'s>> {
    let mut parts = children(statements.clone());
    parts.next().filter(|_| parts.next().is_none())
}

struct Reader<'a, 'c> {
    core: &'c Builder<'a>,
    file: &'c SourceFile,
    blocks: Vec<Body<'a>>,
}

impl<'a> Reader<'a, '_> {
    fn error(&self, pair: &Pair, message: &str) -> Diagnostic {
        Diagnostic::new(ErrorKind::Syntax, message).at(self.file.locate(range(pair)))
    }

    fn name(&self, pair: &Pair) -> Name<'a> {
        Name { text: self.core.str(pair.as_str()), span: self.file.span(range(pair)) }
    }

    fn body(&mut self, statements: Pair) -> Result<Body<'a>, Diagnostic> {
        let mut body = Vec::new();
        let mut separated = true;
        for part in statements.into_inner() {
            if is_punctuation(&part) {
                separated = true;
            } else if separated {
                separated = part.as_str().ends_with('}');
                body.push(self.statement(part)?);
            } else {
                return Err(self.error(&part, "expected ';' before this statement"));
            }
        }
        Ok(self.core.slice(&body))
    }

    fn statement(&mut self, pair: Pair) -> Result<Statement<'a>, Diagnostic> {
        let span = self.file.span(range(&pair));
        Ok(match pair.as_rule() {
            Rule::assignment => {
                let mut parts = children(pair).peekable();
                let is_final = parts.next_if(|part| part.as_rule() == Rule::locked).is_some();
                let name = self.name(&take(&mut parts));
                let value = self.expression(take(&mut parts))?;
                if matches!(value.form, Form::Block(_)) {
                    self.core.sources().declare(name.span, span);
                }
                Statement::Assign(Assignment { name, is_final, value })
            }
            Rule::leave => {
                let value = children(pair).next().map(|value| self.expression(value));
                Statement::Return(span, value.transpose()?)
            }
            _ => Statement::Expression(self.expression(pair)?),
        })
    }

    fn expression(&mut self, pair: Pair) -> Result<Expression<'a>, Diagnostic> {
        let span = self.file.span(range(&pair));
        let form = recurse(|| self.form(pair))?;
        Ok(Expression { form: self.core.arena().alloc(form), span })
    }

    fn form(&mut self, pair: Pair) -> Result<Form<'a>, Diagnostic> {
        let text = pair.as_str();
        let mut parts = children(pair.clone());
        Ok(match pair.as_rule() {
            Rule::int => {
                let too_big = |_| self.error(&pair, "this integer does not fit in 64 bits");
                Form::Constant(Literal::Int(text.parse().map_err(too_big)?))
            }
            Rule::float => {
                let value = text.parse().ok().filter(|value: &f64| value.is_finite());
                let too_big = || self.error(&pair, "this float does not fit in 64 bits");
                Form::Constant(Literal::Float(value.ok_or_else(too_big)?))
            }
            Rule::string => Form::Constant(Literal::Text(self.core.str(&text[1..text.len() - 1]))),
            Rule::boolean => Form::Constant(Literal::Bool(text == "true")),
            Rule::block => {
                let body = self.body(take(&mut parts))?;
                self.blocks.push(body);
                Form::Block(self.blocks.len() - 1)
            }
            Rule::conditional => Form::If(Conditional {
                condition: self.condition(take(&mut parts))?,
                yes: self.part(take(&mut parts))?,
                no: parts.next().map_or(Ok(Part::Written(&[])), |no| self.part(no))?,
            }),
            Rule::repeat => Form::While {
                condition: self.condition(take(&mut parts))?,
                body: self.part(take(&mut parts))?,
            },
            Rule::operation => {
                let builtin = Builtin::named(take(&mut parts).as_str());
                let builtin = builtin.expect("the grammar lists the same builtins");
                let operands: Result<Vec<_>, _> = parts.map(|part| self.expression(part)).collect();
                Form::Builtin(builtin, self.core.slice(&operands?))
            }
            Rule::call => {
                let (callee, arguments) = (self.name(&take(&mut parts)), take(&mut parts));
                match lone(&arguments).map(|only| only.as_rule()) {
                    Some(Rule::int | Rule::float | Rule::string | Rule::boolean) => {
                        Form::Positional
                    }
                    _ => Form::Call { callee, arguments: self.part(arguments)? },
                }
            }
            _ => Form::Name(self.name(&pair)),
        })
    }

    fn part(&mut self, statements: Pair) -> Result<Part<'a>, Diagnostic> {
        Ok(match lone(&statements) {
            Some(only) if only.as_rule() == Rule::name => Part::Named(self.name(&only)),
            Some(only) if only.as_rule() == Rule::block => {
                Part::Written(self.body(take(&mut children(only)))?)
            }
            _ => Part::Written(self.body(statements)?),
        })
    }

    /// A closing `return(e)` only gives the condition's value, so it becomes plain `e`.
    fn condition(&mut self, statements: Pair) -> Result<Part<'a>, Diagnostic> {
        Ok(match self.part(statements)? {
            Part::Written([before @ .., Statement::Return(_, Some(value))]) => {
                Part::Written(self.core.slice(&[before, &[Statement::Expression(*value)]].concat()))
            }
            part => part,
        })
    }
}
