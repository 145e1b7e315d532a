//! What some code may do to the scope that it runs in.

use std::collections::BTreeSet;

use mallee_core::recurse;

use crate::survey::Survey;
use crate::syntax::{Builtin, Conditional, Expression, Form, Part, Statement};

#[derive(Default)]
pub(crate) struct Effects<'a> {
    /// The names that it assigns, of those that are never final.
    pub assigned: BTreeSet<&'a str>,
    /// It assigns a name that is final somewhere.
    pub stores: bool,
    /// It hands the whole scope to a block that is not known here.
    pub exposes: bool,
    /// It lets such a block assign in the scope. This implies `exposes`.
    pub inlines: bool,
    /// It may end the block around it.
    pub returns: bool,
    /// It calls a block.
    pub calls: bool,
}

impl<'a> Effects<'a> {
    pub fn of_parts(survey: &Survey<'a>, parts: &[Part<'a>]) -> Self {
        let mut effects = Self::default();
        parts.iter().for_each(|&part| effects.add_part(survey, part));
        effects
    }

    pub fn of_expression(survey: &Survey<'a>, expression: Expression<'a>) -> Self {
        let mut effects = Self::default();
        effects.add_expression(survey, expression);
        effects
    }

    /// Whether the code leaves the scope as it was and carries on to what follows.
    pub fn is_self_contained(&self) -> bool {
        self.assigned.is_empty() && !(self.stores || self.inlines || self.returns)
    }

    fn add_inline(&mut self) {
        (self.exposes, self.inlines) = (true, true);
    }

    fn add_part(&mut self, survey: &Survey<'a>, part: Part<'a>) {
        match part {
            Part::Named(name) if survey.may_hold_block(name.text) => {
                self.add_inline();
                self.returns = true;
            }
            Part::Named(_) => {}
            Part::Written(body) => body.iter().for_each(|&s| self.add_statement(survey, s)),
        }
    }

    /// A `return` ends only the condition, which then runs as an inline block does.
    fn add_condition(&mut self, survey: &Survey<'a>, condition: Part<'a>) {
        let returns = std::mem::take(&mut self.returns);
        self.add_part(survey, condition);
        if std::mem::replace(&mut self.returns, returns) {
            self.add_inline();
        }
    }

    fn add_statement(&mut self, survey: &Survey<'a>, statement: Statement<'a>) {
        match statement {
            Statement::Assign(a) if survey.finals.contains(a.name.text) => self.stores = true,
            Statement::Assign(assignment) => _ = self.assigned.insert(assignment.name.text),
            Statement::Return(..) => self.returns = true,
            Statement::Expression(_) => {}
        }
        if let Some(expression) = statement.expression() {
            self.add_expression(survey, expression);
        }
    }

    fn add_expression(&mut self, survey: &Survey<'a>, expression: Expression<'a>) {
        recurse(|| match *expression.form {
            Form::Constant(_) | Form::Block(_) | Form::Name(_) | Form::Positional => {}
            Form::If(Conditional { condition, yes, no }) => {
                self.add_condition(survey, condition);
                self.add_part(survey, yes);
                self.add_part(survey, no);
            }
            Form::While { condition, body } => {
                self.add_condition(survey, condition);
                self.add_part(survey, body);
            }
            Form::Builtin(builtin, operands) => {
                match builtin {
                    Builtin::Inline => self.add_inline(),
                    Builtin::Derived => (self.exposes, self.calls) = (true, true),
                    _ => {}
                }
                operands.iter().for_each(|&operand| self.add_expression(survey, operand));
            }
            Form::Call { arguments, .. } => {
                self.exposes |= Self::of_parts(survey, &[arguments]).exposes;
                self.calls = true;
            }
        });
    }
}
