//! The dot, when what is on its left is known only at run time.

use mallee_core::primitive::Library;
use mallee_core::{Binding, Expr, Kind, Span, Var};

use super::Lowerer;
use super::scope::Dynamic;
use crate::Result;
use crate::syntax::{Form, Term};

/// The name under which a member of one of the prelude's namespaces is exported.
pub fn member_name(namespace: &str, key: &str) -> String {
    format!("{namespace} {key}")
}

impl<'a> Lowerer<'_, 'a> {
    /// `block.right`. Unless `right` is just a key, its free names are sought in `block` first.
    pub(super) fn lookup(&mut self, block: Expr<'a>, right: &Term<'a>) -> Result<Expr<'a>> {
        let at = self.at(right.span);
        if let Form::Name(key) = right.form {
            return Ok(self.key(block, key, at));
        }
        let var = self.core.fresh("block");
        self.scope.dynamic.push(Dynamic { block: var, height: self.scope.height() });
        let body = self.locally(|this| this.term(right))?;
        self.scope.dynamic.pop();
        Ok(self.core.let_(at, &[Binding { var, value: block }], body))
    }

    /// `block.key`, which for a namespace of the prelude is known at once.
    pub(super) fn key(&self, block: Expr<'a>, key: &'a str, at: Span) -> Expr<'a> {
        let member = match block.kind {
            Kind::Global(namespace) => {
                let member = self.global_names.get(&namespace).map(|name| member_name(name, key));
                member.and_then(|name| self.exports.find(&name)).map(|e| Kind::Global(e.global))
            }
            Kind::Var(namespace) if !self.members.is_empty() => {
                self.members.get(&(namespace, key)).copied().map(Kind::Var)
            }
            _ => None,
        };
        match member {
            Some(member) => self.core.node(block.span.to(at), member),
            None => self.core.lookup(at, block, key),
        }
    }

    /// The value of `key` in `block` or, if that lacks it, `lexical`.
    pub(super) fn key_or_else(
        &self,
        block: Var,
        key: &'a str,
        lexical: Option<Expr<'a>>,
        at: Span,
    ) -> Expr<'a> {
        let core = self.core;
        // Core's lookup would take the default for what is no block, and that is an error here.
        let check =
            || core.primitive(at, Library::Has, &[core.symbol(at, key), core.var(at, block)]);
        let default = lexical.map(|lexical| core.force(at, core.fresh("_"), check(), lexical));
        core.node(at, Kind::Lookup { block: core.var(at, block), key, default })
    }
}
