//! Puts a draft's lines in their final order, drops needless jumps and moves, and numbers labels.

use mallee_core::Span;
use mallee_machine::bytecode::{Flags, Instruction, ModuleBuilder, Op, Operand};

use super::draft::{Draft, Label, Line, Listed};

#[derive(Default)]
pub(super) struct Layout {
    /// The draft's lines by number, warmest first.
    order: Vec<u32>,
    /// For each label, a place in `order`.
    targets: Vec<u32>,
    /// For each place in `order`, how many instructions come before it.
    offsets: Vec<u32>,
    /// For each place in `order`: what becomes of it.
    fates: Vec<Fate>,
    operands: Vec<Operand>,
    instructions: Vec<(Instruction, Span)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Kept,
    Dropped,
    /// A branch that takes the label of the jump after it, with the opposite sense.
    Inverted(Label),
}

impl Layout {
    /// Adds the code to the module, and gives its number.
    pub fn finish(&mut self, draft: &Draft, module: &mut ModuleBuilder<'_>) -> u32 {
        let key = |&line: &u32| (draft.lines[line as usize].coldness, line);
        self.order.clear();
        self.order.extend(0..draft.lines.len() as u32);
        self.order.sort_unstable_by_key(key);
        self.targets.clear();
        let target = |mark: &super::draft::Mark| {
            self.order.partition_point(|line| key(line) < (mark.coldness, mark.line)) as u32
        };
        self.targets.extend(draft.marks.iter().map(target));
        self.decide(draft);
        self.instructions.clear();
        for place in 0..self.order.len() {
            let line = &draft.lines[self.order[place] as usize];
            let instruction = match self.fates[place] {
                Fate::Dropped => continue,
                Fate::Kept => self.encode(draft, line, line.label, module),
                Fate::Inverted(label) => Instruction {
                    flags: line.flags.with(Flags::SENSE, true),
                    ..self.encode(draft, line, Some(label), module)
                },
            };
            self.instructions.push((instruction, line.span));
        }
        module.code(&self.instructions)
    }

    fn decide(&mut self, draft: &Draft) {
        self.fates.clear();
        self.fates.resize(self.order.len(), Fate::Kept);
        for (place, &line) in self.order.iter().enumerate() {
            let line = &draft.lines[line as usize];
            let leads_on = |label: Option<Label>| {
                label.is_some_and(|label| self.targets[label.0 as usize] as usize == place + 1)
            };
            if (line.op == Op::Move && line.a == line.b)
                || (line.op == Op::Jump && leads_on(line.label))
            {
                self.fates[place] = Fate::Dropped;
            } else if let (Op::Jump, Some(label)) = (line.op, line.label) {
                // The jump that follows a test belongs to it, so no label leads there.
                let test = &draft.lines[self.order[place - 1] as usize];
                if matches!(
                    test.op,
                    Op::Branch | Op::BranchConstant | Op::BranchBool | Op::BranchNil
                ) && leads_on(test.label)
                {
                    (self.fates[place - 1], self.fates[place]) =
                        (Fate::Inverted(label), Fate::Dropped);
                }
            }
        }
        self.offsets.clear();
        self.offsets.extend(self.fates.iter().scan(0, |count, &fate| {
            Some(std::mem::replace(count, *count + u32::from(fate != Fate::Dropped)))
        }));
    }

    fn encode(
        &mut self,
        draft: &Draft,
        line: &Line,
        label: Option<Label>,
        module: &mut ModuleBuilder<'_>,
    ) -> Instruction {
        let offset = |label: Option<Label>| {
            label.map_or(0, |label| self.offsets[self.targets[label.0 as usize] as usize])
        };
        let [a, b, c] = [line.a, line.b, line.c].map(|field| field.0 as u16);
        let mut instruction = Instruction {
            op: line.op,
            flags: line.flags,
            a,
            b,
            c,
            k: line.k,
            x: offset(label),
            miss: offset(line.miss),
        };
        if line.op.has_list() {
            self.operands.clear();
            self.operands.extend(draft.list(line).iter().map(|&listed| match listed {
                Listed::Register(register) => Operand::register(register.0 as u16),
                Listed::Constant(constant) => constant,
            }));
            let mut operands = &self.operands[..];
            if line.op == Op::Loop {
                let changes = |&place: &usize| operands[place] != Operand::register(place as u16);
                let end = (0..operands.len()).rfind(changes).map_or(0, |last| last + 1);
                let start = (0..end).find(changes).unwrap_or(0);
                (instruction.a, operands) = (start as u16, &operands[start..end]);
            }
            instruction.x = module.list(operands);
        }
        instruction
    }
}
