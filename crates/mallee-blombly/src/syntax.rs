//! The syntax tree. It lives in the Core arena, so dropping it does not recurse.

use mallee_core::{BinaryOp, Literal, Span, recurse};

pub(crate) type Body<'a> = &'a [Statement<'a>];

pub(crate) struct Program<'a> {
    pub main: Body<'a>,
    /// The blocks that are values. They capture nothing, so where they stood does not matter.
    pub blocks: Vec<Body<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Statement<'a> {
    Assign(Assignment<'a>),
    Return(Span, Option<Expression<'a>>),
    Expression(Expression<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct Assignment<'a> {
    pub name: Name<'a>,
    pub is_final: bool,
    pub value: Expression<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Expression<'a> {
    pub form: &'a Form<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    Constant(Literal<'a>),
    /// An index in [`Program::blocks`].
    Block(usize),
    Name(Name<'a>),
    If(Conditional<'a>),
    While {
        condition: Part<'a>,
        body: Part<'a>,
    },
    Builtin(Builtin, &'a [Expression<'a>]),
    Call {
        callee: Name<'a>,
        arguments: Part<'a>,
    },
    /// An argument block that is a lone literal, which fails when it is reached.
    Positional,
}

#[derive(Clone, Copy)]
pub(crate) struct Conditional<'a> {
    pub condition: Part<'a>,
    pub yes: Part<'a>,
    pub no: Part<'a>,
}

/// An argument block, or a part of an `if` or a `while`.
#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    Written(Body<'a>),
    /// A lone name, which stands for the block that it holds, if it holds one.
    Named(Name<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Builtin {
    Binary(BinaryOp),
    Pow,
    And,
    Or,
    Not,
    Str,
    Print,
    Inline,
    Derived,
}

impl Builtin {
    pub const ALL: [(&str, Self); 19] = [
        ("add", Self::Binary(BinaryOp::Add)),
        ("sub", Self::Binary(BinaryOp::Subtract)),
        ("mul", Self::Binary(BinaryOp::Multiply)),
        ("div", Self::Binary(BinaryOp::Quotient)),
        ("mod", Self::Binary(BinaryOp::Remainder)),
        ("lt", Self::Binary(BinaryOp::Less)),
        ("le", Self::Binary(BinaryOp::LessOrEqual)),
        ("gt", Self::Binary(BinaryOp::Greater)),
        ("ge", Self::Binary(BinaryOp::GreaterOrEqual)),
        ("eq", Self::Binary(BinaryOp::Equal)),
        ("neq", Self::Binary(BinaryOp::NotEqual)),
        ("pow", Self::Pow),
        ("and", Self::And),
        ("or", Self::Or),
        ("not", Self::Not),
        ("str", Self::Str),
        ("print", Self::Print),
        ("inline", Self::Inline),
        ("derived", Self::Derived),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        Self::ALL.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Binary(_) | Self::Pow | Self::And | Self::Or => 2,
            Self::Not | Self::Str | Self::Print | Self::Inline | Self::Derived => 1,
        }
    }
}

/// What [`Statement::walk`] reports.
#[derive(Clone, Copy)]
pub(crate) enum Visit<'a> {
    Statement(Statement<'a>),
    Read(&'a str),
    /// A read of a [`Part::Named`].
    Run(&'a str),
    Builtin(Builtin),
    Call,
}

impl<'a> Statement<'a> {
    pub fn expression(self) -> Option<Expression<'a>> {
        match self {
            Self::Assign(Assignment { value, .. }) | Self::Expression(value) => Some(value),
            Self::Return(_, value) => value,
        }
    }

    /// Visits everything within, apart from blocks that are values.
    pub fn walk(self, visit: &mut dyn FnMut(Visit<'a>)) {
        visit(Visit::Statement(self));
        if let Some(expression) = self.expression() {
            expression.walk(visit);
        }
    }
}

impl<'a> Expression<'a> {
    fn walk(self, visit: &mut dyn FnMut(Visit<'a>)) {
        recurse(|| match *self.form {
            Form::Constant(_) | Form::Block(_) | Form::Positional => {}
            Form::Name(name) => visit(Visit::Read(name.text)),
            Form::If(Conditional { condition, yes, no }) => {
                [condition, yes, no].iter().for_each(|part| part.walk(visit));
            }
            Form::While { condition, body } => {
                [condition, body].iter().for_each(|part| part.walk(visit));
            }
            Form::Builtin(builtin, operands) => {
                visit(Visit::Builtin(builtin));
                operands.iter().for_each(|operand| operand.walk(visit));
            }
            Form::Call { callee, arguments } => {
                visit(Visit::Call);
                visit(Visit::Read(callee.text));
                arguments.walk(visit);
            }
        });
    }
}

impl<'a> Part<'a> {
    fn walk(self, visit: &mut dyn FnMut(Visit<'a>)) {
        match self {
            Self::Written(body) => body.iter().for_each(|statement| statement.walk(visit)),
            Self::Named(name) => visit(Visit::Run(name.text)),
        }
    }
}
