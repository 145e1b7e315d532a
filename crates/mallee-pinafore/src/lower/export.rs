//! Converts Pinafore's values, lazily, to the plain data that is rendered or imported.
//!
//! Lists and constructors are converted here, by functions made for each program, so that an error
//! in them has a place in its source. `lib/export.pinafore` converts the rest.

use foldhash::HashMap;
use mallee_core::script::Fault;
use mallee_core::{Arm, Binding, Expr, Field, Kind, Span, Var, recurse};

use super::helper::Helper;
use super::meaning::{DatatypeId, Meaning, Variant};
use super::{Lowerer, Outputs};
use crate::Purpose;
use crate::scope::Namespace;

/// The functions that convert the values of one program.
#[derive(Clone, Copy)]
struct Converter {
    /// For any value.
    value: Var,
    list: Var,
    constructor: Var,
    /// For a function, so that another language can call it.
    callable: Var,
}

/// One entry of a module's block.
enum Member<'a> {
    Value(&'a str, Meaning),
    Namespace(&'a str, Namespace),
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn export_program(
        &mut self,
        span: Span,
        mut value: Expr<'a>,
        purpose: Purpose<'a>,
    ) -> Expr<'a> {
        if let Purpose::Output { arguments: Some(arguments) } = purpose {
            value = self.helper(span, Helper::Run, &[value, arguments]);
        }
        let converter = self.converter(span, purpose);
        self.core.apply(span, self.core.var(span, converter.value), &[value])
    }

    pub(super) fn export_module(
        &mut self,
        span: Span,
        outputs: &Outputs<'a>,
        purpose: Purpose<'a>,
    ) -> Expr<'a> {
        let mut blocks: HashMap<Namespace, Vec<Member<'a>>> = HashMap::default();
        for &(name, meaning) in outputs {
            let is_value = match meaning {
                Meaning::Value(_) => true,
                Meaning::Form(form) => !form.takes_type(),
                _ => false,
            };
            if !is_value || !name.name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
                continue;
            }
            let mut added = Some((name.namespace, Member::Value(name.name, meaning)));
            while let Some((namespace, member)) = added {
                let members = blocks.entry(namespace).or_default();
                members.push(member);
                added = (self.scope.name_of(namespace).filter(|_| members.len() == 1))
                    .map(|own| (own.namespace, Member::Namespace(own.name, namespace)));
            }
        }
        let converter = self.converter(span, purpose);
        let convert = self.step(span, converter, converter.callable);
        let convert = self.hoist("convertMember", convert);
        self.block(span, Namespace::ROOT, &blocks, convert)
    }

    fn block(
        &self,
        span: Span,
        namespace: Namespace,
        blocks: &HashMap<Namespace, Vec<Member<'a>>>,
        convert: Var,
    ) -> Expr<'a> {
        let core = self.core;
        let field = |member: &Member<'a>| match *member {
            Member::Namespace(key, inner) => {
                Some(Field { key, value: recurse(|| self.block(span, inner, blocks, convert)) })
            }
            Member::Value(key, meaning) => {
                let span = meaning.declared_at().or(span);
                let (value, forced) = (self.value_of(span, meaning)?, core.fresh(key));
                let converted =
                    core.apply(span, core.var(span, convert), &[core.var(span, forced)]);
                Some(Field { key, value: core.force(span, forced, value, converted) })
            }
        };
        let members = blocks.get(&namespace).into_iter().flatten();
        core.block(span, &members.filter_map(field).collect::<Vec<_>>())
    }

    /// The function that converts one level of a value, giving any function to `function`.
    ///
    /// Forcing at `span` gives a place in the user's file to an error in the library's own thunks.
    fn step(&self, span: Span, with: Converter, function: Var) -> Expr<'a> {
        let core = self.core;
        let (param, forced) = (core.fresh("value"), core.fresh("value"));
        let arguments = self.uses(span, &[with.list, with.constructor, function, forced]);
        let plain = self.helper(span, Helper::Plain, &arguments);
        let body = core.force(span, forced, self.settled(core.var(span, param)), plain);
        core.lambda(span, &[param], body)
    }

    fn converter(&mut self, span: Span, purpose: Purpose<'a>) -> Converter {
        let core = self.core;
        let value = core.fresh("convert");
        let callable = self.helper(span, Helper::Callable, &[core.var(span, value)]);
        let callable = self.hoist("callable", callable);
        let constructor = self.constructor_converter(span, value);
        let list = self.list_converter(span, value);
        let converter = Converter { value, list, constructor, callable };
        let function = match purpose {
            Purpose::Import => callable,
            Purpose::Output { .. } => {
                let message = core.text(span, "a function cannot be rendered");
                let failure = self.fail(span, Fault::Type, message);
                self.hoist("refuse", core.lambda(span, self.fresh_vars("_", 1), failure))
            }
        };
        self.closed.push(Binding { var: value, value: self.step(span, converter, function) });
        converter
    }

    fn list_converter(&mut self, span: Span, convert: Var) -> Var {
        let core = self.core;
        let [this, param, list, head, tail] =
            ["convertList", "value", "list", "item", "rest"].map(|name| core.fresh(name));
        let call =
            |function, part| core.apply(span, core.var(span, function), &[core.var(span, part)]);
        let case = Kind::CaseList {
            list: core.var(span, list),
            nil: core.list(span, &[]),
            head,
            tail,
            cons: core.prepend(span, &[call(convert, head)], call(this, tail)),
            other: Some(self.mismatch(core.text(span, "a list"), core.var(span, list))),
        };
        let body =
            core.force(span, list, self.settled(core.var(span, param)), core.node(span, case));
        self.closed.push(Binding { var: this, value: core.lambda(span, &[param], body) });
        this
    }

    fn constructor_converter(&mut self, span: Span, convert: Var) -> Var {
        let core = self.core;
        let mut arms = Vec::new();
        for (index, datatype) in self.datatypes.iter().enumerate() {
            let is_pair = DatatypeId(index) == DatatypeId::PAIR;
            arms.extend(datatype.variants.iter().map(|v| self.arm(span, v, is_pair, convert)));
        }
        let param = core.fresh("value");
        let body = core.match_(span, core.var(span, param), &arms, core.var(span, param));
        self.hoist("convertConstructor", core.lambda(span, &[param], body))
    }

    fn arm(&self, span: Span, variant: &Variant<'a>, is_pair: bool, convert: Var) -> Arm<'a> {
        let core = self.core;
        let fields = self.fresh_vars("field", variant.arity);
        let converted: Vec<_> = (fields.iter())
            .map(|&field| core.apply(span, core.var(span, convert), &[core.var(span, field)]))
            .collect();
        let named = |value| core.block(span, &[Field { key: variant.name, value }]);
        let body = match variant.members {
            _ if is_pair => core.list(span, &converted),
            Some(members) => {
                let entries = members.iter().zip(converted);
                let entries = entries.map(|(member, value)| Field { key: member.name, value });
                named(core.block(span, &entries.collect::<Vec<_>>()))
            }
            None if fields.is_empty() => core.text(span, variant.name),
            None => named(core.list(span, &converted)),
        };
        Arm { name: variant.tag, fields, body }
    }
}
