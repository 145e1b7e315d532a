//! Merging blocks. A key keeps the place where it first appeared, and takes its last value.

use foldhash::{HashMap, HashMapExt};
use smallvec::SmallVec;

use crate::block::Layers;
use crate::word::{Word, kind};
use crate::{Block, Context, Fields, Value};

/// Blocks up to this size are always copied rather than layered.
const ALWAYS_FLAT: usize = 48;
/// The same for an outer layer. Each key that is added to one makes a new shape, so it stays small.
const FLAT_LAYER: usize = 8;

fn dwarfs(big: usize, small: usize, most_flat: usize) -> bool {
    big > most_flat && small < big / 4
}

impl<'h> Context<'h> {
    /// The keys and values of a block, with any repeated keys.
    #[inline(always)]
    pub fn fields(&self, block: Block<'h>) -> Fields<'h> {
        block.flat().unwrap_or_else(|| self.flatten(block))
    }

    /// As [`Context::fields`], with each repeated key in its first place and with its last value.
    #[inline(always)]
    pub fn distinct_fields(&self, block: Block<'h>) -> Fields<'h> {
        self.fields(self.distinct(block))
    }

    /// `upper` on top of `lower`.
    #[inline]
    pub fn merge(&self, lower: Block<'h>, upper: Block<'h>) -> Block<'h> {
        self.overlay(self.distinct(lower), self.distinct(upper), ALWAYS_FLAT)
    }

    /// Merges blocks without repeats, in layers if one has more than `most_flat` keys.
    #[inline]
    fn overlay(&self, lower: Block<'h>, upper: Block<'h>, most_flat: usize) -> Block<'h> {
        let (lower_weight, upper_weight) = (lower.weight(), upper.weight());
        if dwarfs(lower_weight, upper_weight, most_flat) {
            self.add_over(lower, upper)
        } else if dwarfs(upper_weight, lower_weight, most_flat) {
            self.add_under(lower, upper)
        } else {
            self.merge_flat(self.fields(lower), self.fields(upper), |_, upper| upper)
        }
    }

    /// As [`Context::merge`], where a key that both have gets `combine(lower, upper)`.
    #[inline]
    pub fn merge_with(
        &self,
        lower: Block<'h>,
        upper: Block<'h>,
        mut combine: impl FnMut(Value<'h>, Value<'h>) -> Value<'h>,
    ) -> Block<'h> {
        let (lower, upper) = (self.distinct(lower), self.distinct(upper));
        let (lower_weight, upper_weight) = (lower.weight(), upper.weight());
        if dwarfs(lower_weight, upper_weight, ALWAYS_FLAT) {
            self.merge_onto_big(lower, self.fields(upper), &mut combine)
        } else if dwarfs(upper_weight, lower_weight, ALWAYS_FLAT) {
            self.merge_under_big(lower, upper, &mut combine)
        } else {
            self.merge_flat(self.fields(lower), self.fields(upper), combine)
        }
    }

    #[inline]
    fn merge_flat(
        &self,
        lower: Fields<'h>,
        upper: Fields<'h>,
        mut combine: impl FnMut(Value<'h>, Value<'h>) -> Value<'h>,
    ) -> Block<'h> {
        let plan = self.with(|vm| vm.shapes.plan(&mut vm.heap, lower.shape.0, upper.shape.0));
        // SAFETY: the plan and its shape last until a collection, and its places lie within the
        // new block. That is filled before `combine` can fail, and being new it needs no barrier.
        unsafe {
            let (shape, places) = (&*(*plan).result, &*(*plan).places);
            let block = self.make(|vm| vm.heap.blank(shape.header(), shape.keys().len()));
            let values = block.0.address().add(1).cast::<Value<'h>>();
            for (place, &value) in lower.values.iter().enumerate() {
                values.add(place).write(value);
            }
            for (&place, &value) in places.iter().zip(upper.values) {
                let below = lower.values.get(place as usize);
                values
                    .add(place as usize)
                    .write(below.map_or(value, |&below| combine(below, value)));
            }
            Block(block)
        }
    }

    fn merge_onto_big(
        &self,
        big: Block<'h>,
        small: Fields<'h>,
        combine: &mut dyn FnMut(Value<'h>, Value<'h>) -> Value<'h>,
    ) -> Block<'h> {
        let combined = |(key, value)| big.get(key).map_or(value, |below| combine(below, value));
        let values: SmallVec<[_; 8]> = small.iter().map(combined).collect();
        self.add_over(big, Block(self.block(small.shape, &values)))
    }

    fn add_over(&self, big: Block<'h>, small: Block<'h>) -> Block<'h> {
        let mut layers = big.layers();
        layers.over = Some(layers.over.map_or(small, |over| self.overlay(over, small, FLAT_LAYER)));
        self.layered(layers)
    }

    fn add_under(&self, small: Block<'h>, big: Block<'h>) -> Block<'h> {
        let mut layers = big.layers();
        let add = |under| self.overlay(small, under, FLAT_LAYER);
        layers.under = Some(layers.under.map_or(small, add));
        self.layered(layers)
    }

    fn merge_under_big(
        &self,
        small: Block<'h>,
        big: Block<'h>,
        combine: &mut dyn FnMut(Value<'h>, Value<'h>) -> Value<'h>,
    ) -> Block<'h> {
        let changed = self.fields(small).iter().filter_map(|(key, below)| {
            let value = big.get(key)?;
            Some((key, combine(below, value))).filter(|&(_, combined)| combined != value)
        });
        let changed = Block(self.block_of(changed));
        let merged = self.add_under(small, big);
        if changed.weight() == 0 { merged } else { self.add_over(merged, changed) }
    }

    fn layered(&self, layers: Layers<'h>) -> Block<'h> {
        let outer = [layers.under, layers.over].into_iter().flatten().map(Block::weight).sum();
        if !dwarfs(layers.middle.weight(), outer, 0) {
            return self.collapse(layers);
        }
        let fields = layers.words(outer);
        Block(self.make(|vm| vm.heap.object(Word::sized(kind::LAYERS, fields.len()), &fields, &[])))
    }

    fn collapse(&self, Layers { under, middle, over }: Layers<'h>) -> Block<'h> {
        let merge =
            |lower, upper| self.merge_flat(self.fields(lower), self.fields(upper), |_, top| top);
        let lower = under.map_or(middle, |under| merge(under, middle));
        over.map_or(lower, |over| merge(lower, over))
    }

    /// Collapses a layered block, and keeps the result in it for the next time.
    #[inline(never)]
    fn flatten(&self, block: Block<'h>) -> Fields<'h> {
        let flat = self.collapse(block.layers());
        for (index, word) in flat.layers().words(0).into_iter().enumerate() {
            // SAFETY: a layered block has these fields, and no slice of them is ever handed out.
            self.with(|vm| unsafe { vm.heap.store(block.0.0.address().add(1 + index), word) });
        }
        self.fields(flat)
    }

    #[inline(always)]
    fn distinct(&self, block: Block<'h>) -> Block<'h> {
        match block.flat() {
            Some(fields) if fields.shape.has_repeats() => self.drop_repeats(fields),
            _ => block,
        }
    }

    #[cold]
    fn drop_repeats(&self, fields: Fields<'h>) -> Block<'h> {
        let mut last = HashMap::with_capacity(fields.values.len());
        last.extend(fields.iter());
        let keys = fields.shape.keys().iter();
        Block(self.block_of(keys.filter_map(|key| last.remove_entry(key))))
    }
}
