//! Where variables are kept.

use mallee_core::primitive::{Library, Script};
use mallee_core::script::Fault;
use mallee_core::{Expr, Field, Kind, Span};

use super::Lowerer;
use crate::host::OWNER;
use crate::tree::{Local, Variable};

/// Where the value of a [`Local`] is, or its cell if it is ever `set`.
#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    Direct(Expr<'a>),
    /// Under a key of the block in a cell.
    InTable(Expr<'a>, &'a str),
}

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    pub(super) fn bind(&mut self, local: Local, mut value: Expr<'a>) {
        if self.script.is_set[local.0] {
            value = self.primitive(Span::NONE, Script::NewCell, &[value]);
        }
        self.locals[local.0] = Place::Direct(value);
    }

    /// What is in the [`Place`] of `local`.
    pub(super) fn local(&mut self, local: Local) -> Expr<'a> {
        match self.locals[local.0] {
            Place::Direct(value) => value,
            Place::InTable(table, key) => {
                let block = self.primitive(Span::NONE, Script::ReadCell, &[table]);
                self.force(Span::NONE, self.w.core.lookup(Span::NONE, block, key))
            }
        }
    }

    /// Moves `local` into `table`, which is made when it is first needed.
    pub(super) fn spill(&mut self, local: Local, table: &mut Option<Expr<'a>>) {
        let (core, value) = (self.w.core, self.local(local));
        if matches!(value.kind, Kind::Literal(_)) {
            return;
        }
        let new = || self.primitive(Span::NONE, Script::NewCell, &[core.block(Span::NONE, &[])]);
        let (table, key) = (*table.get_or_insert_with(new), core.str(&local.0.to_string()));
        self.add_to_table(table, key, value);
        self.locals[local.0] = Place::InTable(table, key);
    }

    /// Adds an entry to the block in the cell `table`, and gives null.
    pub(super) fn add_to_table(
        &mut self,
        table: Expr<'a>,
        key: &'a str,
        value: Expr<'a>,
    ) -> Expr<'a> {
        let entry = self.w.core.block(Span::NONE, &[Field { key, value }]);
        let before = self.primitive(Span::NONE, Script::ReadCell, &[table]);
        let after = self.primitive(Span::NONE, Library::Merge, &[before, entry]);
        self.primitive(Span::NONE, Script::WriteCell, &[table, after])
    }

    pub(super) fn read(&mut self, span: Span, variable: Variable<'a>) -> Expr<'a> {
        let (w, state) = (self.w.at(span), self.state);
        let unbound = |name, why| w.fail(Fault::Name, w.text(&format!("'${name}' {why}")));
        let of_event = |key, name| {
            w.lookup(
                self.event,
                key,
                unbound(name, "is bound only by 'command' and 'spell' events"),
            )
        };
        let value = match variable {
            Variable::Local(local) if self.script.is_set[local.0] => {
                w.primitive(Script::ReadCell, &[self.local(local)])
            }
            Variable::Local(local) => self.local(local),
            Variable::World(OWNER) => {
                let unnamed = w.core.block(span, &[Field { key: "name", value: w.text(OWNER) }]);
                w.lookup(state.variables, OWNER, unnamed)
            }
            Variable::World(name) => w.core.lookup(span, state.variables, name),
            Variable::Arg => of_event("arg", "arg"),
            Variable::Args => w.primitive(Script::Words, &[of_event("arg", "args")]),
            Variable::Actor => {
                let usual = w.lookup(
                    state.variables,
                    "actor",
                    unbound("actor", "is not bound: there is no actor"),
                );
                w.lookup(self.event, "actor", usual)
            }
            Variable::Constant(name) => {
                let constants = self.primitive(span, Script::ReadCell, &[state.constants]);
                w.lookup(constants, name, unbound(name, "is read before it is set"))
            }
        };
        self.force(span, value)
    }
}
