//! Shapes: the ordered keys that blocks share, and the plans for merging two of them.
//!
//! A shape stays at one address until a major collection finds it unused.

use std::any::{Any, TypeId};
use std::cell::{Cell, OnceCell};
use std::hash::BuildHasher;
use std::mem::MaybeUninit;

use bumpalo::Bump;
use foldhash::HashMap;
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use smallvec::SmallVec;

use crate::heap::Heap;
use crate::index::{Index, Places};
use crate::word::{Word, kind};

/// How many keys a lookup site can check without a search.
pub(crate) const PROBED: usize = 16;
/// Longer lists of keys rarely recur, so they are not interned.
const LONGEST_INTERNED: usize = 256;
const NO_KEY: u32 = u32::MAX;

/// What primitives keep with a shape: a value of one type, and those of any others.
#[derive(Default)]
pub(crate) struct Memos {
    pub first: OnceCell<(TypeId, Box<dyn Any>)>,
    pub others: OnceCell<Box<Memos>>,
}

#[repr(C)]
pub(crate) struct ShapeData {
    /// The first keys, without repeats, padded with a number that is no symbol.
    pub probe: [u32; PROBED],
    count: usize,
    /// The keys, unless the probe has them all.
    spilled: Option<Box<[u32]>>,
    /// The place of each key, if there are more than fit the probe.
    index: Places,
    pub repeats: bool,
    pub marked: Cell<bool>,
    pub id: u64,
    pub memos: Memos,
}

impl ShapeData {
    fn new(keys: &[u32], id: u64) -> Self {
        let (mut probe, mut repeats) = ([NO_KEY; PROBED], false);
        for (place, key) in keys.iter().take(PROBED).enumerate() {
            if keys[..place].contains(key) {
                repeats = true;
            } else {
                probe[place] = *key;
            }
        }
        let mut index = Places::Hashed(Index::default());
        if keys.len() > PROBED {
            index = Places::with_room(keys);
            for (place, &key) in (0..).zip(keys) {
                match index.find(key) {
                    Some(_) => repeats = true,
                    None => index.insert(key, place),
                }
            }
        }
        let spilled = (repeats || keys.len() > PROBED).then(|| keys.into());
        let (marked, memos) = Default::default();
        Self { probe, count: keys.len(), spilled, index, repeats, marked, id, memos }
    }

    #[inline(always)]
    pub fn keys(&self) -> &[u32] {
        let start = self.spilled.as_ref().map_or(self.probe.as_ptr(), |keys| keys.as_ptr());
        // SAFETY: whichever of the two holds the keys has this many.
        unsafe { std::slice::from_raw_parts(start, self.count) }
    }

    #[inline(always)]
    pub fn header(&self) -> Word {
        Word::header(kind::BLOCK, self.count, std::ptr::from_ref(self) as u64)
    }

    /// The first place of `key`.
    #[inline]
    pub fn find(&self, key: u32) -> Option<usize> {
        if self.count <= PROBED {
            return self.keys().iter().position(|&other| other == key);
        }
        self.index.find(key).map(|place| place as usize)
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + 32 + 4 * self.count + self.index.bytes()
    }
}

/// How to merge a block of one shape on top of a block of another. Neither repeats a key.
pub(crate) struct Plan {
    /// The lower shape's keys, and then the new ones.
    pub result: *const ShapeData,
    /// Where each of the upper block's values goes.
    pub places: *const [u32],
}

#[derive(Default)]
pub(crate) struct Shapes {
    interned: HashTable<*mut ShapeData>,
    others: Vec<*mut ShapeData>,
    /// The memory of freed shapes. Computed keys make shapes about as fast as they make blocks.
    #[expect(clippy::vec_box, reason = "the boxes are what is kept")]
    spare: Vec<Box<MaybeUninit<ShapeData>>>,
    plans: HashMap<[*const ShapeData; 2], *const Plan>,
    plan_arena: Bump,
    made: u64,
}

fn hash(keys: &[u32]) -> u64 {
    FixedState::default().hash_one(keys)
}

impl Shapes {
    #[inline]
    pub fn intern(&mut self, heap: &mut Heap, keys: &[u32]) -> *const ShapeData {
        if keys.len() <= LONGEST_INTERNED {
            // SAFETY: the table holds only live shapes.
            let found = self.interned.find(hash(keys), |&shape| unsafe { (*shape).keys() } == keys);
            if let Some(&shape) = found {
                return shape;
            }
        }
        self.insert(heap, keys)
    }

    fn insert(&mut self, heap: &mut Heap, keys: &[u32]) -> *const ShapeData {
        self.made += 1;
        let place = self.spare.pop().unwrap_or_else(Box::new_uninit);
        let shape = Box::write(place, ShapeData::new(keys, self.made));
        heap.charge(shape.bytes());
        let shape = Box::into_raw(shape);
        if keys.len() <= LONGEST_INTERNED {
            // SAFETY: the table holds only live shapes.
            self.interned
                .insert_unique(hash(keys), shape, |&shape| hash(unsafe { (*shape).keys() }));
        } else {
            self.others.push(shape);
        }
        shape
    }

    /// The plan for `upper` on top of `lower`. It lasts until the next major collection.
    #[inline]
    pub fn plan(&mut self, heap: &mut Heap, lower: &ShapeData, upper: &ShapeData) -> *const Plan {
        match self.plans.get(&[std::ptr::from_ref(lower), upper]) {
            Some(&plan) => plan,
            None => self.make_plan(heap, lower, upper),
        }
    }

    #[cold]
    fn make_plan(&mut self, heap: &mut Heap, lower: &ShapeData, upper: &ShapeData) -> *const Plan {
        let mut keys = SmallVec::<[u32; 4 * PROBED]>::from_slice(lower.keys());
        let mut place_of = |key| {
            lower.find(key).unwrap_or_else(|| {
                keys.push(key);
                keys.len() - 1
            })
        };
        let places = upper.keys().iter().map(|&key| place_of(key) as u32);
        let places: *const [u32] = self.plan_arena.alloc_slice_fill_iter(places);
        let grew = keys.len() > lower.keys().len();
        let result = if grew { self.intern(heap, &keys) } else { lower };
        heap.charge(96 + 4 * places.len());
        let plan = self.plan_arena.alloc(Plan { result, places });
        *self.plans.entry([lower, upper]).or_insert(plan)
    }

    /// Frees every plan and the unmarked shapes, and gives the bytes that the rest hold.
    pub fn sweep(&mut self) -> usize {
        self.plans.clear();
        self.plan_arena = Bump::new();
        // Those that went unused since the last sweep are not needed.
        self.spare.clear();
        let mut bytes = 0;
        // SAFETY: each shape came from a box, and leaves its collection as it is freed.
        let mut keep = |&mut shape: &mut *mut ShapeData| unsafe {
            let live = (*shape).marked.take();
            if live {
                bytes += (*shape).bytes();
            } else {
                shape.drop_in_place();
                self.spare.push(Box::from_raw(shape.cast()));
            }
            live
        };
        self.interned.retain(&mut keep);
        self.others.retain_mut(keep);
        bytes
    }
}

impl Drop for Shapes {
    fn drop(&mut self) {
        // Outside a collection nothing is marked.
        self.sweep();
    }
}
