//! Branches, joins and tail calls. A condition becomes jumps, never a boolean that is then tested.

use mallee_core::{Literal, Span, recurse};
use mallee_machine::bytecode::{Flags, Op};

use super::Assembler;
use super::draft::{Label, Line, Virtual};
use super::emit::slot;
use crate::stg::{Arm, Atom, Body, Form, Node, Pattern, Top};

/// What becomes of a value. Its code always ends by leaving; jumps to the next line go later.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Return,
    /// Into a register, and on to a label if the next line is not the place.
    Into(Virtual, Option<Label>),
    Branch {
        yes: Label,
        no: Label,
    },
}

fn constant_bool(body: &Body<'_>) -> Option<bool> {
    match (body.statements, body.result.form) {
        ([], Form::Atom(Atom::Literal(&Literal::Bool(value)))) => Some(value),
        _ => None,
    }
}

impl<'a> Assembler<'a> {
    pub(super) fn body(&mut self, body: &Body<'a>, target: Target) {
        recurse(|| {
            for statement in body.statements {
                match (statement.local, statement.node.form) {
                    (None, Form::Eval(atom)) => self.eval(atom, statement.node.span),
                    (local, _) => self.node(
                        statement.node,
                        Target::Into(local.map_or(Virtual(0), Virtual::from), None),
                    ),
                }
            }
            self.node(body.result, target);
        });
    }

    fn node(&mut self, node: Node<'a>, target: Target) {
        let span = node.span;
        match (node.form, target) {
            (
                Form::Cheap { .. }
                | Form::Binary { .. }
                | Form::IsNil(_)
                | Form::If { .. }
                | Form::Case { .. },
                Target::Into(result, None),
            ) => {
                let join = self.draft.label();
                self.node(node, Target::Into(result, Some(join)));
                self.draft.place(join);
            }
            (Form::If { condition, then, otherwise }, _) => {
                self.conditional(target, [then, otherwise], |this, test| this.body(condition, test))
            }
            (Form::Case { value, arms, default }, _) => {
                self.case(value, arms, default, target, span)
            }
            (Form::Cheap { attempt, thunk }, _) => {
                let escape = self.draft.label();
                self.draft.escape = Some(escape);
                self.body(attempt, target);
                self.draft.escape = None;
                self.cold(escape, |this| {
                    this.node(Node { form: Form::Closure(thunk), span }, target)
                });
            }
            (Form::Binary { op, operands, otherwise }, _)
                if !op.is_comparison() || matches!(target, Target::Branch { .. }) =>
            {
                let slow = otherwise
                    .filter(|_| self.draft.escape.is_none())
                    .map(|body| (self.draft.label(), body));
                let line = self.binary(op, *operands, otherwise.is_none(), span);
                line.miss = line.miss.or(slow.map(|(label, _)| label));
                if op.is_comparison() {
                    self.test(target);
                } else {
                    let result = self.result_register(target);
                    self.draft.last().a = result;
                    self.deliver(result, target, span);
                }
                slow.inspect(|&(label, body)| self.cold(label, |this| this.body(body, target)));
            }
            (Form::IsNil(value), Target::Branch { .. }) => {
                let value = self.register(value, span);
                self.draft.inspect(Op::BranchNil, value, span);
                self.test(target);
            }
            (Form::Binary { .. } | Form::IsNil(_), _) => {
                let constant = |literal| Body {
                    statements: &[],
                    result: Node { form: Form::Atom(Atom::Literal(literal)), span },
                };
                let arms = [&constant(&Literal::Bool(true)), &constant(&Literal::Bool(false))];
                self.conditional(target, arms, |this, test| this.node(node, test));
            }
            (Form::Atom(Atom::Literal(&Literal::Bool(value))), Target::Branch { yes, no }) => {
                self.draft.jump(if value { yes } else { no })
            }
            (Form::Atom(atom), Target::Return) if atom.is_constant() => {
                self.draft.add(Op::ReturnConstant, span).k = self.constant(atom).bits();
            }
            (Form::Atom(atom) | Form::Eval(atom), Target::Return | Target::Branch { .. }) => {
                let value = self.register(atom, span);
                self.deliver(value, target, span);
            }
            (Form::Call(..) | Form::Apply(..), Target::Return) if !self.draft.endless => {
                self.tail_call(node)
            }
            _ => {
                let result = self.result_register(target);
                self.operation(node, result);
                self.deliver(result, target, span);
            }
        }
    }

    fn result_register(&mut self, target: Target) -> Virtual {
        if let Target::Into(result, _) = target { result } else { self.draft.temporary() }
    }

    /// Sends on a value that is in the [`Assembler::result_register`].
    fn deliver(&mut self, value: Virtual, target: Target, span: Span) {
        match target {
            Target::Return => self.draft.add(Op::Return, span).b = value,
            Target::Into(_, join) => join.into_iter().for_each(|join| self.draft.jump(join)),
            Target::Branch { .. } => {
                self.draft.inspect(Op::BranchBool, value, span);
                self.test(target);
            }
        }
    }

    /// Completes the branch instruction that was just added.
    fn test(&mut self, target: Target) {
        let Target::Branch { yes, no } = target else { unreachable!("only a condition is tested") };
        self.draft.last().label = Some(no);
        self.draft.jump(yes);
    }

    fn cold(&mut self, label: Label, emit: impl FnOnce(&mut Self)) {
        self.draft.coldness += 1;
        self.draft.place(label);
        emit(self);
        self.draft.coldness -= 1;
    }

    /// Chooses between two arms by the condition that `test` emits.
    fn conditional(
        &mut self,
        target: Target,
        arms: [&Body<'a>; 2],
        test: impl FnOnce(&mut Self, Target),
    ) {
        let shortcuts = arms.map(|arm| match (constant_bool(arm), target) {
            (Some(value), Target::Branch { yes, no }) => Some(if value { yes } else { no }),
            _ => None,
        });
        let labels = shortcuts.map(|shortcut| shortcut.unwrap_or_else(|| self.draft.label()));
        test(self, Target::Branch { yes: labels[0], no: labels[1] });
        for index in (0..2).filter(|&index| shortcuts[index].is_none()) {
            self.draft.place(labels[index]);
            self.body(arms[index], target);
        }
    }

    fn case(
        &mut self,
        value: Atom<'a>,
        arms: &[Arm<'a>],
        default: Option<&Body<'a>>,
        target: Target,
        span: Span,
    ) {
        let (value, last) = (self.register(value, span), self.draft.label());
        for arm in arms {
            let next = self.draft.label();
            match arm.pattern {
                Pattern::Nil => {}
                Pattern::Cons(head, tail) => {
                    let line = self.draft.inspect(Op::CaseList, value, span);
                    (line.a, line.c, line.label, line.miss) =
                        (head.into(), tail.into(), Some(next), default.map(|_| last));
                }
                Pattern::Constructor(name, fields) => {
                    let tag = self.module.tag(name, fields.len() as u16);
                    let line = self.draft.inspect(Op::CaseConstructor, value, span);
                    line.a = fields.first().map_or(Virtual(0), |&first| first.into());
                    (line.c, line.k, line.label) =
                        (Virtual(fields.len() as u32), tag.bits(), Some(next));
                }
                Pattern::Key(key, found) => {
                    let key = self.module.symbol(key);
                    let line = self.draft.inspect(Op::Lookup, value, span);
                    (line.a, line.k, line.miss) = (found.into(), key.bits(), Some(next));
                }
            }
            self.body(arm.body, target);
            self.draft.place(next);
        }
        self.draft.place(last);
        default.inspect(|default| self.body(default, target));
    }

    fn tail_call(&mut self, Node { form, span }: Node<'a>) {
        // What is called from the user's code may have no source of its own to blame.
        let blamable = !span.is_none();
        let line: &mut Line = match form {
            Form::Call(top, args) => {
                let op = match top {
                    Top::Own(index) if self.draft.own == Some(index) => Op::Loop,
                    Top::Library(_) if blamable => Op::MarkedCall,
                    _ => Op::TailCall,
                };
                let line = self.with_registers(op, args, span);
                line.k = slot(top);
                line
            }
            Form::Apply(function, args) => {
                let line = self.apply(Op::TailApply, function, args, span);
                line.flags = Flags::NONE.with(Flags::SENSE, blamable);
                line
            }
            _ => unreachable!("only calls are tail calls"),
        };
        if matches!(line.op, Op::MarkedCall | Op::TailApply) {
            self.draft.add(Op::Return, span);
        }
    }
}
