//! Reads types, keeping their names and their outermost form.

use foldhash::HashSet;
use mallee_core::recurse;

use super::{Pair, Parts, Reader, Rule};
use crate::syntax::{Arguments, Reference, Type, TypeHead};

impl<'a> Reader<'a, '_> {
    /// The type in a pair such as an annotation, which holds nothing else.
    pub(super) fn enclosed_type(&self, pair: Pair<'a>) -> &'a Type<'a> {
        self.type_(Parts::inside(pair).required())
    }

    pub(super) fn type_(&self, pair: Pair<'a>) -> &'a Type<'a> {
        let span = self.span(&pair);
        let mut names = Vec::new();
        let head = self.type_head(pair, &mut names);
        self.alloc(Type { span, names: self.core.slice(&names), head })
    }

    fn type_head(&self, pair: Pair<'a>, names: &mut Vec<Reference<'a>>) -> TypeHead<'a> {
        recurse(|| match pair.as_rule() {
            Rule::lower_name => TypeHead::Variable(pair.as_str()),
            Rule::upper_reference => {
                let name = self.reference(&pair);
                names.push(name);
                TypeHead::Named(name, Arguments::None)
            }
            Rule::applied_type => self.applied_type(Parts::inside(pair), names),
            _ => {
                let mut head = None;
                for part in Parts::inside(pair) {
                    match part.as_rule() {
                        Rule::recursion => {}
                        Rule::junction => head = Some(TypeHead::Junction),
                        Rule::type_operator if matches!(head, Some(TypeHead::Junction)) => {}
                        Rule::type_operator => head = Some(TypeHead::Operator),
                        _ => head = head.or(Some(self.type_head(part, names))),
                    }
                }
                head.expect("the grammar allows no empty type")
            }
        })
    }

    fn applied_type(&self, mut parts: Parts<'a>, names: &mut Vec<Reference<'a>>) -> TypeHead<'a> {
        let name = self.reference(&parts.required());
        names.push(name);
        let mut variables = HashSet::default();
        let mut arguments = Arguments::DistinctVariables;
        let mut read = |argument| match self.type_head(argument, names) {
            TypeHead::Variable(variable) if variables.insert(variable) => {}
            _ => arguments = Arguments::Other,
        };
        for part in parts {
            match part.as_rule() {
                Rule::type_range => Parts::inside(part).for_each(&mut read),
                _ => read(part),
            }
        }
        TypeHead::Named(name, arguments)
    }
}
