//! STG: the optimised program with every allocation and every evaluation spelt out.
//!
//! Operands are atoms, closures list what they capture, and constant data is a table of its own.
//! Nothing here knows of registers or instructions, so another back end could start from it.

mod cheap;
mod constant;
mod data;
mod endless;
mod print;
mod scope;
mod translate;

pub(crate) use print::print;
pub(crate) use translate::translate;

use std::cell::Cell;

use mallee_core::{BinaryOp, Field, Literal, Primitive, Span};

/// A variable of one [`Code`], assigned once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Local(pub u32);

/// A top-level value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Top {
    /// A place in [`Stg::definitions`].
    Own(u32),
    Library(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Atom<'a> {
    Local(Local),
    Literal(&'a Literal<'a>),
    /// A place in [`Stg::statics`].
    Static(u32),
}

/// Data that is built without evaluating anything. A block takes only its keys from its fields.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Data<'a> {
    /// Items, and last the tail.
    List(&'a [Atom<'a>]),
    Block(&'a [Field<'a>], &'a [Atom<'a>]),
    Construct(&'a str, &'a [Atom<'a>]),
    /// Metadata, and a value that is evaluated first.
    Meta(&'a [Atom<'a>; 2]),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Selector<'a> {
    Head,
    Tail,
    Key(&'a str),
}

/// A function, or a thunk if its code has no parameters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Closure<'a> {
    pub code: &'a Code<'a>,
    /// One for each of the code's free variables.
    pub captures: &'a [Atom<'a>],
}

/// The things that give a value. Whatever inspects an atom evaluates it first.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Form<'a> {
    /// The atom as it is. A code's result is evaluated in any case.
    Atom(Atom<'a>),
    Eval(Atom<'a>),
    /// Not evaluated, like the result of `Select` and `Load`.
    Top(Top),
    Select(Selector<'a>, Atom<'a>),
    Data(Data<'a>),
    /// A block too big to have all its values at hand at once, from the list of them.
    BigBlock(&'a [Field<'a>], Atom<'a>),
    Closure(Closure<'a>),
    /// The value of `attempt` if that needs nothing evaluated and cannot fail, or else the thunk.
    Cheap {
        attempt: &'a Body<'a>,
        thunk: Closure<'a>,
    },
    /// `otherwise` takes the place of the primitive, for operands that are not small integers.
    Binary {
        op: BinaryOp,
        operands: &'a [Atom<'a>; 2],
        otherwise: Option<&'a Body<'a>>,
    },
    IsNil(Atom<'a>),
    Interpolate(&'a [Atom<'a>]),
    /// A call with exactly the function's number of arguments.
    Call(Top, &'a [Atom<'a>]),
    Apply(Atom<'a>, &'a [Atom<'a>]),
    Primitive(Primitive, &'a [Atom<'a>]),
    If {
        condition: &'a Body<'a>,
        then: &'a Body<'a>,
        otherwise: &'a Body<'a>,
    },
    /// The first arm that fits, or `default`. Only a case on a list can have no default: its
    /// `Cons` arm then takes any other value, with parts that fail.
    Case {
        value: Atom<'a>,
        arms: &'a [Arm<'a>],
        default: Option<&'a Body<'a>>,
    },
    /// Room for the variables of a very big scope.
    Array(&'a Cell<u32>),
    Load(Local, u32),
    /// Fills a place of an array, or a capture that was not there yet when its closure was made.
    Store {
        object: Local,
        place: u32,
        value: Atom<'a>,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pattern<'a> {
    Cons(Local, Local),
    /// Follows `Cons`.
    Nil,
    Constructor(&'a str, &'a [Local]),
    /// A block that has the key.
    Key(&'a str, Local),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arm<'a> {
    pub pattern: Pattern<'a>,
    pub body: &'a Body<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement<'a> {
    /// Absent if only the effect matters.
    pub local: Option<Local>,
    pub node: Node<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Body<'a> {
    pub statements: &'a [Statement<'a>],
    pub result: Node<'a>,
}

#[derive(Debug)]
pub(crate) struct Code<'a> {
    /// The first locals are the parameters.
    pub arity: usize,
    pub free: &'a [Local],
    pub locals: u32,
    /// One for each local, if the program is to be printed.
    pub names: &'a [&'a str],
    pub body: &'a Body<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Value<'a> {
    /// With no free variables.
    Code(&'a Code<'a>),
    Input(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Definition<'a> {
    pub name: &'a str,
    pub value: Value<'a>,
    /// It can only ever go on calling, so its calls must use up stack if it is to end in an error.
    pub endless: bool,
}

pub(crate) struct Stg<'a> {
    /// The last is the program's value.
    pub definitions: Vec<Definition<'a>>,
    /// Constant data. Each refers only to earlier ones.
    pub statics: Vec<Data<'a>>,
}

impl<'a> Code<'a> {
    /// The value of a top-level thunk that has nothing to do.
    pub fn constant(&self) -> Option<Atom<'a>> {
        match (self.arity, self.body.statements, self.body.result.form) {
            (0, [], Form::Atom(atom)) => Some(atom),
            _ => None,
        }
    }
}

impl Atom<'_> {
    pub fn is_constant(&self) -> bool {
        !matches!(self, Self::Local(_))
    }
}
