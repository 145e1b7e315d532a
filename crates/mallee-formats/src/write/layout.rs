//! The keys of a block, spelt and ordered once for all the blocks that have them.

use std::cmp::Ordering;

use mallee_core::Number;

use super::append::{self, PADDED};
use super::{Result, eucalypt, spell, unwritable, yaml_quoting};
use crate::Scalar;

/// How a format spells and orders keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named for its format")]
pub enum KeyStyle {
    Yaml,
    Json {
        sorted: bool,
    },
    #[cfg(feature = "toml")]
    Toml,
    #[cfg(feature = "edn")]
    Edn,
    #[cfg(feature = "html")]
    Html,
    Eucalypt,
    /// With no quotes or escapes, in the order given.
    Bare,
}

impl KeyStyle {
    fn spell(self, out: &mut Vec<u8>, key: Scalar<'_>) -> Result {
        let name = |format| match key {
            Scalar::Text(name) | Scalar::Symbol(name) => Ok(name),
            _ => Err(unwritable(format, format_args!("a key is {}, not text", describe(key)))
                .note("convert the key with `str.of` or `sym`".to_owned())),
        };
        match self {
            Self::Yaml => match key {
                Scalar::Text(name) | Scalar::Symbol(name) => yaml_quoting::key(out, name),
                _ => super::yaml::scalar(out, key)?,
            },
            Self::Json { .. } => spell::json_string(out, name("JSON")?),
            #[cfg(feature = "toml")]
            Self::Toml => super::toml::key(out, name("TOML")?),
            #[cfg(feature = "edn")]
            Self::Edn => super::edn::scalar(out, key),
            #[cfg(feature = "html")]
            Self::Html => super::html::name(out, name("HTML")?)?,
            Self::Eucalypt => eucalypt::name(out, name("eucalypt")?)?,
            Self::Bare => spell::bare(out, key),
        }
        Ok(())
    }

    fn sort(self, keys: &[Scalar<'_>], places: &mut [usize]) {
        match self {
            Self::Json { sorted: true } => {
                places.sort_by_cached_key(|&place| (prefix(name(keys[place])), name(keys[place])));
            }
            #[cfg(feature = "edn")]
            Self::Edn => places.sort_unstable_by(|&a, &b| by_kind(keys[a], keys[b])),
            _ => {}
        }
    }
}

fn name(key: Scalar<'_>) -> &str {
    if let Scalar::Text(name) | Scalar::Symbol(name) = key { name } else { "" }
}

/// A number that orders most names without a look at their bytes.
fn prefix(name: &str) -> u128 {
    let (mut bytes, length) = ([0; 16], name.len().min(16));
    bytes[..length].copy_from_slice(&name.as_bytes()[..length]);
    u128::from_be_bytes(bytes)
}

#[cfg_attr(not(feature = "edn"), allow(dead_code))]
fn by_kind(a: Scalar<'_>, b: Scalar<'_>) -> Ordering {
    let rank = |key| match key {
        Scalar::Null => (0, 0),
        Scalar::Bool(value) => (1, i128::from(value)),
        Scalar::Text(_) => (2, 0),
        Scalar::Symbol(_) => (3, 0),
        Scalar::Number(Number::Int(value)) => (4, value.into()),
        Scalar::Number(Number::Unsigned(value)) => (4, value.into()),
        Scalar::Number(Number::Float(_)) => (5, 0),
        Scalar::Timestamp(time) => (6, time.unix_seconds().into()),
    };
    rank(a).cmp(&rank(b)).then_with(|| match (a, b) {
        (Scalar::Number(Number::Float(a)), Scalar::Number(Number::Float(b))) => a.total_cmp(&b),
        _ => name(a).cmp(name(b)),
    })
}

fn describe(key: Scalar<'_>) -> String {
    match key {
        Scalar::Number(number) => format!("the number {number}"),
        Scalar::Bool(value) => format!("the boolean {value}"),
        Scalar::Timestamp(time) => format!("the time {time}"),
        _ => "null".to_owned(),
    }
}

/// A key as its format spells it.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    /// The spelling and whatever follows it.
    padded: &'a [u8],
    length: usize,
}

impl<'a> Key<'a> {
    /// The spelling, in UTF-8.
    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        &self.padded[..self.length]
    }

    /// The spelling with its padding, and its length, unless it is long.
    #[inline(always)]
    pub(super) fn short(self) -> Option<(&'a [u8; PADDED], usize)> {
        self.padded.first_chunk().filter(|_| self.length <= PADDED).map(|it| (it, self.length))
    }

    #[inline(always)]
    pub(super) fn append_to(self, out: &mut Vec<u8>) {
        match self.short() {
            Some((padded, length)) => append::within(out, padded, |_| length),
            None => out.extend_from_slice(self.bytes()),
        }
    }
}

/// Where a key is among the spellings.
#[derive(Clone, Copy)]
struct Extent {
    start: usize,
    length: usize,
}

/// The fields of a block, in the order in which they are written.
pub struct Layout {
    spellings: Box<[u8]>,
    keys: Box<[Extent]>,
    places: Box<[u32]>,
}

impl Layout {
    /// Lays out `keys`. If they `may_repeat`, only the last of those spelt alike is kept.
    pub fn new(style: KeyStyle, keys: &[Scalar<'_>], may_repeat: bool) -> Result<Self> {
        let mut places: Vec<_> = (0..keys.len()).collect();
        if may_repeat {
            let mut last_places = foldhash::HashMap::default();
            for (place, &key) in keys.iter().enumerate() {
                let mut spelling = Vec::new();
                style.spell(&mut spelling, key)?;
                last_places.insert(spelling, place);
            }
            places = last_places.into_values().collect();
            places.sort_unstable();
        }
        style.sort(keys, &mut places);
        let mut spellings = Vec::with_capacity(16 * places.len() + PADDED);
        let mut extents = Vec::with_capacity(places.len());
        for &place in &places {
            let start = spellings.len();
            style.spell(&mut spellings, keys[place])?;
            extents.push(Extent { start, length: spellings.len() - start });
        }
        spellings.extend_from_slice(&[0; PADDED]);
        let places = places.into_iter().map(|place| place as u32).collect();
        Ok(Self { spellings: spellings.into(), keys: extents.into(), places })
    }

    /// For each field, its place among the keys that were given.
    #[inline]
    pub fn places(&self) -> &[u32] {
        &self.places
    }

    /// The key of the field that is written at `index`, if there are that many.
    #[inline(always)]
    pub fn key(&self, index: usize) -> Option<Key<'_>> {
        let &Extent { start, length } = self.keys.get(index)?;
        Some(Key { padded: &self.spellings[start..], length })
    }
}
