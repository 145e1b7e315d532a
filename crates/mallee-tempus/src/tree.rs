//! A script with its names resolved, and every error that can be found before running ruled out.

use mallee_core::{Literal, Span};

use crate::builtin::{Loop, Signature, Type};
use crate::event::{EventKind, Phase};
use crate::host::Command;

pub(crate) struct Script<'a> {
    /// The top-level consts in order, and then the other top-level statements.
    pub load: Vec<Node<'a>>,
    pub defs: Vec<Def<'a>>,
    pub handlers: Vec<Handler<'a>>,
    /// For each [`Local`], whether some `set` changes it.
    pub is_set: Vec<bool>,
}

#[derive(Clone, Copy)]
pub(crate) struct Def<'a> {
    pub name: &'a str,
    pub block: Block<'a>,
}

pub(crate) struct Handler<'a> {
    pub phase: Phase,
    pub kind: EventKind,
    pub filter: Option<Vec<&'a str>>,
    pub block: Block<'a>,
}

/// A parameter, or a variable that is declared in a block.
#[derive(Clone, Copy)]
pub(crate) struct Local(pub usize);

#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub parameters: &'a [Local],
    pub rest: Option<Local>,
    pub body: &'a [Node<'a>],
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub form: &'a Form<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    Constant(Literal<'a>),
    Text(&'a [Node<'a>]),
    List(&'a [Node<'a>]),
    Closure(Block<'a>),
    /// An index in [`Script::defs`], as a block.
    Reference(usize),
    Read(Variable<'a>),
    Declare(Local, Node<'a>),
    Set(Local, Node<'a>),
    /// Sets a top-level const.
    Initialise(&'a str, Node<'a>),
    If(&'a [Branch<'a>], Option<Callback<'a>>),
    Loop {
        kind: Loop,
        name: &'a str,
        items: Node<'a>,
        body: Callback<'a>,
    },
    Return(Option<Node<'a>>),
    Break,
    Continue,
    /// Abandons the handler unless the condition gives `wanted`.
    Guard {
        name: &'a str,
        condition: Node<'a>,
        wanted: bool,
    },
    Halt,
    Call(Callee<'a>, &'a [Node<'a>]),
}

#[derive(Clone, Copy)]
pub(crate) enum Variable<'a> {
    Local(Local),
    Constant(&'a str),
    World(&'a str),
    Arg,
    Args,
    Actor,
}

#[derive(Clone, Copy)]
pub(crate) enum Callee<'a> {
    Builtin(&'static Signature),
    Def(usize),
    Host(&'a str, Command),
    Value(Node<'a>),
    /// The call has the wrong number of arguments, and fails with this message once reached.
    Miscounted(&'a str),
}

#[derive(Clone, Copy)]
pub(crate) struct Branch<'a> {
    pub condition: Node<'a>,
    pub body: Callback<'a>,
}

/// The block of an `if` or a loop.
#[derive(Clone, Copy)]
pub(crate) enum Callback<'a> {
    /// `return`, `break` and `continue` reach through it.
    InPlace(Block<'a>),
    Value(Node<'a>),
}

impl Node<'_> {
    /// The type of its value, as far as that is plain to see.
    pub fn evident_type(self) -> Type {
        match *self.form {
            Form::Constant(Literal::Bool(_))
            | Form::Loop { kind: Loop::Every | Loop::Some, .. } => Type::Bool,
            Form::Constant(Literal::Int(0..)) => Type::Count,
            Form::Constant(Literal::Int(_)) => Type::Int,
            Form::Constant(Literal::Text(_)) | Form::Text(_) => Type::String,
            Form::List(_) | Form::Loop { kind: Loop::Select, .. } => Type::Iterable,
            Form::Closure(_) | Form::Reference(_) => Type::Block,
            Form::Call(Callee::Builtin(signature), _) => signature.result,
            _ => Type::Any,
        }
    }
}
