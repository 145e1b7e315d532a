//! Calls: inlining, specialising and completing partial applications.

use mallee_core::{Expr, Kind, Literal, Span, Var};
use smallvec::SmallVec;

use super::Simplifier;
use super::bind::is_leaf_or_value;
use super::known::{Fact, Function};
use crate::optimise::Context;
use crate::optimise::specialise::specialise;
use crate::optimise::tree::{is_lambda, is_leaf, is_var, under_metadata};
use crate::optimise::unfolding::{Params, Unfolding};

/// A function of no more nodes than this is inlined wherever it is called.
const SMALL: usize = 40;

/// A partial application that lacks more arguments than this is left to the machine.
const MOST_MISSING: usize = 4;

/// A loop over a written list of no more items than this is inlined turn by turn.
const MOST_PEELED: usize = 2;

impl<'a> Simplifier<'_, 'a> {
    /// Calls output with the top `args` waiting arguments.
    pub(super) fn call(&mut self, mut callee: Expr<'a>, mut args: usize) -> Expr<'a> {
        while args > 0 {
            if is_lambda(under_metadata(callee).unwrap_or(callee)) {
                callee = self.atom("function", under_metadata(callee).unwrap_or(callee));
                self.progress = true;
            }
            // Metadata matters to a block that is called, but not to a function.
            let bare = self.bare(callee);
            let taken = match self.fact(bare) {
                Fact::Function(function) => {
                    callee = bare;
                    if let Some(lambda) = self.replacement(callee, function, args) {
                        let given = if args < function.arity { 0 } else { args };
                        return self.head(lambda, given);
                    }
                    function.arity.min(args)
                }
                _ if self.is_block(callee) => {
                    callee = self.call_block(callee);
                    args -= 1;
                    continue;
                }
                _ => args,
            };
            callee = self.plain_call(callee, taken);
            args -= taken;
        }
        callee
    }

    fn plain_call(&mut self, function: Expr<'a>, count: usize) -> Expr<'a> {
        let core = self.context.core;
        let first = self.args.len() - count;
        let span = self.args[first..].iter().fold(Span::NONE, |span, arg| span.or(arg.call));
        let args = core.arena().alloc_slice_fill_with(count, |index| {
            self.whole(self.args[first + count - 1 - index].value)
        });
        self.args.truncate(first);
        core.node(span, Kind::Apply { function, args })
    }

    /// A lambda, as input, to use in place of `callee`, or of all of a partial application.
    fn replacement(
        &mut self,
        callee: Expr<'a>,
        function: &Function<'a>,
        args: usize,
    ) -> Option<Expr<'a>> {
        let context = self.context;
        let options = context.options;
        if args < function.arity {
            let missing = function.arity - args;
            let worth_it = options.inlining && missing <= MOST_MISSING;
            return worth_it.then(|| self.complete(callee, args, missing));
        }
        let Unfolding { size, recursive, wanted, fixed, .. } = function.unfolding?;
        // The call that gives the last argument is the one that runs the function.
        let span = self.args[self.args.len() - function.arity].call.or(callee.span);
        if self.keeps_call(function, span) {
            return None;
        }
        let small = options.inlining && !recursive && size <= SMALL;
        let peels =
            !small && recursive && options.inlining && size <= SMALL && self.peels(function);
        if !(small || peels || options.specialisation && self.passes_function(wanted))
            || !self.spend(size)
        {
            return None;
        }
        let lambda = if recursive && !peels {
            specialise(context, function.origin, fixed, span)
        } else {
            function.origin.copy(context.core, context.library, span)
        };
        self.progress = true;
        Some(self.occurrences.analyse(lambda?))
    }

    /// Whether a loop starts by taking apart an argument that is a short list written in place, as
    /// in `[x] ++ rest`. Its first turn is then worth inlining, and so is its last if that is an atom.
    fn peels(&mut self, function: &Function<'a>) -> bool {
        let Context { core, library, .. } = self.context;
        let args = self.args.iter().rev().take(function.arity);
        let lengths: SmallVec<[_; 4]> = args.map(|arg| self.written_length(arg.value)).collect();
        if lengths.iter().all(Option::is_none) {
            return false;
        }
        let lambda = function.origin.view(core, library).map(|lambda| lambda.kind);
        let Some(Kind::Lambda { params, body }) = lambda else { return false };
        let Kind::CaseList { list, nil, .. } = body.kind else { return false };
        let length =
            params.iter().position(|&param| is_var(list, param)).and_then(|at| lengths[at]);
        length.is_some_and(|length| length > 0 || is_leaf(nil))
    }

    fn written_length(&self, input: Expr<'a>) -> Option<usize> {
        let is_nil =
            |expr: Expr<'a>| matches!(self.substituted(expr).kind, Kind::Literal(Literal::Nil));
        match self.substituted(input).kind {
            Kind::List { items, tail } if items.len() <= MOST_PEELED && is_nil(tail) => {
                Some(items.len())
            }
            _ => is_nil(input).then_some(0),
        }
    }

    /// Whether a known function waits for one of the `wanted` parameters.
    fn passes_function(&mut self, wanted: Params) -> bool {
        (0..32).filter(|&param| wanted.contains(param)).any(|param| {
            let index = self.args.len() - 1 - param;
            let atom = self.atom_of_input(self.args[index].value);
            self.args[index].value = atom;
            let bare = self.bare(atom);
            matches!(self.fact(bare), Fact::Function(_))
        })
    }

    /// Makes `f(a)` into `let x = a in \y. f(x, y)`, so that every call of a known function has all
    /// its arguments.
    fn complete(&mut self, callee: Expr<'a>, given: usize, missing: usize) -> Expr<'a> {
        let core = self.context.core;
        let mut span = callee.span;
        let mut args: SmallVec<[Expr; 8]> = SmallVec::new();
        for _ in 0..given {
            let Some(arg) = self.args.pop() else { break };
            span = arg.call.or(span);
            args.push(self.atom_of_input(arg.value));
        }
        let params: SmallVec<[Var; MOST_MISSING]> = (0..missing).map(|_| core.fresh("x")).collect();
        args.extend(params.iter().map(|&param| core.var(span, param)));
        core.lambda(span, &params, core.apply(span, callee, &args))
    }

    fn is_block(&mut self, output: Expr<'a>) -> bool {
        matches!(self.form(output), Fact::Data(data) if matches!(data.kind, Kind::Block(_)))
    }

    /// Calling a block merges it on top of the next argument.
    fn call_block(&mut self, block: Expr<'a>) -> Expr<'a> {
        let Some(arg) = self.args.pop() else { return block };
        let base = self.exposed(arg.value, is_leaf_or_value);
        (self.merge(arg.call, base, block))
            .unwrap_or_else(|| self.context.core.apply(arg.call, block, &[base]))
    }
}
