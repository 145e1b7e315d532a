//! A hash index whose entries hold their keys, so that a search touches one cache line.

const EMPTY: [u32; 2] = [0, u32::MAX];

/// Maps 32-bit keys, which may repeat, to numbers. It is at most half full.
#[derive(Default)]
pub(crate) struct Index {
    /// A key and its number. The length is a power of two, or 0.
    entries: Box<[[u32; 2]]>,
    used: usize,
}

impl Index {
    pub fn with_room(count: usize) -> Self {
        Self { entries: vec![EMPTY; (2 * count).next_power_of_two().max(16)].into(), used: 0 }
    }

    pub fn bytes(&self) -> usize {
        8 * self.entries.len()
    }

    #[inline(always)]
    fn start(&self, key: u32) -> usize {
        ((u64::from(key.wrapping_mul(0x9e37_79b9)) * self.entries.len() as u64) >> 32) as usize
    }

    /// The first number with this key that `accept` takes.
    #[inline(always)]
    pub fn find(&self, key: u32, mut accept: impl FnMut(u32) -> bool) -> Option<u32> {
        let mut place = self.start(key);
        loop {
            let &[other, number] = self.entries.get(place).filter(|entry| entry[1] != EMPTY[1])?;
            if other == key && accept(number) {
                return Some(number);
            }
            place = (place + 1) & (self.entries.len() - 1);
        }
    }

    #[inline]
    pub fn insert(&mut self, key: u32, number: u32) {
        if 2 * self.used >= self.entries.len() {
            self.rebuild(2 * self.used.max(32), |_| true);
        }
        let mut place = self.start(key);
        while self.entries[place][1] != EMPTY[1] {
            place = (place + 1) & (self.entries.len() - 1);
        }
        self.entries[place] = [key, number];
        self.used += 1;
    }

    /// Keeps the numbers that `keep` takes, in an index with room for `count`.
    #[cold]
    pub fn rebuild(&mut self, count: usize, mut keep: impl FnMut(u32) -> bool) {
        let old = std::mem::replace(self, Self::with_room(count));
        for &[key, number] in old.entries.iter().filter(|entry| entry[1] != EMPTY[1]) {
            if keep(number) {
                self.insert(key, number);
            }
        }
    }
}

/// Where each key of a big shape is.
pub(crate) enum Places {
    Hashed(Index),
    /// Keys that were interned together have close numbers, and a plain table of those is smaller.
    Dense {
        lowest: u32,
        places: Box<[u32]>,
    },
}

impl Places {
    /// Empty, with room for these keys.
    pub fn with_room(keys: &[u32]) -> Self {
        let (lowest, highest) =
            keys.iter().fold((u32::MAX, 0), |(low, high), &key| (low.min(key), high.max(key)));
        match highest.saturating_sub(lowest) as usize {
            range if range < 4 * keys.len() => {
                Self::Dense { lowest, places: vec![EMPTY[1]; range + 1].into() }
            }
            _ => Self::Hashed(Index::with_room(keys.len())),
        }
    }

    #[inline(always)]
    pub fn find(&self, key: u32) -> Option<u32> {
        match self {
            Self::Hashed(index) => index.find(key, |_| true),
            Self::Dense { lowest, places } => places
                .get(key.wrapping_sub(*lowest) as usize)
                .copied()
                .filter(|&place| place != EMPTY[1]),
        }
    }

    pub fn insert(&mut self, key: u32, place: u32) {
        match self {
            Self::Hashed(index) => index.insert(key, place),
            Self::Dense { lowest, places } => places[(key - *lowest) as usize] = place,
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Hashed(index) => index.bytes(),
            Self::Dense { places, .. } => 4 * places.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Index;

    #[test]
    fn repeated_keys_survive_growing_and_shrinking() {
        let mut index = Index::default();
        assert_eq!(index.find(1, |_| true), None);
        (0..1000).for_each(|number| index.insert(number / 2, number));
        index.rebuild(500, |number| number % 4 != 0);
        for number in 0..1000 {
            let found = index.find(number / 2, |other| other == number);
            assert_eq!(found, (number % 4 != 0).then_some(number));
        }
    }
}
