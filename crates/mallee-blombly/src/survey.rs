//! What is true of each name throughout a program.
//!
//! Scoping is dynamic, so any assignment of a name might reach any read of it. That still rules
//! out a great deal: most names are never final and never hold a block.

use foldhash::{HashMap, HashSet};
use mallee_core::recurse;

use crate::syntax::{Assignment, Body, Builtin, Expression, Form, Part, Program, Statement, Visit};

#[derive(Default)]
pub(crate) struct Survey<'a> {
    /// Names that are assigned with `final` somewhere.
    pub finals: HashSet<&'a str>,
    /// Names that are assigned without it somewhere.
    pub plain: HashSet<&'a str>,
    /// Names that are read in a block that is a value.
    pub read_by_blocks: HashSet<&'a str>,
    /// Whether any block can be run in a scope that outlives it.
    pub inlines: bool,
    /// Finals that have one constant value wherever they are read, so that no scope need hold them.
    pub settled: HashMap<&'a str, Expression<'a>>,
    assigned_twice: HashSet<&'a str>,
    reached_by_blocks: HashSet<Place<'a>>,
    flows: HashMap<Place<'a>, Vec<Place<'a>>>,
}

/// Somewhere that a value comes from or goes to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place<'a> {
    BlockLiteral,
    Name(&'a str),
    /// The value of running any block.
    Result,
}

impl<'a> Survey<'a> {
    pub fn of(program: &Program<'a>) -> Self {
        let mut survey = Self::default();
        let mut run = survey.body(program.main, false);
        for block in &program.blocks {
            run.extend(survey.body(block, true));
            survey.flow_from_last(block, Place::Result);
        }
        let mut pending = vec![Place::BlockLiteral];
        while let Some(place) = pending.pop() {
            survey.reached_by_blocks.insert(place);
            pending.extend(survey.flows.remove(&place).unwrap_or_default());
        }
        survey.inlines |= run.iter().any(|name| survey.may_hold_block(name));
        survey.settle(program.main);
        survey
    }

    /// A final is settled if its one assignment is at top level, before any block runs or anything
    /// reads it. Every later scope descends from that one, and nothing can hide the name.
    fn settle(&mut self, main: Body<'a>) {
        let (mut read, mut has_run) = (HashSet::default(), false);
        for &statement in main {
            statement.walk(&mut |visit| match visit {
                Visit::Read(name) => _ = read.insert(name),
                Visit::Run(_)
                | Visit::Call
                | Visit::Builtin(Builtin::Inline | Builtin::Derived) => {
                    has_run = true;
                }
                Visit::Statement(_) | Visit::Builtin(_) => {}
            });
            if has_run {
                return;
            }
            if let Statement::Assign(Assignment { name, is_final: true, value }) = statement
                && matches!(value.form, Form::Constant(_) | Form::Block(_))
                && !(read.contains(name.text) || self.assigned_twice.contains(name.text))
            {
                self.settled.insert(name.text, value);
            }
        }
    }

    pub fn may_hold_block(&self, name: &'a str) -> bool {
        self.reached_by_blocks.contains(&Place::Name(name))
    }

    /// Gives the names that stand alone as parts.
    fn body(&mut self, body: Body<'a>, is_block: bool) -> Vec<&'a str> {
        let mut run = Vec::new();
        let mut visit = |visit| match visit {
            Visit::Statement(Statement::Assign(assignment)) => {
                let name = assignment.name.text;
                if self.finals.contains(name) || self.plain.contains(name) {
                    self.assigned_twice.insert(name);
                }
                let names = if assignment.is_final { &mut self.finals } else { &mut self.plain };
                names.insert(name);
                self.flow(assignment.value, Place::Name(name));
            }
            Visit::Statement(Statement::Return(_, Some(value))) => self.flow(value, Place::Result),
            Visit::Statement(_) | Visit::Call => {}
            Visit::Builtin(builtin) => self.inlines |= builtin == Builtin::Inline,
            Visit::Read(name) | Visit::Run(name) => {
                self.read_by_blocks.extend(is_block.then_some(name));
                run.extend(matches!(visit, Visit::Run(_)).then_some(name));
            }
        };
        body.iter().for_each(|statement| statement.walk(&mut visit));
        run
    }

    fn flow(&mut self, value: Expression<'a>, to: Place<'a>) {
        let from = match *value.form {
            Form::Block(_) => Place::BlockLiteral,
            Form::Name(name) => Place::Name(name.text),
            Form::Call { .. } | Form::Builtin(Builtin::Inline | Builtin::Derived, _) => {
                Place::Result
            }
            Form::If(conditional) => {
                for branch in [conditional.yes, conditional.no] {
                    match branch {
                        Part::Written(body) => recurse(|| self.flow_from_last(body, to)),
                        Part::Named(_) => self.flows.entry(Place::Result).or_default().push(to),
                    }
                }
                return;
            }
            Form::Constant(_) | Form::While { .. } | Form::Builtin(..) | Form::Positional => return,
        };
        self.flows.entry(from).or_default().push(to);
    }

    fn flow_from_last(&mut self, body: Body<'a>, to: Place<'a>) {
        if let Some(&Statement::Expression(last)) = body.last() {
            self.flow(last, to);
        }
    }
}
