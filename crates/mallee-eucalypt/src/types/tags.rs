//! A type as the tagged list that `to-data` gives.

use mallee_core::{Builder, Expr, Field, Span, recurse};

use super::{RecordField, Type};

pub(super) fn of<'a>(core: &Builder<'a>, span: Span, whole: &Type<'a>) -> Expr<'a> {
    let part = |part: &Type<'a>| recurse(|| of(core, span, part));
    let parts = |parts: &[Type<'a>]| parts.iter().map(part).collect::<Vec<_>>();
    let symbol = |name| core.symbol(span, name);
    let tagged = |tag, items: &[Expr<'a>]| core.list(span, &[&[symbol(tag)], items].concat());
    match *whole {
        Type::Primitive(name) => tagged("t-prim", &[symbol(name)]),
        Type::Variable(name) => tagged("t-var", &[symbol(name)]),
        Type::Text(text) => tagged("t-lit-str", &[core.text(span, text)]),
        Type::Symbol(name) => tagged("t-lit-sym", &[symbol(name)]),
        Type::List(item) => tagged("t-list", &[part(item)]),
        Type::Partial(inner) => tagged("t-partial", &[part(inner)]),
        Type::Tuple(items) => tagged("t-tuple", &parts(items)),
        Type::Union(branches) => tagged("t-union", &parts(branches)),
        Type::PrefixList { prefix, rest } => {
            tagged("t-prefix-list", &[core.list(span, &parts(prefix)), part(rest)])
        }
        Type::Function { from, to } => tagged("t-fn", &[part(from), part(to)]),
        Type::Record { fields, rows } => {
            let field = |field: &RecordField<'a>| {
                let presence = symbol(if field.optional { "optional" } else { "required" });
                Field { key: field.name, value: tagged("t-field", &[presence, part(&field.value)]) }
            };
            let fields = core.block(span, &fields.iter().map(field).collect::<Vec<_>>());
            tagged("t-record", &[fields, core.bool(span, !rows.is_empty())])
        }
        Type::Constructed { name, arguments } => {
            let apply = |function, argument| tagged("t-app", &[function, part(argument)]);
            arguments.iter().fold(tagged("t-con", &[symbol(name)]), apply)
        }
        Type::Applied { function, argument } => tagged("t-app", &[part(function), part(argument)]),
        Type::Forall { binders, body } => {
            let names: Vec<_> = binders.iter().map(|binder| symbol(binder.name)).collect();
            let names = if let [only] = names[..] { only } else { core.list(span, &names) };
            tagged("t-forall", &[names, part(body)])
        }
    }
}
