//! Stable sorting, in the natural order or by a function of the program's.

use std::cell::RefCell;
use std::cmp::Ordering;

use mallee_machine::{Context, Foreign, Outcome, Signal, Value};

use crate::argument::{Checked, Expect};
use crate::order::{Ordered, incomparable};

pub(crate) fn ascending<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let entries = cx.arg(0).items().map(Value::bare).zip(cx.arg(1).items());
    let entries: Vec<_> = entries.collect();
    let &[(first, _), _, ..] = &entries[..] else {
        return Ok(cx.list_of(entries.iter().map(|&(_, item)| item))?);
    };
    cx.tick(entries.len() * entries.len().ilog2() as usize)?;
    let integers = entries.iter().map(|&(key, item)| Some((key.as_int()?, item)));
    if let Some(mut entries) = integers.collect::<Option<Vec<_>>>() {
        entries.sort_by_key(|&(key, _)| key);
        return Ok(cx.list_of(entries.iter().map(|&(_, item)| item))?);
    }
    let model = Ordered::of(cx, first);
    let ordered = |(key, item)| match Ordered::of(cx, key).zip(model) {
        Some((key, model)) if key.compare(&model).is_some() => Ok((key, item)),
        _ => Err(incomparable(cx, first, key)),
    };
    let mut entries = entries.into_iter().map(ordered).collect::<Checked<Vec<_>>>()?;
    entries.sort_by(|(a, _), (b, _)| a.compare(b).unwrap_or(Ordering::Equal));
    Ok(cx.list_of(entries.iter().map(|&(_, item)| item))?)
}

/// A bottom-up merge sort of indexes that stops at each comparison.
struct MergeSort {
    /// Sorted runs of `width` indexes.
    runs: Vec<usize>,
    /// The runs of twice that width, as far as they are made.
    merged: Vec<usize>,
    width: usize,
    left: std::ops::Range<usize>,
    right: std::ops::Range<usize>,
}

impl MergeSort {
    fn new(length: usize) -> Self {
        let merged = Vec::with_capacity(length);
        Self { runs: (0..length).collect(), merged, width: 1, left: 0..0, right: 0..0 }
    }

    /// The next later and earlier index to compare, until `runs` is sorted.
    fn question(&mut self) -> Option<(usize, usize)> {
        let length = self.runs.len();
        while self.left.is_empty() || self.right.is_empty() {
            self.merged.extend(&self.runs[self.left.clone()]);
            self.merged.extend(&self.runs[self.right.clone()]);
            if self.merged.len() == length {
                std::mem::swap(&mut self.runs, &mut self.merged);
                self.merged.clear();
                self.width *= 2;
                if self.width >= length {
                    return None;
                }
            }
            self.left = self.merged.len()..length.min(self.merged.len() + self.width);
            self.right = self.left.end..length.min(self.left.end + self.width);
        }
        Some((self.runs[self.right.start], self.runs[self.left.start]))
    }

    fn answer(&mut self, later_comes_first: bool) {
        let run = if later_comes_first { &mut self.right } else { &mut self.left };
        self.merged.push(self.runs[run.start]);
        run.start += 1;
    }
}

struct Sorting {
    sort: RefCell<MergeSort>,
    length: usize,
}

impl Foreign for Sorting {
    fn kind(&self) -> &'static str {
        "sort"
    }

    fn size(&self) -> usize {
        2 * self.length * size_of::<usize>()
    }
}

/// The scratch stack holds the [`Sorting`], and above it every key.
pub(crate) fn with_function<'h>(cx: &Context<'h>) -> Outcome<'h> {
    if cx.depth() == 0 {
        cx.push(Value::NULL);
        cx.arg(1).items().zip(cx.arg(2).items()).for_each(|(key, _)| cx.push(key));
        let length = cx.depth() - 1;
        cx.set_slot(0, cx.foreign(Sorting { sort: MergeSort::new(length).into(), length }));
    }
    let mut sort = cx.expect_foreign::<Sorting>("a sort", cx.slot(0))?.sort.borrow_mut();
    if let Some(answer) = cx.resumed() {
        let refusal = || cx.mismatch("true or false from the comparison", answer);
        sort.answer(answer.bare().as_bool().ok_or_else(refusal)?);
    }
    if let Some((later, earlier)) = sort.question() {
        return Err(Signal::Need(cx.apply(cx.arg(0), &[cx.slot(1 + later), cx.slot(1 + earlier)])));
    }
    let items: Vec<_> = cx.arg(2).items().collect();
    Ok(cx.list_of(sort.runs.iter().map(|&index| items[index]))?)
}

#[cfg(test)]
mod tests {
    use super::MergeSort;

    #[test]
    fn the_merge_sort_is_stable_and_takes_n_log_n_comparisons() {
        for length in 0..70_usize {
            let keys: Vec<_> = (0..length).map(|i| i * 7919 % 13).collect();
            let (mut sort, mut questions) = (MergeSort::new(length), 0);
            while let Some((later, earlier)) = sort.question() {
                sort.answer(keys[later] < keys[earlier]);
                questions += 1;
            }
            let mut expected: Vec<_> = (0..length).collect();
            expected.sort_by_key(|&index| keys[index]);
            assert_eq!(sort.runs, expected);
            assert!(questions <= length * length.next_power_of_two().ilog2() as usize);
        }
    }
}
