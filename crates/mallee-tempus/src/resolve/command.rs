//! The namespace of commands, and the forms that the special ones take.

use mallee_core::{ErrorKind, Span, suggestion};

use super::{Resolved, Resolver};
use crate::builtin::{BUILTINS, SPECIALS, Special};
use crate::host::Command;
use crate::parse::{Argument, Call, Form as Syntax, Name};
use crate::tree::{Branch, Callback, Callee, Form, Node};

fn special(name: &str) -> Option<Special> {
    SPECIALS.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

/// A bound on a number of arguments.
#[derive(Clone, Copy)]
enum Takes {
    Exactly(usize),
    AtLeast(usize),
    AtMost(usize),
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn is_command(&self, name: &str) -> bool {
        special(name).is_some()
            || BUILTINS.iter().any(|builtin| builtin.name == name)
            || self.vocabulary.commands.contains_key(name)
            || self.defs.contains_key(name)
    }

    pub(super) fn call(&mut self, call: &Call<'a>) -> Resolved<Node<'a>> {
        let callee = match call.head.form {
            Syntax::Substitution(_) if call.arguments.is_empty() => {
                return self.argument(call.head);
            }
            Syntax::Word(text) => {
                let name = Name { text, span: call.head.span };
                match special(text) {
                    Some(special) => return self.special(special, name, call),
                    None => self.callee(name, call.arguments.len())?,
                }
            }
            _ => Callee::Value(self.argument(call.head)?),
        };
        let arguments = self.arguments(call.arguments)?;
        Ok(self.node(call.span, Form::Call(callee, arguments)))
    }

    /// The ordinary command `name`, for a call with `given` arguments.
    fn callee(&self, name: Name<'a>, given: usize) -> Resolved<Callee<'a>> {
        let (callee, takes) = if let Some(builtin) = BUILTINS.iter().find(|b| b.name == name.text) {
            let bound = if builtin.more.is_some() { Takes::AtLeast } else { Takes::Exactly };
            (Callee::Builtin(builtin), bound(builtin.parameters.len()))
        } else if let Some(&command) = self.vocabulary.commands.get(name.text) {
            let arity = match command {
                Command::Property => 1,
                Command::Query(arity) | Command::Action(arity) => arity,
            };
            (Callee::Host(name.text, command), Takes::Exactly(arity))
        } else if let Some(def) = self.defs.get(name.text) {
            (Callee::Def(def.index), Takes::AtLeast(def.required))
        } else {
            return Err(self.unknown_command(name));
        };
        Ok(self.miscounted(name.text, takes, given).unwrap_or(callee))
    }

    fn miscounted(&self, name: &str, takes: Takes, given: usize) -> Option<Callee<'a>> {
        let (bound, count) = match takes {
            Takes::Exactly(count) if given != count => ("", count),
            Takes::AtLeast(count) if given < count => ("at least ", count),
            Takes::AtMost(count) if given > count => ("at most ", count),
            _ => return None,
        };
        let plural = if count == 1 { "" } else { "s" };
        let message =
            format!("'{name}' takes {bound}{count} argument{plural}, but was given {given}");
        Some(Callee::Miscounted(self.core.str(&message)))
    }

    fn unknown_command(&self, name: Name) -> mallee_core::Diagnostic {
        let names = (SPECIALS.iter().map(|entry| entry.0))
            .chain(BUILTINS.iter().map(|builtin| builtin.name))
            .chain(self.vocabulary.commands.keys().map(String::as_str))
            .chain(self.defs.keys().copied());
        let note = match name.text {
            "elif" | "else" => {
                Some(format!("'{}' goes on the line of the '}}' before it", name.text))
            }
            _ => suggestion(name.text, names),
        };
        self.error(ErrorKind::Name, name.span, format!("unknown command '{}'", name.text))
            .note(note)
    }

    fn special(&mut self, special: Special, name: Name<'a>, call: &Call<'a>) -> Resolved<Node<'a>> {
        let takes = match special {
            Special::Break | Special::Continue if !self.in_loop => {
                let message = format!("'{}' is not inside a loop", name.text);
                let note = "write it in the loop's own block, or in an 'if' within that".to_owned();
                return Err(self.error(ErrorKind::Syntax, name.span, message).note(note));
            }
            Special::Break | Special::Continue | Special::Halt => Takes::Exactly(0),
            Special::Require | Special::Unless => Takes::Exactly(1),
            Special::Loop(_) => Takes::Exactly(2),
            Special::Return => Takes::AtMost(1),
            Special::Thread => Takes::AtLeast(1),
            _ => Takes::AtLeast(0),
        };
        let arguments = call.arguments;
        if let Some(callee) = self.miscounted(name.text, takes, arguments.len()) {
            let arguments = self.arguments(arguments)?;
            return Ok(self.node(call.span, Form::Call(callee, arguments)));
        }
        let form = match special {
            Special::Declaration => {
                let message = format!("'{}' may stand only at top level", name.text);
                return Err(self.error(ErrorKind::Syntax, name.span, message));
            }
            Special::Let => self.declaration(name.text, call, false)?,
            Special::Const => self.declaration(name.text, call, true)?,
            Special::Set => self.set(call)?,
            Special::If => self.conditional(call)?,
            Special::Loop(kind) => Form::Loop {
                kind,
                name: name.text,
                items: self.argument(arguments[0])?,
                body: self.callback(arguments[1], true)?,
            },
            Special::Return => Form::Return(self.arguments(arguments)?.first().copied()),
            Special::List => Form::List(self.arguments(arguments)?),
            Special::Break => Form::Break,
            Special::Continue => Form::Continue,
            Special::Halt => Form::Halt,
            Special::Require | Special::Unless => Form::Guard {
                name: name.text,
                condition: self.argument(arguments[0])?,
                wanted: special == Special::Require,
            },
            Special::Thread => {
                let start = self.argument(arguments[0])?;
                return arguments[1..]
                    .iter()
                    .try_fold(start, |value, step| self.thread(value, step));
            }
        };
        Ok(self.node(call.span, form))
    }

    fn thread(
        &self,
        value: Node<'a>,
        &Argument { form, span }: &Argument<'a>,
    ) -> Resolved<Node<'a>> {
        let form = match form {
            Syntax::Word(text) => match special(text) {
                None => Some(Form::Call(
                    self.callee(Name { text, span }, 1)?,
                    self.core.slice(&[value]),
                )),
                Some(Special::List) => Some(Form::List(self.core.slice(&[value]))),
                Some(Special::Return) => Some(Form::Return(Some(value))),
                Some(guard @ (Special::Require | Special::Unless)) => Some(Form::Guard {
                    name: text,
                    condition: value,
                    wanted: guard == Special::Require,
                }),
                Some(_) => None,
            },
            _ => None,
        };
        let malformed =
            || self.malformed(span, "/>", "/> value command ..., each taking one value");
        Ok(self.node(span, form.ok_or_else(malformed)?))
    }

    fn conditional(&mut self, call: &Call<'a>) -> Resolved<Form<'a>> {
        let malformed = |this: &Self, span: Span| {
            this.malformed(span, "if", "if condition { } elif condition { } else { }")
        };
        let (mut branches, mut rest) = (Vec::new(), call.arguments);
        let otherwise = loop {
            let [condition, body, after @ ..] = rest else {
                return Err(malformed(self, call.span));
            };
            // A condition may be skipped, so nothing that it declares can be relied on.
            let condition = self.scoped(|this| this.argument(*condition))?;
            branches.push(Branch { condition, body: self.callback(*body, self.in_loop)? });
            match after {
                [] => break None,
                [Argument { form: Syntax::Word("elif"), .. }, more @ ..] => rest = more,
                [Argument { form: Syntax::Word("else"), .. }, body] => {
                    break Some(self.callback(*body, self.in_loop)?);
                }
                [stray, ..] => return Err(malformed(self, stray.span)),
            }
        };
        Ok(Form::If(self.core.slice(&branches), otherwise))
    }

    fn callback(&mut self, argument: Argument<'a>, in_loop: bool) -> Resolved<Callback<'a>> {
        mallee_core::recurse(|| match argument.form {
            Syntax::Block(block) => {
                self.block(argument.span, block, in_loop).map(Callback::InPlace)
            }
            _ => self.scoped(|this| this.argument(argument)).map(Callback::Value),
        })
    }
}
