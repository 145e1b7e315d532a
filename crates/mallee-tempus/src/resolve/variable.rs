//! The namespace of `$` variables.

use foldhash::HashMap;
use mallee_core::{Diagnostic, ErrorKind, suggestion};

use super::{Resolved, Resolver};
use crate::parse::{Argument, Call, Form as Syntax, Name, is_name};
use crate::tree::{Form, Local, Variable};

/// What the code being resolved belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    /// The top-level statements.
    Load,
    Handler,
    /// A def or a top-level const, which have no event.
    Def,
}

#[derive(Clone, Copy)]
struct Declaration {
    local: Local,
    depth: usize,
    is_const: bool,
    /// A declaration counts from the next statement on.
    is_visible: bool,
}

pub(super) struct Scopes<'a> {
    owner: Owner,
    /// The declarations of each name, innermost last.
    declarations: HashMap<&'a str, Vec<Declaration>>,
    /// Every name that is declared, in order.
    names: Vec<&'a str>,
    /// How many of `names` the innermost scope has no need to reveal.
    revealed: usize,
    depth: usize,
}

impl Scopes<'_> {
    pub fn new(owner: Owner) -> Self {
        Self { owner, declarations: HashMap::default(), names: Vec::new(), revealed: 0, depth: 0 }
    }

    /// Makes the innermost scope's declarations visible.
    pub fn reveal(&mut self) {
        for name in &self.names[self.revealed..] {
            if let Some(last) = self.declarations.get_mut(name).and_then(|all| all.last_mut()) {
                last.is_visible = true;
            }
        }
        self.revealed = self.names.len();
    }

    fn find(&self, name: &str) -> Option<Declaration> {
        self.declarations.get(name)?.iter().rfind(|declaration| declaration.is_visible).copied()
    }
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.scopes.names.len();
        let revealed = std::mem::replace(&mut self.scopes.revealed, start);
        self.scopes.depth += 1;
        let resolved = resolve(self);
        let scopes = &mut self.scopes;
        for name in scopes.names.drain(start..) {
            scopes.declarations.get_mut(name).and_then(Vec::pop);
        }
        (scopes.revealed, scopes.depth) = (revealed, scopes.depth - 1);
        resolved
    }

    pub(super) fn declared_twice(&self, name: Name) -> Diagnostic {
        let message = format!("'{}' is declared twice in one scope", name.text);
        self.error(ErrorKind::Name, name.span, message)
    }

    pub(super) fn declare(&mut self, name: Name<'a>, is_const: bool) -> Resolved<Local> {
        let (local, depth) = (Local(self.is_set.len()), self.scopes.depth);
        let all = self.scopes.declarations.entry(name.text).or_default();
        let clashes = all.last().is_some_and(|last| last.depth == depth);
        if clashes || (depth == 0 && self.constants.contains(name.text)) {
            return Err(self.declared_twice(name));
        }
        all.push(Declaration { local, depth, is_const, is_visible: false });
        self.scopes.names.push(name.text);
        self.is_set.push(false);
        Ok(local)
    }

    pub(super) fn variable(&self, name: Name<'a>) -> Resolved<Variable<'a>> {
        let owner = self.scopes.owner;
        let local = self.scopes.find(name.text).map(|found| Variable::Local(found.local));
        let constant = self.constants.get(name.text).map(|_| Variable::Constant(name.text));
        let world = self.vocabulary.has_variable(name.text).then_some(Variable::World(name.text));
        let of_event = match name.text {
            "arg" => Some(Variable::Arg),
            "args" => Some(Variable::Args),
            "actor" => Some(Variable::Actor),
            _ => None,
        };
        let found = match owner {
            Owner::Handler => local.or(of_event).or(constant).or(world),
            Owner::Load => local.or(constant).or(world).or(of_event),
            Owner::Def => local.or(constant).or(world),
        };
        found.ok_or_else(|| {
            let names = self.scopes.names.iter().chain(&self.constants).copied();
            let note = match of_event {
                Some(_) => Some("only handlers have it: pass it as an argument".to_owned()),
                None => {
                    let world = self.vocabulary.variables.iter().map(String::as_str);
                    suggestion(
                        name.text,
                        names.chain(world).chain(["self", "arg", "args", "actor"]),
                    )
                }
            };
            let message = format!("undefined variable '${}'", name.text);
            self.error(ErrorKind::Name, name.span, message).note(note)
        })
    }

    /// The name and the value of a `let`, `const` or `set`.
    pub(super) fn assignment_parts(
        &self,
        keyword: &str,
        call: &Call<'a>,
    ) -> Resolved<(Name<'a>, Argument<'a>)> {
        match *call.arguments {
            [Argument { form: Syntax::Word(text), span }, value] if is_name(text) => {
                Ok((Name { text, span }, value))
            }
            _ => Err(self.malformed(
                call.span,
                keyword,
                &format!("{keyword} name value, with no '$'"),
            )),
        }
    }

    pub(super) fn declaration(
        &mut self,
        keyword: &str,
        call: &Call<'a>,
        is_const: bool,
    ) -> Resolved<Form<'a>> {
        let (name, value) = self.assignment_parts(keyword, call)?;
        if matches!(value.form, Syntax::Block(_)) {
            self.core.sources().declare(name.span, call.span);
        }
        let value = self.argument(value)?;
        Ok(Form::Declare(self.declare(name, is_const)?, value))
    }

    pub(super) fn set(&mut self, call: &Call<'a>) -> Resolved<Form<'a>> {
        let (name, value) = self.assignment_parts("set", call)?;
        let reason = match (self.scopes.find(name.text), self.variable(name)) {
            (Some(Declaration { local, is_const: false, .. }), _) => {
                self.is_set[local.0] = true;
                return Ok(Form::Set(local, self.argument(value)?));
            }
            (_, Ok(Variable::Local(_) | Variable::Constant(_))) => "it is a const",
            (_, Ok(_)) => "it is read-only",
            (_, Err(_)) => "no 'let' or parameter declares it here",
        };
        Err(self.error(ErrorKind::Name, name.span, format!("cannot set '{}': {reason}", name.text)))
    }
}
