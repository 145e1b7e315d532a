//! Reads patterns.

use mallee_core::{Span, recurse};

use super::{Pair, Parts, Reader, Rule, literal};
use crate::syntax::{Constant, Pattern, PatternKind};

impl<'a> Reader<'a, '_> {
    pub(super) fn patterns(&self, parts: impl Iterator<Item = Pair<'a>>) -> &'a [&'a Pattern<'a>] {
        self.core.slice(&parts.map(|pair| self.pattern(pair)).collect::<Vec<_>>())
    }

    pub(super) fn pattern(&self, pair: Pair<'a>) -> &'a Pattern<'a> {
        recurse(|| {
            let span = self.span(&pair);
            let kind = match pair.as_rule() {
                Rule::pattern => return self.whole_pattern(Parts::inside(pair)),
                Rule::pattern_atom => {
                    return self.join(self.patterns(Parts::inside(pair)), PatternKind::Both);
                }
                Rule::tuple_pattern => match self.patterns(Parts::inside(pair)) {
                    [] => PatternKind::Constant(Constant::Unit),
                    items => self.join(items, PatternKind::Pair).kind,
                },
                Rule::list_pattern => {
                    let mut items = self.patterns(Parts::inside(pair)).to_vec();
                    items.push(self.pattern_node(span, PatternKind::Nil));
                    self.join(&items, PatternKind::Cons).kind
                }
                Rule::applied_pattern => {
                    let mut parts = Parts::inside(pair);
                    let constructor = self.reference(&parts.required());
                    PatternKind::Constructor(constructor, self.patterns(parts))
                }
                Rule::upper_reference => PatternKind::Constructor(self.reference(&pair), &[]),
                Rule::wildcard => PatternKind::Wildcard,
                Rule::number => PatternKind::Constant(literal::number(self.core, pair.as_str())),
                Rule::text => {
                    PatternKind::Constant(Constant::Text(literal::text(self.core, pair.as_str())))
                }
                Rule::section => {
                    PatternKind::Variable(self.reference(&Parts::inside(pair).required()))
                }
                _ => PatternKind::Variable(self.reference(&pair)),
            };
            self.pattern_node(span, kind)
        })
    }

    fn whole_pattern(&self, mut parts: Parts<'a>) -> &'a Pattern<'a> {
        let items = std::iter::from_fn(|| {
            parts.optional(Rule::pattern_atom).or_else(|| parts.optional(Rule::applied_pattern))
        });
        let first = self.join(self.patterns(items), PatternKind::Cons);
        parts.fold(first, |inner, suffix| {
            let kind = match suffix.as_rule() {
                Rule::annotation => PatternKind::Annotated(inner, self.enclosed_type(suffix)),
                Rule::type_test => PatternKind::Tested(inner, self.enclosed_type(suffix)),
                _ => PatternKind::Placed(inner, self.reference(&Parts::inside(suffix).required())),
            };
            self.pattern_node(inner.span, kind)
        })
    }

    /// Joins one or more patterns from the right.
    fn join(
        &self,
        items: &[&'a Pattern<'a>],
        kind: fn(&'a Pattern<'a>, &'a Pattern<'a>) -> PatternKind<'a>,
    ) -> &'a Pattern<'a> {
        (items.iter().copied().rev())
            .reduce(|right, left| self.pattern_node(left.span.to(right.span), kind(left, right)))
            .expect("the grammar requires a pattern here")
    }

    fn pattern_node(&self, span: Span, kind: PatternKind<'a>) -> &'a Pattern<'a> {
        self.alloc(Pattern { span, kind })
    }
}
