//! Declarators and declarations. Each binds what it outputs in the scope, and adds its Core
//! bindings to the pending ones: variables are unique, so one `Let` can hold them all.

use foldhash::HashSet;
use mallee_core::{Binding, Diagnostic, ErrorKind, Span, Var, recurse};

use super::helper::Helper;
use super::meaning::{DatatypeId, Meaning, Place, Value};
use super::pattern::{Resolved, Variable};
use super::{Lowerer, Outputs};
use crate::syntax::{Declaration, DeclarationKind, Declarator, Name, Pattern, Term};

/// The left side of a binding.
struct Target<'a> {
    pattern: Resolved<'a>,
    /// One for each of the pattern's variables.
    vars: Vec<Var>,
}

impl<'a> Lowerer<'a, '_> {
    /// Lowers a declaration list, leaving the scope as it was.
    pub(super) fn module(
        &mut self,
        declarations: &[Declaration<'a>],
    ) -> Result<Outputs<'a>, Diagnostic> {
        let start = self.scope.mark();
        self.declarations(declarations)?;
        let outputs = self.scope.since(start);
        self.scope.leave(start);
        Ok(outputs)
    }

    pub(super) fn declarator(&mut self, declarator: &Declarator<'a>) -> Result<(), Diagnostic> {
        match *declarator {
            Declarator::Let(declarations) => self.declarations(declarations),
            Declarator::LetRec(declarations) => self.recursive(declarations),
            Declarator::Import(imports) => self.import(imports),
            Declarator::With(mappings) => self.with(mappings),
        }
    }

    /// A declaration list in which each sees those before it.
    pub(super) fn declarations(
        &mut self,
        declarations: &[Declaration<'a>],
    ) -> Result<(), Diagnostic> {
        let mut datatypes = Vec::new();
        for declaration in declarations {
            recurse(|| self.declaration(declaration, &mut datatypes))?;
        }
        self.define_wrappers(&datatypes);
        Ok(())
    }

    /// `datatypes` are those of the same declaration list.
    fn declaration(
        &mut self,
        declaration: &Declaration<'a>,
        datatypes: &mut Vec<DatatypeId>,
    ) -> Result<(), Diagnostic> {
        match declaration.kind {
            DeclarationKind::Binding(pattern, term) => {
                let target = self.target(pattern)?;
                let outer = self.defining.len();
                self.defining.extend(target.pattern.variables.iter().map(|v| v.name.name));
                self.define(declaration.span, &target, term)?;
                self.defining.truncate(outer);
                self.publish(&target, term);
            }
            DeclarationKind::Signature(_, type_) => self.check_type(type_)?,
            DeclarationKind::Datatype(name, variants) => {
                let declared = self.describe_datatype(name, variants)?;
                self.defining.push(name.text);
                self.complete_datatype(&declared)?;
                self.defining.pop();
                self.publish_datatype(&declared)?;
                datatypes.push(declared.id);
            }
            DeclarationKind::Conversion { from, to, function } => {
                self.conversion(from, to, function, datatypes)?;
            }
            DeclarationKind::Standalone(declarator) => self.declarator(declarator)?,
            DeclarationKind::Qualified(qualifiers, inner) => self.qualified(qualifiers, inner)?,
            DeclarationKind::Namespace(name, declarations) => {
                self.namespace(declaration.span, name, declarations)?;
            }
            DeclarationKind::Expose(items) => self.expose(items)?,
        }
        Ok(())
    }

    fn qualified(
        &mut self,
        qualifiers: &[Declarator<'a>],
        inner: &Declaration<'a>,
    ) -> Result<(), Diagnostic> {
        let outside = self.scope.mark();
        qualifiers.iter().try_for_each(|qualifier| self.declarator(qualifier))?;
        let outputs = self.module(std::slice::from_ref(inner))?;
        self.scope.leave(outside);
        self.bind_all(outputs);
        Ok(())
    }

    fn namespace(
        &mut self,
        extent: Span,
        name: Name<'a>,
        declarations: &[Declaration<'a>],
    ) -> Result<(), Diagnostic> {
        self.name_for_traces(name.span, extent);
        let outer = self.scope.current;
        self.scope.current = self.inside(name.span, outer, [name.text])?;
        self.declarations(declarations)?;
        self.scope.current = outer;
        Ok(())
    }

    /// Binds the datatypes, then the variables, whose patterns may use them, and then lowers all.
    fn recursive(&mut self, declarations: &[Declaration<'a>]) -> Result<(), Diagnostic> {
        let mut declared = Vec::new();
        for declaration in declarations {
            if let DeclarationKind::Datatype(name, variants) = declaration.kind {
                let datatype = self.describe_datatype(name, variants)?;
                self.publish_datatype(&datatype)?;
                declared.push(datatype);
            }
        }
        let (mut targets, mut bound) = (Vec::new(), HashSet::default());
        for declaration in declarations {
            let DeclarationKind::Binding(pattern, term) = declaration.kind else { continue };
            let target = self.target(pattern)?;
            if let Some(twice) = target.pattern.variables.iter().find(|v| !bound.insert(v.name)) {
                let message = format!("'{}' is bound twice in one 'let rec'", twice.name.name);
                return Err(self.error(ErrorKind::Name, twice.span, message));
            }
            self.publish(&target, term);
            targets.push(target);
        }

        let mut datatypes: Vec<_> = declared.iter().map(|datatype| datatype.id).collect();
        let (mut targets, mut declared) = (targets.iter(), declared.iter());
        for declaration in declarations {
            recurse(|| match declaration.kind {
                DeclarationKind::Binding(_, term) => {
                    targets.next().map_or(Ok(()), |to| self.define(declaration.span, to, term))
                }
                DeclarationKind::Datatype(..) => {
                    declared.next().map_or(Ok(()), |datatype| self.complete_datatype(datatype))
                }
                _ => self.declaration(declaration, &mut datatypes),
            })?;
        }
        self.define_wrappers(&datatypes);
        Ok(())
    }

    fn target(&mut self, pattern: &'a Pattern<'a>) -> Result<Target<'a>, Diagnostic> {
        let pattern = self.resolve_patterns(&[pattern])?;
        let vars = pattern.variables.iter().map(|variable| self.var_for(variable)).collect();
        Ok(Target { pattern, vars })
    }

    /// Helpers have their variables from the start, since the library's own patterns call them.
    fn var_for(&self, variable: &Variable<'a>) -> Var {
        let helper = self.in_library.then(|| Helper::named(variable.name.name)).flatten();
        match helper.map(|helper| self.helpers[helper as usize]) {
            Some(Place::Local(var)) => var,
            _ => self.core.fresh(variable.name.name),
        }
    }

    fn publish(&mut self, target: &Target<'a>, term: &Term<'a>) {
        let arity = if target.pattern.is_one_variable() { term.arity() } else { 0 };
        for (variable, &var) in target.pattern.variables.iter().zip(&target.vars) {
            let fast_path = self.fast_path(variable.name);
            let value = Value { fast_path, ..Value::local(variable.span, var, arity) };
            self.scope.bind(variable.name, Meaning::Value(value));
        }
    }

    fn define(
        &mut self,
        extent: Span,
        target: &Target<'a>,
        term: &'a Term<'a>,
    ) -> Result<(), Diagnostic> {
        let value = self.term(term)?;
        if target.pattern.is_one_variable() {
            self.name_for_traces(target.pattern.variables[0].span, extent);
            self.pending.push(Binding { var: target.vars[0], value });
        } else {
            self.bind_lazily(&target.pattern, &target.vars, value);
        }
        Ok(())
    }

    fn name_for_traces(&self, name: Span, extent: Span) {
        if !self.in_library {
            self.core.sources().declare(name, extent);
        }
    }
}
