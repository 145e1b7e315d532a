//! The Core language: a lazy lambda calculus with lists, blocks and constructors.
//!
//! Arguments, `Let` bindings and the parts of lists, blocks and constructors are evaluated at most
//! once, when needed. Any value may be wrapped in metadata. Whatever inspects a value looks through
//! the wrapper, and whatever only passes it on keeps it.
//!
//! Every [`Var`] is bound in exactly one place, so an expression that holds a binder must not be
//! used twice in a program.

use crate::{Primitive, Span};

/// A variable, made by [`Builder::fresh`](crate::Builder::fresh).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

/// A definition of the precompiled library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Global(pub u32);

/// An expression in an [`Arena`](crate::Arena).
pub type Expr<'a> = &'a Node<'a>;

/// An expression and the source that an error in it points to.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    /// What the expression is.
    pub kind: Kind<'a>,
    /// [`Span::NONE`] in library code, so that errors blame the caller.
    pub span: Span,
}

/// The forms of expression.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "each variant describes its fields")]
pub enum Kind<'a> {
    Var(Var),
    Global(Global),
    /// The numbered value that the host supplies when it loads the program, such as imported data.
    Input(u32),
    Literal(Literal<'a>),
    /// A curried function of at least one parameter.
    Lambda {
        params: &'a [Var],
        body: Expr<'a>,
    },
    /// A call with at least one argument, and any number too few or too many. Calling what is not
    /// a function is [`Basic::ApplyValue`](crate::primitive::Basic::ApplyValue).
    Apply {
        function: Expr<'a>,
        args: &'a [Expr<'a>],
    },
    /// Lazy bindings, each in scope in all of them and in `body`.
    Let {
        bindings: &'a [Binding<'a>],
        body: Expr<'a>,
    },
    /// Evaluates `value`, binds it with its metadata to `var`, and then evaluates `body`.
    /// This is what puts effects in order.
    Force {
        var: Var,
        value: Expr<'a>,
        body: Expr<'a>,
    },
    /// A condition that is not a boolean is an error.
    If {
        condition: Expr<'a>,
        then: Expr<'a>,
        otherwise: Expr<'a>,
    },
    /// Evaluates `left`, then `right`. Small (63-bit) integers with a small result are handled at
    /// once. Any other operands go to the function `otherwise`, or without one to
    /// [`BinaryOp::primitive`]. `otherwise` is how a language brings its own numbers.
    Binary {
        op: BinaryOp,
        left: Expr<'a>,
        right: Expr<'a>,
        otherwise: Option<Expr<'a>>,
    },
    /// At least one item in front of the list `tail`.
    List {
        items: &'a [Expr<'a>],
        tail: Expr<'a>,
    },
    /// Takes `nil` if `list` is `[]`, and `cons` with its parts bound if it is a cell. Any other
    /// value takes `other`; without one it takes `cons`, where using either part is an error.
    CaseList {
        list: Expr<'a>,
        nil: Expr<'a>,
        head: Var,
        tail: Var,
        cons: Expr<'a>,
        other: Option<Expr<'a>>,
    },
    /// A block with distinct keys. Fields see each other only through an enclosing `Let`.
    Block(&'a [Field<'a>]),
    /// The value of `key`. If `block` lacks it or is no block: `default`, or without one an error.
    Lookup {
        block: Expr<'a>,
        key: &'a str,
        default: Option<Expr<'a>>,
    },
    /// A constructor, identified by its name and its number of fields.
    Construct {
        name: &'a str,
        fields: &'a [Expr<'a>],
    },
    /// Takes the arm for the constructor of `value`, or `default` for any other value.
    Match {
        value: Expr<'a>,
        arms: &'a [Arm<'a>],
        default: Expr<'a>,
    },
    /// A call of a primitive with exactly its number of arguments.
    Primitive {
        primitive: Primitive,
        args: &'a [Expr<'a>],
    },
    /// The texts of some scalars joined, each spelt by
    /// [`Basic::ToText`](crate::primitive::Basic::ToText).
    Interpolate(&'a [Expr<'a>]),
}

/// A constant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Literal<'a> {
    Null,
    Nil,
    Bool(bool),
    Int(i64),
    /// Only for integers above `i64::MAX`.
    Unsigned(u64),
    Float(f64),
    Text(&'a str),
    Symbol(&'a str),
}

/// One binding of a [`Kind::Let`].
#[derive(Clone, Copy, Debug)]
pub struct Binding<'a> {
    /// The variable bound.
    pub var: Var,
    /// Its lazy value.
    pub value: Expr<'a>,
}

/// One entry of a [`Kind::Block`].
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    /// The name of the key's symbol.
    pub key: &'a str,
    /// Its lazy value.
    pub value: Expr<'a>,
}

/// One alternative of a [`Kind::Match`].
#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    /// The constructor's name.
    pub name: &'a str,
    /// A variable for each of its fields.
    pub fields: &'a [Var],
    /// The result.
    pub body: Expr<'a>,
}

/// The operations that the machine does itself on small integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// Rounds down.
    Divide,
    /// Has the sign of the divisor.
    Modulo,
    /// Rounds toward zero.
    Quotient,
    /// Has the sign of the dividend.
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl BinaryOp {
    /// Every operation, in the order of its discriminant.
    pub const ALL: [Self; 13] = [
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::Divide,
        Self::Modulo,
        Self::Quotient,
        Self::Remainder,
        Self::Equal,
        Self::NotEqual,
        Self::Less,
        Self::LessOrEqual,
        Self::Greater,
        Self::GreaterOrEqual,
    ];

    /// Whether the result is a boolean.
    pub fn is_comparison(self) -> bool {
        self as u8 >= Self::Equal as u8
    }

    /// The primitive that does this operation on any operands.
    pub fn primitive(self) -> Primitive {
        use crate::primitive::Basic;
        Primitive::Basic(match self {
            Self::Add => Basic::Add,
            Self::Subtract => Basic::Subtract,
            Self::Multiply => Basic::Multiply,
            Self::Divide => Basic::Divide,
            Self::Modulo => Basic::Modulo,
            Self::Quotient => Basic::Quotient,
            Self::Remainder => Basic::Remainder,
            Self::Equal => Basic::Equal,
            Self::NotEqual => Basic::NotEqual,
            Self::Less => Basic::Less,
            Self::LessOrEqual => Basic::LessOrEqual,
            Self::Greater => Basic::Greater,
            Self::GreaterOrEqual => Basic::GreaterOrEqual,
        })
    }
}
