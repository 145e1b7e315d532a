//! Imports.
//!
//! An imported file is lowered where it is imported, and may use the names in scope there. It is
//! shared with every other import of it at which those names mean the same.

use std::rc::Rc;

use mallee_core::{Diagnostic, ErrorKind, Expr, SourceMap, Span, Var};

use super::Lowerer;
use super::metadata::{Metadata, word};
use super::scope::{Entry, Place};
use super::unit::Module;
use crate::syntax::{Bracket, Form, Term, Terms, extent};
use crate::{Git, Import, Result, Target, Unit, shipped};

/// One import as it is written.
struct Specification<'a> {
    name: Option<&'a str>,
    path: &'a str,
    git: Option<Git<'a>>,
    span: Span,
}

impl<'a> Lowerer<'_, 'a> {
    /// Runs `lower` with the imports of `metadata` in scope.
    #[inline]
    pub(super) fn with_imports(
        &mut self,
        metadata: &Metadata<'a>,
        lower: impl FnOnce(&mut Self) -> Result<Expr<'a>>,
    ) -> Result<Expr<'a>> {
        let Some(imports) = metadata.get("import") else { return lower(self) };
        let height = self.scope.height();
        let (bindings, modules) = (self.local_bindings.len(), self.local_modules.len());
        self.import_all(imports)?;
        let body = lower(self)?;
        self.scope.truncate(height);
        self.local_modules.truncate(modules);
        Ok(self.core.let_(body.span, &self.local_bindings.split_off(bindings), body))
    }

    /// Puts imports in scope, and gives the targets of those that have no name.
    pub(super) fn import_all(&mut self, imports: Terms<'a>) -> Result<Vec<(Target, Var)>> {
        let mut targets = Vec::new();
        for terms in self.one_or_many(imports)? {
            let import = self.specification(terms)?;
            if import.path == "[prelude]" {
                continue;
            }
            let module = self.load(&import)?;
            match (import.name, &module.exports) {
                (Some(name), _) => self.scope.push(Entry::new(name, Place::Var(module.whole))),
                (None, Some(exports)) => {
                    exports.iter().for_each(|&entry| self.scope.push(entry));
                    targets.extend(module.targets.iter().cloned());
                }
                (None, None) => {
                    let Specification { path, span, .. } = import;
                    return Err(self
                        .import_error(
                            span,
                            format!("{path} is not a block, so its import needs a name"),
                        )
                        .note(format!("write it as \"data={path}\"")));
                }
            }
        }
        Ok(targets)
    }

    fn specification(&self, terms: Terms<'a>) -> Result<Specification<'a>> {
        let span = extent(terms);
        let (text, git) = match terms {
            [Term { form: Form::Group(Bracket::Curly, inside), .. }] => {
                let block = self.file.reader.block(inside)?;
                let part = |key| {
                    let missing = || {
                        self.import_error(span, format!("a git import needs `{key}`, as a string"))
                    };
                    block.get(key).and_then(word).ok_or_else(missing)
                };
                (part("import")?, Some(Git { url: part("git")?, commit: part("commit")? }))
            }
            _ => {
                let computed =
                    || self.import_error(span, "an import must be written out as a string".into());
                (word(terms).ok_or_else(computed)?, None)
            }
        };
        let named =
            text.split_once('=').filter(|(name, _)| !name.is_empty() && !name.contains(['/', '@']));
        let (name, path) = named.map_or((None, text), |(name, path)| (Some(name), path));
        Ok(Specification { name, path, git, span })
    }

    fn load(&mut self, import: &Specification<'a>) -> Result<Rc<Module<'a>>> {
        let Specification { name, path, git, span } = *import;
        let request =
            Import { path, is_named: name.is_some(), git, importer: &self.file.reader.file };
        let loaded = if self.file.is_library { Ok(None) } else { self.loader.load(&request) };
        let library = shipped::library(path).filter(|_| git.is_none());
        match (loaded, library) {
            (Ok(Some(unit)), _) => self.imported(unit, span),
            (Ok(None), Some(text)) => self.shipped(path, text),
            (Err(error), Some(text)) if error.kind == ErrorKind::Denied => self.shipped(path, text),
            (Ok(None), None) => {
                Err(self.import_error(span, format!("cannot find the import {path}")))
            }
            (Err(error), _) if error.location.is_some() => Err(error),
            (Err(error), _) => Err(error.at(self.file.reader.locate(span))),
        }
    }

    fn imported(&mut self, unit: Unit<'a>, span: Span) -> Result<Rc<Module<'a>>> {
        let (Unit::Source(file) | Unit::Embedding(file, _)) = &unit else {
            return self.unit(unit).map(Rc::new);
        };
        if let Some(first) = self.importers.iter().position(|importer| *importer == file.name) {
            let cycle: Vec<_> =
                self.importers[first..].iter().chain([&file.name]).map(|name| &**name).collect();
            return Err(self.import_error(span, format!("import cycle: {}", cycle.join(" -> "))));
        }
        // Within a run-time lookup, any free name might mean a key.
        if !self.scope.dynamic.is_empty() {
            return self.unit(unit).map(Rc::new);
        }
        if let Some(module) = self.lowered_before(&file.name) {
            return Ok(module);
        }
        let module = self.unit(unit)?;
        Ok(self.remember(module))
    }

    /// A shipped library sees only the prelude, wherever it is imported.
    fn shipped(&mut self, path: &str, text: &'static str) -> Result<Rc<Module<'a>>> {
        let name = format!("[{path}]");
        if let Some(module) = self.shared.modules.get(&*name).and_then(|modules| modules.first()) {
            return Ok(Rc::clone(module));
        }
        let file = SourceMap::default().add(&name, text)?;
        let (scope, locality) =
            (std::mem::take(&mut self.scope), std::mem::take(&mut self.locality));
        let free_names = std::mem::take(&mut self.file.free_names);
        let module =
            self.in_file(file, true, |this| this.source(false)).map(|module| self.remember(module));
        (self.scope, self.locality, self.file.free_names) = (scope, locality, free_names);
        module
    }

    fn lowered_before(&mut self, name: &str) -> Option<Rc<Module<'a>>> {
        let local = self.local_modules.iter().filter(|module| &*module.name == name);
        let candidates: Vec<_> =
            self.shared.modules.get(name).into_iter().flatten().chain(local).cloned().collect();
        let module = candidates.into_iter().find(|module| {
            module.free_names.iter().all(|&(name, place)| self.place(name) == place)
        })?;
        module.requirements.iter().for_each(|&(version, at)| self.require(version, at));
        Some(module)
    }

    fn remember(&mut self, module: Module<'a>) -> Rc<Module<'a>> {
        let module = Rc::new(module);
        match self.locality {
            0 => self.shared.modules.entry(module.name.clone()).or_default(),
            _ => &mut self.local_modules,
        }
        .push(Rc::clone(&module));
        module
    }

    fn import_error(&self, span: Span, message: String) -> Diagnostic {
        Diagnostic::new(ErrorKind::Import, message).at(self.file.reader.locate(span))
    }
}
