//! Data files, which become a program's numbered inputs and never meet the compiler.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use mallee_builtins::data;
use mallee_core::document::{Datum, Document};
use mallee_core::{Builder, Diagnostic, ErrorKind, Kind, Span, decode};
use mallee_eucalypt::Unit;
use mallee_formats::{InputFormat, Source, StreamFormat};
use mallee_machine::Root;

use super::files::Found;
use super::{Place, Result, unreadable};
use crate::value::open;
use crate::{Engine, Input, Reader};

/// How a data file is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Reading {
    Whole(InputFormat),
    Stream(StreamFormat),
}

impl Reading {
    pub fn of(input: &Input) -> Option<Self> {
        if input.is_stdin() && input.syntax.is_none() {
            return Some(Self::Whole(InputFormat::JsonOrYaml));
        }
        let name = input.language().name();
        InputFormat::from_name(name)
            .map(Self::Whole)
            .or(StreamFormat::from_name(name).map(Self::Stream))
    }
}

/// Where a program's inputs are kept, in the order of their numbers.
pub(crate) enum Store<'e> {
    /// In the engine's heap, for a program that runs there and then.
    Live(&'e mut Vec<Root>),
    Portable(&'e mut Vec<Portable>),
}

/// An input that belongs to no heap.
pub(crate) enum Portable {
    Document(Document),
    /// It is opened afresh for each load.
    Stream(StreamFormat, Place),
}

impl Portable {
    pub fn load(&self, engine: &Engine) -> Result<Root> {
        match self {
            Self::Document(document) => engine.timed(
                |times| &mut times.read,
                || engine.machine()?.drive(|cx| Ok(cx.root(data::load(cx, document)?))),
            ),
            Self::Stream(format, place) => {
                let name = place.name();
                let reader = place.open(engine).map_err(|error| unreadable(&name, &error))?;
                stream(engine, *format, &name, reader)
            }
        }
    }
}

fn stream(engine: &Engine, format: StreamFormat, name: &str, reader: Reader) -> Result<Root> {
    let mut reader = Some(reader);
    engine.machine()?.drive(|cx| {
        let reader = reader.take().expect("a step that needs nothing runs once");
        Ok(cx.root(data::stream(cx, format, name, reader)))
    })
}

/// What became of a data file.
enum Loaded {
    Input(u32),
    /// YAML with code in it, which is lowered like source.
    Embedding(mallee_core::SourceFile, Document),
}

pub(super) struct Inputs<'a, 'e> {
    engine: &'e Engine,
    core: &'e Builder<'a>,
    store: Store<'e>,
    loaded: HashMap<(String, Reading), Loaded>,
}

impl<'a, 'e> Inputs<'a, 'e> {
    pub fn new(engine: &'e Engine, core: &'e Builder<'a>, store: Store<'e>) -> Self {
        Self { engine, core, store, loaded: HashMap::new() }
    }

    pub fn unit(&mut self, found: Found, reading: Reading, wants_keys: bool) -> Result<Unit<'a>> {
        let is_read_otherwise = |(name, how): &(String, _)| *name == found.name && *how != reading;
        if found.place == Place::Stdin && self.loaded.keys().any(is_read_otherwise) {
            let message = "standard input has already been read in another format";
            return Err(Diagnostic::new(ErrorKind::Import, message));
        }
        let Self { engine, core, store, loaded } = self;
        let loaded = match loaded.entry((found.name.clone(), reading)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => {
                let read = || store.add(engine, core, found, reading);
                slot.insert(engine.timed(|times| &mut times.read, read)?)
            }
        };
        Ok(match loaded {
            Loaded::Embedding(file, document) => Unit::Embedding(file.clone(), document.clone()),
            &mut Loaded::Input(number) => Unit::Value {
                value: core.node(Span::NONE, Kind::Input(number)),
                keys: if wants_keys { store.keys(engine, core, number)? } else { None },
            },
        })
    }
}

impl Store<'_> {
    fn add(
        &mut self,
        engine: &Engine,
        core: &Builder<'_>,
        found: Found,
        reading: Reading,
    ) -> Result<Loaded> {
        let name = found.name.clone();
        let format = match (reading, &mut *self) {
            (Reading::Whole(format), _) => format,
            (Reading::Stream(format), Self::Live(roots)) => {
                return Ok(push(roots, stream(engine, format, &name, found.reader)?));
            }
            (Reading::Stream(format), Self::Portable(inputs)) => {
                return Ok(push(inputs, Portable::Stream(format, found.place)));
            }
        };
        let text = decode::decode(&name, found.read()?)?;
        let (source, mut warnings) = (Source::new(format, &name, &text), Vec::new());
        let loaded = match self {
            Self::Live(roots) if !source.may_embed_code() => {
                let mut machine = engine.machine()?;
                push(
                    roots,
                    machine.drive(|cx| Ok(cx.root(data::read(cx, &source, &mut warnings)?)))?,
                )
            }
            store => match (source.document(&mut warnings)?, store) {
                (document, _) if document.has_code() => {
                    Loaded::Embedding(core.sources().add(&name, text.as_str())?, document)
                }
                (document, Self::Live(roots)) => {
                    push(roots, Portable::Document(document).load(engine)?)
                }
                (document, Self::Portable(inputs)) => push(inputs, Portable::Document(document)),
            },
        };
        warnings.into_iter().for_each(|warning| engine.host().warn(warning));
        Ok(loaded)
    }

    /// The keys of an input, if it is a block.
    fn keys<'a>(
        &self,
        engine: &Engine,
        core: &Builder<'a>,
        number: u32,
    ) -> Result<Option<Vec<&'a str>>> {
        match self {
            Self::Live(roots) => engine.machine()?.drive(|cx| {
                let block = open(cx, &roots[number as usize])?.bare().as_block();
                let keys = block.map(|block| cx.fields(block).shape.keys());
                Ok(keys.map(|keys| keys.iter().map(|&key| core.str(cx.name(key))).collect()))
            }),
            Self::Portable(inputs) => {
                let Portable::Document(document) = &inputs[number as usize] else {
                    return Ok(None);
                };
                let mut datum = document.root().map(|root| &document[root]);
                while let Some(Datum::Tagged(_, inner) | Datum::Suppressed(inner)) = datum {
                    datum = Some(&document[*inner]);
                }
                let Some(Datum::Block(keys, _)) = datum else { return Ok(None) };
                Ok(Some(keys.iter().map(|key| core.str(key)).collect()))
            }
        }
    }
}

fn push<T>(inputs: &mut Vec<T>, input: T) -> Loaded {
    inputs.push(input);
    Loaded::Input(inputs.len() as u32 - 1)
}
