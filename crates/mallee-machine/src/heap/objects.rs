//! Making each kind of object, outside the instructions' own fast paths.

use super::{Heap, Owned};
use crate::Foreign;
use crate::word::{CONS_TAG, OBJECT_TAG, SHORT_TEXT, THUNK_TAG, Word, kind};

impl Heap {
    /// An object whose payload is `first` and then `rest`. The header must agree on the size.
    #[inline]
    pub fn object(&mut self, header: Word, first: &[Word], rest: &[Word]) -> Word {
        let object = self.allocate(1 + first.len() + rest.len());
        // SAFETY: the new object has room for exactly these words.
        unsafe {
            object.write(header);
            object.add(1).copy_from_nonoverlapping(first.as_ptr(), first.len());
            object.add(1 + first.len()).copy_from_nonoverlapping(rest.as_ptr(), rest.len());
        }
        if header.kind() == kind::THUNK {
            self.thunks_made += 1;
            return Word::pointer(object, THUNK_TAG);
        }
        Word::pointer(object, OBJECT_TAG)
    }

    /// An object whose `size` fields are all null.
    pub fn blank(&mut self, header: Word, size: usize) -> Word {
        let object = self.allocate(1 + size);
        // SAFETY: the new object has room for its header and `size` words.
        unsafe {
            object.write(header);
            (1..=size).for_each(|index| object.add(index).write(Word::NULL));
        }
        Word::pointer(object, OBJECT_TAG)
    }

    #[inline]
    pub fn cons(&mut self, head: Word, tail: Word) -> Word {
        let cell = self.allocate(2);
        // SAFETY: the new cell has two words.
        unsafe { cell.cast::<[Word; 2]>().write([head, tail]) };
        Word::pointer(cell, CONS_TAG)
    }

    #[inline]
    fn boxed(&mut self, kind: u8, bits: u64) -> Word {
        self.object(Word::sized(kind, 1), &[Word(bits)], &[])
    }

    #[inline]
    pub fn int(&mut self, value: i64) -> Word {
        Word::small(value).unwrap_or_else(|| self.boxed(kind::INT, value as u64))
    }

    pub fn unsigned(&mut self, value: u64) -> Word {
        match i64::try_from(value) {
            Ok(value) => self.int(value),
            Err(_) => self.boxed(kind::UNSIGNED, value),
        }
    }

    #[inline]
    pub fn float(&mut self, value: f64) -> Word {
        self.boxed(kind::FLOAT, value.to_bits())
    }

    #[inline]
    pub fn text(&mut self, text: &str) -> Word {
        if text.len() <= SHORT_TEXT {
            return Word::short_text(text.as_bytes());
        }
        let words = text.len().div_ceil(8);
        let object = self.allocate(1 + words);
        // SAFETY: the new object has room for the header and the bytes, padded to a whole word.
        unsafe {
            object.write(Word::header(kind::TEXT, words, text.len() as u64));
            object.add(words).write(Word(0));
            object.add(1).cast::<u8>().copy_from_nonoverlapping(text.as_ptr(), text.len());
        }
        Word::pointer(object, OBJECT_TAG)
    }

    pub fn foreign(&mut self, value: Box<dyn Foreign>) -> Word {
        let word = self.blank(Word::sized(kind::FOREIGN, 2), 2);
        let owned = Owned { object: word.address(), value: Box::into_raw(value) };
        // SAFETY: the payload is two raw words, which is the size of a trait object's pointer.
        unsafe { owned.object.add(1).cast::<*mut dyn Foreign>().write(owned.value) };
        self.press(owned.bytes());
        self.young_owned.push(owned);
        word
    }
}
