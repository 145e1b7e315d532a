//! Whole files, and what they offer to the files that come after or import them.

use std::sync::Arc;

use mallee_core::{Expr, Literal, SourceFile, Span, Var, recurse};

use super::block::Member;
use super::metadata::Metadata;
use super::notation::Notation;
use super::scope::{Entry, Place};
use super::{File, Lowerer};
use crate::syntax::{Block, Form, Reader, Term, Terms, extent};
use crate::{Result, Target, Unit};

/// A lowered file.
pub struct Module<'a> {
    pub name: Arc<str>,
    /// The file as a value.
    pub whole: Var,
    /// The names that it brings into scope, unless it is no block.
    pub exports: Option<Vec<Entry<'a>>>,
    /// Each with the variable of the first key of its path.
    pub targets: Vec<(Target, Var)>,
    pub test_formats: Vec<String>,
    pub requirements: Vec<(&'a str, Span)>,
    /// What its free names meant, where a name of the prelude has no place.
    pub free_names: Vec<(&'a str, Option<Place>)>,
}

impl<'a> Module<'a> {
    pub fn new(whole: Var, exports: Option<Vec<Entry<'a>>>) -> Self {
        let (name, targets, test_formats, requirements, free_names) = Default::default();
        Self { name, whole, exports, targets, test_formats, requirements, free_names }
    }
}

impl<'a> Lowerer<'_, 'a> {
    pub(super) fn unit(&mut self, unit: Unit<'a>) -> Result<Module<'a>> {
        match unit {
            Unit::Source(file) => self.in_file(file, false, |this| this.source(false)),
            Unit::Embedding(file, document) => {
                self.in_file(file, false, |this| this.embedding(&document))
            }
            Unit::Value { value, keys } => {
                let whole = self.define_fresh("data", value);
                let entry = |key| Entry::new(key, Place::FieldOf(whole));
                Ok(Module::new(whole, keys.map(|keys| keys.into_iter().map(entry).collect())))
            }
        }
    }

    /// Runs `lower` with `file` as the current one.
    pub(super) fn in_file(
        &mut self,
        file: SourceFile,
        is_library: bool,
        lower: impl FnOnce(&mut Self) -> Result<Module<'a>>,
    ) -> Result<Module<'a>> {
        let (name, height, required) =
            (file.name.clone(), self.scope.height(), self.requirements.len());
        let inner = File::new(Reader { arena: self.core.arena(), file }, is_library, height);
        let outer = std::mem::replace(&mut self.file, inner);
        self.importers.push(name.clone());
        let module = recurse(|| lower(self));
        self.importers.pop();
        self.scope.truncate(height);
        let inner = std::mem::replace(&mut self.file, outer);
        Ok(Module {
            name,
            targets: inner.targets,
            requirements: self.requirements[required..].to_vec(),
            free_names: inner.free_names.into_iter().map(|name| (name, self.place(name))).collect(),
            ..module?
        })
    }

    pub(super) fn place(&mut self, name: &'a str) -> Option<Place> {
        self.find(name).map(|index| self.scope.entries[index].place)
    }

    /// The current file. If it `is_expression`, a lone block or string is its value and not its
    /// metadata.
    pub(super) fn source(&mut self, is_expression: bool) -> Result<Module<'a>> {
        let terms = self.file.reader.file_terms()?;
        let block = self.file.reader.block(terms)?;
        let metadata = self.metadata(block.metadata)?;
        if block.declarations.is_empty()
            && !terms.is_empty()
            && (is_expression || self.is_value(&metadata))
        {
            let value = self.expression(terms)?;
            self.file.targets.clear();
            return Ok(Module::new(self.define_fresh("expression", value), None));
        }
        if block.declarations.is_empty() && metadata.looks_like_data() {
            let message =
                "a block that opens a file is its metadata, so this file declares nothing";
            let remedy = "leave out the outer braces, or give the block a name".to_owned();
            self.warnings.push(self.error(extent(terms), message).note(remedy));
        }
        if let Some(terms) = metadata.get("requires") {
            let version = metadata.word("requires");
            let version =
                version.ok_or_else(|| self.error(extent(terms), "`requires` takes a string"))?;
            self.require(version, self.at(extent(terms)));
        }
        self.note_aliases(&metadata);
        let mut imported_targets = Vec::new();
        for imports in [metadata.get("prelude"), metadata.get("import")].into_iter().flatten() {
            imported_targets.extend(self.import_all(imports)?);
        }
        let run_time_metadata = self.block_metadata(&metadata)?;
        let is_known = matches!(metadata, Metadata::Doc(_) | Metadata::Block(..));
        let mut module =
            self.declarations(&block, run_time_metadata.filter(|_| is_known), terms)?;
        for (target, var) in imported_targets {
            if !self.file.targets.iter().any(|(known, _)| known.name == target.name) {
                self.file.targets.push((target, var));
            }
        }
        module.test_formats =
            [self.words(&metadata, "test-formats")?, self.words(&metadata, "test-targets")?]
                .concat();
        Ok(module)
    }

    pub(super) fn require(&mut self, version: &'a str, at: Span) {
        if !self.requirements.contains(&(version, at)) {
            self.requirements.push((version, at));
        }
    }

    /// Whether a file that has only this must mean it as a value.
    fn is_value(&mut self, metadata: &Metadata<'a>) -> bool {
        match metadata {
            Metadata::Computed(_) => true,
            Metadata::Block(block, _) => match block.metadata {
                [Term { form: Form::Literal(Literal::Symbol(tag)), .. }] => {
                    self.notation(tag) == Notation::Monad
                }
                _ => false,
            },
            _ => false,
        }
    }

    fn declarations(
        &mut self,
        block: &Block<'a>,
        metadata: Option<Expr<'a>>,
        terms: Terms<'a>,
    ) -> Result<Module<'a>> {
        self.file.targets.clear();
        let own = self.scope.height();
        let members = self.declare(&block.declarations)?;
        let values = self.values(&block.declarations, &members)?;
        let mut module = self.module(own, &members, &values, self.at(extent(terms)));
        if metadata.is_some() {
            let whole = self.with_metadata(metadata, self.core.var(Span::NONE, module.whole));
            module.whole = self.define_fresh("unit", whole);
        }
        Ok(module)
    }

    /// Defines a file's own members, which are in scope from `own` up, above those it imports.
    pub(super) fn module(
        &mut self,
        own: usize,
        members: &[Member<'a>],
        values: &[Expr<'a>],
        at: Span,
    ) -> Module<'a> {
        for index in own..self.scope.height() {
            self.variable(index);
        }
        let (bindings, fields) = self.gather(members, values);
        bindings.iter().for_each(|binding| self.define(binding.var, binding.value));
        let is_visible =
            |&index: &usize| self.scope.find(self.scope.entries[index].name) == Some(index);
        let imported = (self.file.base..own).filter(is_visible);
        let declared = members.iter().filter(|m| !m.metadata.is_internal()).filter_map(|m| m.entry);
        let exports = imported.chain(declared).map(|index| self.scope.entries[index]).collect();
        Module::new(self.define_fresh("unit", self.core.block(at, &fields)), Some(exports))
    }
}
