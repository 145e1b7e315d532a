//! Statements, `return`, `if` and `while`.
//!
//! The branches of an `if` meet again at a [`Join`], handing over whatever they may have assigned.
//! A `while` is a function of those same things that calls itself in tail position.

use std::cell::Cell;

use mallee_core::script::Fault;
use mallee_core::{Binding, Expr, Span, Var};

use super::Lowerer;
use super::expression::is_boolean;
use super::scope::{Local, MOST_LOCALS};
use crate::effects::Effects;
use crate::library::{BLOCK, Support};
use crate::syntax::{Body, Conditional, Expression, Form, Name, Part, Statement};

/// The result of an inline run: its value, `own`, `finals`, and whether it ended by `return`.
const OUTCOME: &str = "blombly outcome";
/// A called block's value, on its way out through a join.
const RETURNED: &str = "blombly returned";
/// What a join is handed, when that is more than one thing.
const JOINED: &str = "blombly joined";

/// What `return` does in a scope.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnReturn {
    /// It gives the value alone, as the scope is dropped.
    Value,
    /// It gives an [`OUTCOME`].
    Outcome,
    Forbidden,
}

/// What happens at the end of some statements.
#[derive(Clone, Copy)]
pub(super) enum Finish<'a, 'j> {
    Value,
    Outcome,
    Join(&'j Join<'a>),
    /// Another turn of the loop that the variable names.
    Repeat(&'j Join<'a>, Var),
}

/// What differs between the paths that meet at one point.
pub(super) struct Join<'a> {
    has_value: bool,
    /// Each with whether every path so far has assigned it.
    names: Vec<(&'a str, Cell<bool>)>,
    has_scope: bool,
    /// Whether everything travels in the scope, and no name by itself.
    is_flushed: bool,
}

impl<'a> Join<'a> {
    fn new(effects: &Effects<'a>, has_value: bool) -> Self {
        let is_flushed = effects.exposes || effects.assigned.len() > MOST_LOCALS;
        let names = effects.assigned.iter().filter(|_| !is_flushed);
        let names = names.map(|&name| (name, Cell::new(true))).collect();
        Self { has_value, names, has_scope: is_flushed || effects.stores, is_flushed }
    }

    fn width(&self) -> usize {
        usize::from(self.has_value) + self.names.len() + 2 * usize::from(self.has_scope)
    }
}

impl Finish<'_, '_> {
    fn wants_value(self) -> bool {
        match self {
            Self::Value | Self::Outcome => true,
            Self::Join(join) | Self::Repeat(join, _) => join.has_value,
        }
    }

    /// Whether names may move into `own`, which they may not if that is left behind.
    fn allows_flush(self) -> bool {
        match self {
            Self::Value | Self::Outcome => true,
            Self::Join(join) | Self::Repeat(join, _) => join.is_flushed,
        }
    }
}

fn always_returns(part: Part) -> bool {
    matches!(part, Part::Written([.., Statement::Return(..)]))
}

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    /// Lowers `body` as the end of the current sequence.
    pub(super) fn body(&mut self, body: Body<'a>, finish: Finish<'a, '_>) -> Expr<'a> {
        let may_flush = finish.allows_flush();
        match body.split_last() {
            Some((&Statement::Return(span, value), before)) => {
                self.statements(before, may_flush, false);
                self.return_(span, value)
            }
            Some((&Statement::Expression(Expression { form: &Form::If(last), span }), before)) => {
                self.statements(before, may_flush, false);
                self.branches(span, last, finish)
            }
            _ => {
                let value = self.statements(body, may_flush, finish.wants_value());
                self.finish(finish, value)
            }
        }
    }

    /// Adds `body` to the current sequence, and gives its value if that is wanted.
    pub(super) fn statements(&mut self, body: Body<'a>, may_flush: bool, wanted: bool) -> Expr<'a> {
        let mut value = self.w.nil();
        for (index, run) in self.independent_runs(body) {
            if may_flush && self.scope.locals.len() > MOST_LOCALS {
                self.flush();
            }
            value = match *run {
                [statement] => self.statement(statement, wanted && index + 1 == body.len()),
                _ => self.statements_in_parallel(run),
            };
        }
        value
    }

    fn statement(&mut self, statement: Statement<'a>, wanted: bool) -> Expr<'a> {
        match statement {
            Statement::Assign(a) if self.survey.settled.contains_key(a.name.text) => {}
            Statement::Assign(assignment) => {
                let value = self.assignable(assignment);
                self.bind(assignment, value);
            }
            Statement::Return(span, value) => {
                let exit = self.nested(self.is_result, |this| this.return_(span, value));
                self.sequence.then(move |_unreachable| exit);
            }
            Statement::Expression(Expression { form: &Form::If(conditional), span }) => {
                return self.conditional(span, conditional, wanted);
            }
            Statement::Expression(expression) => return self.expression(expression),
        }
        self.w.nil()
    }

    fn return_(&mut self, span: Span, value: Option<Expression<'a>>) -> Expr<'a> {
        match value {
            Some(Expression { form: &Form::If(conditional), span })
                if self.is_result && self.scope.on_return == OnReturn::Value =>
            {
                self.branches(span, conditional, Finish::Value)
            }
            _ => {
                let value = value.map_or(self.w.nil(), |value| self.expression(value));
                self.leave(span, value)
            }
        }
    }

    fn leave(&mut self, span: Span, value: Expr<'a>) -> Expr<'a> {
        let w = self.w.at(span);
        match self.scope.on_return {
            OnReturn::Value if self.is_result => value,
            OnReturn::Value => w.construct(RETURNED, &[value]),
            OnReturn::Outcome => self.outcome(value, true),
            OnReturn::Forbidden => {
                w.fail(Fault::Type, w.text("'return' is not allowed in an argument block"))
            }
        }
    }

    fn outcome(&mut self, value: Expr<'a>, returned: bool) -> Expr<'a> {
        self.flush();
        self.w.construct(OUTCOME, &[value, self.own(), self.scope.finals, self.w.bool(returned)])
    }

    fn finish(&mut self, finish: Finish<'a, '_>, value: Expr<'a>) -> Expr<'a> {
        let w = self.w;
        match finish {
            Finish::Value => value,
            Finish::Outcome => self.outcome(value, false),
            Finish::Join(join) => match *self.depart(join, value) {
                [] => w.nil(),
                [only] => only,
                ref several => w.construct(JOINED, several),
            },
            Finish::Repeat(join, function) => match *self.depart(join, value) {
                [] => w.call(w.var(function), &[w.nil()]),
                ref state => w.call(w.var(function), state),
            },
        }
    }

    /// What this path hands to `join`.
    fn depart(&mut self, join: &Join<'a>, value: Expr<'a>) -> Vec<Expr<'a>> {
        if join.is_flushed {
            self.flush();
        }
        let mut state = Vec::from_iter(join.has_value.then_some(value));
        for (name, is_certain) in &join.names {
            let local = self.scope.locals.get(name);
            is_certain.set(is_certain.get() && local.is_some_and(|local| local.is_certain));
            state.push(local.map_or(self.w.nil(), |local| local.value));
        }
        state.extend(join.has_scope.then(|| [self.own(), self.scope.finals]).into_iter().flatten());
        state
    }

    /// Carries on with what `join` was handed, and gives the value.
    fn arrive(&mut self, join: &Join<'a>, state: &[Expr<'a>]) -> Expr<'a> {
        let (value, state) = state.split_at(join.has_value.into());
        if join.is_flushed {
            self.scope.locals.clear();
        }
        for ((name, is_certain), &value) in join.names.iter().zip(state) {
            self.scope.locals.insert(name, Local { value, is_certain: is_certain.get() });
        }
        if let [own, finals] = state[join.names.len()..] {
            (self.scope.own, self.scope.finals) = (Some(own), finals);
        }
        value.first().copied().unwrap_or(self.w.nil())
    }

    /// Evaluates `paths`, each of which ends at `join` unless it `returns`.
    fn meet(&mut self, span: Span, paths: Expr<'a>, join: &Join<'a>, returns: bool) -> Expr<'a> {
        let (w, result) = (self.w.at(span), self.force(span, paths));
        let exit = match self.scope.on_return {
            _ if !returns => None,
            OnReturn::Value if self.is_result => Some(w.arm(RETURNED, |[value]| value)),
            OnReturn::Value => Some(w.arm(RETURNED, |[_]| result)),
            OnReturn::Outcome => Some(w.arm(OUTCOME, |[_, _, _, _]| result)),
            OnReturn::Forbidden => None,
        };
        if let Some(exit) = exit {
            self.sequence.then(move |rest| w.match_(result, &[exit], rest));
        }
        let state = match join.width() {
            width @ (0 | 1) => vec![result; width],
            width => self.sequence.unpack(w, result, JOINED, width, result),
        };
        self.arrive(join, &state)
    }

    /// Adds an `if` to the current sequence, and gives its value if that is wanted.
    pub(super) fn conditional(
        &mut self,
        span: Span,
        parts: Conditional<'a>,
        wanted: bool,
    ) -> Expr<'a> {
        let w = self.w.at(span);
        let condition = self.condition(span, parts.condition);
        if always_returns(parts.yes) && matches!(parts.no, Part::Written([])) {
            let exit = self.nested(self.is_result, |this| this.part(parts.yes, Finish::Value));
            self.sequence.exit_if(w, condition, exit);
            return w.nil();
        }
        let effects = Effects::of_parts(&self.survey, &[parts.yes, parts.no]);
        let join = Join::new(&effects, wanted);
        if join.is_flushed {
            self.flush();
        }
        let [yes, no] = [parts.yes, parts.no]
            .map(|part| self.nested(false, |this| this.part(part, Finish::Join(&join))));
        self.meet(span, w.if_(condition, yes, no), &join, effects.returns)
    }

    /// Lowers an `if` as the end of the current sequence.
    fn branches(&mut self, span: Span, parts: Conditional<'a>, finish: Finish<'a, '_>) -> Expr<'a> {
        let condition = self.condition(span, parts.condition);
        let [yes, no] = [parts.yes, parts.no]
            .map(|part| self.nested(self.is_result, |this| this.part(part, finish)));
        self.w.at(span).if_(condition, yes, no)
    }

    pub(super) fn repeat(&mut self, whole: Expression<'a>, condition: Part<'a>, body: Part<'a>) {
        let w = self.w.at(whole.span);
        let effects = Effects::of_expression(&self.survey, whole);
        let (turn, end) = (Join::new(&effects, false), Join::new(&effects, false));
        let function = w.core.fresh("while");
        let start = self.finish(Finish::Repeat(&turn, function), w.nil());
        let params: Vec<_> = (0..turn.width().max(1)).map(|_| w.core.fresh("state")).collect();
        let one_turn = self.nested(false, |this| {
            let state: Vec<_> = params[..turn.width()].iter().map(|&param| w.var(param)).collect();
            this.arrive(&turn, &state);
            let condition = this.condition(whole.span, condition);
            let again = this.nested(false, |this| this.part(body, Finish::Repeat(&turn, function)));
            let done = this.nested(false, |this| this.finish(Finish::Join(&end), w.nil()));
            w.if_(condition, again, done)
        });
        let value = w.core.lambda(whole.span, &params, one_turn);
        let paths = w.core.let_(whole.span, &[Binding { var: function, value }], start);
        self.meet(whole.span, paths, &end, effects.returns);
    }

    /// Lowers a branch or a loop's body as the end of the current sequence.
    fn part(&mut self, part: Part<'a>, finish: Finish<'a, '_>) -> Expr<'a> {
        match part {
            Part::Written(body) => self.body(body, finish),
            Part::Named(name) => {
                let value = self.named_part(name, true);
                self.finish(finish, value)
            }
        }
    }

    fn condition(&mut self, span: Span, condition: Part<'a>) -> Expr<'a> {
        let value = match condition {
            Part::Named(name) => self.named_part(name, false),
            Part::Written(body) if Effects::of_parts(&self.survey, &[condition]).returns => {
                self.flush();
                let outcome = self.nested(true, |this| {
                    this.scope.on_return = OnReturn::Outcome;
                    this.body(body, Finish::Outcome)
                });
                self.adopt(span, outcome, false)
            }
            Part::Written(body) => self.statements(body, false, true),
        };
        let span = match condition {
            Part::Written([.., Statement::Expression(last)]) if is_boolean(*last) => return value,
            Part::Written([.., Statement::Expression(last)]) => last.span,
            Part::Written(_) => span,
            Part::Named(name) => name.span,
        };
        self.force(span, self.support(span, Support::Condition, &[value]))
    }

    /// Runs the block that `name` holds in this scope. Any other value is simply itself.
    fn named_part(&mut self, name: Name<'a>, passes_return: bool) -> Expr<'a> {
        let value = self.read(name);
        if !self.survey.may_hold_block(name.text) {
            return value;
        }
        let plain = self.outcome(value, false);
        self.inline(name.span, value, plain, passes_return)
    }

    /// Runs `block` in this scope and gives its value. `otherwise` is for what is not a block.
    pub(super) fn inline(
        &mut self,
        span: Span,
        block: Expr<'a>,
        otherwise: Expr<'a>,
        passes_return: bool,
    ) -> Expr<'a> {
        let (w, scope) = (self.w.at(span), self.same_scope());
        let run = w.arm(BLOCK, |[_, _, inline]| w.call(inline, &scope));
        self.adopt(span, w.match_(block, &[run], otherwise), passes_return)
    }

    /// Carries on in the scope of an [`OUTCOME`], and gives its value.
    fn adopt(&mut self, span: Span, outcome: Expr<'a>, passes_return: bool) -> Expr<'a> {
        let (w, outcome) = (self.w.at(span), self.force(span, outcome));
        let fields = self.sequence.unpack(w, outcome, OUTCOME, 4, outcome);
        let (value, returned) = (fields[0], fields[3]);
        (self.scope.own, self.scope.finals) = (Some(fields[1]), fields[2]);
        if passes_return {
            let exit = self.leave(span, value);
            self.sequence.exit_if(w, returned, exit);
        }
        value
    }
}
