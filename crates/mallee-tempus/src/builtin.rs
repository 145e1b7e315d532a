//! The built-in commands: their names, and the types that they take and yield.

use mallee_core::BinaryOp;

/// A kind of value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Any,
    Bool,
    Int,
    /// An int that is not negative.
    Count,
    String,
    Block,
    Iterable,
    Entity,
}

impl Type {
    pub const CHECKED: [Self; 7] = [
        Self::Bool,
        Self::Int,
        Self::Count,
        Self::String,
        Self::Block,
        Self::Iterable,
        Self::Entity,
    ];

    pub fn description(self) -> &'static str {
        match self {
            Self::Any => "a value",
            Self::Bool => "a bool",
            Self::Int | Self::Count => "an int",
            Self::String => "a string",
            Self::Block => "a block",
            Self::Iterable => "an iterable",
            Self::Entity => "an entity",
        }
    }
}

/// A command that evaluates all of its arguments and then does something with their values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Binary(BinaryOp),
    Not,
    And,
    Or,
    IsNull,
    Exists,
    Streqi,
    Upper,
    Lower,
    Int,
    Substr,
    Words,
    Count,
    Empty,
    First,
    Nth,
    Slice,
    IsMember,
    Keyword,
    Store,
    Recall,
    Forget,
}

pub(crate) struct Signature {
    pub name: &'static str,
    pub builtin: Builtin,
    pub parameters: &'static [Type],
    /// The type of any further arguments, if there may be some.
    pub more: Option<Type>,
    pub result: Type,
}

const fn fixed(
    name: &'static str,
    builtin: Builtin,
    parameters: &'static [Type],
    result: Type,
) -> Signature {
    Signature { name, builtin, parameters, more: None, result }
}

/// Its operands are checked only once they prove not to be small integers.
const fn binary(name: &'static str, op: BinaryOp, result: Type) -> Signature {
    fixed(name, Builtin::Binary(op), &[Type::Any, Type::Any], result)
}

#[rustfmt::skip]
pub(crate) static BUILTINS: [Signature; 32] = {
    use Type::{Any, Bool, Count, Entity, Int, Iterable, String};
    [
        binary("+", BinaryOp::Add, Int),
        binary("-", BinaryOp::Subtract, Int),
        binary("*", BinaryOp::Multiply, Int),
        binary("/", BinaryOp::Quotient, Int),
        binary("%", BinaryOp::Remainder, Int),
        binary("gt", BinaryOp::Greater, Bool),
        binary("lt", BinaryOp::Less, Bool),
        binary("ge", BinaryOp::GreaterOrEqual, Bool),
        binary("le", BinaryOp::LessOrEqual, Bool),
        binary("eq", BinaryOp::Equal, Bool),
        binary("ne", BinaryOp::NotEqual, Bool),
        fixed("not", Builtin::Not, &[Bool], Bool),
        Signature { more: Some(Bool), ..fixed("and", Builtin::And, &[Bool, Bool], Bool) },
        Signature { more: Some(Bool), ..fixed("or", Builtin::Or, &[Bool, Bool], Bool) },
        fixed("isnull", Builtin::IsNull, &[Any], Bool),
        fixed("exists", Builtin::Exists, &[Any], Bool),
        fixed("streqi", Builtin::Streqi, &[String, String], Bool),
        fixed("upper", Builtin::Upper, &[String], String),
        fixed("lower", Builtin::Lower, &[String], String),
        fixed("int", Builtin::Int, &[Any], Int),
        fixed("substr", Builtin::Substr, &[String, Count, Count], String),
        fixed("words", Builtin::Words, &[String], Iterable),
        fixed("count", Builtin::Count, &[Iterable], Int),
        fixed("empty", Builtin::Empty, &[Iterable], Bool),
        fixed("first", Builtin::First, &[Iterable], Any),
        fixed("nth", Builtin::Nth, &[Iterable, Int], Any),
        fixed("slice", Builtin::Slice, &[Iterable, Count, Count], Iterable),
        fixed("ismember", Builtin::IsMember, &[Iterable, Any], Bool),
        Signature { more: Some(String), ..fixed("keyword", Builtin::Keyword, &[Iterable, String], Bool) },
        fixed("store", Builtin::Store, &[Entity, String, Any], Any),
        fixed("recall", Builtin::Recall, &[Entity, String], Any),
        fixed("forget", Builtin::Forget, &[Entity, String], Any),
    ]
};

/// A command that decides for itself what its arguments mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Special {
    /// `def` or a handler, which stand only at top level.
    Declaration,
    Let,
    Const,
    Set,
    If,
    Loop(Loop),
    Return,
    Break,
    Continue,
    Require,
    Unless,
    Halt,
    List,
    Thread,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Loop {
    Each,
    Every,
    Some,
    Select,
}

pub(crate) const SPECIALS: [(&str, Special); 20] = [
    ("def", Special::Declaration),
    ("before", Special::Declaration),
    ("handle", Special::Declaration),
    ("after", Special::Declaration),
    ("let", Special::Let),
    ("const", Special::Const),
    ("set", Special::Set),
    ("if", Special::If),
    ("each", Special::Loop(Loop::Each)),
    ("every", Special::Loop(Loop::Every)),
    ("some", Special::Loop(Loop::Some)),
    ("select", Special::Loop(Loop::Select)),
    ("return", Special::Return),
    ("break", Special::Break),
    ("continue", Special::Continue),
    ("require", Special::Require),
    ("unless", Special::Unless),
    ("halt", Special::Halt),
    ("list", Special::List),
    ("/>", Special::Thread),
];
