//! Resolves names, and finds every error that does not need the script to run.

mod command;
mod variable;

use foldhash::{HashMap, HashSet};
use mallee_core::{Builder, Diagnostic, ErrorKind, Literal, Span, recurse, suggestion};

use crate::event::{EVENT_KINDS, Phase};
use crate::host::Vocabulary;
use crate::parse::{self, Argument, Call, Form as Syntax};
use crate::tree::{Block, Def, Form, Handler, Node, Script};
use variable::{Owner, Scopes};

type Resolved<T> = Result<T, Diagnostic>;

pub(crate) fn resolve<'a>(
    core: &Builder<'a>,
    calls: &[Call<'a>],
    vocabulary: &Vocabulary,
) -> Resolved<Script<'a>> {
    let mut resolver = Resolver {
        core,
        vocabulary,
        defs: HashMap::default(),
        constants: HashSet::default(),
        scopes: Scopes::new(Owner::Load),
        is_set: Vec::new(),
        in_loop: false,
    };
    calls.iter().try_for_each(|call| resolver.hoist(call))?;
    let (mut load, mut body, mut defs, mut handlers) = (vec![], vec![], vec![], vec![]);
    for call in calls {
        match call.head.form {
            Syntax::Word("def") => defs.push(resolver.apart(Owner::Def, |r| r.def(call))?),
            Syntax::Word("const") => load.push(resolver.apart(Owner::Def, |r| r.constant(call))?),
            _ => match phase(call) {
                Some(phase) => {
                    handlers.push(resolver.apart(Owner::Handler, |r| r.handler(phase, call))?)
                }
                None => body.push(resolver.statement(call)?),
            },
        }
    }
    load.append(&mut body);
    Ok(Script { load, defs, handlers, is_set: resolver.is_set })
}

fn phase(call: &Call) -> Option<Phase> {
    if let Syntax::Word(word) = call.head.form { Phase::named(word) } else { None }
}

struct Resolver<'a, 'c> {
    core: &'c Builder<'a>,
    vocabulary: &'c Vocabulary,
    defs: HashMap<&'a str, Arity>,
    constants: HashSet<&'a str>,
    scopes: Scopes<'a>,
    is_set: Vec<bool>,
    /// Whether `break` and `continue` may stand here.
    in_loop: bool,
}

/// A def's place in the script, and how many arguments it needs.
#[derive(Clone, Copy)]
struct Arity {
    index: usize,
    required: usize,
}

impl<'a> Resolver<'a, '_> {
    fn error(&self, kind: ErrorKind, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(kind, message).at(self.core.sources().locate(span))
    }

    fn malformed(&self, span: Span, what: &str, pattern: &str) -> Diagnostic {
        let note = format!("the form is: {pattern}");
        self.error(ErrorKind::Syntax, span, format!("malformed '{what}'")).note(note)
    }

    fn node(&self, span: Span, form: Form<'a>) -> Node<'a> {
        Node { form: self.core.arena().alloc(form), span }
    }

    /// Makes a def or a top-level const known ahead of its line.
    fn hoist(&mut self, call: &Call<'a>) -> Resolved<()> {
        match call.head.form {
            Syntax::Word("def") => {
                let (name, block) = self.def_parts(call)?;
                if self.is_command(name.text) {
                    let message = format!("'{}' is already the name of a command", name.text);
                    return Err(self.error(ErrorKind::Name, name.span, message));
                }
                let arity = Arity { index: self.defs.len(), required: block.parameters.len() };
                self.defs.insert(name.text, arity);
            }
            Syntax::Word("const") => {
                let (name, _) = self.assignment_parts("const", call)?;
                if !self.constants.insert(name.text) {
                    return Err(self.declared_twice(name));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Resolves something at top level that does not see the top-level `let`s.
    fn apart<T>(&mut self, owner: Owner, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let load = std::mem::replace(&mut self.scopes, Scopes::new(owner));
        let resolved = resolve(self);
        self.scopes = load;
        resolved
    }

    fn def_parts(&self, call: &Call<'a>) -> Resolved<(parse::Name<'a>, &'a parse::Block<'a>)> {
        match *call.arguments {
            [
                Argument { form: Syntax::Word(text), span },
                Argument { form: Syntax::Block(block), .. },
            ] => Ok((parse::Name { text, span }, block)),
            _ => Err(self.malformed(call.span, "def", "def name { <parameters> statements }")),
        }
    }

    fn def(&mut self, call: &Call<'a>) -> Resolved<Def<'a>> {
        let (name, block) = self.def_parts(call)?;
        self.core.sources().declare(name.span, call.span);
        Ok(Def { name: name.text, block: self.block(call.span, block, false)? })
    }

    fn constant(&mut self, call: &Call<'a>) -> Resolved<Node<'a>> {
        let (name, value) = self.assignment_parts("const", call)?;
        self.core.sources().declare(name.span, call.span);
        let value = self.argument(value)?;
        Ok(self.node(call.span, Form::Initialise(name.text, value)))
    }

    fn handler(&mut self, phase: Phase, call: &Call<'a>) -> Resolved<Handler<'a>> {
        let malformed =
            |span| self.malformed(span, "handler", "after command (word ...) { statements }");
        let [event, filter @ .., Argument { form: Syntax::Block(block), .. }] = call.arguments
        else {
            return Err(malformed(call.span));
        };
        let Syntax::Word(name) = event.form else { return Err(malformed(event.span)) };
        let Some(&kind) = EVENT_KINDS.iter().find(|kind| kind.name == name) else {
            let note = suggestion(name, EVENT_KINDS.iter().map(|kind| kind.name));
            return Err(self
                .error(ErrorKind::Name, event.span, format!("unknown event '{name}'"))
                .note(note));
        };
        let word = |item: &Argument<'a>| match item.form {
            Syntax::Word(word) | Syntax::Constant(_, word) => Ok(word),
            _ => Err(self.error(ErrorKind::Syntax, item.span, "a filter holds only plain words")),
        };
        let filter = match filter {
            [] => None,
            [Argument { form: Syntax::List(words), .. }] if kind.has_word => {
                Some(words.iter().map(word).collect::<Resolved<_>>()?)
            }
            [Argument { form: Syntax::List(_), span }] => {
                return Err(self.error(
                    ErrorKind::Syntax,
                    *span,
                    format!("'{name}' takes no filter"),
                ));
            }
            [first, ..] => return Err(malformed(first.span)),
        };
        if let Some(signature) = block.signature {
            let error = self.error(ErrorKind::Syntax, signature, "a handler takes no parameters");
            return Err(error.note("it reads the event from $arg, $args and $actor".to_owned()));
        }
        self.core.sources().declare(call.head.span.to(event.span), call.span);
        Ok(Handler { phase, kind, filter, block: self.block(call.span, block, false)? })
    }

    fn block(
        &mut self,
        span: Span,
        block: &parse::Block<'a>,
        in_loop: bool,
    ) -> Resolved<Block<'a>> {
        let outer = std::mem::replace(&mut self.in_loop, in_loop);
        let block = self.scoped(|this| {
            let parameters = block.parameters.iter().map(|&name| this.declare(name, false));
            let parameters = parameters.collect::<Resolved<Vec<_>>>()?;
            let rest = block.rest.map(|name| this.declare(name, false)).transpose()?;
            this.scopes.reveal();
            let body = block.body.iter().map(|call| this.statement(call));
            let body = body.collect::<Resolved<Vec<_>>>()?;
            Ok(Block {
                parameters: this.core.slice(&parameters),
                rest,
                body: this.core.slice(&body),
                span,
            })
        });
        self.in_loop = outer;
        block
    }

    fn statement(&mut self, call: &Call<'a>) -> Resolved<Node<'a>> {
        let node = self.call(call)?;
        self.scopes.reveal();
        Ok(node)
    }

    fn arguments(&mut self, arguments: &[Argument<'a>]) -> Resolved<&'a [Node<'a>]> {
        let nodes: Resolved<Vec<_>> = arguments.iter().map(|&each| self.argument(each)).collect();
        Ok(self.core.slice(&nodes?))
    }

    fn argument(&mut self, Argument { form, span }: Argument<'a>) -> Resolved<Node<'a>> {
        recurse(|| {
            let form = match form {
                Syntax::Substitution(call) => return self.call(call),
                Syntax::Constant(literal, _) => Form::Constant(literal),
                Syntax::Word(text) | Syntax::String(text) => Form::Constant(Literal::Text(text)),
                Syntax::Text(parts) => Form::Text(self.arguments(parts)?),
                Syntax::List(items) => Form::List(self.arguments(items)?),
                Syntax::Block(block) => Form::Closure(self.block(span, block, false)?),
                Syntax::Variable(text) => Form::Read(self.variable(parse::Name { text, span })?),
                Syntax::Reference(name) => match self.defs.get(name) {
                    Some(def) => Form::Reference(def.index),
                    None => {
                        let message =
                            format!("'&' needs the name of a def, and '{name}' is not one");
                        let note = suggestion(name, self.defs.keys().copied());
                        return Err(self.error(ErrorKind::Name, span, message).note(note));
                    }
                },
            };
            Ok(self.node(span, form))
        })
    }
}
