//! Resolves references, and explains those that name nothing.

use mallee_core::{Diagnostic, ErrorKind, MAX_NESTING, Span, suggestion};

use super::meaning::{Class, Form, Meaning, NamedType};
use super::{Lowerer, library};
use crate::scope::{FullName, Namespace, TooDeep};
use crate::syntax::{Arguments, Reference, Type, TypeHead};

const MOST_NAMESAKES: usize = 6;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn resolve(&self, reference: Reference<'a>) -> Result<Meaning, Diagnostic> {
        if let Some((_, meaning)) = self.scope.find(reference) {
            return Ok(meaning);
        }
        (self.in_library.then(|| library::intrinsic(reference.written)).flatten())
            .map(|intrinsic| Meaning::Form(Form::Intrinsic(intrinsic)))
            .ok_or_else(|| self.unknown("name", reference))
    }

    pub(super) fn resolve_type(&self, reference: Reference<'a>) -> Result<NamedType, Diagnostic> {
        match self.scope.find(reference) {
            Some((_, Meaning::Type(named))) => Ok(named),
            Some(_) => {
                let message = format!("'{}' is a constructor, not a type", reference.written);
                Err(self.error(ErrorKind::Name, reference.span, message))
            }
            None => Err(self.unknown("type", reference)),
        }
    }

    pub(super) fn not_a_constructor(&self, reference: Reference<'a>) -> Diagnostic {
        let name = reference.written;
        let message = format!("'{name}' is a type, not a constructor");
        let note = format!("a datatype's constructors are in its namespace, as in Mk.{name}");
        self.error(ErrorKind::Name, reference.span, message).note(note)
    }

    /// Checks that every name in a type is one.
    pub(super) fn check_type(&self, type_: &Type<'a>) -> Result<(), Diagnostic> {
        type_.names.iter().try_for_each(|&name| self.resolve_type(name).map(drop))
    }

    /// The type in a test.
    pub(super) fn class(&self, type_: &Type<'a>) -> Result<Class, Diagnostic> {
        self.check_type(type_)?;
        if let TypeHead::Named(name, Arguments::None) = type_.head
            && let NamedType::Class(class) = self.resolve_type(name)?
        {
            return Ok(class);
        }
        let message = "a test for this type is unsupported";
        let note = "test for Integer, Rational, Number, Text, Boolean, Ordering or Unit";
        Err(self.error(ErrorKind::Type, type_.span, message).note(note.to_owned()))
    }

    /// The namespace at `path` inside `base`.
    pub(super) fn inside(
        &mut self,
        span: Span,
        base: Namespace,
        path: impl IntoIterator<Item = &'a str>,
    ) -> Result<Namespace, Diagnostic> {
        self.scope.inside(base, path).map_err(|TooDeep| {
            let message = format!("namespaces are nested more than {MAX_NESTING} deep");
            self.error(ErrorKind::NestingLimit, span, message)
        })
    }

    pub(super) fn unknown(&self, what: &str, reference: Reference<'a>) -> Diagnostic {
        let message = format!("unknown {what} '{}'", reference.written);
        self.error(ErrorKind::Name, reference.span, message).note(self.advice(reference))
    }

    fn advice(&self, reference: Reference<'a>) -> Option<String> {
        let name = reference.name();
        if self.defining.contains(&reference.written) {
            return Some(format!("'{name}' can refer to itself only in 'let rec'"));
        }
        let mut namesakes: Vec<FullName> = self.scope.names().filter(|n| n.name == name).collect();
        namesakes.sort_unstable_by_key(|namesake| namesake.namespace);
        if !namesakes.is_empty() {
            let spelt = namesakes.iter().take(MOST_NAMESAKES).map(|&name| self.scope.spell(name));
            return Some(format!("in scope: {}", spelt.collect::<Vec<_>>().join(", ")));
        }
        if let Some((before, _)) = name.split_once('-')
            && self.scope.names().any(|bound| bound.name == before)
        {
            return Some("a name may contain '-', so subtraction needs spaces".to_owned());
        }
        let searched: Vec<_> = (self.scope.outwards(self.scope.base(reference)))
            .filter_map(|base| self.scope.occupied(base, reference.qualifiers()))
            .collect();
        let visible = self.scope.names().filter(|bound| searched.contains(&bound.namespace));
        suggestion(name, visible.map(|bound| bound.name))
    }
}
