//! Expressions in lazy positions: data is built at once, and the rest is tried or suspended.

use mallee_core::primitive::Inline;
use mallee_core::{Binding, Expr, Field, Kind, Literal, Primitive, Span, recurse};
use mallee_machine::bytecode::MOST_OPERANDS;
use smallvec::SmallVec;

use super::translate::Translator;
use super::{Atom, Data, Form, Top};

/// The most variables that one piece of data is made from, and the most parts of any kind.
const MOST_VARIABLES: usize = 48;
const MOST_PARTS: usize = 256;
/// A `Let` round some data is made at once, rather than suspended, if it has no more bindings.
const MOST_FLOATED: usize = 8;

pub(super) type Atoms<'a> = SmallVec<[Atom<'a>; 8]>;

/// Whether making `expr` evaluates nothing.
pub(super) fn is_value(mut expr: Expr<'_>) -> bool {
    // Bounded, so that asking at each level of a long chain stays linear.
    for _ in 0..4 {
        expr = match expr.kind {
            Kind::Let { bindings, body } if bindings.len() <= MOST_FLOATED => body,
            Kind::Primitive { primitive: Primitive::Inline(Inline::WithMeta), args } => args[1],
            Kind::Literal(_)
            | Kind::Lambda { .. }
            | Kind::List { .. }
            | Kind::Block(_)
            | Kind::Construct { .. } => return true,
            _ => return false,
        };
    }
    false
}

impl<'a> Translator<'_, 'a> {
    /// An atom for `expr`, without evaluating anything.
    pub fn lazy(&mut self, expr: Expr<'a>) -> Atom<'a> {
        match &expr.kind {
            Kind::Literal(literal) => Atom::Literal(literal),
            &Kind::Var(var) if !self.is_pending(var) => self.variable(var, expr.span),
            &Kind::Global(global) => {
                Atom::Local(self.name(Form::Top(self.library_top(global)), expr.span))
            }
            &Kind::Input(number) => {
                let top = Top::Own(self.input(number));
                Atom::Local(self.name(Form::Top(top), expr.span))
            }
            _ => recurse(|| self.allocate(expr)),
        }
    }

    pub fn lazy_all(&mut self, exprs: impl IntoIterator<Item = Expr<'a>>) -> &'a [Atom<'a>] {
        let atoms: Atoms<'a> = exprs.into_iter().map(|expr| self.lazy(expr)).collect();
        self.core.slice(&atoms)
    }

    fn allocate(&mut self, expr: Expr<'a>) -> Atom<'a> {
        let span = expr.span;
        match expr.kind {
            Kind::Lambda { params, body } => self.closure(params, body, span),
            Kind::List { items, tail } => {
                let tail = self.lazy(tail);
                self.list(items.iter().copied(), tail, span)
            }
            Kind::Block(fields) => self.block(fields, span),
            Kind::Construct { name, fields } => {
                if fields.len() > MOST_OPERANDS {
                    self.too_large.get_or_insert(span);
                }
                let fields = self.lazy_all(fields.iter().copied());
                self.data(Data::Construct(name, fields), fields, span)
            }
            Kind::Let { bindings, body } if is_value(expr) => {
                self.bind(bindings);
                self.lazy(body)
            }
            Kind::Primitive { args, .. } if is_value(expr) => {
                let parts = self.core.arena().alloc([self.lazy(args[0]), self.lazy(args[1])]);
                self.data(Data::Meta(parts), parts, span)
            }
            _ if let Some(atom) = self.computed(expr) => atom,
            _ if self.options.cheap_eagerness && !self.frame.once && self.is_cheap(expr) => {
                let attempt = self.body(|this| this.attempt(expr));
                let (code, vars) = self.code(&[], expr, span);
                let thunk = self.capture(code, &vars);
                Atom::Local(self.name(Form::Cheap { attempt, thunk }, span))
            }
            _ => self.closure(&[], expr, span),
        }
    }

    /// Makes the values of a recursive group, in order.
    pub fn bind(&mut self, bindings: &[Binding<'a>]) {
        bindings.iter().for_each(|binding| self.promise(binding.var));
        for binding in bindings {
            let value = self.lazy(binding.value);
            self.define(binding.var, value);
        }
    }

    fn data(&mut self, data: Data<'a>, parts: &[Atom<'a>], span: Span) -> Atom<'a> {
        if parts.is_empty() || (self.options.static_data && parts.iter().all(Atom::is_constant)) {
            self.statics.push(data);
            return Atom::Static(self.statics.len() as u32 - 1);
        }
        Atom::Local(self.name(Form::Data(data), span))
    }

    /// Builds a list from its end, a few cells at a time, so that few variables are in use at once.
    fn list(
        &mut self,
        items: impl DoubleEndedIterator<Item = Expr<'a>>,
        tail: Atom<'a>,
        span: Span,
    ) -> Atom<'a> {
        let mut reversed: Atoms<'a> = SmallVec::from_elem(tail, 1);
        let mut variables = usize::from(!tail.is_constant() || !self.options.static_data);
        for item in items.rev() {
            let item = self.lazy(item);
            let ends_constants = variables == 0 && !item.is_constant();
            if ends_constants
                || variables >= MOST_VARIABLES
                || (variables > 0 && reversed.len() >= MOST_PARTS)
            {
                let rest = self.cells(&mut reversed, span);
                variables = usize::from(!rest.is_constant());
                reversed.push(rest);
            }
            variables += usize::from(!item.is_constant());
            reversed.push(item);
        }
        self.cells(&mut reversed, span)
    }

    fn cells(&mut self, reversed: &mut Atoms<'a>, span: Span) -> Atom<'a> {
        match &*self.core.arena().alloc_slice_fill_iter(reversed.drain(..).rev()) {
            &[tail] => tail,
            parts => self.data(Data::List(parts), parts, span),
        }
    }

    fn block(&mut self, fields: &'a [Field<'a>], span: Span) -> Atom<'a> {
        let values = fields.iter().map(|field| field.value);
        if fields.len() <= MOST_VARIABLES {
            let values = self.lazy_all(values);
            return self.data(Data::Block(fields, values), values, span);
        }
        let list = self.list(values, Atom::Literal(&Literal::Nil), span);
        if let Atom::Static(index) = list
            && let Data::List(parts) = self.statics[index as usize]
        {
            self.statics[index as usize] = Data::Block(fields, &parts[..fields.len()]);
            return list;
        }
        Atom::Local(self.name(Form::BigBlock(fields, list), span))
    }
}
