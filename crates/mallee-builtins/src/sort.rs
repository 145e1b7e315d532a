//! Stable sorting, in the natural order or by a function of the program's.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::ops::Range;

use mallee_machine::{Context, Foreign, Outcome, Signal, Value};

use crate::argument::{Checked, Expect};
use crate::order::{Ordered, incomparable};

pub(crate) fn ascending<'h>(cx: &Context<'h>) -> Outcome<'h> {
    naturally(cx, false)
}

/// As [`with_function`] for `<` or `>`. The scratch stack holds the keys still to be evaluated.
pub(crate) fn by_comparison<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let mut keys = cx.arg(0).items().zip(cx.arg(1).items());
    // A lone key is compared with nothing, so it stays unevaluated.
    if keys.nth(1).is_some() {
        let mut rest = cx.pop().unwrap_or(cx.arg(0));
        while let Some((key, later)) = rest.bare().as_cons() {
            cx.force(key).inspect_err(|_| cx.push(later))?;
            rest = later;
        }
    }
    naturally(cx, cx.arg(2).as_bool() == Some(true))
}

/// Sorts the second argument by the evaluated keys in the first.
fn naturally<'h>(cx: &Context<'h>, descending: bool) -> Outcome<'h> {
    let entries = cx.arg(0).items().map(Value::bare).zip(cx.arg(1).items());
    let entries: Vec<_> = entries.collect();
    let &[(first, _), _, ..] = &entries[..] else {
        return Ok(cx.list_of(entries.iter().map(|&(_, item)| item))?);
    };
    cx.tick(entries.len() * entries.len().ilog2() as usize)?;
    let flip = if descending { !0 } else { 0 };
    let integers = entries.iter().map(|&(key, item)| Some((key.as_int()? ^ flip, item)));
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
    entries.sort_by(|(a, _), (b, _)| {
        let order = a.compare(b).unwrap_or(Ordering::Equal);
        if descending { order.reverse() } else { order }
    });
    Ok(cx.list_of(entries.iter().map(|&(_, item)| item))?)
}

/// A merge sort of indexes that stops at each comparison. Two runs are merged as soon as both are
/// made, while their keys are still in the cache.
struct MergeSort {
    order: Vec<usize>,
    /// The last run has `width` indexes and stops at `end`, which may lie beyond them all.
    end: usize,
    width: usize,
    /// What is left of the first of the two runs that it is made from, last first.
    earlier: Vec<usize>,
    /// Where the rest of the second is. The gap before it is as long as `earlier`.
    later: Range<usize>,
}

impl MergeSort {
    fn new(length: usize) -> Self {
        Self { order: (0..length).collect(), end: 1, width: 1, earlier: Vec::new(), later: 0..0 }
    }

    /// The next later and earlier index to compare, until `order` is sorted.
    #[inline]
    fn question(&mut self) -> Option<(usize, usize)> {
        if self.earlier.is_empty() || self.later.is_empty() {
            self.start_next_merge()?;
        }
        Some((self.order[self.later.start], *self.earlier.last()?))
    }

    fn start_next_merge(&mut self) -> Option<()> {
        for (place, index) in (0..self.later.start).rev().zip(self.earlier.drain(..)) {
            self.order[place] = index;
        }
        let length = self.order.len();
        loop {
            let start = self.end - self.width;
            if start & self.width != 0 {
                let first_run = start - self.width..start;
                self.width *= 2;
                if start < length {
                    self.earlier.extend(self.order[first_run].iter().rev());
                    self.later = start..self.end.min(length);
                    return Some(());
                }
            } else if self.end < length {
                (self.end, self.width) = (self.end + 1, 1);
            } else if start > 0 {
                self.end += self.width;
            } else {
                return None;
            }
        }
    }

    #[inline]
    fn answer(&mut self, later_comes_first: bool) {
        let place = self.later.start - self.earlier.len();
        if later_comes_first {
            self.order[place] = self.order[self.later.start];
            self.later.start += 1;
        } else if let Some(index) = self.earlier.pop() {
            self.order[place] = index;
        }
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
    Ok(cx.list_of(sort.order.iter().map(|&index| items[index]))?)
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
            assert_eq!(sort.order, expected);
            assert!(questions <= length * length.next_power_of_two().ilog2() as usize);
        }
    }
}
