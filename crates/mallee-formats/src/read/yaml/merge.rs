//! Settling a mapping that has merge keys or repeated keys.

use std::rc::Rc;

use crate::read::assembler::Key;

#[derive(Clone, Copy)]
pub struct Entry<V> {
    pub key: Key,
    pub value: V,
    /// Where its key is written.
    pub at: usize,
}

/// The settled entries of a mapping.
pub type Mapping<V> = Rc<[Entry<V>]>;

/// One `<<` key.
pub struct Merge<V> {
    /// How many ordinary entries come before it.
    pub after: usize,
    pub at: usize,
    pub sources: Rc<[Mapping<V>]>,
}

/// A value that was lost, perhaps by mistake.
pub enum Clash {
    /// A key is written again at `at`.
    Repeated { key: Key, at: usize },
    /// The sources of the merge key at `at` disagree.
    BetweenSources { key: Key, at: usize },
}

/// A written key overrides any other and takes its own place. A merged one only fills a gap.
pub fn settle<V: Copy>(
    written: &[Entry<V>],
    merges: &[Merge<V>],
    clashes: &mut Vec<Clash>,
) -> Vec<Entry<V>> {
    let mut last_written = foldhash::HashMap::default();
    for (index, entry) in written.iter().enumerate() {
        if last_written.insert(entry.key, index).is_some() {
            clashes.push(Clash::Repeated { key: entry.key, at: entry.at });
        }
    }
    let mut merged_from = foldhash::HashMap::default();
    let mut merges = merges.iter().peekable();
    let mut settled = Vec::with_capacity(written.len());
    for index in 0..=written.len() {
        while let Some(merge) = merges.next_if(|merge| merge.after == index) {
            let entries = merge.sources.iter().flat_map(|source| source.iter());
            for entry in entries.filter(|entry| !last_written.contains_key(&entry.key)) {
                let first = *merged_from.entry(entry.key).or_insert_with(|| {
                    settled.push(*entry);
                    entry.at
                });
                // Two sources that inherit one entry agree.
                if first != entry.at {
                    clashes.push(Clash::BetweenSources { key: entry.key, at: merge.at });
                }
            }
        }
        settled.extend(written.get(index).filter(|entry| last_written[&entry.key] == index));
    }
    settled
}
