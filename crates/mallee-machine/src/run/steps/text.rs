//! Joining texts straight into the nursery.

use mallee_core::number::short_decimal;

use crate::run::Exit;
use crate::run::cpu::{Cpu, Step, each, step};
use crate::word::{OBJECT_TAG, SHORT_TEXT, Word, kind};

/// A longer part is left to the general case, which counts the work of copying it.
const LONGEST_PART: usize = 128;

step!(
    /// Parts are copied as whole words, each over the padding of the one before. Nothing counts as
    /// allocated until the end, so the instruction can start again after any of them.
    Interpolate,
    |cpu| {
        let (object, limit) = (cpu.hp, (*cpu.vm).heap.limit);
        let start = object.wrapping_add(1).cast::<u8>();
        let (count, mut length) = (usize::from(cpu.instr().c), 0);
        // Room for the longest parts, and for a last word of padding.
        if start.wrapping_add(count * LONGEST_PART + 8).cast() > limit {
            return cpu.exit(Exit::General);
        }
        for index in 0..count {
            let end = start.add(length).cast::<[u8; 8]>();
            let part = cpu.operand(index).resolve();
            if let Some(header) = part.header_if(kind::TEXT)
                && header.extra() as usize <= LONGEST_PART
            {
                let words = part.untagged(OBJECT_TAG).add(1).cast::<[u8; 8]>();
                each(0..header.size_byte(), |at| end.add(at).write(*words.add(at)));
                length += header.extra() as usize;
            } else if part.is_short_text() {
                end.write((part.0 >> 8).to_le_bytes());
                length += part.short_length();
            } else if part.is_int()
                && let Some((digits, count)) = short_decimal(part.int())
            {
                end.write(digits);
                length += count;
            } else if part.is_thunk() {
                return cpu.force_operand(index, part);
            } else {
                return cpu.exit(Exit::General);
            }
        }
        start.add(length).cast::<[u8; 8]>().write([0; 8]);
        if length <= SHORT_TEXT {
            return cpu.result(Word::short(u64::from_le_bytes(*start.cast()), length));
        }
        let words = length.div_ceil(8);
        *object = Word::header(kind::TEXT, words, length as u64);
        cpu.hp = object.add(1 + words);
        cpu.result(Word::pointer(object, OBJECT_TAG))
    }
);
