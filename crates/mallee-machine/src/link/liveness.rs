//! Which registers are live at each instruction. The collector scans only those, so a variable
//! that is no longer needed keeps nothing alive, and a stale register is never followed.

use smallvec::{SmallVec, smallvec};

use crate::bytecode::{Flow, Instruction, Module, Source, Use, Wide};

type Bits = SmallVec<[u64; 2]>;

pub(super) struct Liveness {
    /// How many registers the code uses.
    pub registers: usize,
    stride: usize,
    /// For each instruction, `stride` words of the registers that are live before it.
    before: SmallVec<[u64; 32]>,
}

fn fields(instruction: &Instruction) -> impl Iterator<Item = (Use, usize)> {
    let values = [instruction.a, instruction.b, instruction.c].map(usize::from);
    instruction.op.signature().fields.into_iter().zip(values)
}

#[inline]
fn each_read(module: &Module, instruction: &Instruction, mut visit: impl FnMut(usize)) {
    fields(instruction)
        .filter(|&(role, _)| role == Use::Read)
        .for_each(|(_, register)| visit(register));
    if instruction.op.signature().x == Wide::List {
        for operand in module.pool(instruction.x).iter() {
            if let Source::Register(register) = operand.source() {
                visit(register.into());
            }
        }
    }
}

#[inline]
fn each_written(module: &Module, instruction: &Instruction, mut visit: impl FnMut(usize)) {
    for (role, register) in fields(instruction) {
        match role {
            Use::Write => visit(register),
            Use::WriteRun => (register..register + usize::from(instruction.c)).for_each(&mut visit),
            _ => {}
        }
    }
    if instruction.op.signature().flow == Flow::Loop {
        (instruction.a.into()..).take(module.pool(instruction.x).len()).for_each(visit);
    }
}

/// The instructions that `instruction` may jump to.
pub(crate) fn labels(instruction: &Instruction) -> impl Iterator<Item = usize> {
    let label = instruction.has_label().then_some(instruction.x);
    let miss = (instruction.miss != 0).then_some(instruction.miss);
    label.into_iter().chain(miss).map(|label| label as usize)
}

impl Liveness {
    /// Analyses `code`. Panics if it can run off its end or read a register before writing it.
    pub fn of(module: &Module, code: &[Instruction]) -> Self {
        let given = usize::from(code[0].a) + usize::from(code[0].b);
        let (mut registers, mut jumps_back) = (given.max(1), false);
        for (index, instruction) in code.iter().enumerate() {
            let mut count = |register: usize| registers = registers.max(register + 1);
            each_read(module, instruction, &mut count);
            each_written(module, instruction, &mut count);
            jumps_back |= instruction.op.signature().flow == Flow::Loop;
            jumps_back |= labels(instruction).any(|label| label <= index);
        }
        assert!(registers < usize::from(u16::MAX), "too many registers");
        let stride = registers.div_ceil(64);
        let mut liveness = Self { registers, stride, before: smallvec![0; stride * code.len()] };
        while liveness.sweep(module, code) && jumps_back {}
        assert!(
            highest(liveness.before(0)) <= given,
            "code reads a register that it has not written"
        );
        liveness
    }

    #[inline]
    fn before(&self, index: usize) -> &[u64] {
        &self.before[index * self.stride..][..self.stride]
    }

    /// Sets `live` to what must survive the instruction on its way to its successor.
    #[inline]
    fn across(&self, module: &Module, instruction: &Instruction, index: usize, live: &mut [u64]) {
        let successor = match instruction.op.signature().flow {
            Flow::Next | Flow::Call => index + 1,
            Flow::Loop => 1,
            Flow::Stop => return live.iter_mut().for_each(|word| *word = 0),
            Flow::Internal => panic!("a module holds an internal instruction"),
        };
        live.iter_mut().zip(self.before(successor)).for_each(|(word, after)| *word = *after);
        each_written(module, instruction, |register| {
            live[register / 64] &= !(1 << (register % 64))
        });
    }

    /// One backward pass. Tells whether anything changed.
    fn sweep(&mut self, module: &Module, code: &[Instruction]) -> bool {
        let (mut live, mut changed): (Bits, _) = (smallvec![0; self.stride], false);
        let live = &mut live[..];
        for (index, instruction) in code.iter().enumerate().rev() {
            self.across(module, instruction, index, live);
            for label in labels(instruction) {
                live.iter_mut().zip(self.before(label)).for_each(|(word, there)| *word |= there);
            }
            each_read(module, instruction, |register| live[register / 64] |= 1 << (register % 64));
            for (known, &word) in self.before[index * self.stride..].iter_mut().zip(&*live) {
                changed |= std::mem::replace(known, word) != word;
            }
        }
        changed
    }

    /// Whether the instruction's successors or its label need `register`.
    pub fn outlives(&self, instruction: &Instruction, index: usize, register: u16) -> bool {
        let (word, bit) = (usize::from(register) / 64, register % 64);
        labels(instruction).chain([index + 1]).any(|next| self.before(next)[word] >> bit & 1 != 0)
    }

    /// What the collector must keep while the instruction waits for a call, a thunk or memory.
    #[inline]
    pub fn waiting(&self, module: &Module, instruction: &Instruction, index: usize) -> Bits {
        let mut live: Bits = self.before(index).iter().copied().collect();
        if instruction.op.signature().flow == Flow::Call {
            self.across(module, instruction, index, &mut live);
        }
        live
    }
}

/// One more than the highest register in `live`.
#[inline]
pub(super) fn highest(live: &[u64]) -> usize {
    let last = live.iter().rposition(|&word| word != 0);
    last.map_or(0, |index| 64 * (index + 1) - live[index].leading_zeros() as usize)
}
