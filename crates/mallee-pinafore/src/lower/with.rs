//! `with`, `import` and `expose`: everything that binds existing meanings again.

use foldhash::HashSet;
use mallee_core::{Diagnostic, ErrorKind, Span, recurse};

use super::{Lowerer, Outputs};
use crate::modules::Imported;
use crate::scope::{Content, FullName, Namespace};
use crate::syntax::{Item, Mapping, Selection};

/// A namespace copied into itself doubles, so a short file could otherwise fill any memory.
const MOST_COPIES: usize = 4_000_000;

/// One copy of a namespace's contents.
struct Copying<'a, 'c> {
    span: Span,
    dropped: &'c HashSet<Content<'a>>,
    outputs: &'c mut Outputs<'a>,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn bind_all(&mut self, outputs: Outputs<'a>) {
        for (name, meaning) in outputs {
            self.scope.bind(name, meaning);
        }
    }

    pub(super) fn import(&mut self, imports: &[usize]) -> Result<(), Diagnostic> {
        for &index in imports {
            let (path, imported) = self.imports[index];
            let outputs = match imported {
                Imported::Library => self.scope.before(self.library_end),
                Imported::Module(module) => self.modules[module].clone(),
            };
            self.count_copies(path.span, outputs.len())?;
            self.bind_all(outputs);
        }
        Ok(())
    }

    pub(super) fn expose(&mut self, items: &[Item<'a>]) -> Result<(), Diagnostic> {
        let mut outputs = Vec::new();
        for &item in items {
            match item {
                Item::Name(name) => {
                    outputs.push(self.scope.find(name).ok_or_else(|| self.unknown("name", name))?);
                }
                Item::Namespace(name) => {
                    let Some(namespace) = self.scope.find_namespace(name) else { continue };
                    let dropped = &HashSet::default();
                    let mut copying = Copying { span: name.span, dropped, outputs: &mut outputs };
                    self.copy(&mut copying, namespace, namespace)?;
                }
            }
        }
        self.bind_all(outputs);
        Ok(())
    }

    pub(super) fn with(&mut self, mappings: &[Mapping<'a>]) -> Result<(), Diagnostic> {
        let mut outputs = Vec::new();
        for mapping in mappings {
            self.map(mapping, &mut outputs)?;
        }
        self.bind_all(outputs);
        Ok(())
    }

    fn map(&mut self, mapping: &Mapping<'a>, outputs: &mut Outputs<'a>) -> Result<(), Diagnostic> {
        let span = mapping.from.span;
        let Some(from) = self.scope.find_namespace(mapping.from) else { return Ok(()) };
        let to = match mapping.placement {
            Some(name) => self.inside(name.span, self.scope.base(name), name.path())?,
            None => self.scope.current,
        };
        match mapping.selection {
            Selection::Except(items) => {
                let dropped = &items.iter().filter_map(|&item| self.selected(from, item)).collect();
                self.copy(&mut Copying { span, dropped, outputs }, from, to)
            }
            Selection::Only(items) => {
                let mut copying = Copying { span, dropped: &HashSet::default(), outputs };
                for &item in items {
                    let Some(content) = self.selected(from, item) else { continue };
                    let (Item::Name(name) | Item::Namespace(name)) = item;
                    let holder = self.inside(span, to, name.qualifiers())?;
                    self.copy_content(&mut copying, content, holder)?;
                }
                Ok(())
            }
        }
    }

    /// What an item of a `with` names inside `from`.
    fn selected(&self, from: Namespace, item: Item<'a>) -> Option<Content<'a>> {
        match item {
            Item::Name(name) => self.scope.read(from, name).map(|(name, _)| Content::Binding(name)),
            Item::Namespace(name) => self.scope.occupied(from, name.path()).map(Content::Namespace),
        }
    }

    fn copy(
        &mut self,
        copying: &mut Copying<'a, '_>,
        from: Namespace,
        to: Namespace,
    ) -> Result<(), Diagnostic> {
        for index in 0..self.scope.contents(from).len() {
            let content = self.scope.contents(from)[index];
            if !copying.dropped.contains(&content) {
                self.copy_content(copying, content, to)?;
            }
        }
        Ok(())
    }

    fn copy_content(
        &mut self,
        copying: &mut Copying<'a, '_>,
        content: Content<'a>,
        to: Namespace,
    ) -> Result<(), Diagnostic> {
        self.count_copies(copying.span, 1)?;
        match content {
            Content::Binding(name) => {
                let copy = FullName { namespace: to, ..name };
                copying.outputs.extend(self.scope.get(name).map(|meaning| (copy, meaning)));
                Ok(())
            }
            Content::Namespace(from) => {
                let name = self.scope.name_of(from).map(|name| name.name);
                let to = self.inside(copying.span, to, name)?;
                recurse(|| self.copy(copying, from, to))
            }
        }
    }

    fn count_copies(&mut self, span: Span, count: usize) -> Result<(), Diagnostic> {
        self.copied += count;
        if self.copied <= MOST_COPIES {
            return Ok(());
        }
        let message = format!("'with', 'import' and 'expose' copy more than {MOST_COPIES} names");
        Err(self.error(ErrorKind::NestingLimit, span, message))
    }
}
