//! Lowering the prelude, once, while the project is built.
//!
//! The members of a namespace such as `str` become definitions of their own, so that `str.len`
//! costs no lookup and can be inlined.

use mallee_core::{Builder, Export, LibrarySource, NoExports, SourceMap, Span, Var};

use super::block::Member;
use super::lookup::member_name;
use super::scope::Place;
use super::{File, Lowerer, Shared};
use crate::syntax::{Block, Bracket, Declaration, Form, Head, Reader, Term};
use crate::{NoImports, Result, shipped};

/// The prelude.
pub fn library<'a>(core: &Builder<'a>) -> Result<LibrarySource<'a>> {
    let file = SourceMap::default().add("[prelude]", shipped::PRELUDE.concat())?;
    let (file, mut shared) =
        (File::new(Reader { arena: core.arena(), file }, true, 0), Shared::default());
    let exports = Lowerer::new(core, &NoExports, &mut NoImports, &mut shared, file).prelude()?;
    Ok(LibrarySource { bindings: shared.definitions, exports })
}

impl<'a> Lowerer<'_, 'a> {
    fn prelude(&mut self) -> Result<Vec<Export<'a>>> {
        let declarations = self.file.reader.block(self.file.reader.file_terms()?)?.declarations;
        let members = self.declare(&declarations)?;
        let (mut exports, mut parts) = (Vec::new(), Vec::new());
        for (declaration, member) in declarations.iter().zip(&members) {
            let index = self.sole_entry(declaration, member)?;
            let (var, namespace) = (self.variable(index), self.namespace(declaration)?);
            let attributes = self.scope.entries[index].notation.to_attributes();
            for inner in namespace.iter().flat_map(|block| &block.declarations) {
                let name = self.core.str(&member_name(member.name, inner.name));
                let own = self.core.fresh(self.core.str(&name.replace(' ', ".")));
                self.members.insert((var, inner.name), own);
                if !member.metadata.is_internal() && !self.metadata(inner.metadata)?.is_internal() {
                    exports.push(Export { name, var: own, attributes: 0 });
                }
            }
            if !member.metadata.is_internal() {
                exports.push(Export { name: member.name, var, attributes });
            }
            parts.push((var, namespace));
        }
        for ((declaration, member), (var, namespace)) in
            declarations.iter().zip(&members).zip(parts)
        {
            match namespace {
                Some(block) => self.define_namespace(var, &block)?,
                None => {
                    self.declaration(declaration, member).map(|value| self.define(var, value))?
                }
            }
        }
        Ok(exports)
    }

    fn sole_entry(&self, declaration: &Declaration<'a>, member: &Member<'a>) -> Result<usize> {
        member
            .entry
            .ok_or_else(|| self.error(declaration.name_span, "the prelude declares this twice"))
    }

    /// The block, if a declaration is one that is written out and has no tag.
    fn namespace(&self, declaration: &Declaration<'a>) -> Result<Option<Block<'a>>> {
        Ok(match (declaration.head, declaration.body) {
            (Head::Property, [Term { form: Form::Group(Bracket::Curly, terms), .. }]) => {
                Some(self.file.reader.block(terms)?).filter(|block| block.metadata.is_empty())
            }
            _ => None,
        })
    }

    fn define_namespace(&mut self, namespace: Var, block: &Block<'a>) -> Result<()> {
        let height = self.scope.height();
        let members = self.declare(&block.declarations)?;
        for (declaration, member) in block.declarations.iter().zip(&members) {
            let index = self.sole_entry(declaration, member)?;
            self.scope.entries[index].place = Place::Var(self.members[&(namespace, member.name)]);
        }
        let values = self.values(&block.declarations, &members)?;
        let (bindings, fields) = self.gather(&members, &values);
        self.shared.definitions.extend(bindings);
        self.define(namespace, self.core.block(Span::NONE, &fields));
        self.scope.truncate(height);
        Ok(())
    }
}
