//! The 64-bit word that every value, field and object header is.
//!
//! | low bits | meaning |
//! |---|---|
//! | `xx1` | a 63-bit integer |
//! | `000` | a pointer to a thunk, whose first word is its header or, once known, its value |
//! | `010` | a pointer to a list cell: head and tail, with no header |
//! | `100` | a pointer to any other evaluated object, which starts with a header |
//! | `110` | an immediate value or a header; the low byte is its [`kind`] |
//!
//! A header can never be mistaken for a value, so the collector scans a space word by word.
//! Its second byte is the number of words that follow it, or [`LONG`].

use crate::link::Instr;
use crate::shape::ShapeData;

/// The low byte of an immediate value or a header.
pub(crate) mod kind {
    const fn numbered(number: u8) -> u8 {
        number << 3 | 6
    }

    // Numbers 0 to 7 are texts of that many bytes, held in the rest of the word.
    pub const SPECIAL: u8 = numbered(8);
    pub const SYMBOL: u8 = numbered(9);
    /// A constructor without fields.
    pub const ATOM: u8 = numbered(10);
    /// The address of an instruction, in a frozen piece of stack.
    pub const ADDRESS: u8 = numbered(11);

    pub const THUNK: u8 = numbered(16);
    /// A thunk under evaluation. Its captures are dead.
    pub const BLACK_HOLE: u8 = numbered(17);
    /// What the collector leaves where an object was.
    pub const FORWARD: u8 = numbered(18);
    pub const FUNCTION: u8 = numbered(19);
    /// A function and too few arguments.
    pub const PARTIAL: u8 = numbered(20);
    pub const BLOCK: u8 = numbered(21);
    /// A big block with small ones merged under and over it.
    pub const LAYERS: u8 = numbered(22);
    pub const CONSTRUCTOR: u8 = numbered(23);
    /// Metadata, then an evaluated value.
    pub const META: u8 = numbered(24);
    pub const ARRAY: u8 = numbered(25);
    /// One value that can be replaced.
    pub const CELL: u8 = numbered(26);

    // From here on the payload is raw bytes.
    pub const TEXT: u8 = numbered(27);
    pub const FLOAT: u8 = numbered(28);
    pub const INT: u8 = numbered(29);
    pub const UNSIGNED: u8 = numbered(30);
    pub const FOREIGN: u8 = numbered(31);
}

pub(crate) const THUNK_TAG: u64 = 0;
pub(crate) const CONS_TAG: u64 = 2;
pub(crate) const OBJECT_TAG: u64 = 4;
const IMMEDIATE_TAG: u64 = 6;

/// The size byte of a header whose real size is kept elsewhere.
pub(crate) const LONG: usize = 255;
/// The longest text that is held in a word. No shorter text is ever on the heap.
pub(crate) const SHORT_TEXT: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub u64);

impl Word {
    /// A slot that has no value yet. It has a thunk's tag, so that one test finds both.
    pub const UNSET: Self = Self(0);
    pub const NIL: Self = Self::special(0);
    pub const NULL: Self = Self::special(1);
    pub const FALSE: Self = Self::special(2);
    pub const TRUE: Self = Self::special(3);

    const fn special(number: u64) -> Self {
        Self(number << 8 | kind::SPECIAL as u64)
    }

    pub const fn bool(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    /// `value` as an immediate, if it fits.
    #[inline(always)]
    pub fn small(value: i64) -> Option<Self> {
        value.checked_mul(2).map(|doubled| Self(doubled as u64 | 1))
    }

    #[inline(always)]
    pub const fn count(value: usize) -> Self {
        Self((value as u64) << 1 | 1)
    }

    #[inline(always)]
    pub const fn named(kind: u8, symbol: u32) -> Self {
        Self((symbol as u64) << 32 | kind as u64)
    }

    #[inline]
    pub fn short_text(text: &[u8]) -> Self {
        let length = text.len();
        debug_assert!(length <= SHORT_TEXT);
        // Overlapping reads cover every length without a loop.
        let bytes = if let (Some(low), Some(high)) = (text.first_chunk(), text.last_chunk()) {
            u64::from(u32::from_le_bytes(*low))
                | u64::from(u32::from_le_bytes(*high)) << (8 * (length - 4))
        } else if length > 0 {
            let byte = |at: usize| u64::from(text[at]) << (8 * at);
            byte(0) | byte(length / 2) | byte(length - 1)
        } else {
            0
        };
        Self::short(bytes, length)
    }

    /// The text in the lowest `length` bytes of `bytes`, whose others are zero.
    #[inline(always)]
    pub const fn short(bytes: u64, length: usize) -> Self {
        Self(bytes << 8 | (length as u64) << 3 | IMMEDIATE_TAG)
    }

    /// The length of a short text.
    #[inline(always)]
    pub const fn short_length(self) -> usize {
        self.kind() as usize >> 3
    }

    /// A header. `extra` is 48 bits whose meaning depends on the kind.
    #[inline(always)]
    pub const fn header(kind: u8, size: usize, extra: u64) -> Self {
        let size = if size < LONG { size } else { LONG };
        Self(extra << 16 | (size as u64) << 8 | kind as u64)
    }

    /// The header of a kind that keeps its own size.
    #[inline(always)]
    pub const fn sized(kind: u8, size: usize) -> Self {
        Self::header(kind, size, size as u64)
    }

    /// The header of a constructor of fewer than 2^16 fields, or the atom if there are none.
    pub fn constructor(symbol: u32, fields: usize) -> Self {
        match u16::try_from(fields).expect("a constructor has under 65,536 fields") {
            0 => Self::named(kind::ATOM, symbol),
            count => Self::header(kind::CONSTRUCTOR, fields, (symbol as u64) << 16 | count as u64),
        }
    }

    #[inline(always)]
    pub fn pointer(object: *const Word, tag: u64) -> Self {
        Self(object as u64 + tag)
    }

    #[inline(always)]
    pub const fn tag(self) -> u64 {
        self.0 & 7
    }

    #[inline(always)]
    pub const fn kind(self) -> u8 {
        self.0 as u8
    }

    #[inline(always)]
    pub const fn with_kind(self, kind: u8) -> Self {
        Self(self.0 & !0xff | kind as u64)
    }

    #[inline(always)]
    pub const fn is_int(self) -> bool {
        self.0 & 1 != 0
    }

    #[inline(always)]
    pub const fn is_thunk(self) -> bool {
        self.tag() == THUNK_TAG
    }

    #[inline(always)]
    pub const fn is_cons(self) -> bool {
        self.0.wrapping_sub(CONS_TAG) & 7 == 0
    }

    #[inline(always)]
    pub const fn is_object(self) -> bool {
        self.0.wrapping_sub(OBJECT_TAG) & 7 == 0
    }

    #[inline(always)]
    pub const fn is_immediate(self) -> bool {
        self.tag() == IMMEDIATE_TAG
    }

    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        0b1_0101 >> self.tag() & 1 != 0
    }

    #[inline(always)]
    pub const fn is_header(self) -> bool {
        self.0 & 0x87 == 0x86
    }

    #[inline(always)]
    pub const fn is_short_text(self) -> bool {
        self.0 & 0xc7 == IMMEDIATE_TAG
    }

    #[inline(always)]
    pub const fn int(self) -> i64 {
        self.0 as i64 >> 1
    }

    /// The symbol of a symbol, an atom or a constructor's header.
    #[inline(always)]
    pub const fn symbol(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub const fn with_symbol(self, symbol: u32) -> Self {
        Self(self.0 as u32 as u64 | (symbol as u64) << 32)
    }

    #[inline(always)]
    pub const fn extra(self) -> u64 {
        self.0 >> 16
    }

    #[inline(always)]
    pub const fn size_byte(self) -> usize {
        (self.0 >> 8) as u8 as usize
    }

    /// The first instruction of a closure's header.
    #[inline(always)]
    pub const fn code(self) -> *mut Instr {
        self.extra() as *mut Instr
    }

    #[inline(always)]
    pub const fn shape(self) -> *const ShapeData {
        self.extra() as *const ShapeData
    }

    #[inline(always)]
    pub const fn address(self) -> *mut Word {
        (self.0 & !7) as *mut Word
    }

    /// As [`Word::address`] for a known tag, which folds into the access.
    #[inline(always)]
    pub const fn untagged(self, tag: u64) -> *mut Word {
        self.0.wrapping_sub(tag) as *mut Word
    }
}

/// Reading through a word. Each method needs `self` to be a live value, or a live object's header.
impl Word {
    /// How many words follow this header.
    #[inline(always)]
    pub unsafe fn payload(self) -> usize {
        match self.size_byte() {
            // SAFETY: the caller's promise.
            LONG => unsafe { self.long_payload() },
            size => size,
        }
    }

    #[cold]
    unsafe fn long_payload(self) -> usize {
        // SAFETY: a live header keeps its code or shape alive.
        unsafe {
            match self.kind() {
                kind::THUNK | kind::BLACK_HOLE | kind::FUNCTION => Instr::captures(self.code()),
                kind::BLOCK => (*self.shape()).keys().len(),
                kind::CONSTRUCTOR => self.extra() as u16 as usize,
                kind::TEXT => (self.extra() as usize).div_ceil(8),
                _ => self.extra() as usize,
            }
        }
    }

    /// The header, if this points to an object of the given kind.
    #[inline(always)]
    pub unsafe fn header_if(self, kind: u8) -> Option<Word> {
        if !self.is_object() {
            return None;
        }
        // SAFETY: an object starts with its header.
        let header = unsafe { *self.untagged(OBJECT_TAG) };
        (header.kind() == kind).then_some(header)
    }

    /// A word of the payload of an object that has at least `index + 1`.
    #[inline(always)]
    pub unsafe fn field(self, index: usize) -> Word {
        // SAFETY: the caller's promise.
        unsafe { *self.untagged(OBJECT_TAG).add(1 + index) }
    }

    /// The value, if this is a thunk that has been evaluated.
    #[inline(always)]
    pub unsafe fn resolve(mut self) -> Word {
        while self.is_thunk() {
            // SAFETY: a thunk has a first word, and chains of them have no cycle.
            let first = unsafe { *self.untagged(THUNK_TAG) };
            if first.is_header() {
                break;
            }
            self = first;
        }
        self
    }

    /// The value inside any metadata.
    #[inline(always)]
    pub unsafe fn bare(mut self) -> Word {
        // SAFETY: a metadata wrapper has two fields.
        unsafe {
            while self.header_if(kind::META).is_some() {
                self = self.field(1);
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_texts_keep_their_bytes() {
        for length in 0..=SHORT_TEXT {
            let text = &b"abcdefg"[..length];
            let word = Word::short_text(text);
            assert!(word.is_short_text() && !word.is_pointer() && !word.is_header());
            assert_eq!(&word.0.to_le_bytes()[1..=length], text);
        }
    }

    #[test]
    fn small_integers_have_63_bits() {
        assert_eq!(Word::small(-(1 << 62)).map(Word::int), Some(-(1 << 62)));
        assert_eq!(Word::small(1 << 62), None);
    }
}
