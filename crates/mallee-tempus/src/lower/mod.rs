//! From the resolved tree to Core.
//!
//! Each call is forced in turn. A variable that is never `set` is a Core variable, and any other
//! is a mutable cell. Leaving early is a value, which [`control`] passes outwards.

mod control;
mod dispatch;
mod expression;
mod variable;

use mallee_core::primitive::Script as Primitive;
use mallee_core::script::{Routines, Sequence, Writer};
use mallee_core::{Binding, Builder, Diagnostic, Exports, Expr, SourceFile, Span, Var, recurse};

use crate::host::Vocabulary;
use crate::library::Support;
use crate::parse::parse;
use crate::resolve::resolve;
use crate::tree::{Def, Script};
use control::Exits;
use variable::Place;

/// How many values one block or list keeps in Core variables, as a function has only so many
/// registers. The rest go to the heap.
const MOST_AT_HAND: usize = 256;

/// The function that loads the script in `file`, and gives the function that fires an event.
///
/// It takes the block of the host's variables. Queries and actions call the host's functions.
///
/// Firing takes a block with the text `kind`, and the texts `word` and `arg` if that kind has them.
/// It also takes an actor or null, and gives whether the event was intercepted.
pub fn lower<'a>(
    core: &Builder<'a>,
    file: &SourceFile,
    exports: &dyn Exports,
    vocabulary: &Vocabulary,
) -> Result<Expr<'a>, Diagnostic> {
    let script = resolve(core, parse(core, file)?, vocabulary)?;
    let routines = Routines::link(core, exports)?;
    let w = Writer::new(core);
    Ok(w.function(["variables"], |[variables]| {
        let mut sequence = Sequence::default();
        let empty = core.block(Span::NONE, &[]);
        let [constants, slots, acted] = [empty, empty, w.bool(false)]
            .map(|first| sequence.force(w, w.primitive(Primitive::NewCell, &[first])));
        let mut lowerer = Lowerer {
            w,
            routines,
            script: &script,
            state: State { variables, constants, slots, acted },
            event: empty,
            defs: script.defs.iter().map(|def| core.fresh(def.name)).collect(),
            locals: vec![Place::Direct(w.null()); script.is_set.len()],
            sequence: Sequence::default(),
            is_result: true,
            exits: Exits::default(),
        };
        sequence.finish(lowerer.script())
    }))
}

/// What one loaded script keeps.
#[derive(Clone, Copy)]
struct State<'a> {
    variables: Expr<'a>,
    /// A cell that holds a block of the top-level consts set so far.
    constants: Expr<'a>,
    slots: Expr<'a>,
    /// A cell that every action sets to true.
    acted: Expr<'a>,
}

struct Lowerer<'a, 'c> {
    w: Writer<'a, 'c>,
    routines: Routines<'a, Support>,
    script: &'c Script<'a>,
    state: State<'a>,
    /// The event of the handler being lowered.
    event: Expr<'a>,
    defs: Vec<Var>,
    locals: Vec<Place<'a>>,
    /// The calls lowered so far.
    sequence: Sequence<'a, 'c>,
    /// Whether the value of `sequence` is what a `return` in it decides.
    is_result: bool,
    /// The ways in which `sequence` may be left early.
    exits: Exits,
}

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    fn script(&mut self) -> Expr<'a> {
        let (w, script) = (self.w, self.script);
        let mut bindings = Vec::new();
        for (index, def) in script.defs.iter().enumerate() {
            bindings.push(Binding { var: self.defs[index], value: self.def(def) });
        }
        let load = self.nested(true, |this| this.last_of(&script.load)).0;
        let fire = self.dispatch(&mut bindings);
        w.core.let_(Span::NONE, &bindings, w.force(load, |_| fire))
    }

    /// A def takes its parameters directly, with the list for its rest parameter last.
    fn def(&mut self, &Def { block, .. }: &Def<'a>) -> Expr<'a> {
        let w = self.w.at(block.span);
        let locals: Vec<_> = block.parameters.iter().chain(&block.rest).collect();
        let params: Vec<_> = (0..locals.len().max(1)).map(|_| w.core.fresh("argument")).collect();
        let (body, _) = self.nested(true, |this| {
            locals.iter().zip(&params).for_each(|(&&local, &param)| this.bind(local, w.var(param)));
            this.last_of(block.body)
        });
        w.core.lambda(block.span, &params, body)
    }

    /// Lowers a sequence of its own.
    fn nested(
        &mut self,
        is_result: bool,
        lower: impl FnOnce(&mut Self) -> Expr<'a>,
    ) -> (Expr<'a>, Exits) {
        let sequence = std::mem::take(&mut self.sequence);
        let exits = std::mem::take(&mut self.exits);
        let was_result = std::mem::replace(&mut self.is_result, is_result);
        let result = recurse(|| lower(self));
        self.is_result = was_result;
        let inner = std::mem::replace(&mut self.sequence, sequence);
        (inner.finish(result), std::mem::replace(&mut self.exits, exits))
    }

    fn force(&mut self, span: Span, value: Expr<'a>) -> Expr<'a> {
        self.sequence.force(self.w.at(span), value)
    }

    fn primitive(
        &mut self,
        span: Span,
        primitive: impl Into<mallee_core::Primitive>,
        args: &[Expr<'a>],
    ) -> Expr<'a> {
        self.force(span, self.w.at(span).primitive(primitive, args))
    }

    fn support(&self, span: Span, support: Support, args: &[Expr<'a>]) -> Expr<'a> {
        self.w.at(span).call(self.routines.get(support), args)
    }
}
