//! Linear-scan register allocation. Control only goes forward, so a register is in use from the
//! first line that mentions it to the last. The lowest free one is taken, to keep frames small.

use mallee_machine::bytecode::{Op, Use};

use super::draft::{Draft, Line, Listed, Virtual};

const MOST_REGISTERS: usize = 16_384;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Life {
    last_line: u32,
    /// The register that would save a move, until there is a real one.
    wanted: u32,
    register: u32,
}

#[derive(Default)]
pub(super) struct Allocator {
    lives: Vec<Life>,
    busy: Vec<bool>,
    /// No register below this is free.
    lowest_free: usize,
}

/// The call and the `Return` that make up a marked tail call use register 0, whatever is in it.
fn is_marked(line: &Line) -> bool {
    matches!(line.op, Op::MarkedCall | Op::TailApply)
}

/// Calls `visit` with each register that `line` reads.
#[inline]
fn each_read(line: &mut Line, listed: &mut [Listed], mut visit: impl FnMut(&mut Virtual)) {
    let [_, b, c] = line.op.fields();
    [(b, &mut line.b), (c, &mut line.c)]
        .into_iter()
        .filter(|(role, _)| *role == Use::Read)
        .for_each(|(_, field)| visit(field));
    for entry in &mut listed[line.list.start as usize..line.list.end as usize] {
        if let Listed::Register(register) = entry {
            visit(register);
        }
    }
}

/// The registers that `line` writes.
#[inline]
fn written(line: &Line) -> impl Iterator<Item = u32> + use<> {
    let [a, _, c] = line.op.fields();
    let count = match a {
        Use::Write if !is_marked(line) => 1,
        Use::WriteRun => line.c.0,
        _ => 0,
    };
    (line.a.0..line.a.0 + count).chain((c == Use::Write).then_some(line.c.0))
}

impl Allocator {
    /// Replaces the draft's registers by real ones, starting with `given`, unless there are too many.
    pub fn allocate(
        &mut self,
        draft: &mut Draft,
        given: impl Iterator<Item = Virtual>,
    ) -> Option<()> {
        self.lives.clear();
        self.lives
            .resize(draft.virtuals as usize, Life { last_line: 0, wanted: NONE, register: NONE });
        self.find_last_lines(draft);
        self.busy.clear();
        self.lowest_free = 0;
        for (register, Virtual(parameter)) in (0..).zip(given) {
            self.lives[parameter as usize].register = register;
            self.busy.push(self.lives[parameter as usize].last_line > 0);
        }
        let mut follows_marked = false;
        for (index, line) in (0..).zip(&mut draft.lines) {
            if std::mem::replace(&mut follows_marked, is_marked(line)) {
                continue;
            }
            each_read(line, &mut draft.listed, |field| {
                let life = self.lives[field.0 as usize];
                self.release_if_last(life, index);
                field.0 = life.register;
            });
            let ([a, _, c], results) = (line.op.fields(), written(line));
            if a == Use::WriteRun {
                self.take_run(line.a.0, line.c.0 as usize);
            }
            let moved = if line.op == Op::Move { line.b.0 } else { NONE };
            written(line).for_each(|result| self.take(result, moved));
            let first = written(line).next();
            line.a.0 = first.map_or(if a == Use::Number { line.a.0 } else { 0 }, |first| {
                self.lives[first as usize].register
            });
            if c == Use::Write {
                line.c.0 = self.lives[line.c.0 as usize].register;
            }
            results.for_each(|result| self.release_if_last(self.lives[result as usize], index));
        }
        (self.busy.len() <= MOST_REGISTERS).then_some(())
    }

    fn find_last_lines(&mut self, draft: &mut Draft) {
        let mut follows_marked = false;
        for (index, line) in (0..).zip(&mut draft.lines) {
            if std::mem::replace(&mut follows_marked, is_marked(line)) {
                continue;
            }
            let (is_loop, mut place) = (line.op == Op::Loop, 0);
            each_read(line, &mut draft.listed, |field| {
                let life = &mut self.lives[field.0 as usize];
                life.last_line = index;
                if is_loop {
                    life.wanted = place;
                    place += 1;
                }
            });
            written(line).for_each(|result| self.lives[result as usize].last_line = index);
        }
    }

    fn release_if_last(&mut self, life: Life, line: u32) {
        if life.last_line == line {
            self.busy[life.register as usize] = false;
            self.lowest_free = self.lowest_free.min(life.register as usize);
        }
    }

    fn take(&mut self, result: u32, moved: u32) {
        let life = &mut self.lives[result as usize];
        if life.register != NONE {
            return;
        }
        let is_free = |&register: &usize| self.busy.get(register) == Some(&false);
        let register =
            [life.wanted as usize, moved as usize].into_iter().find(is_free).unwrap_or_else(|| {
                self.lowest_free =
                    (self.lowest_free..self.busy.len()).find(is_free).unwrap_or(self.busy.len());
                self.lowest_free
            });
        life.register = register as u32;
        self.occupy(register);
    }

    /// Gives `count` virtual registers from `first` real ones in a row.
    fn take_run(&mut self, first: u32, count: usize) {
        let fits = |&start: &usize| !self.busy.iter().skip(start).take(count).any(|&busy| busy);
        let start = (self.lowest_free..self.busy.len()).find(fits).unwrap_or(self.busy.len());
        for offset in 0..count {
            self.lives[first as usize + offset].register = (start + offset) as u32;
            self.occupy(start + offset);
        }
    }

    fn occupy(&mut self, register: usize) {
        if register == self.busy.len() {
            self.busy.push(true);
        }
        self.busy[register] = true;
    }
}
