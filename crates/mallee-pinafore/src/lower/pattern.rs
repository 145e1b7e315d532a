//! Resolves the names in patterns, leaving only tests and variables.

use mallee_core::{Diagnostic, ErrorKind, Span, Var, recurse};

use super::Lowerer;
use super::meaning::{Class, Constructor, DatatypeId, Meaning};
use crate::scope::{FullName, Namespace};
use crate::syntax::{Constant, Pattern, PatternKind, Reference};

/// The alternatives that one look at a value chooses among.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    List,
    Boolean,
    Data(DatatypeId),
    /// The constants whose spellings tell whether they are equal.
    Constant,
    /// Any other constant, which this variable holds.
    Equal(Var),
    /// A type test. Its one field is the value, converted.
    Class(Class),
}

/// One alternative of a [`Family`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key<'a> {
    Nil,
    Cons,
    Boolean(bool),
    Variant(usize),
    Unit,
    Integer(i64),
    Text(&'a str),
    /// The only alternative of an equality or a type test.
    Passes,
}

#[derive(Clone, Copy)]
pub(super) struct Test<'a> {
    pub span: Span,
    pub family: Family,
    /// How many alternatives the family has, if any other value is an error.
    pub alternatives: Option<usize>,
    pub key: Key<'a>,
    pub fields: &'a [Shape<'a>],
}

#[derive(Clone, Copy)]
pub(super) enum Shape<'a> {
    Anything,
    /// An index into [`Resolved::variables`].
    Variable(usize),
    Both(&'a [Shape<'a>; 2]),
    Test(&'a Test<'a>),
}

pub(super) struct Variable<'a> {
    pub span: Span,
    pub name: FullName<'a>,
}

/// The patterns of one case.
#[derive(Default)]
pub(super) struct Resolved<'a> {
    pub shapes: Vec<Shape<'a>>,
    pub variables: Vec<Variable<'a>>,
    /// How many nodes the shapes have.
    pub size: usize,
}

impl<'a> Resolved<'a> {
    pub fn is_one_variable(&self) -> bool {
        matches!(self.shapes[..], [Shape::Variable(_)])
    }

    /// A readable name for the value that `shape` is matched against.
    pub fn name_for(&self, shape: Shape<'a>) -> &'a str {
        match shape {
            Shape::Variable(index) | Shape::Both(&[Shape::Variable(index), _]) => {
                self.variables[index].name.name
            }
            _ => "matched",
        }
    }

    fn variable(&mut self, span: Span, namespace: Namespace, name: &'a str) -> Shape<'a> {
        self.variables.push(Variable { span, name: FullName { namespace, name } });
        Shape::Variable(self.variables.len() - 1)
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn resolve_patterns(
        &mut self,
        patterns: &[&'a Pattern<'a>],
    ) -> Result<Resolved<'a>, Diagnostic> {
        let mut resolved = Resolved::default();
        resolved.shapes = self.shapes(patterns, self.scope.current, &mut resolved)?;
        Ok(resolved)
    }

    fn shapes(
        &mut self,
        patterns: &[&'a Pattern<'a>],
        namespace: Namespace,
        resolved: &mut Resolved<'a>,
    ) -> Result<Vec<Shape<'a>>, Diagnostic> {
        patterns.iter().map(|pattern| self.shape(pattern, namespace, resolved)).collect()
    }

    /// The pattern's variables go in `namespace`.
    fn shape(
        &mut self,
        pattern: &'a Pattern<'a>,
        namespace: Namespace,
        resolved: &mut Resolved<'a>,
    ) -> Result<Shape<'a>, Diagnostic> {
        let span = pattern.span;
        resolved.size += 1;
        let base = |name: Reference| if name.is_absolute() { Namespace::ROOT } else { namespace };
        recurse(|| {
            let (family, key, fields): (_, _, &[_]) = match pattern.kind {
                PatternKind::Wildcard => return Ok(Shape::Anything),
                PatternKind::Variable(name) => {
                    let namespace = self.inside(span, base(name), name.qualifiers())?;
                    return Ok(resolved.variable(name.span, namespace, name.name()));
                }
                PatternKind::Both(first, second) => {
                    let first = self.shape(first, namespace, resolved)?;
                    let both = [first, self.shape(second, namespace, resolved)?];
                    return Ok(Shape::Both(self.core.arena().alloc(both)));
                }
                PatternKind::Annotated(inner, type_) => {
                    self.check_type(type_)?;
                    return self.shape(inner, namespace, resolved);
                }
                PatternKind::Placed(inner, name) => {
                    let namespace = self.inside(name.span, base(name), name.path())?;
                    return self.shape(inner, namespace, resolved);
                }
                PatternKind::Constructor(name, fields) => {
                    return self.constructor_shape(name, fields, namespace, resolved);
                }
                PatternKind::Constant(constant) => {
                    let (family, key) = self.constant_test(span, constant);
                    (family, key, &[])
                }
                PatternKind::Nil => (Family::List, Key::Nil, &[]),
                PatternKind::Cons(head, tail) => (Family::List, Key::Cons, &[head, tail]),
                PatternKind::Pair(first, second) => {
                    (Family::Data(DatatypeId::PAIR), Key::Variant(0), &[first, second])
                }
                PatternKind::Tested(inner, type_) => {
                    (Family::Class(self.class(type_)?), Key::Passes, &[inner])
                }
            };
            let fields = self.shapes(fields, namespace, resolved)?;
            Ok(self.test(span, family, key, &fields))
        })
    }

    fn constant_test(&mut self, span: Span, constant: Constant<'a>) -> (Family, Key<'a>) {
        match constant {
            Constant::Unit => (Family::Constant, Key::Unit),
            Constant::Integer(value) => (Family::Constant, Key::Integer(value)),
            Constant::Text(text) => (Family::Constant, Key::Text(text)),
            Constant::Decimal(_) | Constant::Float(_) => {
                let value = self.constant(span, constant);
                (Family::Equal(self.hoist("number", value)), Key::Passes)
            }
        }
    }

    fn constructor_shape(
        &mut self,
        name: Reference<'a>,
        patterns: &[&'a Pattern<'a>],
        namespace: Namespace,
        resolved: &mut Resolved<'a>,
    ) -> Result<Shape<'a>, Diagnostic> {
        let (family, key, arity, members) = match self.resolve(name)? {
            Meaning::Boolean(value) => (Family::Boolean, Key::Boolean(value), 0, None),
            Meaning::Constructor(constructor @ Constructor { datatype, index }) => {
                let variant = self.variant(constructor);
                (Family::Data(datatype), Key::Variant(index), variant.arity, variant.members)
            }
            _ => return Err(self.not_a_constructor(name)),
        };
        let (span, written, given) = (name.span, name.written, patterns.len());
        let fields = match members {
            None if given == arity => Ok(self.shapes(patterns, namespace, resolved)?),
            None if arity == 1 => Err(format!("'{written}' has 1 field, not {given}")),
            None => Err(format!("'{written}' has {arity} fields, not {given}")),
            Some(members) if given == 0 => {
                resolved.size += arity;
                Ok(members.iter().map(|m| resolved.variable(span, namespace, m.name)).collect())
            }
            Some(_) => Err(format!("the record pattern '{written}' binds its members by itself")),
        };
        let fields = fields.map_err(|message| self.error(ErrorKind::Type, span, message))?;
        Ok(self.test(span, family, key, &fields))
    }

    fn test(&self, span: Span, family: Family, key: Key<'a>, fields: &[Shape<'a>]) -> Shape<'a> {
        let alternatives = match family {
            Family::List => Some(2),
            // These just fail on a literal of another type.
            Family::Boolean | Family::Data(DatatypeId::ORDERING) => None,
            Family::Constant | Family::Equal(_) | Family::Class(_) => None,
            Family::Data(datatype) => Some(self.datatypes[datatype.0].variants.len()),
        };
        let fields = self.core.slice(fields);
        Shape::Test(self.core.arena().alloc(Test { span, family, alternatives, key, fields }))
    }
}
