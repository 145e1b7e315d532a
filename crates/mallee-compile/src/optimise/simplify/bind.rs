//! Decides, for each binding, whether to move it to its uses, copy it there or keep it.

use mallee_core::{Binding, Expr, Field, Kind, Span, Var};

use super::known::{Fact, Function};
use super::{Simplifier, Step, gives_boolean};
use crate::optimise::occurrence::Usage;
use crate::optimise::order::Role;
use crate::optimise::tree::{
    arity, is_atom, is_lambda, is_leaf, is_value, is_var, map_children, scrutinee, size,
    under_metadata,
};
use crate::optimise::unfolding::{Origin, Unfolding};

/// How many nodes may be added to spare a thunk that several branches use.
const BRANCH_COPIES: usize = 40;

/// Data of more parts than this is not looked into, since each look is a linear search.
const MOST_PARTS: usize = 256;

impl<'a> Simplifier<'_, 'a> {
    pub(super) fn bind_group(&mut self, bindings: &'a [Binding<'a>]) {
        for &Binding { var, value } in bindings {
            if is_lambda(value) && self.occurrences.usage(var).role.cuts_cycle() {
                self.learn_function(var, value, None);
            }
        }
        for &Binding { var, value } in bindings {
            let mut usage = self.occurrences.usage(var);
            if usage.count == 1 && !usage.in_function && self.keeps_declaration(value) {
                usage = Usage { count: 2, exclusive: false, ..usage };
            }
            self.bind(var, usage, value);
        }
    }

    /// Binds `params` to the waiting arguments. Unless the call is `complete`, their uses end up
    /// inside a function.
    pub(super) fn bind_params(&mut self, params: &[Var], complete: bool) {
        for &param in params {
            let mut usage = self.occurrences.usage(param);
            usage.in_function |= !complete;
            if let Some(arg) = self.args.pop() {
                self.bind(param, usage, arg.value);
            }
        }
    }

    fn bind(&mut self, var: Var, usage: Usage, input: Expr<'a>) {
        if usage.count == 0 {
            return;
        }
        // Moving into a function repeats no work if what moves is itself a function, and is called.
        let movable = !usage.in_function || (is_lambda(input) && !usage.escapes);
        // A host function has no position of its own, and a copy of it gets that of its call.
        let wants_position = input.span.is_none()
            && matches!(input.kind, Kind::Lambda { body, .. } if matches!(body.kind, Kind::Primitive { .. }));
        if usage.count == 1
            && movable
            && !wants_position
            && !usage.role.cuts_cycle()
            && self.context.options.inlining
        {
            self.progress |= is_lambda(input) && !usage.escapes;
            return self.facts.set(var, Fact::Once(input));
        }
        let shown = if usage.inspected { is_leaf_or_value } else { is_leaf_or_lambda };
        let output = self.exposed(input, shown);
        self.define(var, usage, output);
    }

    /// Binds `var` to output.
    pub(super) fn define(&mut self, var: Var, usage: Usage, mut value: Expr<'a>) {
        if is_atom(value) && !usage.role.cuts_cycle() {
            self.facts.set(var, Fact::Atom(value));
            if !usage.pinned {
                return;
            }
        } else if is_value(value) || under_metadata(value).is_some_and(is_atom) {
            value = self.learn(var, usage, value);
        } else if self.is_worth_copying(usage, value) {
            self.progress = true;
            return self.facts.set(var, Fact::Copies(value));
        } else {
            self.facts.set(var, Fact::Nothing);
        }
        self.steps.push(Step::Lazy(Binding { var, value }));
    }

    fn is_worth_copying(&mut self, usage: Usage, output: Expr<'a>) -> bool {
        let runs_once = usage.exclusive && !usage.in_function && usage.role == Role::Plain;
        let copies = usage.count as usize;
        runs_once
            && self.context.options.inlining
            && size(output, BRANCH_COPIES / copies.saturating_sub(1).max(1))
                .is_some_and(|size| self.spend(size * copies))
    }

    /// An atom for some output, bound in the current scope if need be.
    pub(super) fn atom(&mut self, name: &'a str, output: Expr<'a>) -> Expr<'a> {
        if is_atom(output) {
            return output;
        }
        let var = self.context.core.fresh(name);
        self.define(var, Usage::UNKNOWN, output);
        self.context.core.var(output.span, var)
    }

    /// An atom for some input, with whatever can be known about it as a function.
    pub(super) fn atom_of_input(&mut self, input: Expr<'a>) -> Expr<'a> {
        let name = match input.kind {
            Kind::Var(var) => self.context.core.name(var),
            _ => "argument",
        };
        let output = self.exposed(input, is_leaf_or_lambda);
        self.atom(name, output)
    }

    /// Records what `var` is. The parts of a value that is looked into get variables of their own,
    /// so that each look can be replaced by one.
    fn learn(&mut self, var: Var, usage: Usage, value: Expr<'a>) -> Expr<'a> {
        let core = self.context.core;
        let name = core.name(var);
        let parts = match value.kind {
            Kind::Lambda { .. } => {
                let unfolding = match usage.role {
                    Role::Breaker => None,
                    _ => Unfolding::of(var, value, &mut |callee| self.unfolding(callee)),
                };
                self.learn_function(var, value, unfolding);
                return value;
            }
            Kind::Block(fields) => fields.len(),
            Kind::Construct { fields, .. } => fields.len(),
            Kind::List { items, .. } => items.len(),
            _ => 0,
        };
        if parts > MOST_PARTS {
            self.facts.set(var, Fact::Evaluated);
            return value;
        }
        let value = match value.kind {
            _ if !usage.inspected || !self.context.options.known_values => value,
            Kind::Block(fields) => {
                let named = |f: &Field<'a>| Field { value: self.atom(f.key, f.value), ..*f };
                let fields = core.arena().alloc_slice_fill_iter(fields.iter().map(named));
                core.node(value.span, Kind::Block(fields))
            }
            Kind::List { items: [_, _, ..], .. } => value,
            Kind::Primitive { primitive, args: &[metadata, mut inner] } => {
                // The parts of a namespace must show through its documentation.
                if !is_atom(inner) {
                    let bare = core.fresh(name);
                    let inspected = under_metadata(inner).is_none();
                    self.define(bare, Usage { inspected, ..Usage::UNKNOWN }, inner);
                    inner = core.var(inner.span, bare);
                    self.progress |= usage.role.cuts_cycle();
                }
                core.primitive(value.span, primitive, &[self.atom("metadata", metadata), inner])
            }
            _ => map_children(core, value, &mut |part| self.atom(name, part)),
        };
        let fact = match under_metadata(value) {
            Some(inner) if is_atom(inner) && !is_var(inner, var) => Fact::Wrapped(self.bare(inner)),
            Some(_) => Fact::Nothing,
            None => Fact::Data(value),
        };
        self.facts.set(var, fact);
        value
    }

    fn learn_function(&mut self, var: Var, lambda: Expr<'a>, unfolding: Option<Unfolding>) {
        let origin = Origin::Program(var, lambda);
        let boolean =
            gives_boolean(var, lambda, &mut |callee, args| self.is_predicate(callee, args));
        let function = Function { arity: arity(lambda), origin, unfolding, boolean };
        self.facts.set(var, Fact::Function(self.context.core.arena().alloc(function)));
    }

    pub(super) fn unfolding(&mut self, callee: Expr<'a>) -> Option<Unfolding> {
        match self.fact(callee) {
            Fact::Function(function) => function.unfolding,
            _ => None,
        }
    }

    /// Takes the step of a `Force`, whose `body` is simplified next.
    pub(super) fn force(&mut self, span: Span, var: Var, input: Expr<'a>, body: Expr<'a>) {
        let usage = self.occurrences.usage(var);
        if usage.count == 1
            && is_plain_test(input)
            && scrutinee(body).is_some_and(|v| is_var(v, var))
        {
            return self.facts.set(var, Fact::Once(input));
        }
        let value = self.head(input, 0);
        let evaluated = !matches!(self.fact(value), Fact::Nothing | Fact::Wrapped(_));
        if evaluated || is_value(value) {
            return self.define(var, usage, value);
        }
        // `let x = e in force x` needs no thunk.
        if let [.., Step::Lazy(last)] = self.steps[self.scope_start..]
            && is_var(value, last.var)
            && self.occurrences.usage(last.var).role == Role::Plain
        {
            self.steps.pop();
            self.steps.push(Step::Strict(last, span));
            self.strict_end = self.steps.len();
            self.facts.set(last.var, Fact::Evaluated);
            return self.facts.set(var, Fact::Atom(value));
        }
        self.steps.push(Step::Strict(Binding { var, value }, span));
        self.strict_end = self.steps.len();
        if matches!(value.kind, Kind::Var(_)) {
            self.assume(value, Fact::Evaluated);
            self.facts.set(var, Fact::Atom(value));
        } else {
            self.facts.set(var, Fact::Evaluated);
        }
    }
}

/// A comparison of atoms is best left in its branch, where it is one instruction.
fn is_plain_test(expr: Expr) -> bool {
    matches!(expr.kind, Kind::Binary { left, right, .. } if is_leaf(left) && is_leaf(right))
}

fn is_leaf_or_lambda(expr: Expr) -> bool {
    is_leaf(expr) || is_lambda(expr)
}

pub(super) fn is_leaf_or_value(expr: Expr) -> bool {
    is_leaf(expr) || is_value(expr)
}
