//! Making data and closures, and taking data apart.

use super::Inspect;
use crate::run::Exit;
use crate::run::cpu::{Cpu, Step, each, step};
use crate::shape::PROBED;
use crate::word::{CONS_TAG, OBJECT_TAG, THUNK_TAG, Word, kind};

step!(CaseList, |cpu| {
    let list = cpu.b();
    if list.is_cons() {
        let cell = list.untagged(CONS_TAG);
        cpu.set(cpu.instr().c, *cell.add(1));
        cpu.result(*cell)
    } else if list.is_thunk() {
        cpu.force::<true>(cpu.instr().b, list)
    } else if list == Word::NIL {
        cpu.jump()
    } else {
        cpu.exit(Exit::General)
    }
});

step!(
    /// The head, or the tail.
    Part<INDEX: usize>,
    |cpu| {
        let list = cpu.b();
        if list.is_cons() { cpu.result(*list.untagged(CONS_TAG).add(INDEX)) } else { cpu.defer::<Inspect>() }
    }
);

step!(CaseAtom, |cpu| {
    let value = cpu.b();
    if value == cpu.k() {
        cpu.next()
    } else if value.is_thunk() || value.header_if(kind::META).is_some() {
        cpu.defer::<Inspect>()
    } else {
        cpu.jump()
    }
});

step!(CaseConstructor, |cpu| {
    let value = cpu.b();
    if !value.is_object() {
        return if value.is_thunk() { cpu.defer::<Inspect>() } else { cpu.jump() };
    }
    let header = *value.untagged(OBJECT_TAG);
    if header != cpu.k() {
        return if header.kind() == kind::META { cpu.exit(Exit::General) } else { cpu.jump() };
    }
    let first = cpu.fp.add(cpu.instr().a.into());
    each(0..cpu.instr().c.into(), |index| first.add(index).write_volatile(value.field(index)));
    cpu.next()
});

step!(
    /// The site remembers a place rather than a shape, so it serves every shape with the key there.
    Lookup,
    |cpu| {
        let (block, place) = (cpu.b(), usize::from(cpu.instr().c));
        let Some(header) = block.header_if(kind::BLOCK) else { return cpu.defer::<Inspect>() };
        if *(*header.shape()).probe.get_unchecked(place) == cpu.instr().k as u32 {
            return cpu.result(block.field(place));
        }
        cpu.defer::<Search>()
    }
);

step!(
    /// A lookup in a flat block that has the key somewhere else, or not at all.
    Search,
    |cpu| {
        let (block, key) = (cpu.b(), cpu.instr().k as u32);
        let shape = &*(*block.untagged(OBJECT_TAG)).shape();
        let matches = (0..PROBED).fold(0u32, |bits, place| bits | u32::from(shape.probe[place] == key) << place);
        if matches == 0 {
            let absent = shape.keys().len() <= PROBED && cpu.instr().miss != 0;
            return if absent { cpu.miss() } else { cpu.exit(Exit::General) };
        }
        (*cpu.pc).c = matches.trailing_zeros() as u16;
        cpu.result(block.field(matches.trailing_zeros() as usize))
    }
);

step!(Cons, |cpu| {
    let Some(cell) = cpu.allocate(2) else { return cpu.collect(2) };
    cell.write_volatile(cpu.b());
    cell.add(1).write_volatile(cpu.c());
    cpu.result(Word::pointer(cell, CONS_TAG))
});

step!(List, |cpu| {
    let items = usize::from(cpu.instr().c) - 1;
    let Some(cells) = cpu.allocate(2 * items) else { return cpu.collect(2 * items) };
    each(0..items, |index| {
        let cell = cells.add(2 * index);
        cell.write_volatile(cpu.operand(index));
        *cell.add(1) = Word::pointer(cell.add(2), CONS_TAG);
    });
    *cells.add(2 * items - 1) = cpu.operand(items);
    cpu.result(Word::pointer(cells, CONS_TAG))
});

step!(Object, |cpu| {
    let size = usize::from(cpu.instr().c);
    let Some(object) = cpu.allocate(1 + size) else { return cpu.collect(1 + size) };
    *object = Word(cpu.instr().x);
    each(0..size, |index| object.add(1 + index).write_volatile(cpu.operand(index)));
    cpu.result(Word::pointer(object, OBJECT_TAG))
});

step!(WithMeta, |cpu| {
    if cpu.c().is_thunk() {
        return cpu.force::<true>(cpu.instr().c, cpu.c());
    }
    let Some(object) = cpu.allocate(3) else { return cpu.collect(3) };
    object.cast::<[Word; 3]>().write([Word::sized(kind::META, 2), cpu.b(), cpu.c()]);
    cpu.result(Word::pointer(object, OBJECT_TAG))
});

step!(Closure<COUNT: usize, THUNK: bool>, |cpu| {
    let size = cpu.count::<COUNT>();
    let Some(object) = cpu.allocate(1 + size) else { return cpu.collect(1 + size) };
    *object = Word(cpu.instr().x);
    (0..size).for_each(|index| object.add(1 + index).write_volatile(cpu.listed::<COUNT>(index)));
    if THUNK && !THREADED {
        (*cpu.vm).heap.thunks_made += 1;
    }
    cpu.result(Word::pointer(object, if THUNK { THUNK_TAG } else { OBJECT_TAG }))
});
