//! One round of local rewriting: inlining, beta reduction and whatever follows from known values.
//!
//! Expressions are either *input*, which the occurrence analysis has seen and which is simplified
//! exactly once, or *output*. To use output twice it is copied and analysed, which makes it input
//! again. An atom of the output is valid input as it is. So no variable is ever bound twice, and one
//! table says what each stands for.
//!
//! Bindings met on the way to an expression's *head* are not rebuilt round it but added to the
//! steps of the current scope. That is what lets `(let a = 1 in { x: a }).x` see the block.

mod bind;
mod boolean;
mod call;
mod choice;
mod fold;
mod known;
mod trace;

use foldhash::HashMap;
use mallee_core::{Binding, Expr, Global, Kind, Span, Var, recurse};
use smallvec::SmallVec;

use super::Context;
use super::copy::copy;
use super::occurrence::Occurrences;
use super::tree::{is_var, map_children};
use super::var_map::VarMap;
pub use boolean::gives_boolean;
pub use fold::on_small_integers;
use known::Fact;

/// The simplifier, which keeps its tables and its fuel from round to round.
pub struct Simplifier<'c, 'a> {
    context: Context<'c, 'a>,
    /// The analysis of the input.
    pub occurrences: Occurrences<'c, 'a>,
    facts: VarMap<Fact<'a>>,
    globals: HashMap<Global, Fact<'a>>,
    /// Facts to put back when the branch that replaced them ends.
    trail: Vec<(Var, Fact<'a>)>,
    steps: Vec<Step<'a>>,
    /// Where the steps of the current scope start.
    scope_start: usize,
    /// The length of `steps` just after its last strict step.
    strict_end: usize,
    /// Whether the output being made is inside a function, and so may run many times.
    in_function: bool,
    /// Arguments that wait for their function, the first on top.
    args: Vec<Arg<'a>>,
    /// How many more nodes may be copied. This is what ends inlining, whatever the program.
    fuel: usize,
    /// Whether this round did something that another could build on.
    progress: bool,
}

/// Output that precedes the head of a scope.
#[derive(Clone, Copy)]
enum Step<'a> {
    Lazy(Binding<'a>),
    Strict(Binding<'a>, Span),
}

/// An argument, as input, and the span of the call that supplies it.
#[derive(Clone, Copy)]
struct Arg<'a> {
    value: Expr<'a>,
    call: Span,
}

/// The state at the start of a scope.
#[derive(Clone, Copy)]
struct Scope {
    steps: usize,
    trail: usize,
    outer_start: usize,
    strict_end: usize,
}

impl<'c, 'a> Simplifier<'c, 'a> {
    /// A simplifier that keeps the `pinned` variables bound.
    pub fn new(context: Context<'c, 'a>, pinned: VarMap<bool>) -> Self {
        Self {
            context,
            occurrences: Occurrences::new(context.core, pinned),
            facts: VarMap::default(),
            globals: HashMap::default(),
            trail: Vec::new(),
            steps: Vec::new(),
            scope_start: 0,
            strict_end: 0,
            in_function: false,
            args: Vec::new(),
            fuel: 0,
            progress: false,
        }
    }

    /// Allows `nodes` more to be copied.
    pub fn refuel(&mut self, nodes: usize) {
        self.fuel += nodes;
    }

    /// Simplifies analysed input, and says whether another round is likely to pay.
    pub fn round(&mut self, expr: Expr<'a>) -> (Expr<'a>, bool) {
        self.facts.clear();
        self.progress = false;
        (self.whole(expr), self.progress)
    }

    /// Simplifies input in a scope of its own.
    fn whole(&mut self, expr: Expr<'a>) -> Expr<'a> {
        if matches!(expr.kind, Kind::Literal(_)) {
            return expr;
        }
        let scope = self.open();
        let head = self.head(expr, 0);
        self.close(scope, head)
    }

    /// Simplifies input that is evaluated next, called with the top `args` waiting arguments.
    fn head(&mut self, expr: Expr<'a>, args: usize) -> Expr<'a> {
        recurse(|| self.descend(expr, args))
    }

    fn descend(&mut self, mut expr: Expr<'a>, mut args: usize) -> Expr<'a> {
        let core = self.context.core;
        let output = loop {
            expr = match expr.kind {
                Kind::Var(var) => match self.facts.get(var) {
                    Fact::Once(value) => value,
                    Fact::Copies(value) => self.occurrences.analyse(copy(core, value, Span::NONE)),
                    Fact::Atom(atom) => break self.moved(atom, expr.span),
                    _ => break expr,
                },
                Kind::Global(global) => match self.global(global) {
                    Fact::Atom(atom) => break self.moved(atom, expr.span),
                    _ => break expr,
                },
                Kind::Input(_) | Kind::Literal(_) => break expr,
                Kind::Apply { function, args: values } => {
                    let call = expr.span;
                    self.args.extend(values.iter().rev().map(|&value| Arg { value, call }));
                    args += values.len();
                    function
                }
                Kind::Lambda { params, body } if args == 0 => {
                    break self.lambda(expr, params, body);
                }
                Kind::Lambda { params, body } => {
                    let (given, missing) = params.split_at(args.min(params.len()));
                    self.bind_params(given, missing.is_empty());
                    args -= given.len();
                    core.lambda(expr.span, missing, body)
                }
                Kind::Let { bindings, body } => {
                    self.bind_group(bindings);
                    body
                }
                Kind::Force { var, value, body } => {
                    self.force(expr.span, var, value, body);
                    body
                }
                Kind::If { condition: value, .. }
                | Kind::CaseList { list: value, .. }
                | Kind::Match { value, .. } => {
                    let value = self.head(value, 0);
                    break self.choose(expr, value);
                }
                Kind::Binary { op, left, right, otherwise } => {
                    break self.binary(expr.span, op, left, right, otherwise);
                }
                Kind::Lookup { block, key, default } => {
                    break self.lookup(expr.span, block, key, default);
                }
                Kind::Primitive { primitive, args } => break self.primitive(expr, primitive, args),
                Kind::Interpolate(_) => break self.interpolate(expr),
                Kind::List { .. } | Kind::Block(_) | Kind::Construct { .. } => {
                    break map_children(core, expr, &mut |part| self.whole(part));
                }
            }
        };
        if args == 0 { output } else { self.call(output, args) }
    }

    /// A function that only gives a function takes that one's parameters too.
    fn lambda(&mut self, lambda: Expr<'a>, params: &'a [Var], body: Expr<'a>) -> Expr<'a> {
        const MOST_PARAMS: usize = 16;
        let core = self.context.core;
        let outer = std::mem::replace(&mut self.in_function, true);
        let body = self.whole(body);
        self.in_function = outer;
        match body.kind {
            Kind::Lambda { params: more, body } if params.len() + more.len() <= MOST_PARAMS => {
                let all: SmallVec<[Var; 8]> = params.iter().chain(more).copied().collect();
                core.lambda(lambda.span, &all, body)
            }
            _ => core.node(lambda.span, Kind::Lambda { params, body }),
        }
    }

    /// An atom at a new place. Its own span is kept if the place has none.
    fn moved(&self, atom: Expr<'a>, span: Span) -> Expr<'a> {
        if span.is_none() { atom } else { self.context.core.node(span, atom.kind) }
    }

    /// Takes the fuel to copy `nodes`, if there is enough.
    fn spend(&mut self, nodes: usize) -> bool {
        let enough = nodes <= self.fuel;
        if enough {
            self.fuel -= nodes;
        }
        enough
    }

    fn open(&mut self) -> Scope {
        let steps = self.steps.len();
        let outer_start = std::mem::replace(&mut self.scope_start, steps);
        Scope { steps, trail: self.trail.len(), outer_start, strict_end: self.strict_end }
    }

    /// Ends `scope`, and puts its steps round `head`. Neighbouring lazy bindings share one `Let`.
    fn close(&mut self, scope: Scope, head: Expr<'a>) -> Expr<'a> {
        let core = self.context.core;
        for (var, fact) in self.trail.drain(scope.trail..).rev() {
            self.facts.set(var, fact);
        }
        let mut body = head;
        let is_lazy = |step: &Step| matches!(step, Step::Lazy(_));
        for run in self.steps[scope.steps..].chunk_by(|a, b| is_lazy(a) && is_lazy(b)).rev() {
            body = match run[0] {
                Step::Strict(Binding { var, value }, _) if is_var(body, var) => value,
                Step::Strict(Binding { var, value }, span) => core.force(span, var, value, body),
                Step::Lazy(_) => {
                    let bindings = run.iter().map(|&(Step::Lazy(b) | Step::Strict(b, _))| b);
                    let bindings = core.arena().alloc_slice_fill_iter(bindings);
                    core.node(body.span, Kind::Let { bindings, body })
                }
            };
        }
        self.steps.truncate(scope.steps);
        (self.scope_start, self.strict_end) = (scope.outer_start, scope.strict_end);
        body
    }

    /// Simplifies input that may never be evaluated. If that forces nothing and its head is
    /// `wanted`, its bindings join the current scope, so that the head shows.
    fn exposed(&mut self, expr: Expr<'a>, wanted: fn(Expr) -> bool) -> Expr<'a> {
        let scope = self.open();
        let head = self.head(expr, 0);
        if self.strict_end == scope.strict_end && wanted(head) {
            self.scope_start = scope.outer_start;
            head
        } else {
            self.close(scope, head)
        }
    }
}
