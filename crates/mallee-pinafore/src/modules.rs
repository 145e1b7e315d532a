//! Finds and parses everything that a file imports, before any of it is lowered.

use std::sync::Arc;

use foldhash::HashMap;
use mallee_core::{Builder, Diagnostic, ErrorKind, SourceFile, Span};

use crate::parse::{Expected, parse};
use crate::syntax::{Contents, Name, Parsed};

/// What `import` calls the library.
const LIBRARY: &str = "pinafore";

/// Finds the modules that Pinafore files import.
pub trait Loader {
    /// The file at `path`, such as `geo/area.pinafore`, or `None` if there is none.
    ///
    /// It is sought next to each file of `beside` in turn, and then on the library path. The file
    /// must be in the builder's sources, and must have the same name however it is reached.
    fn load(
        &mut self,
        path: &str,
        beside: &[&SourceFile],
    ) -> Result<Option<SourceFile>, Diagnostic>;
}

/// What one path in an `import` stands for.
#[derive(Clone, Copy)]
pub(crate) enum Imported {
    Library,
    /// An index into [`Files::modules`].
    Module(usize),
}

pub(crate) struct File<'a> {
    pub span: Span,
    pub contents: Contents<'a>,
    /// One for each of [`Parsed::imports`], with the place where it is named.
    pub imports: Vec<(Name<'a>, Imported)>,
}

pub(crate) struct Files<'a> {
    /// Each comes after those that it imports.
    pub modules: Vec<File<'a>>,
    pub main: File<'a>,
    /// Whether any of them declares a subtype conversion.
    pub converts: bool,
}

/// A file whose imports are being loaded.
struct Loading<'a> {
    source: SourceFile,
    parsed: Parsed<'a>,
    imports: Vec<(Name<'a>, Imported)>,
}

enum Progress {
    /// At this depth in the chain of imports.
    Loading(usize),
    Loaded(Imported),
}

/// Parses `main` and the modules that it reaches, each once.
pub(crate) fn load<'a>(
    core: &Builder<'a>,
    main: &SourceFile,
    loader: &mut dyn Loader,
) -> Result<Files<'a>, Diagnostic> {
    let begin = |source: SourceFile, expected| {
        parse(core, &source, expected).map(|parsed| Loading { source, parsed, imports: Vec::new() })
    };
    let mut current = begin(main.clone(), Expected::ProgramOrModule)?;
    let mut importers: Vec<Loading<'a>> = Vec::new();
    let mut progress: HashMap<Arc<str>, Progress> = HashMap::default();
    progress.insert(main.name.clone(), Progress::Loading(0));
    let (mut modules, mut converts) = (Vec::new(), false);
    loop {
        let Some(&name) = current.parsed.imports.get(current.imports.len()) else {
            converts |= current.parsed.converts;
            let span = current.source.span(0..current.source.text.len());
            let file = File { span, contents: current.parsed.contents, imports: current.imports };
            let Some(importer) = importers.pop() else {
                return Ok(Files { modules, main: file, converts });
            };
            let imported = Imported::Module(modules.len());
            modules.push(file);
            progress.insert(current.source.name, Progress::Loaded(imported));
            current = importer;
            current.imports.push((current.parsed.imports[current.imports.len()], imported));
            continue;
        };
        if name.text == LIBRARY {
            current.imports.push((name, Imported::Library));
            continue;
        }
        let source = find(core, loader, name, [&current.source, main])?;
        match progress.get(&source.name) {
            Some(&Progress::Loaded(imported)) => current.imports.push((name, imported)),
            Some(&Progress::Loading(depth)) => {
                let chain = importers[depth..].iter().chain([&current]).map(|file| &file.source);
                let names: Vec<_> = chain.chain([&source]).map(|file| &*file.name).collect();
                let message = format!("modules import each other: {}", names.join(" -> "));
                let location = core.sources().locate(name.span);
                return Err(Diagnostic::new(ErrorKind::Import, message).at(location));
            }
            None => {
                progress.insert(source.name.clone(), Progress::Loading(importers.len() + 1));
                importers.push(std::mem::replace(&mut current, begin(source, Expected::Module)?));
            }
        }
    }
}

fn find(
    core: &Builder<'_>,
    loader: &mut dyn Loader,
    name: Name<'_>,
    beside: [&SourceFile; 2],
) -> Result<SourceFile, Diagnostic> {
    let path = format!("{}.pinafore", name.text);
    let missing = || {
        let note = match name.text.strip_suffix(".pinafore") {
            Some(stem) => format!("leave out the extension: import \"{stem}\""),
            None => format!("{path} is not beside this file or the first, or on the library path"),
        };
        Diagnostic::new(ErrorKind::Import, format!("cannot find the module '{}'", name.text))
            .note(note)
    };
    loader.load(&path, &beside).and_then(|found| found.ok_or_else(missing)).map_err(|error| {
        let location = error.location.clone().or_else(|| core.sources().locate(name.span));
        error.at(location)
    })
}
