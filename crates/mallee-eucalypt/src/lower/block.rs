//! Blocks and their declarations.

use mallee_core::{Binding, Expr, Field, Literal, Span};

use super::Lowerer;
use super::metadata::Metadata;
use super::notation::{DEFAULT_PRECEDENCE, Fixity, Notation};
use super::scope::{Entry, Place};
use crate::syntax::{Block, Bracket, Declaration, Form, Head, Term, Terms, extent};
use crate::{Result, Target};

/// A declaration whose name is in scope.
pub struct Member<'a> {
    pub name: &'a str,
    /// Its index in the scope. The second declaration of a name has none, and is dropped.
    pub entry: Option<usize>,
    pub metadata: Metadata<'a>,
}

/// A declaration that is being lowered.
pub struct Enclosing<'a> {
    name: &'a str,
    pub entry: Option<usize>,
    is_property: bool,
}

impl<'a> Lowerer<'_, 'a> {
    /// `{…}`, with the dot at the front of `rest` if that is the block's own.
    pub(super) fn braces(
        &mut self,
        terms: Terms<'a>,
        span: Span,
        rest: &mut Terms<'a>,
    ) -> Result<Expr<'a>> {
        let block = self.file.reader.block(terms)?;
        self.with_block_anaphora(span, |this, owns_anaphora| {
            let mut value = this.block(&block, span, rest)?;
            // A function has no keys, so further lookups can only be meant for its result.
            while owns_anaphora && !this.file.block_anaphora.is_empty() && starts_with_dot(rest) {
                let right = this.after_dot(rest)?;
                value = this.lookup(value, right)?;
            }
            Ok(value)
        })
    }

    pub(super) fn block(
        &mut self,
        block: &Block<'a>,
        span: Span,
        rest: &mut Terms<'a>,
    ) -> Result<Expr<'a>> {
        let metadata = self.metadata(block.metadata)?;
        if let Some(monad) = self.monad(&metadata, starts_with_dot(rest))? {
            return self.monadic(monad, &block.declarations, span, rest);
        }
        self.note_aliases(&metadata);
        let run_time_metadata = self.block_metadata(&metadata)?;
        self.locally(|this| {
            this.with_imports(&metadata, |this| {
                let members = this.declare(&block.declarations)?;
                let values = this.values(&block.declarations, &members)?;
                let body = this.static_lookup(&members, rest)?;
                let (bindings, fields) = this.gather(&members, &values);
                let whole = || {
                    this.with_metadata(run_time_metadata, this.core.block(this.at(span), &fields))
                };
                Ok(this.core.let_(this.at(span), &bindings, body.unwrap_or_else(whole)))
            })
        })
    }

    /// After a literal, a dot just puts what follows in the block's scope, and no block is made.
    fn static_lookup(
        &mut self,
        members: &[Member<'a>],
        rest: &mut Terms<'a>,
    ) -> Result<Option<Expr<'a>>> {
        let has = |key| members.iter().any(|m| m.name == key && !m.metadata.is_internal());
        match *rest {
            [_, Term { form: Form::Name(key), .. }, ..] if !has(*key) => Ok(None),
            [Term { form: Form::Dot, .. }, ..] => {
                let right = self.after_dot(rest)?;
                self.term(right).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The bindings of the members that something refers to, and the fields of the block.
    pub(super) fn gather(
        &self,
        members: &[Member<'a>],
        values: &[Expr<'a>],
    ) -> (Vec<Binding<'a>>, Vec<Field<'a>>) {
        let (mut bindings, mut fields) = (Vec::new(), Vec::with_capacity(members.len()));
        for (member, mut value) in members.iter().zip(values.iter().copied()) {
            let Some(index) = member.entry else { continue };
            if let Place::Var(var) = self.scope.entries[index].place {
                bindings.push(Binding { var, value });
                value = self.core.var(value.span, var);
            }
            if !member.metadata.is_internal() {
                fields.push(Field { key: member.name, value });
            }
        }
        (bindings, fields)
    }

    /// Puts the names of `declarations` in scope.
    pub(super) fn declare(&mut self, declarations: &[Declaration<'a>]) -> Result<Vec<Member<'a>>> {
        let height = self.scope.height();
        let mut members = Vec::with_capacity(declarations.len());
        for declaration in declarations {
            let (name, metadata) = (declaration.name, self.metadata(declaration.metadata)?);
            let mut entry = Entry::new(name, Place::Unused);
            entry.notation = self.notation_of(declaration, &metadata)?;
            if !matches!(metadata, Metadata::None) {
                let arena = self.core.arena();
                entry.deprecation =
                    metadata.deprecation().map(|advice| &*arena.alloc(self.core.str(&advice)));
                self.note_aliases(&metadata);
                self.note_type_definition(declaration, &metadata);
            }
            members.push(Member {
                name,
                entry: self.scope.push_unless_above(entry, height),
                metadata,
            });
        }
        Ok(members)
    }

    fn notation_of(
        &self,
        declaration: &Declaration<'a>,
        metadata: &Metadata<'a>,
    ) -> Result<Notation> {
        Ok(match (declaration.head, declaration.body) {
            (Head::Operator(placing, _), _) => Notation::Operator(Fixity {
                placing,
                precedence: metadata.precedence().unwrap_or(DEFAULT_PRECEDENCE),
                is_right_associative: metadata.word("associates") == Some("right"),
            }),
            (Head::MonadBrackets, [Term { form: Form::Group(Bracket::Curly, terms), .. }])
                if self.file.reader.block(terms)?.get("namespace").is_some() =>
            {
                Notation::MonadBracketsByNamespace
            }
            (Head::MonadBrackets, _) => Notation::MonadBrackets,
            _ if metadata.has_flag("monad") => Notation::Monad,
            _ => Notation::Plain,
        })
    }

    pub(super) fn values(
        &mut self,
        declarations: &[Declaration<'a>],
        members: &[Member<'a>],
    ) -> Result<Vec<Expr<'a>>> {
        let mut values = Vec::with_capacity(members.len());
        for (declaration, member) in declarations.iter().zip(members) {
            values.push(match member.entry {
                Some(_) => self.declaration(declaration, member)?,
                None => self.core.literal(Span::NONE, Literal::Null),
            });
        }
        Ok(values)
    }

    /// The value of a declaration, with its imports and its metadata.
    pub(super) fn declaration(
        &mut self,
        declaration: &Declaration<'a>,
        member: &Member<'a>,
    ) -> Result<Expr<'a>> {
        let Declaration { name, name_span, head, body, .. } = *declaration;
        let metadata = &member.metadata;
        if !self.file.is_library {
            self.core.sources().declare(name_span, name_span.to(extent(body)));
        }
        if let ([Term { form: Form::Literal(literal), span }], Head::Property, Metadata::None) =
            (body, head, metadata)
        {
            return Ok(self.core.literal(self.at(*span), *literal));
        }
        self.file.path.push(Enclosing {
            name,
            entry: member.entry,
            is_property: matches!(head, Head::Property),
        });
        self.note_target(name, metadata)?;
        let value = self.with_imports(metadata, |this| {
            let run_time_metadata = this.run_time_metadata(metadata)?;
            let value = this.function((name, name_span), head, body, metadata.trace())?;
            Ok(this.with_metadata(run_time_metadata, value))
        });
        self.file.path.pop();
        value
    }

    /// Records the innermost declaration as a target, if it is one and keys lead to it.
    fn note_target(&mut self, declared: &'a str, metadata: &Metadata<'a>) -> Result<()> {
        let Some(name) = metadata.target(declared) else { return Ok(()) };
        let (path, is_of_file) =
            (&self.file.path, self.file.path.len() == self.file.open_blocks + 1);
        let is_reachable =
            is_of_file && path[..path.len() - 1].iter().all(|outer| outer.is_property);
        let Some(outermost) = path[0].entry.filter(|_| is_reachable) else { return Ok(()) };
        let target = Target {
            name: name.to_owned(),
            path: path.iter().map(|enclosing| enclosing.name.to_owned()).collect(),
            doc: metadata.doc().map(str::to_owned),
            format: metadata.word("format").map(str::to_owned),
            verify: self.words(metadata, "verify")?,
        };
        let var = self.variable(outermost);
        self.file.targets.push((target, var));
        Ok(())
    }
}

pub fn starts_with_dot(terms: Terms<'_>) -> bool {
    matches!(terms, [Term { form: Form::Dot, .. }, ..])
}
