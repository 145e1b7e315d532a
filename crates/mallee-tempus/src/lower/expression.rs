//! Values, variables and calls.

use mallee_core::primitive::{Host, Inline, Library, Script};
use mallee_core::script::Fault;
use mallee_core::{Expr, Span, recurse};

use super::{Lowerer, MOST_AT_HAND};
use crate::builtin::{Builtin, Signature, Type};
use crate::host::Command;
use crate::library::{BLOCK, SLICE, Support};
use crate::tree::{Block, Callee, Form, Node};

fn is_scalar(node: Node) -> bool {
    matches!(node.evident_type(), Type::String | Type::Int | Type::Count | Type::Bool)
}

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    /// Adds the evaluation of `node` to the current sequence, and gives its value.
    pub(super) fn value(&mut self, node: Node<'a>) -> Expr<'a> {
        let (span, w) = (node.span, self.w.at(node.span));
        recurse(|| match *node.form {
            Form::Constant(literal) => w.core.literal(span, literal),
            Form::Text(parts) => self.text(span, parts),
            Form::List(items) => self.list_of(span, items),
            Form::Closure(block) => self.closure(span, block, None),
            Form::Reference(def) => self.closure(span, self.script.defs[def].block, Some(def)),
            Form::Read(variable) => self.read(span, variable),
            Form::Declare(local, value) => {
                let value = self.value(value);
                self.bind(local, value);
                w.null()
            }
            Form::Set(local, value) => {
                let value = self.value(value);
                let cell = self.local(local);
                self.primitive(span, Script::WriteCell, &[cell, value])
            }
            Form::Initialise(name, value) => {
                let value = self.value(value);
                self.add_to_table(self.state.constants, name, value)
            }
            Form::Guard { name, condition, wanted } => {
                self.guard(span, name, condition, wanted);
                w.null()
            }
            Form::Loop { kind, name, items, body } => self.repeat(span, kind, name, items, body),
            Form::If(..) | Form::Return(_) | Form::Break | Form::Continue | Form::Halt => {
                self.control(node)
            }
            Form::Call(callee, arguments) => self.call(span, callee, arguments),
        })
    }

    fn values(&mut self, nodes: &[Node<'a>]) -> Vec<Expr<'a>> {
        nodes.iter().map(|&node| self.value(node)).collect()
    }

    pub(super) fn list(&mut self, span: Span, items: &[Expr<'a>]) -> Expr<'a> {
        self.force(span, self.w.core.list(span, items))
    }

    fn list_of(&mut self, span: Span, nodes: &[Node<'a>]) -> Expr<'a> {
        let computed = nodes.iter().filter(|node| !matches!(node.form, Form::Constant(_)));
        if computed.count() <= MOST_AT_HAND {
            let items = self.values(nodes);
            return self.list(span, &items);
        }
        let mut reversed = self.w.nil();
        for part in nodes.chunks(MOST_AT_HAND) {
            let part = self.list_of(span, part);
            reversed =
                self.force(span, self.support(span, Support::ReverseOnto, &[part, reversed]));
        }
        self.force(span, self.support(span, Support::ReverseOnto, &[reversed, self.w.nil()]))
    }

    fn text(&mut self, span: Span, parts: &[Node<'a>]) -> Expr<'a> {
        let texts: Vec<_> = if parts.len() <= MOST_AT_HAND {
            parts.iter().map(|&part| self.spliced(part)).collect()
        } else {
            parts
                .chunks(parts.len().div_ceil(MOST_AT_HAND))
                .map(|run| self.text(span, run))
                .collect()
        };
        self.force(span, self.w.at(span).join(&texts))
    }

    fn spliced(&mut self, part: Node<'a>) -> Expr<'a> {
        let value = self.value(part);
        if is_scalar(part) {
            return value;
        }
        self.unless_stopped(part.span, self.support(part.span, Support::Text, &[value]))
    }

    /// The value of `node`, which `command` needs to be of the type `wanted`.
    pub(super) fn typed(
        &mut self,
        span: Span,
        command: &str,
        wanted: Type,
        node: Node<'a>,
    ) -> Expr<'a> {
        let value = self.value(node);
        self.expect(span, command, wanted, node, value);
        value
    }

    pub(super) fn expect(
        &mut self,
        span: Span,
        command: &str,
        wanted: Type,
        node: Node,
        value: Expr<'a>,
    ) {
        let evident = node.evident_type();
        if wanted != Type::Any && wanted != evident && (wanted, evident) != (Type::Int, Type::Count)
        {
            self.force(
                span,
                self.support(span, Support::Expect(wanted), &[self.w.text(command), value]),
            );
        }
    }

    /// `block` as a value. If it belongs to a def, the value calls that.
    fn closure(&mut self, span: Span, block: Block<'a>, def: Option<usize>) -> Expr<'a> {
        let w = self.w.at(span);
        let lower = |this: &mut Self, mut rest| {
            let mut values = Vec::new();
            for _ in block.parameters {
                values.push(this.primitive(span, Inline::Head, &[rest]));
                rest = this.primitive(span, Inline::Tail, &[rest]);
            }
            values.extend(block.rest.map(|_| rest));
            if let Some(def) = def {
                return this.enter(span, w.var(this.defs[def]), &values);
            }
            let locals = block.parameters.iter().chain(&block.rest);
            locals.zip(values).for_each(|(&local, value)| this.bind(local, value));
            this.last_of(block.body)
        };
        let run = w.function(["arguments"], |[arguments]| {
            self.nested(true, |this| lower(this, arguments)).0
        });
        self.force(span, w.construct(BLOCK, &[w.int(block.parameters.len() as i64), run]))
    }

    /// A call of a function that takes null in place of no arguments.
    fn enter(&self, span: Span, function: Expr<'a>, arguments: &[Expr<'a>]) -> Expr<'a> {
        let w = self.w.at(span);
        if arguments.is_empty() {
            w.call(function, &[w.null()])
        } else {
            w.call(function, arguments)
        }
    }

    pub(super) fn call_block(
        &mut self,
        span: Span,
        block: Expr<'a>,
        count: usize,
        list: Expr<'a>,
    ) -> Expr<'a> {
        let count = self.w.int(count as i64);
        self.unless_stopped(span, self.support(span, Support::Call, &[block, count, list]))
    }

    fn call(&mut self, span: Span, callee: Callee<'a>, arguments: &[Node<'a>]) -> Expr<'a> {
        let w = self.w.at(span);
        match callee {
            Callee::Builtin(signature) => self.builtin(span, signature, arguments),
            Callee::Host(name, command) => self.host(span, name, command, arguments),
            Callee::Value(head) => {
                let (block, list) = (self.value(head), self.list_of(span, arguments));
                self.call_block(span, block, arguments.len(), list)
            }
            Callee::Def(def) => {
                let block = self.script.defs[def].block;
                let (named, extras) = arguments.split_at(block.parameters.len());
                let (mut values, extras) = (self.values(named), self.list_of(span, extras));
                values.extend(block.rest.map(|_| extras));
                self.unless_stopped(span, self.enter(span, w.var(self.defs[def]), &values))
            }
            Callee::Miscounted(message) => {
                self.values(arguments);
                self.force(span, w.fail(Fault::Type, w.text(message)))
            }
        }
    }

    fn host(
        &mut self,
        span: Span,
        name: &'a str,
        command: Command,
        arguments: &[Node<'a>],
    ) -> Expr<'a> {
        let w = self.w.at(span);
        if command == Command::Property {
            let entity = self.typed(span, name, Type::Entity, arguments[0]);
            return self.force(span, w.lookup(entity, name, w.null()));
        }
        let mut values = self.values(arguments);
        for (value, _) in values.iter_mut().zip(arguments).filter(|&(_, &node)| !is_scalar(node)) {
            *value = self.unless_stopped(span, self.support(span, Support::Export, &[value]));
        }
        let arguments = self.list(span, &values);
        let result = self.primitive(span, Host::Call, &[w.text(name), arguments]);
        match command {
            Command::Action(_) => {
                self.primitive(span, Script::WriteCell, &[self.state.acted, w.bool(true)])
            }
            _ => result,
        }
    }

    fn builtin(&mut self, span: Span, signature: &Signature, arguments: &[Node<'a>]) -> Expr<'a> {
        let (w, v) = (self.w.at(span), self.values(arguments));
        let types = signature.parameters.iter().chain(signature.more.iter().cycle());
        for ((&wanted, &node), &value) in types.zip(arguments).zip(&v) {
            self.expect(span, signature.name, wanted, node, value);
        }
        let mut walk =
            |support, args: &[_]| self.unless_stopped(span, self.support(span, support, args));
        let result = match signature.builtin {
            Builtin::Count => walk(Support::Count, &[v[0], w.int(0)]),
            Builtin::Empty => walk(Support::Empty, &v),
            Builtin::First => walk(Support::Nth, &[v[0], w.int(0)]),
            Builtin::Nth => walk(Support::Nth, &v),
            Builtin::IsMember => walk(Support::IsMember, &v),
            Builtin::Keyword => walk(Support::Keyword, &[v[0], w.core.list(span, &v[1..])]),
            Builtin::Binary(op) => {
                w.binary_or(op, [v[0], v[1]], self.routines.get(Support::Binary(op)))
            }
            Builtin::Not => w.primitive(Inline::Not, &v),
            Builtin::And => v.iter().rfold(w.bool(true), |rest, &first| w.and(first, rest)),
            Builtin::Or => v.iter().rfold(w.bool(false), |rest, &first| w.or(first, rest)),
            Builtin::IsNull => w.is(v[0], "null"),
            Builtin::Exists => w.primitive(Inline::Not, &[w.is(v[0], "null")]),
            Builtin::Streqi => w.primitive(Script::EqualIgnoringCase, &v),
            Builtin::Upper => w.primitive(Library::Upper, &v),
            Builtin::Lower => w.primitive(Library::Lower, &v),
            Builtin::Int => self.support(span, Support::Int, &v),
            Builtin::Substr => w.primitive(Script::Substring, &v),
            Builtin::Words => w.primitive(Script::Words, &v),
            Builtin::Slice => w.construct(SLICE, &v),
            Builtin::Store => w.primitive(
                Script::WriteSlot,
                &[self.state.slots, self.owner(span, v[0]), v[1], v[2]],
            ),
            Builtin::Forget => w.primitive(
                Script::WriteSlot,
                &[self.state.slots, self.owner(span, v[0]), v[1], w.null()],
            ),
            Builtin::Recall => {
                w.primitive(Script::ReadSlot, &[self.state.slots, self.owner(span, v[0]), v[1]])
            }
        };
        self.force(span, result)
    }

    /// What identifies the slots of `entity`.
    fn owner(&mut self, span: Span, entity: Expr<'a>) -> Expr<'a> {
        self.force(span, self.support(span, Support::Name, &[entity]))
    }
}
