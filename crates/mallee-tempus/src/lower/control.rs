//! `if`, loops and the ways to leave early.
//!
//! Code that leaves early gives a constructor that no script can hold in place of its value.
//! Whatever waits for that value checks for just the constructors that can arrive.

use mallee_core::script::Fault;
use mallee_core::{Arm, Binding, Expr, Span};

use super::{Lowerer, MOST_AT_HAND};
use crate::builtin::{Loop, Type};
use crate::library::{BREAK, CONTINUE, RETURN, SELECT, STOP, Support};
use crate::tree::{Branch, Callback, Form, Node};

#[derive(Clone, Copy, Default)]
pub(super) struct Exits {
    stops: bool,
    returns: bool,
    /// By `break` or `continue`.
    skips: bool,
}

impl Exits {
    fn add(&mut self, other: Self) {
        self.stops |= other.stops;
        self.returns |= other.returns;
        self.skips |= other.skips;
    }
}

/// A [`Callback`] that is ready to be called.
#[derive(Clone, Copy)]
enum Ready<'a> {
    InPlace(crate::tree::Block<'a>),
    Block(Expr<'a>),
}

fn is_exit(node: &Node) -> bool {
    matches!(node.form, Form::Return(_) | Form::Break | Form::Continue | Form::Halt)
}

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    /// Lowers `body` as the end of the current sequence.
    pub(super) fn last_of(&mut self, body: &[Node<'a>]) -> Expr<'a> {
        let Some((&last, before)) = body.split_last() else { return self.w.null() };
        let mut table = None;
        for (index, &statement) in before.iter().enumerate() {
            self.value(statement);
            if let (MOST_AT_HAND.., &Form::Declare(local, _)) = (index, statement.form) {
                self.spill(local, &mut table);
            }
        }
        self.last(last)
    }

    fn last(&mut self, node: Node<'a>) -> Expr<'a> {
        let w = self.w.at(node.span);
        match *node.form {
            Form::If(branches, otherwise) => {
                for &branch in branches {
                    self.branch(node.span, branch);
                }
                otherwise.map_or(w.null(), |body| self.last_callback(node.span, body))
            }
            Form::Return(value) if self.is_result => {
                value.map_or(w.null(), |value| mallee_core::recurse(|| self.last(value)))
            }
            Form::Return(value) => {
                self.exits.returns = true;
                w.construct(RETURN, &[value.map_or(w.null(), |value| self.value(value))])
            }
            Form::Break | Form::Continue => {
                self.exits.skips = true;
                w.construct(if matches!(node.form, Form::Break) { BREAK } else { CONTINUE }, &[])
            }
            Form::Halt => self.stop(true),
            _ => self.value(node),
        }
    }

    fn stop(&mut self, completed: bool) -> Expr<'a> {
        self.exits.stops = true;
        self.w.construct(STOP, &[self.w.bool(completed)])
    }

    /// Ends the current sequence with `branch` if its condition holds.
    fn branch(&mut self, span: Span, Branch { condition, body }: Branch<'a>) {
        let holds = self.typed(condition.span, "if", Type::Bool, condition);
        let (exit, exits) = self.nested(self.is_result, |this| this.last_callback(span, body));
        self.exits.add(exits);
        self.sequence.exit_if(self.w.at(span), holds, exit);
    }

    /// Adds an `if` or an exit to the current sequence, and gives its value.
    pub(super) fn control(&mut self, node: Node<'a>) -> Expr<'a> {
        match *node.form {
            // The branch never comes back, so the rest of the sequence can be its `else`.
            Form::If(&[branch @ Branch { body: Callback::InPlace(block), .. }], None)
                if block.body.last().is_some_and(is_exit) =>
            {
                self.branch(node.span, branch);
            }
            Form::If(..) => {
                let (choice, exits) = self.nested(false, |this| this.last(node));
                return self.unless_left(node.span, choice, exits);
            }
            _ => {
                let (exit, exits) = self.nested(self.is_result, |this| this.last(node));
                self.exits.add(exits);
                self.sequence.then(move |_unreachable| exit);
            }
        }
        self.w.null()
    }

    pub(super) fn guard(&mut self, span: Span, name: &str, condition: Node<'a>, wanted: bool) {
        let (w, holds) = (self.w.at(span), self.typed(span, name, Type::Bool, condition));
        let abandon = self.stop(false);
        if wanted {
            self.sequence.exit_unless(w, holds, abandon);
        } else {
            self.sequence.exit_if(w, holds, abandon);
        }
    }

    /// Evaluates something that may run a guard, and gives its value.
    ///
    /// The check also keeps a call from being a tail call, so endless recursion ends in an error.
    pub(super) fn unless_stopped(&mut self, span: Span, call: Expr<'a>) -> Expr<'a> {
        self.unless_left(span, call, Exits { stops: true, ..Exits::default() })
    }

    fn unless_left(&mut self, span: Span, value: Expr<'a>, exits: Exits) -> Expr<'a> {
        let (w, result) = (self.w.at(span), self.force(span, value));
        let is_result = self.is_result;
        let mut arms = Vec::new();
        arms.extend(exits.stops.then(|| w.arm(STOP, |[_]| result)));
        arms.extend(
            exits.returns.then(|| w.arm(RETURN, |[value]| if is_result { value } else { result })),
        );
        if exits.skips {
            arms.extend([BREAK, CONTINUE].map(|name| w.arm(name, |[]| result)));
        }
        self.exits.add(Exits { returns: exits.returns && !is_result, ..exits });
        self.choose(span, result, arms);
        result
    }

    /// Ends the current sequence with one of `arms`, if any fits `value`.
    fn choose(&mut self, span: Span, value: Expr<'a>, arms: Vec<Arm<'a>>) {
        let w = self.w.at(span);
        if !arms.is_empty() {
            self.sequence.then(move |rest| w.match_(value, &arms, rest));
        }
    }

    fn ready(&mut self, span: Span, name: &str, callback: Callback<'a>) -> Ready<'a> {
        match callback {
            Callback::InPlace(block) => Ready::InPlace(block),
            Callback::Value(node) => Ready::Block(self.typed(span, name, Type::Block, node)),
        }
    }

    fn last_callback(&mut self, span: Span, callback: Callback<'a>) -> Expr<'a> {
        let ready = self.ready(span, "if", callback);
        self.run(span, "if", ready, &[])
    }

    /// Calls the block of the command `name` as the end of the current sequence.
    fn run(
        &mut self,
        span: Span,
        name: &str,
        ready: Ready<'a>,
        arguments: &[Expr<'a>],
    ) -> Expr<'a> {
        let w = self.w.at(span);
        let block = match ready {
            Ready::Block(block) => {
                let list = self.list(span, arguments);
                return self.call_block(span, block, arguments.len(), list);
            }
            Ready::InPlace(block) => block,
        };
        let (required, given) = (block.parameters.len(), arguments.len());
        if given < required {
            let message = format!(
                "too few arguments: the block needs {required} and '{name}' passes {given}"
            );
            return w.fail(Fault::Type, w.text(&message));
        }
        block.parameters.iter().zip(arguments).for_each(|(&local, &value)| self.bind(local, value));
        if let Some(rest) = block.rest {
            let extras = self.list(span, &arguments[required..]);
            self.bind(rest, extras);
        }
        self.last_of(block.body)
    }

    pub(super) fn repeat(
        &mut self,
        span: Span,
        kind: Loop,
        name: &str,
        items: Node<'a>,
        body: Callback<'a>,
    ) -> Expr<'a> {
        let source = self.value(items);
        let body = self.ready(span, name, body);
        self.expect(span, name, Type::Iterable, items, source);
        match kind {
            Loop::Select => self.select(span, source, body),
            Loop::Each => self.walk(span, name, source, body, None),
            Loop::Every => self.walk(span, name, source, body, Some(true)),
            Loop::Some => self.walk(span, name, source, body, Some(false)),
        }
    }

    /// A function that calls itself for each element. If it is `undecided`, the block must give a
    /// boolean, and the walk goes on only while that equals `undecided`.
    fn walk(
        &mut self,
        span: Span,
        name: &str,
        source: Expr<'a>,
        body: Ready<'a>,
        undecided: Option<bool>,
    ) -> Expr<'a> {
        let w = self.w.at(span);
        let (var, end) = (w.core.fresh("walk"), undecided.map_or(w.null(), |end| w.bool(end)));
        let mut exits = Exits { stops: true, ..Exits::default() };
        let mut element = |this: &mut Self, head, tail| {
            let (turn, left) = this.nested(false, |this| this.run(span, name, body, &[head]));
            exits.returns = left.returns;
            let next = w.call(w.var(var), &[tail]);
            let lower = |this: &mut Self| {
                let result = this.force(span, turn);
                if left.skips {
                    this.choose(
                        span,
                        result,
                        vec![w.arm(BREAK, |[]| end), w.arm(CONTINUE, |[]| next)],
                    );
                }
                this.unless_left(span, result, Exits { skips: false, ..left });
                let verdict =
                    this.support(span, Support::Expect(Type::Bool), &[w.text(name), result]);
                match undecided {
                    None => next,
                    Some(true) => w.and(verdict, next),
                    Some(false) => w.or(verdict, next),
                }
            };
            this.nested(false, lower).0
        };
        let value = w.function(["items"], |[items]| {
            w.force(self.support(span, Support::Pull, &[items]), |step| {
                w.case_list(step, end, |head, tail| element(self, head, tail), step)
            })
        });
        let walk = w.core.let_(span, &[Binding { var, value }], w.call(w.var(var), &[source]));
        self.unless_left(span, walk, exits)
    }

    fn select(&mut self, span: Span, source: Expr<'a>, body: Ready<'a>) -> Expr<'a> {
        let w = self.w.at(span);
        let test = w.function(["element"], |[element]| {
            let (verdict, _) = self.nested(true, |this| this.run(span, "select", body, &[element]));
            w.force(verdict, |verdict| {
                let arms = [
                    w.arm(STOP, |[_]| verdict),
                    w.arm(BREAK, |[]| verdict),
                    w.arm(CONTINUE, |[]| w.bool(false)),
                ];
                let checked =
                    self.support(span, Support::Expect(Type::Bool), &[w.text("select"), verdict]);
                // Branching here keeps this line as the place of a wrong verdict.
                w.match_(verdict, &arms, w.if_(checked, w.bool(true), w.bool(false)))
            })
        });
        self.force(span, w.construct(SELECT, &[source, test]))
    }
}
