//! Finds calls that do not depend on each other, and offers them to the machine together.
//!
//! A call only reads an immutable scope, so another thread may run it. The machine keeps printed
//! lines and the first error in their sequential order, and stays on one thread for short work.

use mallee_core::primitive::Inline;
use mallee_core::{Expr, Span};

use super::Lowerer;
use super::scope::MOST_LOCALS;
use crate::effects::Effects;
use crate::library::Support;
use crate::syntax::{Body, Expression, Statement, Visit};

impl<'a: 'c, 'c> Lowerer<'a, 'c> {
    /// Cuts `body` into runs, each with the index of its last statement. A run of more than one
    /// statement starts and ends with a call, and none of its statements needs an earlier one.
    pub(super) fn independent_runs(&self, body: Body<'a>) -> Vec<(usize, Body<'a>)> {
        let effects: Vec<_> = (body.iter())
            .map(|statement| match *statement {
                Statement::Return(..) => None,
                _ if !self.forks || body.len() < 2 => None,
                _ => {
                    statement.expression().map(|value| Effects::of_expression(&self.survey, value))
                }
            })
            .map(|effects| effects.filter(Effects::is_self_contained))
            .collect();
        let mut runs = Vec::new();
        let mut start = 0;
        while start < body.len() {
            let length = self.run_length(&body[start..], &effects[start..]);
            runs.push((start + length - 1, &body[start..start + length]));
            start += length;
        }
        runs
    }

    fn run_length(&self, body: Body<'a>, effects: &[Option<Effects<'a>>]) -> usize {
        let mut assigned = Vec::new();
        let mut length = 1;
        for (index, (&statement, effects)) in body.iter().zip(effects).take(MOST_LOCALS).enumerate()
        {
            let Some(effects) = effects.as_ref().filter(|first| index > 0 || first.calls) else {
                break;
            };
            if self.depends(statement, effects, &assigned) {
                break;
            }
            if effects.calls {
                length = index + 1;
            }
            if let Statement::Assign(assignment) = statement {
                assigned.push(assignment.name.text);
            }
        }
        length
    }

    fn depends(
        &self,
        statement: Statement<'a>,
        effects: &Effects<'a>,
        assigned: &[&'a str],
    ) -> bool {
        if assigned.is_empty() {
            return false;
        }
        let survey = &self.survey;
        let mut depends = assigned.iter().any(|name| {
            let reaches_blocks = effects.exposes || (effects.calls && survey.finals.contains(name));
            reaches_blocks && survey.read_by_blocks.contains(name)
        });
        statement.walk(&mut |visit| {
            depends |= matches!(visit, Visit::Read(name) | Visit::Run(name) if assigned.contains(&name));
        });
        depends || matches!(statement, Statement::Assign(a) if assigned.contains(&a.name.text))
    }

    /// Lowers one of the [`Self::independent_runs`], and gives the value of its last statement.
    pub(super) fn statements_in_parallel(&mut self, run: Body<'a>) -> Expr<'a> {
        let mut last = self.w.nil();
        for (statement, value) in run.iter().zip(self.tasks(run)) {
            last = value;
            if let Statement::Assign(assignment) = *statement {
                self.bind(assignment, value);
                last = self.w.nil();
            }
        }
        last
    }

    /// Evaluates a builtin's operands, as if from left to right.
    pub(super) fn operands(&mut self, operands: &'a [Expression<'a>]) -> Vec<Expr<'a>> {
        let is_task = |&operand: &Expression<'a>| {
            let effects = Effects::of_expression(&self.survey, operand);
            effects.calls && effects.is_self_contained()
        };
        match *operands {
            [left, right]
                if self.forks
                    && is_compound(left)
                    && is_compound(right)
                    && operands.iter().all(is_task) =>
            {
                self.tasks(&[Statement::Expression(left), Statement::Expression(right)])
            }
            _ => operands.iter().map(|&operand| self.expression(operand)).collect(),
        }
    }

    fn tasks(&mut self, statements: &[Statement<'a>]) -> Vec<Expr<'a>> {
        let values: Vec<_> = statements.iter().filter_map(|s| s.expression()).collect();
        let span = values.iter().fold(Span::NONE, |span, value| span.to(value.span));
        let w = self.w.at(span);
        let task = |(statement, value): (&Statement<'a>, &Expression<'a>)| {
            w.at(value.span).function(["unused"], |[_]| {
                self.nested(false, |this| {
                    this.forks = false;
                    match *statement {
                        Statement::Assign(assignment) => this.assignable(assignment),
                        _ => this.expression(*value),
                    }
                })
            })
        };
        let tasks: Vec<_> = statements.iter().zip(&values).map(task).collect();
        let map = [self.routines.get(Support::RunTask), w.core.list(span, &tasks)];
        let mut results = self.force(span, w.primitive(Inline::ParallelMap, &map));
        let result = |_| {
            let head = self.force(span, w.primitive(Inline::Head, &[results]));
            results = self.force(span, w.primitive(Inline::Tail, &[results]));
            head
        };
        tasks.iter().map(result).collect()
    }
}

/// A quick way to rule out a call, which spares walking the other operand.
fn is_compound(operand: Expression) -> bool {
    use crate::syntax::Form::{Block, Constant, Name};
    !matches!(operand.form, Constant(_) | Block(_) | Name(_))
}
