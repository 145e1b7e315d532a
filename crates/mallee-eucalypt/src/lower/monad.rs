//! Monadic blocks: each declaration is a `bind`, and the last step a `return`.

use mallee_core::{Binding, Expr, Field, Kind, Literal, Span, Var};

use super::Lowerer;
use super::block::{Member, starts_with_dot};
use super::metadata::Metadata;
use super::notation::Notation;
use super::scope::{Entry, Place};
use crate::Result;
use crate::syntax::{Declaration, Form, Term, Terms, extent};

pub struct Monad<'a> {
    bind: Expr<'a>,
    unit: Expr<'a>,
    /// The namespace, if it had to be computed.
    namespace: Option<Binding<'a>>,
}

impl<'a> Lowerer<'_, 'a> {
    /// The monad that a block's metadata names, if it names one.
    pub(super) fn monad(
        &mut self,
        metadata: &Metadata<'a>,
        has_dot: bool,
    ) -> Result<Option<Monad<'a>>> {
        let namespace = match metadata {
            Metadata::Symbol("suppress" | "internal" | "main" | "target", _) => return Ok(None),
            Metadata::Symbol(tag, span) if has_dot || self.notation(tag) == Notation::Monad => {
                let hint = "a block that has a tag before it and a dot after it is monadic";
                self.name(tag, *span).map_err(|error| error.note(hint.to_owned()))?
            }
            Metadata::Block(block, _) => {
                let is_tagged = matches!(
                    block.metadata,
                    [Term { form: Form::Literal(Literal::Symbol("monad")), .. }]
                );
                let named = block.get(if is_tagged { "namespace" } else { "monad" });
                match (named, block.get("bind").zip(block.get("return"))) {
                    (Some([Term { form: Form::Name("true" | "false"), .. }]), _) => {
                        return Ok(None);
                    }
                    (Some([Term { form: Form::Literal(Literal::Symbol(name)), span }]), _) => {
                        self.name(name, *span)?
                    }
                    (Some([Term { form: Form::Literal(_) | Form::Type(_), .. }]), _) => {
                        return Ok(None);
                    }
                    (Some(terms), _) => self.expression(terms)?,
                    (None, Some((bind, unit))) if is_tagged => {
                        let (bind, unit) = (self.expression(bind)?, self.expression(unit)?);
                        return Ok(Some(Monad { bind, unit, namespace: None }));
                    }
                    _ => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        Ok(Some(self.monad_of(namespace)))
    }

    fn monad_of(&self, mut value: Expr<'a>) -> Monad<'a> {
        let (at, mut namespace) = (value.span, None);
        if !matches!(value.kind, Kind::Var(_) | Kind::Global(_)) {
            let var = self.core.fresh("monad");
            namespace = Some(Binding { var, value });
            value = self.core.var(at, var);
        }
        Monad { bind: self.key(value, "bind", at), unit: self.key(value, "return", at), namespace }
    }

    pub(super) fn monad_brackets(
        &mut self,
        namespace: Expr<'a>,
        terms: Terms<'a>,
        span: Span,
        rest: &mut Terms<'a>,
    ) -> Result<Expr<'a>> {
        let block = self.file.reader.block(terms)?;
        if !block.metadata.is_empty() {
            return Err(self.error(extent(block.metadata), "monad brackets hold only declarations"));
        }
        let monad = self.monad_of(namespace);
        self.with_block_anaphora(span, |this, _| {
            this.monadic(monad, &block.declarations, span, rest)
        })
    }

    /// The chain of binds. It returns the term after a dot at the front of `rest`, if there is
    /// one, and otherwise a block of the names that it binds.
    pub(super) fn monadic(
        &mut self,
        monad: Monad<'a>,
        declarations: &[Declaration<'a>],
        span: Span,
        rest: &mut Terms<'a>,
    ) -> Result<Expr<'a>> {
        if declarations.is_empty() {
            return Err(self.error(span, "a monadic block must have at least one declaration"));
        }
        let (core, at) = (self.core, self.at(span));
        let mut steps: Vec<(Expr<'a>, Var)> = Vec::with_capacity(declarations.len());
        let result = self.locally(|this| {
            let height = this.scope.height();
            for declaration in declarations {
                let name = declaration.name;
                let member = Member { name, entry: None, metadata: Metadata::None };
                let (action, var) = (this.declaration(declaration, &member)?, core.fresh(name));
                this.scope.push(Entry::new(name, Place::Var(var)));
                steps.push((action, var));
            }
            if !starts_with_dot(rest) {
                return Ok(this.bound_names(height, at));
            }
            let right = this.after_dot(rest)?;
            this.term(right)
        })?;

        let mut bindings = Vec::from_iter(monad.namespace);
        let mut bind = monad.bind;
        if !matches!(bind.kind, Kind::Var(_) | Kind::Global(_)) {
            let var = core.fresh("bind");
            bindings.push(Binding { var, value: bind });
            bind = core.var(at, var);
        }
        let chain =
            steps.iter().rfold(core.apply(at, monad.unit, &[result]), |next, &(action, var)| {
                core.apply(action.span, bind, &[action, core.lambda(action.span, &[var], next)])
            });
        Ok(core.let_(at, &bindings, chain))
    }

    /// A block of the names bound since `height`, each in its first place with its last value.
    fn bound_names(&mut self, height: usize, at: Span) -> Expr<'a> {
        let mut seen = foldhash::HashSet::from_iter(["_"]);
        let mut fields = Vec::new();
        for index in height..self.scope.height() {
            let key = self.scope.entries[index].name;
            if seen.insert(key) {
                let var = self.variable(self.scope.find(key).unwrap_or(index));
                fields.push(Field { key, value: self.core.var(at, var) });
            }
        }
        self.core.block(at, &fields)
    }
}
