//! The optimiser: Core to Core, one pass to a file.
//!
//! Every pass takes time in proportion to the program: searches are bounded, and whatever copies
//! code draws on fuel that is measured out by the program's size.

mod bulk;
mod copy;
mod fuse;
mod hoist;
mod lift;
mod occurrence;
mod order;
mod share;
mod simplify;
mod sink;
mod specialise;
mod strictness;
pub(crate) mod tree;
mod unfolding;
mod unroll;
mod unwrap;
mod var_map;

use foldhash::HashMap;
use mallee_core::{Binding, Builder, Expr, Kind, LibrarySource, Literal, Span, Var};

use crate::{Library, Options, Program};
use hoist::{hoist, parts};
pub(crate) use simplify::on_small_integers;
use simplify::{Simplifier, gives_boolean};
pub(crate) use strictness::Strictness;
pub(crate) use unfolding::{Params, Unfolding};
use var_map::VarMap;

/// The simplifier runs at most this many times before fusion, and half as many after each.
const MOST_ROUNDS: usize = 4;
const MOST_FUSIONS: usize = 2;

/// How many nodes any program may have copied, and how many more for each of its own.
const FUEL: usize = 4000;
const FUEL_PER_NODE: usize = 4;

/// What every pass needs.
#[derive(Clone, Copy)]
struct Context<'c, 'a> {
    core: &'c Builder<'a>,
    library: &'c Library,
    options: &'c Options,
}

/// Optimises a closed expression.
pub fn optimise<'a>(
    core: &Builder<'a>,
    entry: Expr<'a>,
    library: &Library,
    options: &Options,
) -> Program<'a> {
    let context = Context { core, library, options };
    let for_assembler = Options { cheap_eagerness: false, static_data: false, ..*options };
    if for_assembler == Options::NONE || tree::is_leaf(entry) {
        return Program { definitions: Vec::new(), entry };
    }
    if bulk::is_worth_optimising_whole(library, entry) {
        return Optimiser::new(context, VarMap::default()).program(entry);
    }
    let bulk::Split { code, mut data, entry, used_by_data } = bulk::split(context, entry);
    if !code.is_empty() {
        let code = Optimiser::new(context, used_by_data).program(group(core, &code));
        data.extend(code.definitions);
    }
    Program { definitions: data, entry }
}

/// What a program may assume of a library definition.
pub(crate) struct Interface<'a> {
    /// The value as it was before it was prepared for the machine, if it is worth looking into.
    pub body: Option<Expr<'a>>,
    pub unfolding: Option<Unfolding>,
    pub boolean: bool,
    pub strictness: Strictness,
}

/// Optimises a library. Exports keep their variables, and each definition gets an interface.
pub(crate) fn optimise_library<'a>(
    core: &Builder<'a>,
    source: &LibrarySource<'a>,
) -> (Program<'a>, HashMap<Var, Interface<'a>>) {
    let context = Context { core, library: &Library::EMPTY, options: &Options::ALL };
    let mut pinned = VarMap::default();
    source.exports.iter().for_each(|export| pinned.set(export.var, true));
    let mut optimiser = Optimiser::new(context, pinned);
    let simplified = optimiser.simplify(group(core, &source.bindings));

    let mut interfaces = HashMap::<Var, Interface>::default();
    for &Binding { var, value } in parts(simplified).0 {
        let known = |callee: Expr| match callee.kind {
            Kind::Var(callee) => interfaces.get(&callee),
            _ => None,
        };
        let open = optimiser.simplifier.occurrences.usage(var).role != order::Role::Breaker;
        let unfolding = Unfolding::of(var, value, &mut |f| known(f)?.unfolding).filter(|_| open);
        let boolean = gives_boolean(var, value, &mut |callee, args| {
            known(callee).is_some_and(|f| f.boolean && f.body.map(tree::arity) == Some(args))
        });
        let is_data = tree::is_value(value) || tree::under_metadata(value).is_some();
        let plain =
            is_data && !tree::is_lambda(value) && tree::all_children(value, &mut tree::is_atom);
        let alias = tree::is_atom(value) && !tree::is_var(value, var);
        let body = (unfolding.is_some() || plain || alias).then_some(value);
        interfaces
            .insert(var, Interface { body, unfolding, boolean, strictness: Strictness::UNKNOWN });
    }

    let prepared = optimiser.prepare(simplified);
    let mut analysis = strictness::Analysis::new(context, &optimiser.simplifier.occurrences);
    let program = analysis.run(prepared);
    interfaces.iter_mut().for_each(|(&var, interface)| interface.strictness = analysis.of(var));
    (program, interfaces)
}

/// Bindings that matter only as far as they are pinned.
fn group<'a>(core: &Builder<'a>, bindings: &[Binding<'a>]) -> Expr<'a> {
    core.let_(Span::NONE, bindings, core.literal(Span::NONE, Literal::Null))
}

struct Optimiser<'c, 'a> {
    context: Context<'c, 'a>,
    simplifier: Simplifier<'c, 'a>,
}

impl<'c, 'a> Optimiser<'c, 'a> {
    fn new(context: Context<'c, 'a>, pinned: VarMap<bool>) -> Self {
        Self { context, simplifier: Simplifier::new(context, pinned) }
    }

    fn program(mut self, expr: Expr<'a>) -> Program<'a> {
        let Context { core, options, .. } = self.context;
        let simplified = self.simplify(expr);
        let prepared = self.prepare(simplified);
        let mut program = if options.strictness {
            strictness::Analysis::new(self.context, &self.simplifier.occurrences).run(prepared)
        } else {
            let (definitions, entry) = parts(prepared);
            Program { definitions: definitions.to_vec(), entry }
        };
        if options.unrolling {
            program.definitions.iter_mut().for_each(|definition| unroll::unroll(core, definition));
        }
        program
    }

    /// Gives `expr` simplified, hoisted and analysed.
    fn simplify(&mut self, expr: Expr<'a>) -> Expr<'a> {
        let expr = self.analyse(unwrap::unwrap(self.context.core, expr));
        let fuel = FUEL + FUEL_PER_NODE * self.simplifier.occurrences.size();
        self.simplifier.refuel(fuel);
        let mut expr = self.rounds(expr, MOST_ROUNDS);
        // Simplifying a joined loop may show that it takes another list apart.
        for _ in 0..if self.context.options.fusion { MOST_FUSIONS } else { 0 } {
            let fused = fuse::fuse(self.context, expr, fuel);
            if std::ptr::eq(fused, expr) {
                break;
            }
            expr = self.analyse(fused);
            expr = self.rounds(expr, MOST_ROUNDS / 2);
        }
        expr
    }

    fn rounds(&mut self, mut expr: Expr<'a>, most: usize) -> Expr<'a> {
        for _ in 0..most {
            let (simpler, progress) = self.simplifier.round(expr);
            expr = self.analyse(simpler);
            if !progress || tree::is_leaf(expr) {
                break;
            }
        }
        expr
    }

    fn analyse(&mut self, expr: Expr<'a>) -> Expr<'a> {
        self.simplifier.occurrences.analyse(hoist(self.context.core, expr))
    }

    /// Moves bindings and functions to where they cost least. Takes and gives an analysed program.
    fn prepare(&mut self, mut program: Expr<'a>) -> Expr<'a> {
        let Context { core, options, .. } = self.context;
        let occurrences = &mut self.simplifier.occurrences;
        if !occurrences.found_functions() {
            return program;
        }
        if options.strictness {
            program = sink::sink(core, occurrences, program);
        }
        if options.known_values {
            program = share::share(core, program);
        }
        match options.lambda_lifting.then(|| lift::lift(core, occurrences, program)).flatten() {
            Some(lifted) => occurrences.analyse(lifted),
            None => program,
        }
    }
}
