//! Random streams: SplitMix64 (Steele, Lea and Flood, 2014).
//!
//! Each function draws as eucalypt's reference does, so that a seed gives the same results.

use foldhash::{HashMap, HashMapExt};
use mallee_core::Number;
use mallee_machine::{Context, Foreign, Outcome, Value};

use crate::argument::{Checked, Expect};
use crate::collection::vector::Vector;

const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stream(u64);

impl Foreign for Stream {
    fn kind(&self) -> &'static str {
        "stream"
    }

    fn duplicate(&self) -> Option<Box<dyn Foreign + Send>> {
        Some(Box::new(*self))
    }
}

impl Stream {
    fn argument(cx: &Context<'_>, index: usize) -> Checked<Self> {
        cx.expect_foreign("a random stream", cx.arg(index)).copied()
    }

    fn draw(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GAMMA);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    fn fraction(&mut self) -> f64 {
        (self.draw() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// An index below `bound`, which is not 0.
    fn scaled(&mut self, bound: usize) -> usize {
        ((self.fraction() * bound as f64) as usize).min(bound - 1)
    }
}

pub(crate) fn stream<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.foreign(Stream(match cx.expect_number(cx.arg(0))? {
        Number::Int(seed) => seed as u64,
        Number::Unsigned(seed) => seed,
        Number::Float(seed) => seed.to_bits(),
    })))
}

pub(crate) fn advance<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (draws, Stream(state)) = (cx.expect_whole(cx.arg(0))?.max(0), Stream::argument(cx, 1)?);
    Ok(cx.foreign(Stream(state.wrapping_add(GAMMA.wrapping_mul(draws as u64)))))
}

pub(crate) fn float<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.float(Stream::argument(cx, 0)?.fraction()))
}

pub(crate) fn int<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let bound = cx.expect_whole(cx.arg(0))?.max(1) as u64;
    Ok(cx.int((Stream::argument(cx, 1)?.draw() % bound) as i64))
}

pub(crate) fn fork<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.foreign(Stream(Stream::argument(cx, 0)?.draw())))
}

/// The indexes not yet taken, as a Fenwick tree of counts.
struct Remaining(Vec<usize>);

impl Remaining {
    fn new(length: usize) -> Self {
        Self((0..=length).map(|node| node & node.wrapping_neg()).collect())
    }

    /// Takes the index that has `rank` others before it.
    fn take(&mut self, mut rank: usize) -> usize {
        let mut index = 0;
        for bit in (0..=self.0.len().ilog2()).rev() {
            match self.0.get_mut(index + (1 << bit)) {
                Some(&mut count) if count <= rank => {
                    rank -= count;
                    index += 1 << bit;
                }
                Some(count) => *count -= 1,
                None => {}
            }
        }
        index
    }
}

/// Each draw picks one of the items left, and puts it in front of those picked so far.
pub(crate) fn shuffle_list<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (items, mut stream) = (cx.arg(0).items().collect::<Vec<_>>(), Stream::argument(cx, 1)?);
    cx.make_room::<usize>(items.len())?;
    let mut remaining = Remaining::new(items.len());
    Ok((1..=items.len() as u64).rev().fold(Value::NIL, |picked, left| {
        cx.cons(items[remaining.take((stream.draw() % left) as usize)], picked)
    }))
}

pub(crate) fn shuffle_vector<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (atoms, mut stream) = (Vector::argument(cx, 0)?.atoms(), Stream::argument(cx, 1)?);
    cx.make_room::<u8>(size_of_val(atoms))?;
    let mut atoms = atoms.to_vec();
    for last in (1..atoms.len()).rev() {
        atoms.swap(last, stream.scaled(last + 1));
    }
    Ok(cx.foreign(Vector::new(atoms)))
}

/// The start of a shuffle, which records only the places that it has disturbed.
pub(crate) fn sample_vector<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (atoms, mut stream) = (Vector::argument(cx, 1)?.atoms(), Stream::argument(cx, 2)?);
    let count = cx.expect_count(cx.arg(0))?.min(atoms.len());
    cx.make_room::<[usize; 8]>(count)?;
    let mut moved = HashMap::new();
    let sample = (0..count).map(|next| {
        let pick = next + stream.scaled(atoms.len() - next);
        let displaced = moved.get(&next).copied().unwrap_or(next);
        atoms[moved.insert(pick, displaced).unwrap_or(pick)].clone()
    });
    Ok(cx.foreign(Vector::new(sample.collect())))
}

#[cfg(test)]
mod tests {
    use super::{Remaining, Stream};

    #[test]
    fn the_tree_takes_what_removal_from_a_list_would() {
        let mut stream = Stream(1);
        for length in 0..40 {
            let (mut tree, mut list) = (Remaining::new(length), Vec::from_iter(0..length));
            while !list.is_empty() {
                let rank = stream.scaled(list.len());
                assert_eq!(tree.take(rank), list.remove(rank));
            }
        }
    }
}
