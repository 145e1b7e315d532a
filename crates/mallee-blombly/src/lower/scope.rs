//! Reading and assigning names.
//!
//! At run time a scope is three persistent blocks. `own` holds what this scope has assigned, and
//! `outer` what it may read of the scopes around it. `finals` is what a callee would see: it holds
//! a name exactly when that name's nearest binding is final. So a name is locked when it is in both
//! `own` and `finals`, and a call costs only its arguments.

use std::collections::BTreeMap;

use mallee_core::primitive::Library;
use mallee_core::script::Fault;
use mallee_core::{Expr, Field, Span, suggestion};

use super::Lowerer;
use super::control::OnReturn;
use crate::syntax::{Assignment, Expression, Name};

/// Past this, variables move to `own`. It keeps the work for each branch and loop bounded.
pub(super) const MOST_LOCALS: usize = 64;
/// Each one searches every name, and only the first error is ever shown.
pub(super) const MOST_SUGGESTIONS: usize = 32;

/// The state of a scope at one point of the code. Its expressions hold no binders.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    /// Assignments of names that are never final, which `own` has not heard of yet.
    pub locals: BTreeMap<&'a str, Local<'a>>,
    /// Absent while it is known to be empty, as is `outer`.
    pub own: Option<Expr<'a>>,
    pub finals: Expr<'a>,
    outer: Option<Expr<'a>>,
    /// Whether reads go on to the last of [`Lowerer::enclosing`], in place of `outer`.
    is_enclosed: bool,
    pub on_return: OnReturn,
}

#[derive(Clone, Copy)]
pub(super) struct Local<'a> {
    pub value: Expr<'a>,
    /// If not, the path taken may have skipped the assignment, and `value` is then no value.
    pub is_certain: bool,
}

impl<'a> Scope<'a> {
    pub fn new(
        own: Option<Expr<'a>>,
        finals: Expr<'a>,
        outer: Option<Expr<'a>>,
        on_return: OnReturn,
    ) -> Self {
        Self { locals: BTreeMap::new(), own, finals, outer, is_enclosed: false, on_return }
    }
}

/// One place where a name's value may be.
enum Source<'a> {
    Local(Expr<'a>),
    Block(Expr<'a>),
}

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    pub(super) fn read(&mut self, name: Name<'a>) -> Expr<'a> {
        if let Some(&value) = self.survey.settled.get(name.text) {
            return self.expression(Expression { span: name.span, ..value });
        }
        let w = self.w.at(name.span);
        let mut sources = Vec::new();
        if self.survey.finals.contains(name.text) {
            sources.push(Source::Block(self.scope.finals));
        }
        let last =
            self.plain_sources(name.text, &mut sources).unwrap_or_else(|| self.unbound(name));
        let value = sources.into_iter().rev().fold(last, |further, source| match source {
            Source::Local(value) => w.if_(w.is_nil(value), further, value),
            Source::Block(block) => w.lookup(block, name.text, further),
        });
        self.force(name.span, value)
    }

    /// Adds the places to look, nearest first, and stops at a value that is certain.
    fn plain_sources(&self, name: &str, sources: &mut Vec<Source<'a>>) -> Option<Expr<'a>> {
        self.survey.plain.get(name)?;
        for scope in std::iter::once(&self.scope).chain(self.enclosing.iter().rev()) {
            match scope.locals.get(name) {
                Some(local) if local.is_certain => return Some(local.value),
                local => sources.extend(local.map(|local| Source::Local(local.value))),
            }
            sources.extend(scope.own.into_iter().chain(scope.outer).map(Source::Block));
            if !scope.is_enclosed {
                break;
            }
        }
        None
    }

    fn unbound(&mut self, name: Name<'a>) -> Expr<'a> {
        let (w, survey) = (self.w.at(name.span), &self.survey);
        if survey.plain.contains(name.text) || survey.finals.contains(name.text) {
            let note = "a called block sees only its arguments and the finals of its callers";
            return w.fail_noting(Fault::Name, &format!("'{}' has no value here", name.text), note);
        }
        let message = format!("'{}' is never assigned", name.text);
        self.suggestions_left = self.suggestions_left.saturating_sub(1);
        let names = survey.plain.iter().chain(&survey.finals).copied();
        match (self.suggestions_left > 0).then(|| suggestion(name.text, names)).flatten() {
            Some(note) => w.fail_noting(Fault::Name, &message, &note),
            None => w.fail(Fault::Name, w.text(&message)),
        }
    }

    /// Evaluates the value of `assignment`, and fails if it cannot be assigned.
    pub(super) fn assignable(&mut self, assignment: Assignment<'a>) -> Expr<'a> {
        let (name, w) = (assignment.name.text, self.w.at(assignment.name.span));
        let value = self.expression(assignment.value);
        if super::expression::may_lack_value(assignment.value) {
            let message = format!("there is no value to assign to '{name}'");
            let note = "a block gives a value by 'return', or by ending in an expression";
            self.sequence.exit_if(w, w.is_nil(value), w.fail_noting(Fault::Type, &message, note));
        }
        if let Some(own) = self.scope.own.filter(|_| self.survey.finals.contains(name)) {
            let lacks = |block| w.is_nil(w.lookup(block, name, w.nil()));
            let message = w.text(&format!("'{name}' is final, and cannot be assigned again"));
            let is_free = w.or(lacks(own), lacks(self.scope.finals));
            self.sequence.exit_unless(w, is_free, w.fail(Fault::Name, message));
        }
        value
    }

    pub(super) fn bind(
        &mut self,
        Assignment { name, is_final, .. }: Assignment<'a>,
        value: Expr<'a>,
    ) {
        if !self.survey.finals.contains(name.text) {
            self.scope.locals.insert(name.text, Local { value, is_certain: true });
            return;
        }
        let own = self.put(self.own(), name.text, value);
        self.scope.own = Some(self.force(name.span, own));
        let finals = if is_final {
            self.put(self.scope.finals, name.text, value)
        } else {
            let key = self.w.core.symbol(name.span, name.text);
            let keys = self.w.core.list(name.span, &[key]);
            self.w.primitive(Library::Dissociate, &[keys, self.scope.finals])
        };
        self.scope.finals = self.force(name.span, finals);
    }

    fn put(&self, block: Expr<'a>, name: &'a str, value: Expr<'a>) -> Expr<'a> {
        let entry = self.w.core.block(Span::NONE, &[Field { key: name, value }]);
        self.w.primitive(Library::Merge, &[block, entry])
    }

    pub(super) fn empty(&self) -> Expr<'a> {
        self.w.core.block(Span::NONE, &[])
    }

    pub(super) fn own(&self) -> Expr<'a> {
        self.scope.own.unwrap_or_else(|| self.empty())
    }

    /// Moves the local variables into `own`.
    pub(super) fn flush(&mut self) {
        let w = self.w;
        let mut locals = std::mem::take(&mut self.scope.locals);
        if self.scope.own.is_none() && !locals.is_empty() {
            let certain = locals.iter().filter(|(_, local)| local.is_certain);
            let fields: Vec<_> =
                certain.map(|(key, local)| Field { key, value: local.value }).collect();
            self.scope.own = Some(self.force(Span::NONE, w.core.block(Span::NONE, &fields)));
            locals.retain(|_, local| !local.is_certain);
        }
        for (name, Local { value, is_certain }) in locals {
            let with = self.put(self.own(), name, value);
            let own = if is_certain { with } else { w.if_(w.is_nil(value), self.own(), with) };
            self.scope.own = Some(self.force(Span::NONE, own));
        }
    }

    /// This very scope, as a block takes it. The scope must not be enclosed.
    pub(super) fn same_scope(&mut self) -> [Expr<'a>; 3] {
        self.flush();
        [self.own(), self.scope.finals, self.scope.outer.unwrap_or_else(|| self.empty())]
    }

    /// A new scope that reads everything this one can, which must not be enclosed.
    pub(super) fn derived_scope(&mut self) -> [Expr<'a>; 3] {
        let [own, finals, outer] = self.same_scope();
        let readable = match self.scope.outer {
            Some(_) => self.force(Span::NONE, self.w.primitive(Library::Merge, &[outer, own])),
            None => own,
        };
        [self.empty(), finals, readable]
    }

    /// Runs `lower` in the scope of an argument block, and gives the scope of the callee.
    ///
    /// Only if the arguments expose their scope is it built at run time.
    pub(super) fn callee_scope(
        &mut self,
        exposes: bool,
        lower: impl FnOnce(&mut Self),
    ) -> [Expr<'a>; 3] {
        let outer = exposes.then(|| self.derived_scope()[2]);
        let mut scope = Scope::new(None, self.scope.finals, outer, OnReturn::Forbidden);
        scope.is_enclosed = !exposes;
        self.enclosing.push(std::mem::replace(&mut self.scope, scope));
        lower(self);
        self.flush();
        let callee = [self.own(), self.scope.finals, self.empty()];
        self.scope = self.enclosing.pop().expect("the caller's scope was pushed");
        callee
    }
}
