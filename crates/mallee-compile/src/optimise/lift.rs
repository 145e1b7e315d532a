//! Lambda lifting: a local function becomes a definition that takes its free variables first.
//!
//! That spares its closure, and lets the strictness analysis see what it needs of them. A function
//! that is also used as a value is lifted only if it has no free variables.

use mallee_core::{Binding, Builder, Expr, Kind, Span, Var, recurse};
use smallvec::SmallVec;

use super::copy::namesake;
use super::hoist::parts;
use super::occurrence::Occurrences;
use super::tree::{all_nodes, each_binder, is_lambda, is_leaf, map_children};
use super::var_map::VarMap;

/// Beyond this many free variables, each thunk that calls the function would grow by too much.
const MOST_FREE: usize = 6;

/// How many nodes may be searched for free variables, for each node of the program.
const SEARCH_PER_NODE: usize = 16;

type Vars = SmallVec<[Var; 8]>;

/// Lifts functions to the top group of a hoisted and analysed `program`, if there are any.
pub fn lift<'a>(
    core: &Builder<'a>,
    occurrences: &Occurrences<'_, 'a>,
    program: Expr<'a>,
) -> Option<Expr<'a>> {
    let fuel = SEARCH_PER_NODE * occurrences.size();
    let mut lifter = Lifter { core, occurrences, vars: VarMap::default(), top: Vec::new(), fuel };
    let (definitions, entry) = parts(program);
    for binding in definitions {
        let value = lifter.visit(binding.value);
        lifter.top.push(Binding { value, ..*binding });
    }
    let entry = lifter.visit(entry);
    (lifter.top.len() > definitions.len()).then(|| core.let_(Span::NONE, &lifter.top, entry))
}

#[derive(Clone, Copy, Default)]
enum Place<'a> {
    /// A definition, or a variable whose binder has not been reached.
    #[default]
    Elsewhere,
    /// A local variable, which the function being lifted knows by this name.
    Local(Var),
    /// A lifted function with these free variables.
    Lifted(&'a [Var]),
}

struct Lifter<'l, 'c, 'a> {
    core: &'l Builder<'a>,
    occurrences: &'l Occurrences<'c, 'a>,
    vars: VarMap<Place<'a>>,
    top: Vec<Binding<'a>>,
    fuel: usize,
}

impl<'a> Lifter<'_, '_, 'a> {
    fn visit(&mut self, expr: Expr<'a>) -> Expr<'a> {
        match expr.kind {
            Kind::Var(var) => match self.vars.get(var) {
                Place::Local(name) if name != var => self.core.var(expr.span, name),
                Place::Lifted(free) => self.call(expr.span, expr, free, &[]),
                _ => expr,
            },
            _ if is_leaf(expr) => expr,
            _ => recurse(|| self.compound(expr)),
        }
    }

    fn compound(&mut self, expr: Expr<'a>) -> Expr<'a> {
        each_binder(expr, |var| self.vars.set(var, Place::Local(var)));
        match expr.kind {
            Kind::Let { bindings, body } => {
                let mut kept: SmallVec<[Binding; 8]> = SmallVec::new();
                for component in self.occurrences.components(bindings) {
                    self.component(component, &mut kept);
                }
                self.core.let_(expr.span, &kept, self.visit(body))
            }
            Kind::Apply { function, args } => match function.kind {
                Kind::Var(var) => match self.vars.get(var) {
                    Place::Lifted(free) => self.call(expr.span, function, free, args),
                    _ => self.children(expr),
                },
                _ => self.children(expr),
            },
            _ => self.children(expr),
        }
    }

    fn children(&mut self, expr: Expr<'a>) -> Expr<'a> {
        map_children(self.core, expr, &mut |child| self.visit(child))
    }

    fn call(
        &mut self,
        span: Span,
        function: Expr<'a>,
        free: &[Var],
        args: &[Expr<'a>],
    ) -> Expr<'a> {
        let core = self.core;
        let all = free.iter().map(|&var| core.var(span, var)).chain(args.iter().copied());
        let all: SmallVec<[Expr; 8]> = all.map(|arg| self.visit(arg)).collect();
        core.apply(span, function, &all)
    }

    /// The functions of a cycle are lifted together, and share their free variables.
    fn component(&mut self, component: &[Binding<'a>], kept: &mut SmallVec<[Binding<'a>; 8]>) {
        let functions = || component.iter().filter(|binding| is_lambda(binding.value));
        functions().for_each(|function| self.vars.set(function.var, Place::Elsewhere));
        let mut free = Vars::new();
        let escapes = functions().any(|function| self.occurrences.usage(function.var).escapes);
        let limit = if escapes { 0 } else { MOST_FREE };
        let lifted = functions().all(|function| self.add_free(function.value, &mut free, limit));
        let free = self.core.slice(&free);
        for function in functions() {
            let place = if lifted { Place::Lifted(free) } else { Place::Local(function.var) };
            self.vars.set(function.var, place);
        }
        for &Binding { var, value } in component {
            match value.kind {
                Kind::Lambda { params, body } if lifted => {
                    let value = self.definition(value.span, free, params, body);
                    self.top.push(Binding { var, value });
                }
                _ => kept.push(Binding { var, value: self.visit(value) }),
            }
        }
    }

    /// Adds the free variables of `lambda`, and says whether they stay within `limit`.
    fn add_free(&mut self, lambda: Expr<'a>, free: &mut Vars, limit: usize) -> bool {
        all_nodes(lambda, &mut |node| {
            if let Kind::Var(var) = node.kind {
                let needed = match self.vars.get(var) {
                    Place::Elsewhere => &[],
                    Place::Local(_) => &[var][..],
                    Place::Lifted(free) => free,
                };
                for &var in needed {
                    if !free.contains(&var) {
                        free.push(var);
                    }
                }
            }
            self.fuel = self.fuel.saturating_sub(1);
            free.len() <= limit && self.fuel > 0
        })
    }

    fn definition(&mut self, span: Span, free: &[Var], params: &[Var], body: Expr<'a>) -> Expr<'a> {
        let outer: SmallVec<[Place; 8]> = free.iter().map(|&var| self.vars.get(var)).collect();
        let mut all: Vars = free.iter().map(|&var| namesake(self.core, var)).collect();
        all.extend(params.iter().copied());
        for (&var, &name) in free.iter().chain(params).zip(&all) {
            self.vars.set(var, Place::Local(name));
        }
        let body = self.visit(body);
        free.iter().zip(outer).for_each(|(&var, place)| self.vars.set(var, place));
        self.core.lambda(span, &all, body)
    }
}
