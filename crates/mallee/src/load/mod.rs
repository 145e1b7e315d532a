//! From a script to one Core expression: choosing front ends, and supplying their imports.

mod data;
mod files;
mod git;
mod place;

use std::collections::HashMap;

use mallee_core::{
    Binding, Builder, Diagnostic, ErrorKind, Expr, Literal, SourceFile, Span, Var, decode,
};
use mallee_eucalypt::{Collect, Import, Request, Session, Unit};

pub(crate) use self::data::{Portable, Store};
use self::files::{Files, Found};
use self::git::Repository;
pub(crate) use self::place::{Place, unreadable};
use crate::library::LIBRARY;
use crate::{Engine, Input, Outline, Script, Syntax, Target};

type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// What messages call a script's expression.
const EXPRESSION: &str = "<expression>";

/// Reads the files of one program, each of them once.
pub(crate) struct Loader<'a, 'e> {
    engine: &'e Engine,
    pub core: &'e Builder<'a>,
    files: Files<'e>,
    sources: HashMap<String, SourceFile>,
    data: data::Inputs<'a, 'e>,
    /// Why the latest import was denied. It may yet be one of the libraries that come with eucalypt.
    refusal: Option<Diagnostic>,
}

/// What scripts that are compiled together share.
struct Group<'a, 'e> {
    session: Session<'e, 'a>,
    /// The host's.
    functions: Vec<Binding<'a>>,
}

impl<'a, 'e> Loader<'a, 'e> {
    pub fn new(engine: &'e Engine, core: &'e Builder<'a>, store: Store<'e>) -> Self {
        let (files, data) = (Files::new(engine), data::Inputs::new(engine, core, store));
        Self { engine, core, files, sources: HashMap::new(), data, refusal: None }
    }

    pub fn lower(&mut self, script: &Script) -> Result<(Expr<'a>, Outline)> {
        let (core, mut group) = (self.core, self.group());
        let parameters: Vec<_> =
            script.parameters.iter().map(|it| core.fresh(core.str(&it.name))).collect();
        let (body, outline) = self.lower_in(&mut group, script, &parameters)?;
        let function = core.lambda(Span::NONE, &parameters, group.session.finish(body));
        Ok((core.let_(Span::NONE, &group.functions, function), outline))
    }

    /// The list of the scripts' values, with null for each that fails.
    pub fn lower_all(&mut self, scripts: &[Script]) -> (Expr<'a>, Vec<Result<Outline>>) {
        let (core, mut group) = (self.core, self.group());
        let lower = |script: &Script| match script.parameters[..] {
            [] => self.lower_in(&mut group, script, &[]),
            // Its imports may use its parameters, so it cannot share them.
            _ => self.lower(script),
        };
        let (values, outlines): (Vec<_>, _) = (scripts.iter().map(lower))
            .map(|lowered| match lowered {
                Ok((value, outline)) => (value, Ok(outline)),
                Err(error) => (core.literal(Span::NONE, Literal::Null), Err(error)),
            })
            .unzip();
        let list = group.session.finish(core.list(Span::NONE, &values));
        (core.let_(Span::NONE, &group.functions, list), outlines)
    }

    fn group(&self) -> Group<'a, 'e> {
        let core = self.core;
        let functions = self.engine.host().functions.iter().map(|(name, function)| Binding {
            var: core.fresh(core.str(name)),
            value: function.expression(core, name),
        });
        Group { session: Session::new(core, &LIBRARY), functions: functions.collect() }
    }

    fn lower_in(
        &mut self,
        group: &mut Group<'a, 'e>,
        script: &Script,
        parameters: &[Var],
    ) -> Result<(Expr<'a>, Outline)> {
        #[cfg(any(feature = "blombly", feature = "pinafore", feature = "tempus"))]
        let alone = |expr| (expr, Outline::default());
        match script.lone_input().map(|input| (input, input.language(), script.for_output)) {
            #[cfg(feature = "blombly")]
            Some((input, Syntax::Blombly, _)) => {
                mallee_blombly::lower(self.core, &self.source_of(input)?, &LIBRARY).map(alone)
            }
            #[cfg(feature = "pinafore")]
            Some((input, Syntax::Pinafore, true)) => {
                let (core, file) = (self.core, self.source_of(input)?);
                let words = mallee_core::primitive::Host::Arguments;
                let arguments = Some(core.primitive(Span::NONE, words, &[core.int(Span::NONE, 0)]));
                let purpose = mallee_pinafore::Purpose::Output { arguments };
                mallee_pinafore::lower(core, &file, &LIBRARY, self, purpose).map(alone)
            }
            #[cfg(feature = "tempus")]
            Some((input, Syntax::Tempus, _)) => {
                crate::tempus::World::new(self.engine).lower_alone(self, input).map(alone)
            }
            _ => self.lower_eucalypt(group, script, parameters),
        }
    }

    /// The source of an input in a language that a front end reads.
    #[cfg(any(feature = "blombly", feature = "pinafore", feature = "tempus"))]
    pub fn source_of(&mut self, input: &Input) -> Result<SourceFile> {
        let found = self.files.input(input)?;
        self.source(found, decode::decode_source)
    }

    fn lower_eucalypt(
        &mut self,
        group: &mut Group<'a, 'e>,
        script: &Script,
        parameters: &[Var],
    ) -> Result<(Expr<'a>, Outline)> {
        let (core, host) = (self.core, self.engine.host());
        let names = group.functions.iter().map(|it| it.var).chain(parameters.iter().copied());
        let notations =
            script.parameters.iter().filter_map(|it| Some((core.str(&it.name), it.notation?)));
        let expression = script.expression.as_deref().map(|source| {
            core.sources()
                .add(EXPRESSION, decode::unix_line_ends(source.trim_start_matches('\u{feff}')))
        });
        let request = Request {
            names: names.map(|var| (core.name(var), core.var(Span::NONE, var))).collect(),
            notations: notations.collect(),
            inputs: script.inputs.iter().map(|input| self.input(input)).collect::<Result<_>>()?,
            collect: (script.collection.as_ref())
                .map(|it| Collect { name: core.str(&it.name), by_path: it.by_path }),
            expression: expression.transpose()?,
            target: script.target.as_deref().map(|name| core.str(name)),
            without_prelude: script.without_prelude,
            whole: script.whole,
        };
        let lowered = group.session.run(request, self);
        let lowered = lowered.map_err(|mut error| match self.refusal.take() {
            Some(refusal) if error.kind == ErrorKind::Import => refusal.at(error.location.take()),
            _ => error,
        })?;
        lowered.warnings.into_iter().for_each(|warning| host.warn(warning));
        let outline = Outline {
            targets: lowered.targets.into_iter().map(Target::new).collect(),
            format: lowered.format,
            test_formats: lowered.test_formats,
            notations: lowered.notations,
        };
        Ok((lowered.expr, outline))
    }

    fn input(&mut self, input: &Input) -> Result<mallee_eucalypt::Input<'a>> {
        let found = self.files.input(input)?;
        Ok(mallee_eucalypt::Input {
            name: input.name().map(|name| self.core.str(name)),
            path: self.core.str(&input.path().to_string_lossy()),
            unit: self.unit(found, input, input.name().is_none())?,
        })
    }

    fn unit(&mut self, found: Found, input: &Input, wants_keys: bool) -> Result<Unit<'a>> {
        let syntax = input.language();
        let refusal = match syntax {
            Syntax::Eucalypt => {
                return Ok(Unit::Source(self.source(found, decode::decode_source)?));
            }
            #[cfg(feature = "mical")]
            Syntax::Mical => {
                // To MICAL, a lone CR is an ordinary character.
                let file = self.source(found, decode::decode)?;
                return Ok(foreign(mallee_mical::lower(self.core, &file)?));
            }
            #[cfg(feature = "pinafore")]
            Syntax::Pinafore => {
                let (core, file) = (self.core, self.source(found, decode::decode_source)?);
                let purpose = mallee_pinafore::Purpose::Import;
                return Ok(foreign(mallee_pinafore::lower(core, &file, &LIBRARY, self, purpose)?));
            }
            #[cfg(feature = "blombly")]
            Syntax::Blombly => "is a Blombly script, which can only be run on its own".to_owned(),
            #[cfg(feature = "tempus")]
            Syntax::Tempus => "is a Tempus script, which can only be run on its own".to_owned(),
            _ => match data::Reading::of(input) {
                Some(reading) => return self.data.unit(found, reading, wants_keys),
                None => format!("needs the cargo feature `{syntax}`, which this build lacks"),
            },
        };
        Err(Diagnostic::new(ErrorKind::Import, format!("{} {refusal}", found.name)))
    }

    fn source(
        &mut self,
        found: Found,
        decode: fn(&str, Vec<u8>) -> Result<String>,
    ) -> Result<SourceFile> {
        if let Some(known) = self.sources.get(&found.name) {
            return Ok(known.clone());
        }
        let name = found.name.clone();
        let text = self.engine.timed(|times| &mut times.read, || decode(&name, found.read()?))?;
        let file = self.core.sources().add(&name, text)?;
        self.sources.insert(name, file.clone());
        Ok(file)
    }
}

/// Another language's value. Its keys are those of the block that it ends in.
#[cfg(any(feature = "mical", feature = "pinafore"))]
fn foreign(value: Expr<'_>) -> Unit<'_> {
    use mallee_core::Kind;

    let mut result = value;
    while let Kind::Let { body, .. } = result.kind {
        result = body;
    }
    let keys = match result.kind {
        Kind::Block(fields) => Some(fields.iter().map(|field| field.key).collect()),
        _ => None,
    };
    Unit::Value { value, keys }
}

impl<'a> mallee_eucalypt::Loader<'a> for Loader<'a, '_> {
    fn load(&mut self, import: &Import<'_>) -> Result<Option<Unit<'a>>> {
        let folders = match import.git {
            Some(git) => vec![Place::top_of(Repository::fetch(self.engine, git.url, git.commit)?)],
            None => self.files.folders_for([&*import.importer.name]),
        };
        let exists = |path: &std::path::Path| self.files.exists(&folders, path);
        let input = Input::parse_unnamed(import.path, &exists).map_err(|error| error.0)?;
        self.refusal = None;
        let found = match self.files.find(&folders, input.path()) {
            Err(error) if error.kind == ErrorKind::Denied => {
                self.refusal = Some(error);
                None
            }
            found => found?,
        };
        found.map(|found| self.unit(found, &input, !import.is_named)).transpose()
    }
}

#[cfg(feature = "pinafore")]
impl mallee_pinafore::Loader for Loader<'_, '_> {
    fn load(&mut self, path: &str, beside: &[&SourceFile]) -> Result<Option<SourceFile>> {
        let folders = self.files.folders_for(beside.iter().map(|file| &*file.name));
        let found = self.files.find(&folders, path.as_ref())?;
        found.map(|found| self.source(found, decode::decode_source)).transpose()
    }
}
