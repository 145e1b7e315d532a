//! Datatype declarations, and the values that their constructors make.

use foldhash::{HashMap, HashSet};
use mallee_core::{Binding, Diagnostic, ErrorKind, Expr, Span, Var, recurse, suggestion};

use super::meaning::{
    Constructor, Convertible, Datatype, DatatypeId, Meaning, Member, NamedType, Variant,
};
use super::{Lowered, Lowerer};
use crate::scope::{FullName, Namespace};
use crate::syntax::{self, Name, Reference, Term, Type};

/// A datatype that is neither in scope nor checked yet. `let` and `let rec` do those two things in
/// opposite orders.
pub(super) struct Declared<'a> {
    pub id: DatatypeId,
    names: Vec<(Span, FullName<'a>, Meaning)>,
    types: Vec<&'a Type<'a>>,
    defaults: Vec<(Var, &'a Term<'a>)>,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn variant(&self, constructor: Constructor) -> Variant<'a> {
        self.datatypes[constructor.datatype.0].variants[constructor.index]
    }

    pub(super) fn describe_datatype(
        &mut self,
        name: Name<'a>,
        variants: &'a [syntax::Variant<'a>],
    ) -> Result<Declared<'a>, Diagnostic> {
        let id = DatatypeId(self.datatypes.len());
        let full_name = FullName { namespace: self.scope.current, name: name.text };
        let convertible = self.converts.then(|| Convertible {
            wrapper: self.core.fresh(name.text),
            function: None,
            leads_to: None,
        });
        let tag = self.unique_tag(full_name);
        let phrase = self.core.str(&format!("a value of type {tag}"));
        self.datatypes.push(Datatype { phrase, tag, variants: vec![], guard: None, convertible });

        let names = vec![(name.span, full_name, Meaning::Type(NamedType::Data(id)))];
        let mut declared = Declared { id, names, types: Vec::new(), defaults: Vec::new() };
        let namespace = self.inside(name.span, full_name.namespace, [name.text])?;
        self.describe_variants(&mut declared, namespace, variants)?;
        Ok(declared)
    }

    fn describe_variants(
        &mut self,
        declared: &mut Declared<'a>,
        namespace: Namespace,
        variants: &'a [syntax::Variant<'a>],
    ) -> Result<(), Diagnostic> {
        for variant in variants {
            let (name, arity, members) = match *variant {
                syntax::Variant::Plain(name, fields) => {
                    declared.types.extend(fields);
                    (name, fields.len(), None)
                }
                syntax::Variant::Record(name, members) => {
                    (name, members.len(), Some(self.describe_members(declared, members)?))
                }
                syntax::Variant::Nested(Name { span, text: name }, variants) => {
                    let meaning = Meaning::Type(NamedType::Nested(declared.id));
                    declared.names.push((span, FullName { namespace, name }, meaning));
                    let inner = self.inside(span, namespace, [name])?;
                    recurse(|| self.describe_variants(declared, inner, variants))?;
                    continue;
                }
            };
            let full_name = FullName { namespace, name: name.text };
            let tag = self.unique_tag(full_name);
            let known = &mut self.datatypes[declared.id.0].variants;
            let constructor = Constructor { datatype: declared.id, index: known.len() };
            known.push(Variant { name: name.text, tag, arity, members });
            declared.names.push((name.span, full_name, Meaning::Constructor(constructor)));
        }
        Ok(())
    }

    fn describe_members(
        &self,
        declared: &mut Declared<'a>,
        members: &'a [syntax::Member<'a>],
    ) -> Result<&'a [Member<'a>], Diagnostic> {
        let (mut described, mut seen) = (Vec::new(), HashSet::default());
        for &syntax::Member { name, annotation, default } in members {
            if !seen.insert(name.text) {
                let message = format!("the member '{}' is declared twice", name.text);
                return Err(self.error(ErrorKind::Name, name.span, message));
            }
            let default = default.map(|term| (self.core.fresh(name.text), term));
            declared.types.push(annotation);
            declared.defaults.extend(default);
            described.push(Member { name: name.text, default: default.map(|(var, _)| var) });
        }
        Ok(self.core.slice(&described))
    }

    /// The full name, with a number if a hidden datatype has had it before.
    fn unique_tag(&mut self, name: FullName<'a>) -> &'a str {
        let spelt = self.core.str(&self.scope.spell(name));
        let count = self.tags.entry(spelt).or_default();
        *count += 1;
        if *count == 1 { spelt } else { self.core.str(&format!("{spelt}#{count}")) }
    }

    pub(super) fn publish_datatype(&mut self, declared: &Declared<'a>) -> Result<(), Diagnostic> {
        for &(span, name, meaning) in &declared.names {
            if self.scope.get(name).is_some() {
                let message = format!("'{}' is already declared", self.scope.spell(name));
                return Err(self.error(ErrorKind::Name, span, message));
            }
            self.scope.bind(name, meaning);
        }
        Ok(())
    }

    /// Resolves the types of the fields, and lowers the defaults.
    pub(super) fn complete_datatype(&mut self, declared: &Declared<'a>) -> Result<(), Diagnostic> {
        declared.types.iter().try_for_each(|type_| self.check_type(type_))?;
        for &(var, term) in &declared.defaults {
            let value = self.term(term)?;
            self.pending.push(Binding { var, value });
        }
        Ok(())
    }

    /// A constructor with all its fields.
    pub(super) fn construct(
        &self,
        span: Span,
        constructor: Constructor,
        fields: &[Expr<'a>],
    ) -> Expr<'a> {
        let value = self.core.construct(span, self.variant(constructor).tag, fields);
        match self.datatypes[constructor.datatype.0].convertible {
            Some(Convertible { wrapper, .. }) => {
                self.core.apply(span, self.core.var(span, wrapper), &[value])
            }
            None => value,
        }
    }

    /// A record, from the `given` members, or without any from the variables in scope.
    pub(super) fn record(
        &mut self,
        reference: Reference<'a>,
        constructor: Constructor,
        members: &[Member<'a>],
        given: Option<&[(Name<'a>, &'a Term<'a>)]>,
    ) -> Lowered<'a> {
        let span = reference.span;
        let values = match given {
            Some(given) => self.given_members(reference, members, given)?,
            None => self.members_in_scope(span, members),
        };
        let field = |member: &Member<'a>| {
            let default = || member.default.map(|var| self.core.var(span, var));
            values.get(member.name).copied().or_else(default).ok_or_else(|| {
                let message = format!("'{}' lacks its member '{}'", reference.written, member.name);
                self.error(ErrorKind::Name, span, message)
            })
        };
        let fields: Vec<_> = members.iter().map(field).collect::<Result<_, _>>()?;
        Ok(self.construct(span, constructor, &fields))
    }

    fn given_members(
        &mut self,
        reference: Reference<'a>,
        members: &[Member<'a>],
        given: &[(Name<'a>, &'a Term<'a>)],
    ) -> Result<HashMap<&'a str, Expr<'a>>, Diagnostic> {
        let known: HashSet<_> = members.iter().map(|member| member.name).collect();
        let mut values = HashMap::default();
        for &(Name { span, text: name }, term) in given {
            if !known.contains(name) {
                let message = format!("'{}' has no member '{name}'", reference.written);
                let near = suggestion(name, known);
                return Err(self.error(ErrorKind::Name, span, message).note(near));
            }
            if values.insert(name, self.term(term)?).is_some() {
                let message = format!("the member '{name}' is given twice");
                return Err(self.error(ErrorKind::Name, span, message));
            }
        }
        Ok(values)
    }

    fn members_in_scope(&self, span: Span, members: &[Member<'a>]) -> HashMap<&'a str, Expr<'a>> {
        let value = |&Member { name, .. }| {
            let (_, meaning) = self.scope.find(Reference::plain(Name { span, text: name }))?;
            Some((name, self.value_of(span, meaning)?))
        };
        members.iter().filter_map(value).collect()
    }
}
