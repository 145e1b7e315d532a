//! The syntax tree. It lives in the builder's arena, so dropping a deep one costs nothing.

use mallee_core::Span;

/// One parsed file.
pub(crate) struct Parsed<'a> {
    pub contents: Contents<'a>,
    /// Every module that the file names, in the order written.
    pub imports: Vec<Name<'a>>,
    /// Whether it declares a subtype conversion.
    pub converts: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Contents<'a> {
    Program(&'a Term<'a>),
    Module(&'a [Declaration<'a>]),
}

#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub span: Span,
    pub text: &'a str,
}

/// A possibly qualified name, such as `x`, `x.B.A` or `+.Rational.`.
#[derive(Clone, Copy)]
pub(crate) struct Reference<'a> {
    pub span: Span,
    pub written: &'a str,
    /// How many bytes of `written` come before the qualifiers.
    pub name_length: usize,
}

impl<'a> Reference<'a> {
    pub fn plain(name: Name<'a>) -> Self {
        Self { span: name.span, written: name.text, name_length: name.text.len() }
    }

    pub fn name(self) -> &'a str {
        &self.written[..self.name_length]
    }

    pub fn is_absolute(self) -> bool {
        self.written[self.name_length..].ends_with('.')
    }

    /// The namespaces that hold the name, outermost first.
    pub fn qualifiers(self) -> impl Iterator<Item = &'a str> + Clone {
        self.written[self.name_length..].rsplit('.').filter(|part| !part.is_empty())
    }

    /// The reference read as a namespace, outermost first.
    pub fn path(self) -> impl Iterator<Item = &'a str> + Clone {
        self.qualifiers().chain([self.name()])
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Declarator<'a> {
    Let(&'a [Declaration<'a>]),
    LetRec(&'a [Declaration<'a>]),
    /// Indices into [`Parsed::imports`].
    Import(&'a [usize]),
    With(&'a [Mapping<'a>]),
}

/// One clause of `with`.
#[derive(Clone, Copy)]
pub(crate) struct Mapping<'a> {
    pub from: Reference<'a>,
    pub selection: Selection<'a>,
    pub placement: Option<Reference<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Selection<'a> {
    Only(&'a [Item<'a>]),
    Except(&'a [Item<'a>]),
}

#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    Name(Reference<'a>),
    Namespace(Reference<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct Declaration<'a> {
    pub span: Span,
    pub kind: DeclarationKind<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum DeclarationKind<'a> {
    Binding(&'a Pattern<'a>, &'a Term<'a>),
    Signature(Name<'a>, &'a Type<'a>),
    Datatype(Name<'a>, &'a [Variant<'a>]),
    Conversion {
        from: &'a Type<'a>,
        to: &'a Type<'a>,
        function: &'a Term<'a>,
    },
    /// `D end`.
    Standalone(&'a Declarator<'a>),
    /// `D1 in D2 in declaration`.
    Qualified(&'a [Declarator<'a>], &'a Declaration<'a>),
    Namespace(Name<'a>, &'a [Declaration<'a>]),
    Expose(&'a [Item<'a>]),
}

/// One entry of a datatype.
#[derive(Clone, Copy)]
pub(crate) enum Variant<'a> {
    Plain(Name<'a>, &'a [&'a Type<'a>]),
    Record(Name<'a>, &'a [Member<'a>]),
    Nested(Name<'a>, &'a [Variant<'a>]),
}

#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub name: Name<'a>,
    pub annotation: &'a Type<'a>,
    pub default: Option<&'a Term<'a>>,
}

/// As much of a type as matters when nothing is inferred.
#[derive(Clone, Copy)]
pub(crate) struct Type<'a> {
    pub span: Span,
    /// Every named type in it.
    pub names: &'a [Reference<'a>],
    pub head: TypeHead<'a>,
}

/// The outermost form of a type.
#[derive(Clone, Copy)]
pub(crate) enum TypeHead<'a> {
    Variable(&'a str),
    Named(Reference<'a>, Arguments),
    /// `->`, `+:` or `*:`.
    Operator,
    /// `|` or `&`.
    Junction,
}

/// What a named type is applied to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arguments {
    None,
    DistinctVariables,
    Other,
}

#[derive(Clone, Copy)]
pub(crate) struct Term<'a> {
    pub span: Span,
    pub kind: TermKind<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum TermKind<'a> {
    /// With the type in `check @T`.
    Variable(Reference<'a>, Option<&'a Type<'a>>),
    /// With the members in `Mk of x = 1 end`.
    Constructor(Reference<'a>, Option<&'a [(Name<'a>, &'a Term<'a>)]>),
    Constant(Constant<'a>),
    List(&'a [&'a Term<'a>]),
    Pair(&'a Term<'a>, &'a Term<'a>),
    /// An infix operator too.
    Apply(&'a Term<'a>, &'a [&'a Term<'a>]),
    /// `match`, and `fn` with its one case.
    Function(&'a [Case<'a>]),
    Scoped(Declarator<'a>, &'a Term<'a>),
    If {
        condition: &'a Term<'a>,
        then: &'a Term<'a>,
        otherwise: &'a Term<'a>,
    },
    Applicative(&'a Applicative<'a>),
    /// An index into the splices of the innermost [`Applicative`].
    Splice(usize),
    Annotated(&'a Term<'a>, &'a Type<'a>),
}

impl Term<'_> {
    /// How many arguments it can be seen to take before it does any work.
    pub fn arity(&self) -> usize {
        match self.kind {
            TermKind::Function([first, ..]) => first.patterns.len(),
            _ => 0,
        }
    }
}

/// The inside of `{.N f %a %b}`.
#[derive(Clone, Copy)]
pub(crate) struct Applicative<'a> {
    pub body: &'a Term<'a>,
    pub splices: &'a [&'a Term<'a>],
}

#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub patterns: &'a [&'a Pattern<'a>],
    pub body: &'a Term<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Constant<'a> {
    Unit,
    Integer(i64),
    /// Any other exact number, spelt `whole.fixed_repeating`.
    Decimal(&'a Decimal<'a>),
    Float(f64),
    Text(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decimal<'a> {
    /// With the sign.
    pub whole: &'a str,
    pub fixed: &'a str,
    pub repeating: &'a str,
}

#[derive(Clone, Copy)]
pub(crate) struct Pattern<'a> {
    pub span: Span,
    pub kind: PatternKind<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum PatternKind<'a> {
    Wildcard,
    Variable(Reference<'a>),
    Constant(Constant<'a>),
    Constructor(Reference<'a>, &'a [&'a Pattern<'a>]),
    Nil,
    Cons(&'a Pattern<'a>, &'a Pattern<'a>),
    Pair(&'a Pattern<'a>, &'a Pattern<'a>),
    /// `p@q`.
    Both(&'a Pattern<'a>, &'a Pattern<'a>),
    Annotated(&'a Pattern<'a>, &'a Type<'a>),
    /// `p :? T`.
    Tested(&'a Pattern<'a>, &'a Type<'a>),
    /// `p as N`.
    Placed(&'a Pattern<'a>, Reference<'a>),
}

impl<'a> Pattern<'a> {
    /// The variable that the pattern is, apart from type annotations.
    pub fn variable(&self) -> Option<Reference<'a>> {
        let mut pattern = self;
        loop {
            match pattern.kind {
                PatternKind::Variable(reference) => return Some(reference),
                PatternKind::Annotated(inner, _) => pattern = inner,
                _ => return None,
            }
        }
    }
}
