//! Makes Core expressions, and keeps the names and sources that they refer to.

use std::cell::{RefCell, RefMut};

use crate::{
    Arena, Arm, BinaryOp, Binding, Expr, Field, Kind, Literal, Node, Primitive, SourceMap, Span,
    Var,
};

/// The state that the front ends and the compiler share while they build one program.
pub struct Builder<'a> {
    arena: &'a Arena,
    names: RefCell<Vec<&'a str>>,
    sources: RefCell<SourceMap>,
}

impl<'a> Builder<'a> {
    /// A builder that allocates in `arena`.
    pub fn new(arena: &'a Arena) -> Self {
        Self { arena, names: RefCell::default(), sources: RefCell::default() }
    }

    /// The arena that holds the expressions.
    pub fn arena(&self) -> &'a Arena {
        self.arena
    }

    /// The program's files and declarations.
    pub fn sources(&self) -> RefMut<'_, SourceMap> {
        self.sources.borrow_mut()
    }

    /// A new variable. The name is only for people to read.
    #[inline]
    pub fn fresh(&self, name: &'a str) -> Var {
        let mut names = self.names.borrow_mut();
        names.push(name);
        Var(names.len() as u32 - 1)
    }

    /// The name that `var` was made with.
    pub fn name(&self, var: Var) -> &'a str {
        self.names.borrow()[var.0 as usize]
    }

    /// How many variables there are: each [`Var`] is an index below this.
    pub fn var_count(&self) -> usize {
        self.names.borrow().len()
    }

    /// A copy of `text` that lives as long as the expressions.
    #[inline]
    pub fn str(&self, text: &str) -> &'a str {
        self.arena.alloc_str(text)
    }

    /// A copy of `items` that lives as long as the expressions.
    #[inline]
    pub fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    /// Any expression.
    #[inline]
    pub fn node(&self, span: Span, kind: Kind<'a>) -> Expr<'a> {
        self.arena.alloc(Node { kind, span })
    }

    /// A use of a variable.
    #[inline]
    pub fn var(&self, span: Span, var: Var) -> Expr<'a> {
        self.node(span, Kind::Var(var))
    }

    /// A constant.
    #[inline]
    pub fn literal(&self, span: Span, literal: Literal<'a>) -> Expr<'a> {
        self.node(span, Kind::Literal(literal))
    }

    /// An integer constant.
    pub fn int(&self, span: Span, value: i64) -> Expr<'a> {
        self.literal(span, Literal::Int(value))
    }

    /// A boolean constant.
    pub fn bool(&self, span: Span, value: bool) -> Expr<'a> {
        self.literal(span, Literal::Bool(value))
    }

    /// A text constant.
    pub fn text(&self, span: Span, text: &'a str) -> Expr<'a> {
        self.literal(span, Literal::Text(text))
    }

    /// A symbol constant.
    pub fn symbol(&self, span: Span, name: &'a str) -> Expr<'a> {
        self.literal(span, Literal::Symbol(name))
    }

    /// A function, or just `body` if there are no parameters.
    pub fn lambda(&self, span: Span, params: &[Var], body: Expr<'a>) -> Expr<'a> {
        if params.is_empty() {
            return body;
        }
        self.node(span, Kind::Lambda { params: self.slice(params), body })
    }

    /// A call, or just `function` if there are no arguments.
    pub fn apply(&self, span: Span, function: Expr<'a>, args: &[Expr<'a>]) -> Expr<'a> {
        if args.is_empty() {
            return function;
        }
        self.node(span, Kind::Apply { function, args: self.slice(args) })
    }

    /// Recursive lazy bindings, or just `body` if there are none.
    pub fn let_(&self, span: Span, bindings: &[Binding<'a>], body: Expr<'a>) -> Expr<'a> {
        if bindings.is_empty() {
            return body;
        }
        self.node(span, Kind::Let { bindings: self.slice(bindings), body })
    }

    /// A strict binding.
    pub fn force(&self, span: Span, var: Var, value: Expr<'a>, body: Expr<'a>) -> Expr<'a> {
        self.node(span, Kind::Force { var, value, body })
    }

    /// A conditional.
    pub fn if_(
        &self,
        span: Span,
        condition: Expr<'a>,
        then: Expr<'a>,
        otherwise: Expr<'a>,
    ) -> Expr<'a> {
        self.node(span, Kind::If { condition, then, otherwise })
    }

    /// Arithmetic or a comparison on the standard numbers.
    pub fn binary(&self, span: Span, op: BinaryOp, left: Expr<'a>, right: Expr<'a>) -> Expr<'a> {
        self.node(span, Kind::Binary { op, left, right, otherwise: None })
    }

    /// A whole list.
    pub fn list(&self, span: Span, items: &[Expr<'a>]) -> Expr<'a> {
        self.prepend(span, items, self.literal(span, Literal::Nil))
    }

    /// `items` in front of the list `tail`.
    pub fn prepend(&self, span: Span, items: &[Expr<'a>], tail: Expr<'a>) -> Expr<'a> {
        if items.is_empty() {
            return tail;
        }
        self.node(span, Kind::List { items: self.slice(items), tail })
    }

    /// A block with distinct keys.
    pub fn block(&self, span: Span, fields: &[Field<'a>]) -> Expr<'a> {
        self.node(span, Kind::Block(self.slice(fields)))
    }

    /// A lookup that fails if the key is missing.
    pub fn lookup(&self, span: Span, block: Expr<'a>, key: &'a str) -> Expr<'a> {
        self.node(span, Kind::Lookup { block, key, default: None })
    }

    /// A constructor with its fields.
    pub fn construct(&self, span: Span, name: &'a str, fields: &[Expr<'a>]) -> Expr<'a> {
        self.node(span, Kind::Construct { name, fields: self.slice(fields) })
    }

    /// A choice by constructor.
    pub fn match_(
        &self,
        span: Span,
        value: Expr<'a>,
        arms: &[Arm<'a>],
        default: Expr<'a>,
    ) -> Expr<'a> {
        self.node(span, Kind::Match { value, arms: self.slice(arms), default })
    }

    /// A call of a primitive with exactly its number of arguments.
    pub fn primitive(
        &self,
        span: Span,
        primitive: impl Into<Primitive>,
        args: &[Expr<'a>],
    ) -> Expr<'a> {
        let primitive = primitive.into();
        debug_assert_eq!(args.len(), primitive.arity(), "arguments of {primitive:?}");
        self.node(span, Kind::Primitive { primitive, args: self.slice(args) })
    }
}
