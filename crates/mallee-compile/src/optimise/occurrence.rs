//! Finds how each variable is used, drops dead bindings and puts the rest in dependency order.

use mallee_core::primitive::{Inline, Library};
use mallee_core::{Binding, Builder, Expr, Kind, Primitive, Var, recurse};
use smallvec::{SmallVec, smallvec};

use super::order::{Form, Graph, Role, Vertex};
use super::tree::{arity, each_binder, is_lambda, is_leaf, is_value, map_children, scrutinee};
use super::var_map::VarMap;

/// How a variable is used.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// The number of places.
    pub count: u32,
    /// No two of the places are on the same path through the branches.
    pub exclusive: bool,
    /// Some place is in a function that the binding is outside of, and so may run many times.
    pub in_function: bool,
    /// Some place is not a call with enough arguments.
    pub escapes: bool,
    /// Some place calls the value or looks inside it.
    pub inspected: bool,
    /// Code that the optimiser does not see uses it too.
    pub pinned: bool,
    pub role: Role,
    /// It is the last binding of its strongly connected component.
    pub ends_component: bool,
}

impl Usage {
    const UNUSED: Self =
        Self { count: 0, exclusive: true, in_function: false, escapes: false, ..Self::UNKNOWN };

    /// What is safe to assume of any variable that is not recursive.
    pub const UNKNOWN: Self = Self {
        count: u32::MAX,
        exclusive: false,
        in_function: true,
        escapes: true,
        inspected: false,
        pinned: false,
        role: Role::Plain,
        ends_component: true,
    };
}

impl Default for Usage {
    fn default() -> Self {
        Self::UNKNOWN
    }
}

/// The results of the analysis, and its working state.
pub struct Occurrences<'c, 'a> {
    core: &'c Builder<'a>,
    pinned: VarMap<bool>,
    vars: VarMap<Entry>,
    /// The `Let`s being visited, outermost first.
    groups: Vec<Group>,
    /// For each choice being visited, the times at which its first and its current branch began.
    choices: Vec<(u32, u32)>,
    /// The number of nodes visited.
    clock: u32,
    /// How many functions are round the node being visited.
    depth: u32,
    functions: usize,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    usage: Usage,
    arity: u32,
    depth: u32,
    last_seen: u32,
    /// While its `Let` is being visited: that group's number from 1, and its place in it.
    group: u32,
    index: u32,
}

#[derive(Default)]
struct Group {
    /// The bindings used, in runs: one run for each binding visited.
    edges: SmallVec<[u32; 16]>,
    /// Bindings found to be live and not yet visited.
    waiting: SmallVec<[u32; 8]>,
}

/// What is done with the value of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Passed,
    Inspected,
    Called(usize),
}

impl<'c, 'a> Occurrences<'c, 'a> {
    /// An analysis that keeps the `pinned` variables whether it sees a use or not.
    pub fn new(core: &'c Builder<'a>, pinned: VarMap<bool>) -> Self {
        let (vars, groups, choices) = Default::default();
        Self { core, pinned, vars, groups, choices, clock: 0, depth: 0, functions: 0 }
    }

    /// Analyses the variables bound in `expr`, and gives it tidied.
    pub fn analyse(&mut self, expr: Expr<'a>) -> Expr<'a> {
        (self.clock, self.functions) = (0, 0);
        self.visit(expr, Position::Passed)
    }

    /// How many nodes the last analysis found live.
    pub fn size(&self) -> usize {
        self.clock as usize
    }

    /// Whether the last analysis found a live lambda.
    pub fn found_functions(&self) -> bool {
        self.functions > 0
    }

    #[inline]
    pub fn usage(&self, var: Var) -> Usage {
        self.vars.get(var).usage
    }

    /// Splits the bindings of an analysed `Let` into its strongly connected components.
    pub fn components(
        &self,
        bindings: &'a [Binding<'a>],
    ) -> impl Iterator<Item = &'a [Binding<'a>]> {
        bindings.split_inclusive(|binding| self.usage(binding.var).ends_component)
    }

    #[inline]
    fn visit(&mut self, expr: Expr<'a>, position: Position) -> Expr<'a> {
        self.clock += 1;
        if let Kind::Var(var) = expr.kind {
            self.mention(var, position);
        }
        if is_leaf(expr) { expr } else { recurse(|| self.compound(expr, position)) }
    }

    fn compound(&mut self, expr: Expr<'a>, position: Position) -> Expr<'a> {
        match expr.kind {
            Kind::Let { bindings, body } => self.group(expr, bindings, body, position),
            Kind::Lambda { params, .. } => {
                // A lambda that is called where it stands runs no more often than its surroundings.
                let runs_once = matches!(position, Position::Called(args) if args >= params.len());
                let outer = self.depth;
                self.depth += u32::from(!runs_once);
                self.functions += 1;
                let expr = self.children(expr, Position::Passed, Position::Passed);
                self.depth = outer;
                expr
            }
            Kind::Apply { function, args } => {
                let later = if let Position::Called(later) = position { later } else { 0 };
                let merges = matches!(function.kind, Kind::Block(_));
                let rest = if merges { Position::Inspected } else { Position::Passed };
                self.children(expr, Position::Called(args.len() + later), rest)
            }
            Kind::Lookup { .. }
            | Kind::Primitive {
                primitive: Primitive::Inline(Inline::Head | Inline::Tail), ..
            } => self.children(expr, Position::Inspected, Position::Passed),
            Kind::Primitive { primitive: Primitive::Library(Library::Merge), .. } => {
                self.children(expr, Position::Inspected, Position::Inspected)
            }
            _ if scrutinee(expr).is_some() => self.choice(expr),
            _ => self.children(expr, Position::Passed, Position::Passed),
        }
    }

    fn children(&mut self, expr: Expr<'a>, mut position: Position, rest: Position) -> Expr<'a> {
        each_binder(expr, |var| self.declare(var));
        map_children(self.core, expr, &mut |child| {
            self.visit(child, std::mem::replace(&mut position, rest))
        })
    }

    fn choice(&mut self, expr: Expr<'a>) -> Expr<'a> {
        each_binder(expr, |var| self.declare(var));
        let mut branches_began = None;
        map_children(self.core, expr, &mut |child| {
            let Some(began) = branches_began else {
                let scrutinee = self.visit(child, Position::Inspected);
                branches_began = Some(self.clock + 1);
                return scrutinee;
            };
            self.choices.push((began, self.clock + 1));
            let branch = self.visit(child, Position::Passed);
            self.choices.pop();
            branch
        })
    }

    fn declare(&mut self, var: Var) {
        self.vars.set(var, Entry { usage: Usage::UNUSED, depth: self.depth, ..Entry::default() });
    }

    fn mention(&mut self, var: Var, position: Position) {
        let entry = self.vars.entry(var);
        let usage = &mut entry.usage;
        if let Some(group) = entry.group.checked_sub(1) {
            let group = &mut self.groups[group as usize];
            group.edges.push(entry.index);
            if usage.count == 0 {
                group.waiting.push(entry.index);
            }
        }
        if usage.count > 0 && usage.exclusive {
            // The last use must lie in an earlier branch of a choice that is still open.
            let around = self.choices.partition_point(|&(began, _)| began <= entry.last_seen);
            usage.exclusive = around > 0 && entry.last_seen < self.choices[around - 1].1;
        }
        entry.last_seen = self.clock;
        usage.count = usage.count.saturating_add(1);
        usage.in_function |= self.depth > entry.depth;
        usage.inspected |= position != Position::Passed;
        usage.escapes |= !matches!(position, Position::Called(n) if n >= entry.arity as usize);
    }

    /// Visits only the bindings that the body reaches, so that dead code keeps nothing alive.
    fn group(
        &mut self,
        expr: Expr<'a>,
        bindings: &'a [Binding<'a>],
        body: Expr<'a>,
        position: Position,
    ) -> Expr<'a> {
        let level = self.groups.len();
        let mut group = Group::default();
        for (binding, index) in bindings.iter().zip(0..) {
            let mut usage = Usage::UNUSED;
            if self.pinned.get(binding.var) {
                usage = Usage { pinned: true, inspected: true, ..Usage::UNKNOWN };
                group.waiting.push(index);
            }
            let (arity, group) = (arity(binding.value) as u32, level as u32 + 1);
            let entry = Entry { usage, arity, depth: self.depth, last_seen: 0, group, index };
            self.vars.set(binding.var, entry);
        }
        self.groups.push(group);
        let body = self.visit(body, position);

        let mut tidied: SmallVec<[Binding; 8]> = bindings.into();
        let mut vertices: SmallVec<[Option<Vertex>; 8]> = smallvec![None; bindings.len()];
        while let Some(index) = self.groups[level].waiting.pop() {
            let Binding { var, value } = &mut tidied[index as usize];
            let (first_edge, began) = (self.groups[level].edges.len(), self.clock);
            let inspected = self.usage(*var).inspected;
            *value =
                self.visit(value, if inspected { Position::Inspected } else { Position::Passed });
            let form = match *value {
                value if is_lambda(value) => Form::Function(self.clock - began),
                value if is_leaf(value) || is_value(value) => Form::Data,
                _ => Form::Thunk,
            };
            let edges = first_edge..self.groups[level].edges.len();
            vertices[index as usize] = Some(Vertex { edges, form });
        }
        let group = self.groups.pop().unwrap_or_default();
        bindings.iter().for_each(|binding| self.vars.entry(binding.var).group = 0);

        let mut live: SmallVec<[Binding; 8]> = SmallVec::new();
        Graph { vertices: &vertices, edges: &group.edges }.order(&mut |index, role, last| {
            let usage = &mut self.vars.entry(tidied[index].var).usage;
            (usage.role, usage.ends_component) = (role, last);
            live.push(tidied[index]);
        });
        self.core.let_(expr.span, &live, body)
    }
}
