//! Evaluates at once, with a `Force`, each binding and argument that is certain to be needed.
//!
//! No effect is overtaken, and a `panic` counts as needing nothing, so a guard's own message is
//! never replaced by the error that it guards against. Arguments are forced in the order in which
//! the function would have needed them.

mod needs;

use mallee_core::primitive::{Effect, Inline};
use mallee_core::{Binding, Demand, Expr, Kind, Primitive, Span, Var, recurse};
use smallvec::SmallVec;

use super::Context;
use super::hoist::parts;
use super::occurrence::Occurrences;
use super::order::Role;
use super::tree::{arity, each_binder, is_lambda, is_leaf, is_value, map_children};
use super::var_map::VarMap;
use crate::Program;
pub use needs::Strictness;
use needs::{Needs, Purity};

/// A cycle of functions that has not settled after this many passes is taken to be lazy.
const MOST_PASSES: usize = 8;

/// The analysis, which keeps what it found of each function.
pub struct Analysis<'s, 'c, 'a> {
    context: Context<'c, 'a>,
    occurrences: &'s Occurrences<'c, 'a>,
    vars: VarMap<Bound<'a>>,
    /// While a fixed point is sought, functions inside the ones being summarised are passed over.
    probing: bool,
}

#[derive(Clone, Copy, Default)]
enum Bound<'a> {
    #[default]
    Unknown,
    /// There is no gain in knowing that it is needed.
    Settled(Purity),
    /// A local thunk, which needs these variables in its turn.
    Thunk(&'a [Var], Purity),
    Function(u32, Strictness),
}

impl<'s, 'c, 'a> Analysis<'s, 'c, 'a> {
    pub fn new(context: Context<'c, 'a>, occurrences: &'s Occurrences<'c, 'a>) -> Self {
        Self { context, occurrences, vars: VarMap::default(), probing: false }
    }

    /// Rewrites a hoisted and analysed program. Its definitions stay lazy.
    pub fn run(&mut self, program: Expr<'a>) -> Program<'a> {
        let (bindings, entry) = parts(program);
        let mut definitions = Vec::with_capacity(bindings.len());
        for component in self.occurrences.components(bindings) {
            self.component(component, &mut |binding| definitions.push(binding));
            for binding in component {
                if let Bound::Thunk(_, purity) = self.vars.get(binding.var) {
                    self.vars.set(binding.var, Bound::Settled(purity));
                }
            }
        }
        Program { definitions, entry: self.visit(entry).0 }
    }

    /// What was found of the function bound to `var`.
    pub fn of(&self, var: Var) -> Strictness {
        match self.vars.get(var) {
            Bound::Function(_, strictness) => strictness,
            _ => Strictness::UNKNOWN,
        }
    }

    fn visit(&mut self, expr: Expr<'a>) -> (Expr<'a>, Needs) {
        let mut needs = Needs::default();
        match expr.kind {
            Kind::Var(var) => match self.vars.get(var) {
                Bound::Unknown => needs.add(var),
                Bound::Thunk(vars, purity) => {
                    needs.add(var);
                    vars.iter().for_each(|&var| needs.add(var));
                    needs.purity = purity;
                }
                Bound::Settled(purity) => needs.purity = purity,
                Bound::Function(..) => {}
            },
            Kind::Global(_) | Kind::Input(_) | Kind::Literal(_) => {}
            _ => return recurse(|| self.compound(expr)),
        }
        (expr, needs)
    }

    fn compound(&mut self, expr: Expr<'a>) -> (Expr<'a>, Needs) {
        match expr.kind {
            Kind::Lambda { .. } if self.probing => (expr, Needs::default()),
            Kind::Lambda { .. } => (self.function(expr).0, Needs::default()),
            Kind::Apply { function, args } => self.call(expr.span, function, args),
            Kind::Let { bindings, body } => self.group(expr.span, bindings, body),
            Kind::Force { var, value, body } => {
                let (value, mut needs) = self.visit(value);
                if needs.purity == Purity::Opaque {
                    needs.purity = Purity::Impure;
                }
                self.vars.set(var, Bound::Settled(Purity::Pure));
                let (body, after) = self.visit(body);
                needs.then(&after);
                (self.context.core.force(expr.span, var, value, body), needs)
            }
            Kind::If { .. } | Kind::CaseList { .. } | Kind::Match { .. } => self.choice(expr),
            Kind::Binary { .. } => self.operation(expr, &|index| index < 2),
            Kind::Lookup { .. } => self.operation(expr, &|index| index == 0),
            Kind::Interpolate(_) => self.operation(expr, &|_| true),
            Kind::Primitive { primitive, .. } => {
                let signature = primitive.signature();
                let strict = |index: usize| signature.demands[index] != Demand::Lazy;
                let (expr, mut needs) = self.operation(expr, &strict);
                match signature.effect {
                    Effect::Impure => needs.purity = Purity::Impure,
                    Effect::Fails => needs.fails |= primitive != Primitive::Inline(Inline::Panic),
                    Effect::Pure => {}
                }
                (expr, needs)
            }
            _ => self.operation(expr, &|_| false),
        }
    }

    /// A form that evaluates its `strict` children in order. Whoever evaluates the others later
    /// takes on their effects, so these count as its own.
    fn operation(&mut self, expr: Expr<'a>, strict: &dyn Fn(usize) -> bool) -> (Expr<'a>, Needs) {
        let (mut needs, mut index) = (Needs::default(), 0);
        let expr = map_children(self.context.core, expr, &mut |child| {
            let (child, its) = self.visit(child);
            match strict(index) {
                true => needs.then(&its),
                false => needs.perhaps(its.purity),
            }
            index += 1;
            child
        });
        (expr, needs)
    }

    fn choice(&mut self, expr: Expr<'a>) -> (Expr<'a>, Needs) {
        let (mut first, mut branches) = (None, None::<Needs>);
        // A mismatch shows a fault even if it is reported by a panic.
        let mut until_mismatch = match expr.kind {
            Kind::CaseList { .. } => 3,
            Kind::Match { arms, .. } => arms.len() + 1,
            _ => usize::MAX,
        };
        let expr = map_children(self.context.core, expr, &mut |child| {
            let (child, mut needs) = self.visit(child);
            needs.fails |= until_mismatch == 0 && super::tree::fails(child);
            until_mismatch = until_mismatch.saturating_sub(1);
            if first.is_none() {
                first = Some(needs);
            } else {
                branches = Some(match branches.take() {
                    Some(earlier) => earlier.or(needs),
                    None => needs,
                });
            }
            child
        });
        let (mut needs, mut branches) = (first.unwrap_or_default(), branches.unwrap_or_default());
        each_binder(expr, |var| _ = branches.take(var));
        needs.then(&branches);
        (expr, needs)
    }

    fn callee(&self, function: Expr<'a>, args: usize) -> Option<(Strictness, usize)> {
        let library = self.context.library;
        let (arity, strictness) = match function.kind {
            Kind::Var(var) => match self.vars.get(var) {
                Bound::Function(arity, strictness) => (arity as usize, strictness),
                _ => return None,
            },
            Kind::Global(global) => (library.arity(global), library.strictness(global)),
            // A block is merged onto its argument at once.
            Kind::Block(_) => (1, Strictness::new(0..1, Purity::Pure)),
            _ => return None,
        };
        (0 < arity && arity <= args).then_some((strictness, arity))
    }

    fn call(&mut self, span: Span, function: Expr<'a>, args: &[Expr<'a>]) -> (Expr<'a>, Needs) {
        let core = self.context.core;
        let (function, mut needs) = self.visit(function);
        let (mut args, arg_needs): (SmallVec<[Expr; 4]>, SmallVec<[Needs; 4]>) =
            args.iter().map(|arg| self.visit(arg)).unzip();
        let purity = arg_needs.iter().map(|needs| needs.purity).max().unwrap_or_default();
        let mut forced: SmallVec<[Binding; 4]> = SmallVec::new();
        match self.callee(function, args.len()) {
            Some((strictness, arity)) => {
                for index in strictness.params().take_while(|_| purity != Purity::Impure) {
                    needs.then(&arg_needs[index]);
                    let value = args[index];
                    if !is_leaf(value) && !is_value(value) && !self.probing {
                        let var = core.fresh("argument");
                        args[index] = core.var(value.span, var);
                        forced.push(Binding { var, value });
                    }
                }
                needs.perhaps(strictness.purity);
                needs.perhaps(if args.len() > arity { Purity::Opaque } else { Purity::Pure });
            }
            None => needs.perhaps(Purity::Opaque),
        }
        needs.perhaps(purity);
        let force = |body, b: &Binding<'a>| core.force(b.value.span.or(span), b.var, b.value, body);
        (forced.iter().rfold(core.apply(span, function, &args), force), needs)
    }

    fn group(
        &mut self,
        span: Span,
        bindings: &'a [Binding<'a>],
        body: Expr<'a>,
    ) -> (Expr<'a>, Needs) {
        let core = self.context.core;
        let mut done: SmallVec<[Binding; 8]> = SmallVec::new();
        for component in self.occurrences.components(bindings) {
            self.component(component, &mut |binding| done.push(binding));
        }
        let (mut body, mut needs) = self.visit(body);
        let mut lazy_end = done.len();
        for (index, &Binding { var, value }) in done.iter().enumerate().rev() {
            let pure =
                matches!(self.vars.get(var), Bound::Thunk(_, purity) if purity != Purity::Impure);
            if needs.take(var) && pure && self.occurrences.usage(var).role == Role::Plain {
                let after = core.let_(span, &done[index + 1..lazy_end], body);
                body = core.force(value.span.or(span), var, value, after);
                lazy_end = index;
            }
        }
        (core.let_(span, &done[..lazy_end], body), needs)
    }

    /// Summarises and rewrites the bindings of one strongly connected component.
    fn component(&mut self, component: &[Binding<'a>], done: &mut dyn FnMut(Binding<'a>)) {
        let recursive = self.occurrences.usage(component[0].var).role != Role::Plain;
        if recursive && !self.probing {
            self.settle(component);
        }
        for &Binding { var, mut value } in component {
            if !is_lambda(value) {
                let needs;
                (value, needs) = self.visit(value);
                let bound = match is_value(value) {
                    true => Bound::Settled(needs.purity),
                    false => Bound::Thunk(self.context.core.slice(&needs.vars), needs.purity),
                };
                self.vars.set(var, bound);
            } else if !self.probing {
                let strictness;
                (value, strictness) = self.function(value);
                self.vars.set(var, Bound::Function(arity(value) as u32, strictness));
            }
            done(Binding { var, value });
        }
    }

    /// Assumes that the functions of a cycle need everything, and gives up what proves false.
    fn settle(&mut self, component: &[Binding<'a>]) {
        let functions = || component.iter().filter(|binding| is_lambda(binding.value));
        for &Binding { var, value } in functions() {
            let all = Strictness::new(0..arity(value), Purity::Pure);
            self.vars.set(var, Bound::Function(arity(value) as u32, all));
        }
        self.probing = true;
        let settled = (0..MOST_PASSES).any(|_| {
            let mut same = true;
            for &Binding { var, value } in functions() {
                let (old, found) = (self.of(var), self.function(value).1);
                let kept = found.params().filter(|&param| old.params().any(|was| was == param));
                let new = Strictness::new(kept, old.purity.max(found.purity));
                same &= new.purity == old.purity && new.params().count() == old.params().count();
                self.vars.set(var, Bound::Function(arity(value) as u32, new));
            }
            same
        });
        self.probing = false;
        for &Binding { var, value } in functions().filter(|_| !settled) {
            let nothing = Strictness::new(0..0, Purity::Impure);
            self.vars.set(var, Bound::Function(arity(value) as u32, nothing));
        }
    }

    fn function(&mut self, lambda: Expr<'a>) -> (Expr<'a>, Strictness) {
        let Kind::Lambda { params, body } = lambda.kind else {
            return (lambda, Strictness::UNKNOWN);
        };
        let (body, needs) = self.visit(body);
        let position = |var: &Var| params.iter().take(16).position(|param| param == var);
        let strictness = Strictness::new(needs.vars.iter().filter_map(position), needs.purity);
        (self.context.core.node(lambda.span, Kind::Lambda { params, body }), strictness)
    }
}
