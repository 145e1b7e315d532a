//! Joins a loop that walks a list to the loop that builds it, so that the list is never built.
//!
//! The joined loop has the parameters of both. Where the consumer looked at its list it runs the
//! producer's body, and where that would have made a cell it runs the consumer's branch for one.
//! Everything is evaluated in the same order as before. The joined loop is itself a consumer and a
//! producer, so a whole pipeline becomes one loop. This is fusion by fixed-point promotion (Ohori
//! and Sasano, 2007): it needs no marks in the library, and works on the user's functions too.

use mallee_core::{Binding, Builder, Expr, Kind, Literal, Span, Var, recurse};
use smallvec::SmallVec;

use super::Context;
use super::copy::copy;
use super::tree::{
    all_children, all_nodes, all_results, arity, fails, is_lambda, is_leaf, is_var, map_children,
    map_results, mentions, scrutinee, size, under_lets,
};
use super::unfolding::{LARGEST, Origin};
use super::var_map::VarMap;

type Args<'a> = SmallVec<[Expr<'a>; 8]>;

/// A joined loop has no more parameters than this.
const MOST_PARAMS: usize = 12;

/// Fuses what it can in `expr`, copying no more than `fuel` nodes.
pub fn fuse<'a>(context: Context<'_, 'a>, expr: Expr<'a>, fuel: usize) -> Expr<'a> {
    Fuser { context, loops: VarMap::default(), fuel }.visit(expr)
}

struct Fuser<'c, 'a> {
    context: Context<'c, 'a>,
    /// Small functions that call themselves.
    loops: VarMap<Option<Expr<'a>>>,
    fuel: usize,
}

impl<'a> Fuser<'_, 'a> {
    fn visit(&mut self, expr: Expr<'a>) -> Expr<'a> {
        if is_leaf(expr) {
            return expr;
        }
        let core = self.context.core;
        let mut binders = match expr.kind {
            Kind::Let { bindings, .. } => bindings.iter(),
            _ => [].iter(),
        };
        let expr = recurse(|| {
            map_children(core, expr, &mut |child| {
                let child = self.visit(child);
                if let Some(binding) = binders.next() {
                    self.learn(binding.var, child);
                }
                child
            })
        });
        self.call(expr).unwrap_or(expr)
    }

    fn learn(&mut self, var: Var, value: Expr<'a>) {
        if is_lambda(value) && size(value, LARGEST).is_some() && mentions(value, var) {
            self.loops.set(var, Some(value));
        }
    }

    /// The loop that `call` runs, and its arguments.
    fn loop_of(&self, call: Expr<'a>) -> Option<(Origin<'a>, Expr<'a>, &'a [Expr<'a>])> {
        let Kind::Apply { function, args } = call.kind else { return None };
        let library = self.context.library;
        let (origin, arity) = match function.kind {
            Kind::Var(var) => self.loops.get(var).map(|f| (Origin::Program(var, f), arity(f)))?,
            Kind::Global(global) if library.unfolding(global)?.recursive => {
                (Origin::Library(global), library.arity(global))
            }
            _ => return None,
        };
        (arity == args.len()).then_some((origin, function, args))
    }

    fn call(&mut self, call: Expr<'a>) -> Option<Expr<'a>> {
        let (_, _, args) = self.loop_of(call)?;
        (0..args.len()).find_map(|position| self.join(call, position))
    }

    /// Fuses `call` with its argument at `position`.
    fn join(&mut self, call: Expr<'a>, position: usize) -> Option<Expr<'a>> {
        let Context { core, library, .. } = self.context;
        let (consumer, function, args) = self.loop_of(call)?;
        let source = under_lets(args[position]);
        let (producer, _, source_args) = self.loop_of(source)?;
        if args.len() + source_args.len() > MOST_PARAMS || self.fuel < 4 * LARGEST {
            return None;
        }
        let outer = consumer.copy(core, library, call.span)?;
        let inner = producer.copy(core, library, source.span)?;
        self.fuel -= size(outer, LARGEST)? + size(inner, LARGEST)?;
        let var = core.fresh(consumer.name(core, library));
        let joint =
            Joint::new(core, var, (consumer, function, outer), position, (producer, inner))?;

        let lambda = joint.lambda()?;
        self.fuel -= size(lambda, 2 * LARGEST)?;
        self.learn(var, lambda);
        let start = joint.consume(call.span, args, source);
        // Another argument, or one of the producer's, may be a list to fuse as well.
        let start = recurse(|| self.call(start)).unwrap_or(start);
        // The loop goes inside the argument's bindings, since it may use them.
        let fused = core.let_(call.span, &[Binding { var, value: lambda }], start);
        Some(map_under_lets(core, args[position], &mut |_| fused))
    }
}

/// New copies of a consumer and a producer that can be joined.
struct Joint<'c, 'a> {
    core: &'c Builder<'a>,
    /// The joined loop.
    var: Var,
    consumer: Origin<'a>,
    /// How to call the consumer as it was, for a list that is not the producer's.
    original: Expr<'a>,
    outer: Expr<'a>,
    params: &'a [Var],
    position: usize,
    /// The consumer's `CaseList` on its list.
    split: Expr<'a>,
    producer: Origin<'a>,
    producer_params: &'a [Var],
    producer_body: Expr<'a>,
}

impl<'c, 'a> Joint<'c, 'a> {
    fn new(
        core: &'c Builder<'a>,
        var: Var,
        (consumer, original, outer): (Origin<'a>, Expr<'a>, Expr<'a>),
        position: usize,
        (producer, inner): (Origin<'a>, Expr<'a>),
    ) -> Option<Self> {
        let Kind::Lambda { params, body } = outer.kind else { return None };
        let Kind::Lambda { params: producer_params, body: producer_body } = inner.kind else {
            return None;
        };
        let list = params[position];
        let split = find_split(body, list)?;
        let Kind::CaseList { nil, tail, cons, .. } = split.kind else { return None };
        let joint = Self {
            core,
            var,
            consumer,
            original,
            outer,
            params,
            position,
            split,
            producer,
            producer_params,
            producer_body,
        };
        let fits = !mentions(nil, list)
            && !mentions(cons, list)
            && joint.passes(body, list)? <= 1
            && joint.passes(cons, tail)? == 1
            && joint.produces();
        fits.then_some(joint)
    }

    /// The most times on one path that `list` is handed to the consumer's next turn, or split.
    /// Fails if anything else is done with it: its cells would then be needed.
    fn passes(&self, expr: Expr<'a>, list: Var) -> Option<usize> {
        let mut handed = None;
        match expr.kind {
            _ if std::ptr::eq(expr, self.split) => return Some(1),
            Kind::Var(_) | Kind::Lambda { .. } => return (!mentions(expr, list)).then_some(0),
            _ => {}
        }
        if self.recursion(expr).is_some_and(|args| is_var(args[self.position], list)) {
            // The function is the first child.
            handed = Some(self.position + 1);
        }
        let chooses = scrutinee(expr).is_some();
        let (mut index, mut always, mut branch) = (0, 0, 0);
        let linear = all_children(expr, &mut |child| {
            let count =
                if handed == Some(index) { Some(1) } else { recurse(|| self.passes(child, list)) };
            let Some(count) = count else { return false };
            if chooses && index > 0 {
                branch = branch.max(count);
            } else {
                always += count;
            }
            index += 1;
            true
        });
        linear.then_some(always + branch)
    }

    /// The arguments, if `expr` is the consumer calling itself.
    fn recursion(&self, expr: Expr<'a>) -> Option<&'a [Expr<'a>]> {
        saturated_call(expr, self.consumer, self.params.len())
    }

    fn production(&self, expr: Expr<'a>) -> Option<&'a [Expr<'a>]> {
        saturated_call(expr, self.producer, self.producer_params.len())
    }

    /// Whether the producer makes a cell whose tail is its own next turn.
    fn produces(&self) -> bool {
        !all_nodes(self.producer_body, &mut |node| match node.kind {
            Kind::List { items: [_], tail } => self.production(under_lets(tail)).is_none(),
            _ => true,
        })
    }

    fn lambda(&self) -> Option<Expr<'a>> {
        let Kind::Lambda { body, .. } = self.outer.kind else { return None };
        let mut params: SmallVec<[Var; 8]> = self.params.into();
        params.remove(self.position);
        params.extend(self.producer_params.iter().copied());
        let mut room = 2 * LARGEST;
        let body = self.joined(body, &mut room);
        (room > 0).then(|| self.core.lambda(self.outer.span, &params, body))
    }

    /// The consumer's code up to its split, where the list is still the producer's arguments.
    fn joined(&self, expr: Expr<'a>, room: &mut usize) -> Expr<'a> {
        if std::ptr::eq(expr, self.split) {
            return self.step(self.producer_body, room);
        }
        let expr = map_children(self.core, expr, &mut |child| recurse(|| self.joined(child, room)));
        match self.recursion(expr) {
            Some(args) if is_var(args[self.position], self.params[self.position]) => {
                self.next_turn(expr.span, args, &self.uses(expr.span, self.producer_params))
            }
            _ => expr,
        }
    }

    /// The producer's code, with the consumer's response in place of each result.
    fn step(&self, expr: Expr<'a>, room: &mut usize) -> Expr<'a> {
        let core = self.core;
        if let Some(stepped) =
            map_results(core, expr, &mut |result| recurse(|| self.step(result, room)))
        {
            return stepped;
        }
        let Kind::CaseList { nil, head, tail, cons, .. } = self.split.kind else { return expr };
        let response = match expr.kind {
            _ if fails(expr) || *room == 0 => return expr,
            Kind::Literal(Literal::Nil) => copy(core, nil, Span::NONE),
            Kind::List { items: &[item], tail: rest } => {
                // A new copy gives each use of `rest`, and each use of the branch, its own variables.
                let binding = Binding { var: head, value: item };
                let branch = core.let_(cons.span, &[binding], self.resumed(cons, tail, rest));
                copy(core, branch, Span::NONE)
            }
            _ => self.consume(self.split.span, &self.uses(self.split.span, self.params), expr),
        };
        *room -= size(response, *room).unwrap_or(*room);
        response
    }

    /// The consumer's branch for a cell, with the list `rest` in place of the variable `tail`.
    fn resumed(&self, expr: Expr<'a>, tail: Var, rest: Expr<'a>) -> Expr<'a> {
        let expr =
            map_children(self.core, expr, &mut |child| recurse(|| self.resumed(child, tail, rest)));
        match self.recursion(expr) {
            Some(args) if is_var(args[self.position], tail) => self.consume(expr.span, args, rest),
            _ => expr,
        }
    }

    /// Calls the consumer with `args`, but with `list` as its list.
    fn consume(&self, span: Span, args: &[Expr<'a>], list: Expr<'a>) -> Expr<'a> {
        map_under_lets(self.core, list, &mut |list| match self.production(list) {
            Some(producer_args) => self.next_turn(span, args, producer_args),
            None => {
                let mut args: Args = args.into();
                args[self.position] = list;
                self.core.apply(span, self.original, &args)
            }
        })
    }

    fn next_turn(&self, span: Span, args: &[Expr<'a>], producer_args: &[Expr<'a>]) -> Expr<'a> {
        let mut args: Args = args.into();
        args.remove(self.position);
        args.extend(producer_args.iter().copied());
        self.core.apply(span, self.core.var(span, self.var), &args)
    }

    fn uses(&self, span: Span, vars: &[Var]) -> Args<'a> {
        vars.iter().map(|&var| self.core.var(span, var)).collect()
    }
}

fn saturated_call<'a>(expr: Expr<'a>, origin: Origin, arity: usize) -> Option<&'a [Expr<'a>]> {
    match expr.kind {
        Kind::Apply { function, args } if origin.is(function) && args.len() == arity => Some(args),
        _ => None,
    }
}

/// The `CaseList` on `list`, if only tests that cost nothing to repeat come before it: the joined
/// loop starts again whenever the producer skips an item.
fn find_split(expr: Expr<'_>, list: Var) -> Option<Expr<'_>> {
    let tested = scrutinee(expr)?;
    match (expr.kind, tested.kind) {
        (Kind::CaseList { .. }, Kind::Var(var)) if var == list => return Some(expr),
        (_, Kind::Var(_)) => {}
        (_, Kind::Binary { left, right, .. }) if is_leaf(left) && is_leaf(right) => {}
        _ => return None,
    }
    let mut found = None;
    all_results(expr, &mut |branch| {
        found = recurse(|| find_split(branch, list));
        found.is_none()
    });
    found
}

fn map_under_lets<'a>(
    core: &Builder<'a>,
    expr: Expr<'a>,
    rewrite: &mut dyn FnMut(Expr<'a>) -> Expr<'a>,
) -> Expr<'a> {
    match expr.kind {
        Kind::Let { bindings, body } => {
            let body = recurse(|| map_under_lets(core, body, rewrite));
            core.node(expr.span, Kind::Let { bindings, body })
        }
        _ => rewrite(expr),
    }
}
