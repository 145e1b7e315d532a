//! Subtype conversions, which happen when a value is used.
//!
//! A value of a datatype that has a conversion is a wrapper of three fields: the type's tag, the
//! value's own constructor, and the lazy result of converting it. A use that needs another type
//! follows the last field until it finds that type or can go no further.

use mallee_core::{Arm, Binding, Diagnostic, ErrorKind, Expr, Kind, Span};

use super::Lowerer;
use super::helper::Helper;
use super::meaning::{Convertible, DatatypeId, NamedType};
use crate::syntax::{Arguments, Term, Type, TypeHead};

const WRAPPER: &str = "(<:)";

impl<'a> Lowerer<'a, '_> {
    /// `neighbours` are the datatypes of the same declaration list, in ascending order.
    pub(super) fn conversion(
        &mut self,
        from: &Type<'a>,
        to: &Type<'a>,
        function: &'a Term<'a>,
        neighbours: &[DatatypeId],
    ) -> Result<(), Diagnostic> {
        self.check_type(from)?;
        self.check_type(to)?;
        let source = self.conversion_source(from, neighbours)?;
        let leads_to = self.conversion_target(to)?.map(|target| self.last_conversion(target));
        if leads_to == Some(source) {
            return Err(self.unsupported(to, "conversions must not form a cycle"));
        }
        let (var, value) = (self.core.fresh("conversion"), self.term(function)?);
        self.pending.push(Binding { var, value });
        if let Some(convertible) = &mut self.datatypes[source.0].convertible {
            *convertible = Convertible { function: Some(var), leads_to, ..*convertible };
        }
        Ok(())
    }

    fn conversion_source(
        &self,
        from: &Type<'a>,
        neighbours: &[DatatypeId],
    ) -> Result<DatatypeId, Diagnostic> {
        let reason = if let TypeHead::Named(name, arguments) = from.head
            && let NamedType::Data(id) = self.resolve_type(name)?
            && neighbours.binary_search(&id).is_ok()
        {
            if arguments == Arguments::Other {
                "the datatype may be applied only to distinct type variables"
            } else if self.datatypes[id.0].convertible.is_some_and(|c| c.function.is_some()) {
                "the datatype has a conversion already"
            } else {
                return Ok(id);
            }
        } else {
            "the left side must be a datatype of the same declaration list, and not a nested one"
        };
        Err(self.unsupported(from, reason))
    }

    /// The datatype that `to` names, if it names one.
    fn conversion_target(&self, to: &Type<'a>) -> Result<Option<DatatypeId>, Diagnostic> {
        let named = match to.head {
            TypeHead::Operator => return Ok(None),
            TypeHead::Named(name, _) => self.resolve_type(name)?,
            TypeHead::Variable(_) | TypeHead::Junction => NamedType::Any,
        };
        match named {
            NamedType::Data(id) | NamedType::Nested(id) => Ok(Some(id)),
            NamedType::Class(_) | NamedType::OtherBuiltIn => Ok(None),
            NamedType::Any => {
                Err(self.unsupported(to, "the right side must not be a variable, Any, '|' or '&'"))
            }
        }
    }

    /// Where the conversions from `start` end. Shortens the way there, to stay linear.
    fn last_conversion(&mut self, start: DatatypeId) -> DatatypeId {
        let next = |id: &DatatypeId| self.datatypes[id.0].convertible?.leads_to;
        let mut chain: Vec<_> = std::iter::successors(Some(start), next).collect();
        let last = chain.pop().unwrap_or(start);
        for id in chain {
            if let Some(convertible) = &mut self.datatypes[id.0].convertible {
                convertible.leads_to = Some(last);
            }
        }
        last
    }

    fn unsupported(&self, type_: &Type<'a>, reason: &str) -> Diagnostic {
        self.error(ErrorKind::Type, type_.span, format!("this 'subtype' is unsupported: {reason}"))
    }

    /// Defines what the constructors of `datatypes` pass through, now that their list has ended.
    pub(super) fn define_wrappers(&mut self, datatypes: &[DatatypeId]) {
        let (core, at) = (self.core, Span::NONE);
        for id in datatypes {
            let datatype = &self.datatypes[id.0];
            let Some(Convertible { wrapper, function, .. }) = datatype.convertible else {
                continue;
            };
            let own = core.fresh("own");
            let body = function.map_or(core.var(at, own), |function| {
                let whole = core.fresh("convertible");
                let function = self.settled(core.var(at, function));
                let converted = core.apply(at, function, &[core.var(at, whole)]);
                let fields = [core.symbol(at, datatype.tag), core.var(at, own), converted];
                let binding = Binding { var: whole, value: core.construct(at, WRAPPER, &fields) };
                core.let_(at, &[binding], core.var(at, whole))
            });
            self.pending.push(Binding { var: wrapper, value: core.lambda(at, &[own], body) });
        }
    }

    /// `value` converted as far as it can be, which is what every built-in type needs.
    pub(super) fn settled(&self, value: Expr<'a>) -> Expr<'a> {
        let is_plain = match value.kind {
            Kind::Binary { .. } | Kind::Lambda { .. } | Kind::List { .. } => true,
            Kind::Literal(_) | Kind::Primitive { .. } => true,
            _ => !self.converts,
        };
        if is_plain { value } else { self.helper(value.span, Helper::Settle, &[value]) }
    }

    /// The constructor of `datatype` that `value` is or converts to, if there is one.
    pub(super) fn reach(&self, datatype: DatatypeId, value: Expr<'a>) -> Expr<'a> {
        let datatype = &self.datatypes[datatype.0];
        if datatype.convertible.is_none() {
            return self.settled(value);
        }
        self.helper(value.span, Helper::Reach, &[self.core.symbol(value.span, datatype.tag), value])
    }

    /// Gives `open` the fields of `value` if it is a wrapper, and is `otherwise` if not.
    pub(super) fn unwrap(&self, value: Expr<'a>, open: Expr<'a>, otherwise: Expr<'a>) -> Expr<'a> {
        if !self.converts {
            return otherwise;
        }
        let (core, at) = (self.core, value.span);
        let fields = core.slice(&["tag", "own", "converted"].map(|name| core.fresh(name)));
        let body = core.apply(at, open, &self.uses(at, fields));
        core.match_(at, value, &[Arm { name: WRAPPER, fields, body }], otherwise)
    }
}
