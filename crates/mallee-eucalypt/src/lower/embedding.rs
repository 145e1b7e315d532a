//! YAML that embeds eucalypt. Its mappings are blocks, whose keys the code can use.

use mallee_core::document::{Code, Datum, DatumId, Document};
use mallee_core::primitive::Library;
use mallee_core::{Expr, Literal, Number, Span, recurse};

use super::Lowerer;
use super::block::Member;
use super::metadata::Metadata;
use super::scope::{Entry, Place};
use super::unit::Module;
use crate::Result;
use crate::syntax::{Bracket, Form, Head, Term};

impl<'a> Lowerer<'_, 'a> {
    pub(super) fn embedding(&mut self, document: &Document) -> Result<Module<'a>> {
        let own = self.scope.height();
        let value = match document.root().map(|root| (root, &document[root])) {
            Some((_, Datum::Block(keys, values))) => {
                let (members, values) = self.mapping(document, keys, values)?;
                return Ok(self.module(own, &members, &values, Span::NONE));
            }
            Some((root, _)) => self.datum(document, root)?,
            None => self.core.literal(Span::NONE, Literal::Null),
        };
        Ok(Module::new(self.define_fresh("unit", value), None))
    }

    fn mapping(
        &mut self,
        document: &Document,
        keys: &[Box<str>],
        values: &[DatumId],
    ) -> Result<(Vec<Member<'a>>, Vec<Expr<'a>>)> {
        let height = self.scope.height();
        let members = (keys.iter().map(|key| self.core.str(key)))
            .map(|name| {
                let entry = self.scope.push_unless_above(Entry::new(name, Place::Unused), height);
                Member { name, entry, metadata: Metadata::None }
            })
            .collect();
        Ok((members, self.data(document, values)?))
    }

    fn data(&mut self, document: &Document, ids: &[DatumId]) -> Result<Vec<Expr<'a>>> {
        ids.iter().map(|&id| recurse(|| self.datum(document, id))).collect()
    }

    fn datum(&mut self, document: &Document, id: DatumId) -> Result<Expr<'a>> {
        let (core, at) = (self.core, Span::NONE);
        Ok(match &document[id] {
            Datum::Null => core.literal(at, Literal::Null),
            Datum::Bool(value) => core.bool(at, *value),
            Datum::Number(Number::Int(value)) => core.int(at, *value),
            Datum::Number(Number::Unsigned(value)) => core.literal(at, Literal::Unsigned(*value)),
            Datum::Number(Number::Float(value)) => core.literal(at, Literal::Float(*value)),
            Datum::Text(text) => core.text(at, core.str(text)),
            Datum::Symbol(name) => core.symbol(at, core.str(name)),
            Datum::Timestamp(time) => {
                core.primitive(at, Library::ParseTime, &[core.text(at, core.str(&time.iso()))])
            }
            Datum::List(items) => core.list(at, &self.data(document, items)?),
            Datum::Block(keys, values) => self.locally(|this| {
                let (members, values) = this.mapping(document, keys, values)?;
                let (bindings, fields) = this.gather(&members, &values);
                Result::Ok(core.let_(at, &bindings, core.block(at, &fields)))
            })?,
            Datum::Tagged(tag, inner) => {
                let value = self.datum(document, *inner)?;
                self.with_metadata(Some(self.one_field("tag", Literal::Text(core.str(tag)))), value)
            }
            Datum::Suppressed(inner) => {
                let value = self.datum(document, *inner)?;
                self.with_metadata(
                    Some(self.one_field("export", Literal::Symbol("suppress"))),
                    value,
                )
            }
            Datum::Code(code) => self.code(code)?,
        })
    }

    fn code(&mut self, code: &Code) -> Result<Expr<'a>> {
        let span = self.file.reader.file.span(code.written_at.clone());
        let terms = self.file.reader.terms(&code.source, code.written_at.clone())?;
        let value = match (code.is_function, terms) {
            (false, [_, ..]) => self.expression(terms),
            (true, [Term { form: Form::Group(Bracket::Round, parameters), .. }, body @ ..])
                if !body.is_empty() =>
            {
                self.function(("", span), Head::Function(parameters), body, None)
            }
            (false, _) => Err(self.error(span, "`!eu` needs an expression")),
            (true, _) => {
                Err(self.error(span, "`!eu::fn` needs parameters and a body, as in `(x, y) x + y`"))
            }
        };
        self.file.targets.clear();
        value
    }
}
