//! Reads declarations and declarators.

use mallee_core::{Diagnostic, Span, recurse};

use super::{Pair, Parts, Reader, Rule, literal};
use crate::syntax::{
    Case, Declaration, DeclarationKind, Declarator, Item, Mapping, Member, Name, Selection,
    TermKind, Variant,
};

pub(super) fn is_declarator(rule: Rule) -> bool {
    matches!(rule, Rule::let_declarator | Rule::import_declarator | Rule::with_declarator)
}

impl<'a> Reader<'a, '_> {
    pub(super) fn declarations(
        &mut self,
        parts: Parts<'a>,
    ) -> Result<&'a [Declaration<'a>], Diagnostic> {
        let declarations = self.each(parts, |this, pair| recurse(|| this.declaration(pair)))?;
        for (index, declaration) in declarations.iter().enumerate() {
            let DeclarationKind::Signature(name, _) = declaration.kind else { continue };
            let bound = match declarations.get(index + 1).map(|next| next.kind) {
                Some(DeclarationKind::Binding(pattern, _)) => pattern.variable(),
                _ => None,
            };
            if bound.is_none_or(|variable| variable.written != name.text) {
                return Err(self.lone_signature(name));
            }
        }
        Ok(declarations)
    }

    fn lone_signature(&self, name: Name<'a>) -> Diagnostic {
        let message = format!("the signature of '{}' must be followed by its binding", name.text);
        self.error(name.span, message)
    }

    fn declaration(&mut self, pair: Pair<'a>) -> Result<Declaration<'a>, Diagnostic> {
        let span = self.span(&pair);
        let mut qualifiers = Vec::new();
        let mut parts = Parts::inside(pair);
        let mut last = parts.required();
        for next in parts {
            qualifiers.push(self.declarator(std::mem::replace(&mut last, next))?);
        }
        let inner = Declaration { span: self.span(&last), kind: self.unqualified(last)? };
        if qualifiers.is_empty() {
            return Ok(inner);
        }
        if let DeclarationKind::Signature(name, _) = inner.kind {
            return Err(self.lone_signature(name));
        }
        let kind = DeclarationKind::Qualified(self.core.slice(&qualifiers), self.alloc(inner));
        Ok(Declaration { span, kind })
    }

    fn unqualified(&mut self, pair: Pair<'a>) -> Result<DeclarationKind<'a>, Diagnostic> {
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        if is_declarator(rule) {
            let declarator = self.declarator(pair)?;
            return Ok(DeclarationKind::Standalone(self.alloc(declarator)));
        }
        let mut parts = Parts::inside(pair);
        Ok(match rule {
            Rule::binding => {
                let pattern = self.pattern(parts.required());
                DeclarationKind::Binding(pattern, self.expression(parts.required())?)
            }
            Rule::function => {
                let name = self.pattern(parts.required());
                let patterns =
                    self.patterns(std::iter::from_fn(|| parts.optional(Rule::pattern_atom)));
                let case = Case { patterns, body: self.expression(parts.required())? };
                let function = TermKind::Function(self.core.slice(&[case]));
                DeclarationKind::Binding(name, self.term(name.span.to(case.body.span), function))
            }
            Rule::signature => {
                let name = self.name(&parts.required());
                DeclarationKind::Signature(name, self.enclosed_type(parts.required()))
            }
            Rule::datatype => {
                let name = self.name(&parts.required());
                DeclarationKind::Datatype(name, self.each(parts, Self::variant)?)
            }
            Rule::namespace => {
                let name = self.name(&parts.required());
                DeclarationKind::Namespace(name, self.declarations(parts)?)
            }
            Rule::conversion => self.conversion(span, parts)?,
            _ => DeclarationKind::Expose(self.items(parts)),
        })
    }

    fn conversion(
        &mut self,
        span: Span,
        mut parts: Parts<'a>,
    ) -> Result<DeclarationKind<'a>, Diagnostic> {
        let (from, to) = (self.type_(parts.required()), self.type_(parts.required()));
        let Some(function) = parts.next() else {
            return Err(self.error(span, "a 'subtype' without '=' and a function is unsupported"));
        };
        self.converts = true;
        Ok(DeclarationKind::Conversion { from, to, function: self.expression(function)? })
    }

    fn variant(&mut self, pair: Pair<'a>) -> Result<Variant<'a>, Diagnostic> {
        let rule = pair.as_rule();
        let mut parts = Parts::inside(pair);
        let name = self.name(&parts.required());
        Ok(match rule {
            Rule::record_variant => Variant::Record(name, self.each(parts, Self::member)?),
            Rule::nested_datatype => {
                Variant::Nested(name, recurse(|| self.each(parts, Self::variant))?)
            }
            _ => Variant::Plain(name, self.each(parts, |this, field| Ok(this.type_(field)))?),
        })
    }

    fn member(&mut self, pair: Pair<'a>) -> Result<Member<'a>, Diagnostic> {
        let mut parts = Parts::inside(pair);
        Ok(Member {
            name: self.name(&parts.required()),
            annotation: self.enclosed_type(parts.required()),
            default: parts.next().map(|default| self.expression(default)).transpose()?,
        })
    }

    pub(super) fn declarator(&mut self, pair: Pair<'a>) -> Result<Declarator<'a>, Diagnostic> {
        let rule = pair.as_rule();
        let mut parts = Parts::inside(pair);
        Ok(match rule {
            Rule::import_declarator => Declarator::Import(self.each(parts, |this, path| {
                let text = literal::text(this.core, path.as_str());
                this.imports.push(Name { span: this.span(&path), text });
                Ok(this.imports.len() - 1)
            })?),
            Rule::with_declarator => {
                Declarator::With(self.each(parts, |this, clause| Ok(this.mapping(clause)))?)
            }
            _ if parts.optional(Rule::kw_rec).is_some() => {
                Declarator::LetRec(self.recursive_declarations(parts)?)
            }
            _ => Declarator::Let(self.declarations(parts)?),
        })
    }

    fn recursive_declarations(
        &mut self,
        parts: Parts<'a>,
    ) -> Result<&'a [Declaration<'a>], Diagnostic> {
        let declarations = self.declarations(parts)?;
        for declaration in declarations {
            let what = match declaration.kind {
                DeclarationKind::Standalone(_) | DeclarationKind::Qualified(..) => "a declarator",
                DeclarationKind::Namespace(..) => "a namespace",
                DeclarationKind::Expose(_) => "'expose'",
                _ => continue,
            };
            return Err(self.error(declaration.span, format!("{what} is not allowed in 'let rec'")));
        }
        Ok(declarations)
    }

    fn mapping(&self, pair: Pair<'a>) -> Mapping<'a> {
        let mut parts = Parts::inside(pair);
        let from = self.reference(&parts.required());
        let except = parts.optional(Rule::kw_except).is_some();
        let selection = match parts.optional(Rule::selection) {
            None => Selection::Except(&[]),
            Some(items) if except => Selection::Except(self.items(Parts::inside(items))),
            Some(items) => Selection::Only(self.items(Parts::inside(items))),
        };
        let placement = parts.next().map(|pair| self.reference(&Parts::inside(pair).required()));
        Mapping { from, selection, placement }
    }

    fn items(&self, parts: Parts<'a>) -> &'a [Item<'a>] {
        let items: Vec<_> = parts
            .map(|pair| match pair.as_rule() {
                Rule::namespace_item => {
                    Item::Namespace(self.reference(&Parts::inside(pair).required()))
                }
                _ => Item::Name(self.reference(&pair)),
            })
            .collect();
        self.core.slice(&items)
    }
}
