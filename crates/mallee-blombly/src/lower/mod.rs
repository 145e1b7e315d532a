//! From the syntax tree to Core.
//!
//! A block captures nothing, so it is a closed function of a scope. Each statement is forced in
//! turn. Within a block, plain names are Core variables, and [`scope`] writes them into the
//! run-time scope only when another block is about to look at it.

mod control;
mod expression;
mod parallel;
mod scope;

use mallee_core::script::{Routines, Sequence, Writer};
use mallee_core::{Binding, Builder, Diagnostic, Exports, Expr, SourceFile, Span, Var, recurse};

use crate::effects::Effects;
use crate::library::{BLOCK, Support};
use crate::parse::parse;
use crate::survey::Survey;
use crate::syntax::{Body, Part};
use control::{Finish, OnReturn};
use scope::Scope;

/// The program in `file`. Evaluating it runs the statements, and its value means nothing.
pub fn lower<'a>(
    core: &Builder<'a>,
    file: &SourceFile,
    exports: &dyn Exports,
) -> Result<Expr<'a>, Diagnostic> {
    let program = parse(core, file)?;
    let w = Writer::new(core);
    let mut lowerer = Lowerer {
        w,
        routines: Routines::link(core, exports)?,
        survey: Survey::of(&program),
        blocks: program.blocks.iter().map(|_| core.fresh("block")).collect(),
        sequence: Sequence::default(),
        scope: Scope::new(None, core.block(Span::NONE, &[]), None, OnReturn::Value),
        enclosing: Vec::new(),
        is_result: true,
        forks: true,
        suggestions_left: scope::MOST_SUGGESTIONS,
    };
    let main = lowerer.nested(true, |this| this.body(program.main, Finish::Value));
    let mut bindings = Vec::new();
    for (index, body) in program.blocks.iter().enumerate() {
        lowerer.define_block(lowerer.blocks[index], body, &mut bindings);
    }
    Ok(core.let_(Span::NONE, &bindings, main))
}

struct Lowerer<'a, 'c> {
    w: Writer<'a, 'c>,
    routines: Routines<'a, Support>,
    survey: Survey<'a>,
    blocks: Vec<Var>,
    /// The statements lowered so far.
    sequence: Sequence<'a, 'c>,
    scope: Scope<'a>,
    /// The scopes that an argument block reads through, outermost first.
    enclosing: Vec<Scope<'a>>,
    /// Whether the value of `sequence` is the value of the whole block.
    is_result: bool,
    /// Whether to look for calls that can run in parallel. Below such calls nothing does, so a
    /// recursive block pays for parallelism once and not at every level.
    forks: bool,
    suggestions_left: usize,
}

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    /// Lowers a sequence of its own, after which the scope is as it was.
    fn nested(&mut self, is_result: bool, lower: impl FnOnce(&mut Self) -> Expr<'a>) -> Expr<'a> {
        let outer = std::mem::take(&mut self.sequence);
        let saved = (self.scope.clone(), self.is_result, self.forks);
        self.is_result = is_result;
        let result = recurse(|| lower(self));
        (self.scope, self.is_result, self.forks) = saved;
        std::mem::replace(&mut self.sequence, outer).finish(result)
    }

    fn force(&mut self, span: Span, value: Expr<'a>) -> Expr<'a> {
        self.sequence.force(self.w.at(span), value)
    }

    fn support(&self, span: Span, support: Support, args: &[Expr<'a>]) -> Expr<'a> {
        self.w.at(span).call(self.routines.get(support), args)
    }

    fn define_block(&mut self, var: Var, body: Body<'a>, bindings: &mut Vec<Binding<'a>>) {
        let w = self.w;
        let (calls, inlines) =
            (Effects::of_parts(&self.survey, &[Part::Written(body)]).calls, self.survey.inlines);
        let mut entry = |name, forks, on_return, finish| {
            let value = w.function(["own", "finals", "outer"], |[own, finals, outer]| {
                self.nested(true, |this| {
                    this.scope = Scope::new(Some(own), finals, Some(outer), on_return);
                    this.forks = forks;
                    this.body(body, finish)
                })
            });
            let var = w.core.fresh(name);
            bindings.push(Binding { var, value });
            w.var(var)
        };
        let plain = entry("call", false, OnReturn::Value, Finish::Value);
        let forking = calls.then(|| entry("fork", true, OnReturn::Value, Finish::Value));
        let inline = inlines.then(|| entry("inline", false, OnReturn::Outcome, Finish::Outcome));
        let entries = [forking.unwrap_or(plain), plain, inline.unwrap_or(w.null())];
        bindings.push(Binding { var, value: w.construct(BLOCK, &entries) });
    }
}
