//! Firing an event: its phases, and the handlers of each.

use mallee_core::primitive::{Library, Script};
use mallee_core::script::Sequence;
use mallee_core::{BinaryOp, Binding, Expr, Field};

use super::Lowerer;
use crate::event::{EVENT_KINDS, EventKind, Phase};
use crate::library::STOP;
use crate::tree::Handler;

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    /// The function from an event to whether it is intercepted. Each handler joins `bindings`.
    pub(super) fn dispatch(&mut self, bindings: &mut Vec<Binding<'a>>) -> Expr<'a> {
        let (w, handlers) = (self.w, &self.script.handlers);
        w.function(["details", "actor"], |[details, actor]| {
            let mut sequence = Sequence::default();
            let acting = w.core.block(w.span, &[Field { key: "actor", value: actor }]);
            let with_actor = w.primitive(Library::Merge, &[details, acting]);
            let event = sequence.force(w, w.if_(w.is(actor, "null"), details, with_actor));
            sequence.finish(w.force(w.lookup(event, "kind", w.null()), |name| {
                let handled =
                    EVENT_KINDS.iter().filter(|&kind| handlers.iter().any(|h| h.kind == *kind));
                handled.fold(w.bool(false), |other, kind| {
                    let is_kind = w.binary(BinaryOp::Equal, name, w.text(kind.name));
                    w.if_(is_kind, self.phases(kind, event, bindings), other)
                })
            }))
        })
    }

    fn phases(
        &mut self,
        kind: &EventKind,
        event: Expr<'a>,
        bindings: &mut Vec<Binding<'a>>,
    ) -> Expr<'a> {
        let (w, acted, script) = (self.w, self.state.acted, self.script);
        let mut phases = Sequence::default();
        for &phase in kind.phases {
            let mut chain = Sequence::default();
            let word = chain.force(w, w.lookup(event, "word", w.null()));
            for handler in script.handlers.iter().filter(|h| h.kind == *kind && h.phase == phase) {
                let completes = w.call(self.handler(handler, bindings), &[event]);
                let is_word = |&each| w.binary(BinaryOp::Equal, word, w.text(each));
                let matches = handler.filter.as_ref().map_or(w.bool(true), |words| {
                    words.iter().map(is_word).rfold(w.bool(false), |more, is| w.or(is, more))
                });
                chain.exit_if(w, w.and(matches, completes), w.null());
            }
            if phase == Phase::Handle {
                phases.force(w, w.primitive(Script::WriteCell, &[acted, w.bool(false)]));
            }
            phases.force(w, chain.finish(w.null()));
            if phase == Phase::Handle {
                phases.exit_if(w, w.primitive(Script::ReadCell, &[acted]), w.bool(true));
            }
        }
        phases.finish(w.bool(false))
    }

    /// The function from an event to whether `handler` completed.
    fn handler(&mut self, handler: &Handler<'a>, bindings: &mut Vec<Binding<'a>>) -> Expr<'a> {
        let w = self.w.at(handler.block.span);
        let value = w.function(["event"], |[event]| {
            self.event = event;
            let (body, _) = self.nested(true, |this| this.last_of(handler.block.body));
            w.match_(body, &[w.arm(STOP, |[completed]| completed)], w.bool(true))
        });
        let var = w.core.fresh(handler.kind.name);
        bindings.push(Binding { var, value });
        self.w.var(var)
    }
}
