//! The bytes in which the image holds a body that programs may inline.
//!
//! A body is its nodes in prefix order, without spans. Each binder is written as its name, and a
//! use of it as its place among the binders written so far.

use foldhash::HashMap;
use mallee_core::{
    Arm, BinaryOp, Binding, Builder, Expr, Field, Global, Kind, Literal, Primitive, Span, Var,
};
use smallvec::SmallVec;

use crate::optimise::tree::all_children;

mod tag {
    pub const VAR: u8 = 0;
    pub const GLOBAL: u8 = 1;
    pub const INPUT: u8 = 2;
    pub const NULL: u8 = 3;
    pub const NIL: u8 = 4;
    pub const BOOL: u8 = 5;
    pub const INT: u8 = 6;
    pub const UNSIGNED: u8 = 7;
    pub const FLOAT: u8 = 8;
    pub const TEXT: u8 = 9;
    pub const SYMBOL: u8 = 10;
    pub const LAMBDA: u8 = 11;
    pub const APPLY: u8 = 12;
    pub const LET: u8 = 13;
    pub const FORCE: u8 = 14;
    pub const IF: u8 = 15;
    pub const BINARY: u8 = 16;
    pub const LIST: u8 = 17;
    pub const CASE_LIST: u8 = 18;
    pub const BLOCK: u8 = 19;
    pub const LOOKUP: u8 = 20;
    pub const CONSTRUCT: u8 = 21;
    pub const MATCH: u8 = 22;
    pub const PRIMITIVE: u8 = 23;
    pub const INTERPOLATE: u8 = 24;
}

/// Encodes a small expression whose free variables are all in `globals`.
pub fn encode(core: &Builder, globals: &HashMap<Var, Global>, expr: Expr) -> Vec<u8> {
    let mut encoder = Encoder { core, globals, binders: Vec::new(), bytes: Vec::new() };
    encoder.expr(expr);
    encoder.bytes
}

/// A copy, with new variables and the given span, of what [`encode`] was given.
pub fn decode<'a>(core: &Builder<'a>, bytes: &'static [u8], span: Span) -> Expr<'a> {
    Decoder { core, bytes, span, binders: SmallVec::new() }.expr()
}

struct Encoder<'e, 'a> {
    core: &'e Builder<'a>,
    globals: &'e HashMap<Var, Global>,
    binders: Vec<Var>,
    bytes: Vec<u8>,
}

impl Encoder<'_, '_> {
    /// Writes a node's tag and everything that is not an expression, and then its children.
    fn expr(&mut self, expr: Expr) {
        match expr.kind {
            Kind::Var(var) => match self.binders.iter().position(|&binder| binder == var) {
                Some(place) => self.node(tag::VAR, place),
                None => self.node(tag::GLOBAL, self.globals[&var].0 as usize),
            },
            Kind::Global(global) => self.node(tag::GLOBAL, global.0 as usize),
            Kind::Input(index) => self.node(tag::INPUT, index as usize),
            Kind::Literal(literal) => self.literal(literal),
            Kind::Lambda { params, .. } => {
                self.node(tag::LAMBDA, params.len());
                self.binders(params);
            }
            Kind::Apply { args, .. } => self.node(tag::APPLY, args.len()),
            Kind::Let { bindings, .. } => {
                self.node(tag::LET, bindings.len());
                bindings.iter().for_each(|binding| self.binders(&[binding.var]));
            }
            Kind::Force { var, .. } => {
                self.node(tag::FORCE, 0);
                self.binders(&[var]);
            }
            Kind::If { .. } => self.node(tag::IF, 0),
            Kind::Binary { op, otherwise, .. } => {
                self.node(tag::BINARY, 2 * op as usize + usize::from(otherwise.is_some()));
            }
            Kind::List { items, .. } => self.node(tag::LIST, items.len()),
            Kind::CaseList { head, tail, other, .. } => {
                self.node(tag::CASE_LIST, usize::from(other.is_some()));
                self.binders(&[head, tail]);
            }
            Kind::Block(fields) => {
                self.node(tag::BLOCK, fields.len());
                fields.iter().for_each(|field| self.text(field.key));
            }
            Kind::Lookup { key, default, .. } => {
                self.node(tag::LOOKUP, usize::from(default.is_some()));
                self.text(key);
            }
            Kind::Construct { name, fields } => {
                self.node(tag::CONSTRUCT, fields.len());
                self.text(name);
            }
            Kind::Match { arms, .. } => {
                self.node(tag::MATCH, arms.len());
                for arm in arms {
                    self.text(arm.name);
                    self.number(arm.fields.len() as u64);
                    self.binders(arm.fields);
                }
            }
            Kind::Primitive { primitive, .. } => self.node(tag::PRIMITIVE, primitive.code().into()),
            Kind::Interpolate(parts) => self.node(tag::INTERPOLATE, parts.len()),
        }
        all_children(expr, &mut |child| {
            self.expr(child);
            true
        });
    }

    fn literal(&mut self, literal: Literal) {
        let (tag, operand) = match literal {
            Literal::Null => (tag::NULL, 0),
            Literal::Nil => (tag::NIL, 0),
            Literal::Bool(value) => (tag::BOOL, value.into()),
            Literal::Int(value) => (tag::INT, value as u64),
            Literal::Unsigned(value) => (tag::UNSIGNED, value),
            Literal::Float(value) => (tag::FLOAT, value.to_bits()),
            Literal::Text(_) => (tag::TEXT, 0),
            Literal::Symbol(_) => (tag::SYMBOL, 0),
        };
        self.bytes.push(tag);
        self.number(operand);
        if let Literal::Text(text) | Literal::Symbol(text) = literal {
            self.text(text);
        }
    }

    fn node(&mut self, tag: u8, operand: usize) {
        self.bytes.push(tag);
        self.number(operand as u64);
    }

    /// Seven bits to a byte, lowest first; the top bit says that more follow.
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.bytes.extend(text.as_bytes());
    }

    fn binders(&mut self, vars: &[Var]) {
        self.binders.extend(vars);
        vars.iter().for_each(|&var| self.text(self.core.name(var)));
    }
}

struct Decoder<'d, 'a> {
    core: &'d Builder<'a>,
    bytes: &'static [u8],
    span: Span,
    binders: SmallVec<[Var; 16]>,
}

impl<'a> Decoder<'_, 'a> {
    fn expr(&mut self) -> Expr<'a> {
        let (tag, operand) = (self.byte(), self.number());
        let (arena, count) = (self.core.arena(), operand as usize);
        // Children are filled in once the rest of their node has been read.
        let pending = &mallee_core::Node { kind: Kind::Literal(Literal::Null), span: Span::NONE };
        let kind = match tag {
            tag::VAR => Kind::Var(self.binders[count]),
            tag::GLOBAL => Kind::Global(Global(operand as u32)),
            tag::INPUT => Kind::Input(operand as u32),
            tag::NULL => Kind::Literal(Literal::Null),
            tag::NIL => Kind::Literal(Literal::Nil),
            tag::BOOL => Kind::Literal(Literal::Bool(operand == 1)),
            tag::INT => Kind::Literal(Literal::Int(operand as i64)),
            tag::UNSIGNED => Kind::Literal(Literal::Unsigned(operand)),
            tag::FLOAT => Kind::Literal(Literal::Float(f64::from_bits(operand))),
            tag::TEXT => Kind::Literal(Literal::Text(self.text())),
            tag::SYMBOL => Kind::Literal(Literal::Symbol(self.text())),
            tag::LAMBDA => Kind::Lambda { params: self.binders(count), body: self.expr() },
            tag::APPLY => Kind::Apply { function: self.expr(), args: self.exprs(count) },
            tag::LET => {
                let binding = |_| Binding { var: self.binder(), value: pending };
                let bindings = arena.alloc_slice_fill_with(count, binding);
                bindings.iter_mut().for_each(|binding| binding.value = self.expr());
                Kind::Let { bindings, body: self.expr() }
            }
            tag::FORCE => Kind::Force { var: self.binder(), value: self.expr(), body: self.expr() },
            tag::IF => {
                Kind::If { condition: self.expr(), then: self.expr(), otherwise: self.expr() }
            }
            tag::BINARY => Kind::Binary {
                op: BinaryOp::ALL[count / 2],
                left: self.expr(),
                right: self.expr(),
                otherwise: (count % 2 == 1).then(|| self.expr()),
            },
            tag::LIST => Kind::List { items: self.exprs(count), tail: self.expr() },
            tag::CASE_LIST => Kind::CaseList {
                head: self.binder(),
                tail: self.binder(),
                list: self.expr(),
                nil: self.expr(),
                cons: self.expr(),
                other: (count == 1).then(|| self.expr()),
            },
            tag::BLOCK => {
                let field = |_| Field { key: self.text(), value: pending };
                let fields = arena.alloc_slice_fill_with(count, field);
                fields.iter_mut().for_each(|field| field.value = self.expr());
                Kind::Block(fields)
            }
            tag::LOOKUP => Kind::Lookup {
                key: self.text(),
                block: self.expr(),
                default: (count == 1).then(|| self.expr()),
            },
            tag::CONSTRUCT => Kind::Construct { name: self.text(), fields: self.exprs(count) },
            tag::MATCH => {
                let arms = arena.alloc_slice_fill_with(count, |_| {
                    let (name, fields) = (self.text(), self.number() as usize);
                    Arm { name, fields: self.binders(fields), body: pending }
                });
                let value = self.expr();
                arms.iter_mut().for_each(|arm| arm.body = self.expr());
                Kind::Match { value, arms, default: self.expr() }
            }
            tag::PRIMITIVE => {
                let primitive =
                    Primitive::from_code(operand as u16).expect("the image is this build's");
                Kind::Primitive { primitive, args: self.exprs(primitive.arity()) }
            }
            tag::INTERPOLATE => Kind::Interpolate(self.exprs(count)),
            _ => unreachable!("the image is this build's"),
        };
        self.core.node(self.span, kind)
    }

    fn exprs(&mut self, count: usize) -> &'a [Expr<'a>] {
        self.core.arena().alloc_slice_fill_with(count, |_| self.expr())
    }

    fn binder(&mut self) -> Var {
        let var = self.core.fresh(self.text());
        self.binders.push(var);
        var
    }

    fn binders(&mut self, count: usize) -> &'a [Var] {
        self.core.arena().alloc_slice_fill_with(count, |_| self.binder())
    }

    fn byte(&mut self) -> u8 {
        let byte = self.bytes[0];
        self.bytes = &self.bytes[1..];
        byte
    }

    fn number(&mut self) -> u64 {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = self.byte();
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number;
            }
            shift += 7;
        }
    }

    fn text(&mut self) -> &'static str {
        let length = self.number() as usize;
        let text;
        (text, self.bytes) = self.bytes.split_at(length);
        str::from_utf8(text).expect("the image holds the text it was given")
    }
}
