//! What a name can stand for.

use mallee_core::script::Fault;
use mallee_core::{BinaryOp, Global, Primitive, Span, Var};

/// The meaning of a full name.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Value(Value),
    Form(Form),
    Constructor(Constructor),
    Boolean(bool),
    Type(NamedType),
}

impl Meaning {
    pub fn declared_at(self) -> Span {
        if let Self::Value(value) = self { value.declared_at } else { Span::NONE }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Value {
    pub declared_at: Span,
    pub place: Place,
    /// How many arguments it is known to take, or 0.
    pub arity: usize,
    /// What the machine can do in its place when both operands are small integers.
    pub fast_path: Option<BinaryOp>,
}

impl Value {
    pub fn local(declared_at: Span, var: Var, arity: usize) -> Self {
        Self { declared_at, place: Place::Local(var), arity, fast_path: None }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Local(Var),
    Library(Global),
}

/// A library function that becomes Core where it is called, so that its last operand is a tail
/// call and its errors point at the caller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Apply,
    Pipe,
    Seq,
    And,
    Or,
    Not,
    Cons,
    Error,
    Undefined,
    Check,
    Coerce,
    Intrinsic(Intrinsic),
}

/// What the library alone can name, with two underscores.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intrinsic {
    /// `__NAME`.
    Primitive(Primitive),
    /// `__same` and `__atMost`, with no check of their operands' types.
    Binary(BinaryOp),
    /// `__symbol "name"`.
    Symbol,
    /// `__mistyped message` and `__invalid message`.
    Fail(Fault),
    /// `__mismatch wanted found`, for operands that bind no variables.
    Mismatch,
    /// `__unwrap value (fn tag, own, converted => ...) otherwise` opens a convertible value.
    Unwrap,
}

impl Form {
    pub fn arity(self) -> usize {
        match self {
            Self::Undefined => 0,
            Self::Not | Self::Error => 1,
            Self::Apply | Self::Pipe | Self::Seq | Self::And | Self::Or | Self::Cons => 2,
            // The first is the type.
            Self::Check | Self::Coerce => 2,
            Self::Intrinsic(Intrinsic::Primitive(primitive)) => primitive.arity(),
            Self::Intrinsic(Intrinsic::Symbol | Intrinsic::Fail(_)) => 1,
            Self::Intrinsic(Intrinsic::Binary(_) | Intrinsic::Mismatch) => 2,
            Self::Intrinsic(Intrinsic::Unwrap) => 3,
        }
    }

    pub fn takes_type(self) -> bool {
        matches!(self, Self::Check | Self::Coerce)
    }
}

#[derive(Clone, Copy)]
pub(super) enum NamedType {
    Any,
    /// One that a value can be tested for.
    Class(Class),
    OtherBuiltIn,
    Data(DatatypeId),
    /// A `subtype datatype` within this datatype.
    Nested(DatatypeId),
}

/// The types that `:?`, `check` and `coerce` test for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Integer,
    Rational,
    Number,
    Text,
    Boolean,
    Ordering,
    Unit,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DatatypeId(pub usize);

impl DatatypeId {
    pub const PAIR: Self = Self(0);
    pub const ORDERING: Self = Self(1);
}

#[derive(Clone, Copy)]
pub(super) struct Constructor {
    pub datatype: DatatypeId,
    pub index: usize,
}

pub(super) struct Datatype<'a> {
    /// What messages call one of its values.
    pub phrase: &'a str,
    /// What tells it from every other datatype at run time.
    pub tag: &'a str,
    pub variants: Vec<Variant<'a>>,
    /// The function that tells its values from all others, once something has needed it.
    pub guard: Option<Var>,
    /// Present for a declared datatype, in a program that has conversions.
    pub convertible: Option<Convertible>,
}

/// What is known of a datatype's conversion while its declaration list is being lowered.
#[derive(Clone, Copy)]
pub(super) struct Convertible {
    /// The function that each new value passes through, defined when the list ends.
    pub wrapper: Var,
    pub function: Option<Var>,
    /// A datatype that its conversions lead to.
    pub leads_to: Option<DatatypeId>,
}

/// One constructor of a datatype.
#[derive(Clone, Copy)]
pub(super) struct Variant<'a> {
    /// Without its namespace, as it is rendered.
    pub name: &'a str,
    /// Its name in Core, which no other constructor has.
    pub tag: &'a str,
    pub arity: usize,
    /// Present for a record constructor.
    pub members: Option<&'a [Member<'a>]>,
}

#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub name: &'a str,
    pub default: Option<Var>,
}
