//! From YAML's events to values: tags, anchors, merge keys and documents.
//!
//! An alias shares its anchor's value, so it costs nothing here. Whoever walks the result pays
//! for every use, and so the size and depth that aliases add are counted and bounded.

use std::ops::Range;
use std::rc::Rc;

use mallee_core::document::Code;
use mallee_core::{Diagnostic, MAX_NESTING};

use super::merge::{self, Clash, Entry, Mapping, Merge};
use super::{Tags, resolve};
use crate::Scalar;
use crate::read::assembler::{Assembler, Mark};
use crate::read::{Build, Input, Result};

/// Aliases may add this many values, or ten for each byte of a larger file.
const ALIAS_ALLOWANCE: usize = 10_000_000;
/// This much text counts as one more value.
const BYTES_PER_VALUE: usize = 16;
const MOST_WARNINGS: usize = 20;
const SUPPRESS: &str = "!eu::suppress";

/// The anchor and the tag of a node.
#[derive(Clone, Copy, Default)]
pub struct Properties<'a> {
    /// Numbered by the parser.
    pub anchor: Option<usize>,
    /// With its handle resolved.
    pub tag: Option<&'a str>,
}

/// A scalar as it was written.
pub struct Written<'a> {
    pub text: &'a str,
    pub is_plain: bool,
    /// Without any quotes.
    pub range: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    Sequence,
    Mapping,
}

/// What a merge key or a key needs to know about a node, beyond its value.
#[derive(Clone)]
enum Content<V> {
    Scalar(Rc<str>),
    Mapping(Mapping<V>),
    Mappings(Rc<[Mapping<V>]>),
    Other,
}

#[derive(Clone)]
struct Anchored<V> {
    value: V,
    content: Content<V>,
    size: usize,
    height: usize,
}

/// What the next node will be to the collection around it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Item,
    Key,
    Value,
    SuppressedValue,
    MergeSource { key_at: usize },
}

struct Open<V> {
    role_in_parent: Role,
    mark: Mark,
    size_before: usize,
    deepest_before: usize,
    /// Present if it has properties or may be merged. Most collections are spared this.
    extras: Option<Box<Extras<V>>>,
}

struct Extras<V> {
    anchor: Option<usize>,
    tag: Option<String>,
    merges: Vec<Merge<V>>,
    /// Those items of a sequence that are mappings.
    mappings: Vec<Mapping<V>>,
}

impl<V> Extras<V> {
    fn new(Properties { anchor, tag }: Properties<'_>) -> Box<Self> {
        let tag = tag.map(str::to_owned);
        Box::new(Self { anchor, tag, merges: Vec::new(), mappings: Vec::new() })
    }
}

pub struct Composer<'a, 'b, B: Build> {
    pub input: Input<'a>,
    tags: Tags,
    assembler: Assembler<'b, B>,
    /// Where each of the assembler's keys is written.
    keys_at: Vec<usize>,
    open: Vec<Open<B::Value>>,
    role: Role,
    anchors: foldhash::HashMap<usize, Anchored<B::Value>>,
    /// The values so far, with aliases expanded.
    size: usize,
    size_of_aliases: usize,
    /// The greatest depth reached within the innermost open collection.
    deepest: usize,
    clashes: Vec<Clash>,
    has_empty_document: bool,
}

impl<'a, 'b, B: Build> Composer<'a, 'b, B> {
    pub fn new(input: Input<'a>, tags: Tags, builder: &'b mut B) -> Self {
        Self {
            input,
            tags,
            assembler: Assembler::new(builder),
            keys_at: Vec::new(),
            open: Vec::new(),
            role: Role::Item,
            anchors: foldhash::HashMap::default(),
            size: 0,
            size_of_aliases: 0,
            deepest: 0,
            clashes: Vec::new(),
            has_empty_document: false,
        }
    }

    #[inline]
    pub fn scalar(&mut self, written: Written<'_>, properties: Properties<'_>) -> Result<()> {
        let Written { text, is_plain, range } = written;
        let size = 1 + text.len() / BYTES_PER_VALUE;
        self.size += size;
        let tag = properties.tag.filter(|_| self.tags == Tags::Obeyed);
        let is_key = self.role == Role::Key;
        if is_key {
            if is_plain && text == "<<" && tag.is_none_or(|tag| tag.ends_with(":merge")) {
                self.role = Role::MergeSource { key_at: range.start };
            } else {
                self.key(text, range.start, tag == Some(SUPPRESS));
            }
            if properties.anchor.is_none() {
                return Ok(());
            }
        }
        let value = match tag {
            Some(tag) => self.tagged_scalar(tag, text, range)?,
            None if !is_plain => self.assembler.builder.scalar(Scalar::Text(text)),
            None if text.is_empty() && self.open.is_empty() => {
                self.empty_document();
                return Ok(());
            }
            None => resolve::plain(self.input, text, range, self.assembler.builder)?,
        };
        if let Some(anchor) = properties.anchor {
            let content = Content::Scalar(text.into());
            self.anchors.insert(anchor, Anchored { value, content, size, height: 0 });
        }
        if is_key { Ok(()) } else { self.place(value, &Content::Other) }
    }

    pub fn alias(&mut self, anchor: usize, range: Range<usize>) -> Result<()> {
        let Some(Anchored { value, content, size, height }) = self.anchors.get(&anchor).cloned()
        else {
            return Err(self.input.error(range, "an alias cannot be used inside its own anchor"));
        };
        self.size += size;
        self.size_of_aliases += size;
        let limit = ALIAS_ALLOWANCE.max(self.input.text.len().saturating_mul(10));
        if self.size_of_aliases > limit {
            let message = format!("aliases expand the document past the limit of {limit} values");
            return Err(self.input.error(range, message));
        }
        let is_merged = matches!(self.role, Role::MergeSource { .. });
        let depth = (self.open.len() + height).saturating_sub(is_merged.into());
        if depth > MAX_NESTING {
            return Err(self.input.too_deep(range.start));
        }
        self.deepest = self.deepest.max(depth);
        match (self.role, &content) {
            (Role::Key, Content::Scalar(text)) => self.key(text, range.start, false),
            (Role::Key, _) => return Err(self.complex_key(range.start)),
            _ => self.place(value, &content)?,
        }
        Ok(())
    }

    #[inline]
    pub fn start(&mut self, kind: Collection, properties: Properties<'_>, at: usize) -> Result<()> {
        if self.role == Role::Key {
            return Err(self.complex_key(at));
        }
        if self.open.len() == MAX_NESTING {
            return Err(self.input.too_deep(at));
        }
        let may_be_merged = match self.role {
            Role::Item => {
                kind == Collection::Mapping
                    && self.open.last().is_some_and(|sequence| sequence.extras.is_some())
            }
            role => matches!(role, Role::MergeSource { .. }),
        };
        let has_extras = may_be_merged || properties.anchor.is_some() || properties.tag.is_some();
        self.open.push(Open {
            role_in_parent: self.role,
            mark: self.assembler.mark(),
            size_before: self.size,
            deepest_before: self.deepest,
            extras: has_extras.then(|| Extras::new(properties)),
        });
        self.size += 1;
        self.deepest = self.open.len();
        self.role = if kind == Collection::Mapping { Role::Key } else { Role::Item };
        Ok(())
    }

    #[inline]
    pub fn end(&mut self) -> Result<()> {
        let Some(open) = self.open.pop() else { return Ok(()) };
        let height = self.deepest - self.open.len();
        self.deepest = self.deepest.max(open.deepest_before);
        let is_mapping = std::mem::replace(&mut self.role, open.role_in_parent) == Role::Key;
        let Some(extras) = open.extras else {
            let value = match is_mapping {
                false => self.assembler.take_list(open.mark),
                true => match self.assembler.take_block_if_distinct(open.mark) {
                    Some(block) => block,
                    None => self.settle(open.mark, &[]).0,
                },
            };
            self.keys_at.truncate(open.mark.keys);
            return self.place(value, &Content::Other);
        };
        let (mut value, content) = if is_mapping {
            self.settle(open.mark, &extras.merges)
        } else if extras.mappings.len() == self.assembler.values.len() - open.mark.values {
            (self.assembler.take_list(open.mark), Content::Mappings(extras.mappings.into()))
        } else {
            (self.assembler.take_list(open.mark), Content::Other)
        };
        if let Some(tag) = extras.tag.filter(|_| self.tags == Tags::Obeyed) {
            value = self.apply_tag(&tag, value);
        }
        self.place(value, &content)?;
        if let Some(anchor) = extras.anchor {
            let size = self.size - open.size_before;
            self.anchors.insert(anchor, Anchored { value, content, size, height });
        }
        Ok(())
    }

    pub fn empty_document(&mut self) {
        self.has_empty_document = true;
    }

    /// The one document that is not empty, or a list of them. Only empty ones are null, and
    /// none at all is an empty block.
    pub fn finish(mut self, warnings: &mut Vec<Diagnostic>) -> B::Value {
        warnings.extend(self.clashes.iter().take(MOST_WARNINGS).map(|clash| self.warning(clash)));
        if let (true, Some(last)) = (self.clashes.len() > MOST_WARNINGS, warnings.last_mut()) {
            last.notes.push(format!("{} more are not shown", self.clashes.len() - MOST_WARNINGS));
        }
        let everything = Mark { keys: 0, values: 0 };
        match self.assembler.values[..] {
            [] if self.has_empty_document => self.assembler.builder.scalar(Scalar::Null),
            [] => self.assembler.take_block(everything),
            [only] => only,
            _ => self.assembler.take_list(everything),
        }
    }

    #[inline]
    fn key(&mut self, name: &str, at: usize, is_suppressed: bool) {
        self.assembler.push_key(name);
        self.keys_at.push(at);
        self.role = if is_suppressed { Role::SuppressedValue } else { Role::Value };
    }

    /// Gives a finished node to the collection around it.
    #[inline(always)]
    fn place(&mut self, mut value: B::Value, content: &Content<B::Value>) -> Result<()> {
        match self.role {
            Role::MergeSource { key_at } => return self.merge(content, key_at),
            Role::Item => {
                if let Content::Mapping(mapping) = content
                    && let Some(Open { extras: Some(extras), .. }) = self.open.last_mut()
                {
                    extras.mappings.push(mapping.clone());
                }
            }
            role => {
                if role == Role::SuppressedValue {
                    value = self.assembler.builder.suppressed(value);
                }
                self.role = Role::Key;
            }
        }
        self.assembler.values.push(value);
        Ok(())
    }

    fn merge(&mut self, source: &Content<B::Value>, at: usize) -> Result<()> {
        let sources = match source {
            Content::Mapping(mapping) => [mapping.clone()].into(),
            Content::Mappings(mappings) => mappings.clone(),
            _ => {
                let message = "the merge key `<<` takes a mapping or a list of mappings";
                return Err(self.input.error(at..at + 2, message));
            }
        };
        if let Some(Open { mark, extras, .. }) = self.open.last_mut() {
            let extras = extras.get_or_insert_with(|| Extras::new(Properties::default()));
            extras.merges.push(Merge { after: self.keys_at.len() - mark.keys, at, sources });
        }
        self.role = Role::Key;
        Ok(())
    }

    fn settle(&mut self, mark: Mark, merges: &[Merge<B::Value>]) -> (B::Value, Content<B::Value>) {
        let Assembler { keys, values, .. } = &mut self.assembler;
        let written: Vec<_> = (keys.drain(mark.keys..).zip(values.drain(mark.values..)))
            .zip(self.keys_at.drain(mark.keys..))
            .map(|((key, value), at)| Entry { key, value, at })
            .collect();
        let settled = merge::settle(&written, merges, &mut self.clashes);
        keys.extend(settled.iter().map(|entry| entry.key));
        values.extend(settled.iter().map(|entry| entry.value));
        (self.assembler.take_block(mark), Content::Mapping(settled.into()))
    }

    fn tagged_scalar(&mut self, tag: &str, text: &str, range: Range<usize>) -> Result<B::Value> {
        let builder = &mut *self.assembler.builder;
        if let Some(name) = tag.strip_prefix(resolve::STANDARD_TAG) {
            return resolve::standard(self.input, name, text, range, builder);
        }
        if let "!eu" | "!eu::fn" = tag {
            let is_function = tag == "!eu::fn";
            return Ok(builder.code(Code { source: text.into(), is_function, written_at: range }));
        }
        let value = builder.scalar(Scalar::Text(text));
        Ok(self.apply_tag(tag, value))
    }

    fn apply_tag(&mut self, tag: &str, value: B::Value) -> B::Value {
        let builder = &mut *self.assembler.builder;
        match tag {
            "!" | "!eu" | "!eu::fn" => value,
            SUPPRESS => builder.suppressed(value),
            _ if tag.starts_with(resolve::STANDARD_TAG) => value,
            _ if tag.starts_with('!') => builder.tagged(tag, value),
            _ => builder.tagged(&format!("!<{tag}>"), value),
        }
    }

    #[cold]
    fn complex_key(&self, at: usize) -> Diagnostic {
        self.input.error_at(at, "a key must be a scalar, not a list or a mapping").note(
            (self.input.text.get(at..).is_some_and(|rest| rest.starts_with('{')))
                .then(|| "text that begins with `{`, as templates do, needs quotes".to_owned()),
        )
    }

    fn warning(&self, clash: &Clash) -> Diagnostic {
        let (Clash::Repeated { key, at } | Clash::BetweenSources { key, at }) = *clash;
        let name = self.assembler.name(key);
        match clash {
            Clash::Repeated { .. } => self.input.error(
                at..at + name.len(),
                format!("the key `{name}` is repeated; its last value is used"),
            ),
            Clash::BetweenSources { .. } => self.input.error(
                at..at + 2,
                format!("several merged mappings have the key `{name}`; the first is used"),
            ),
        }
    }
}
