//! The library's types, constructors and forms, which Pinafore source could not declare.

use super::Lowerer;
use super::meaning::{Class, Constructor, Datatype, DatatypeId, Form, Meaning, NamedType, Variant};
use crate::scope::{FullName, Namespace};

const fn variant(name: &'static str, tag: &'static str, arity: usize) -> Variant<'static> {
    Variant { name, tag, arity, members: None }
}

pub(super) const PAIR: Variant = variant("", "(,)", 2);

struct BuiltIn {
    /// That of its constructors, unless they have no names.
    namespace: Option<&'static str>,
    phrase: &'static str,
    variants: &'static [Variant<'static>],
}

/// In the order of [`DatatypeId`]. `lib/runtime.pinafore` knows the tags.
const DATATYPES: [BuiltIn; 4] = [
    BuiltIn { namespace: None, phrase: "a pair", variants: &[PAIR] },
    BuiltIn {
        namespace: Some("Ordering"),
        phrase: "an Ordering",
        variants: &[
            variant("LT", "LT.Ordering", 0),
            variant("EQ", "EQ.Ordering", 0),
            variant("GT", "GT.Ordering", 0),
        ],
    },
    BuiltIn {
        namespace: Some("Maybe"),
        phrase: "a Maybe",
        variants: &[variant("Just", "Just.Maybe", 1), variant("Nothing", "Nothing.Maybe", 0)],
    },
    BuiltIn {
        namespace: Some("Sum"),
        phrase: "Left or Right",
        variants: &[variant("Left", "Left.Sum", 1), variant("Right", "Right.Sum", 1)],
    },
];

const TYPES: [(&str, NamedType); 15] = [
    ("Any", NamedType::Any),
    ("None", NamedType::OtherBuiltIn),
    ("Unit", NamedType::Class(Class::Unit)),
    ("Boolean", NamedType::Class(Class::Boolean)),
    ("Ordering", NamedType::Class(Class::Ordering)),
    ("Text", NamedType::Class(Class::Text)),
    ("Integer", NamedType::Class(Class::Integer)),
    ("Rational", NamedType::Class(Class::Rational)),
    ("Number", NamedType::Class(Class::Number)),
    ("Literal", NamedType::OtherBuiltIn),
    ("Entity", NamedType::OtherBuiltIn),
    ("Showable", NamedType::OtherBuiltIn),
    ("Maybe", NamedType::OtherBuiltIn),
    ("List", NamedType::OtherBuiltIn),
    ("List1", NamedType::OtherBuiltIn),
];

/// Each is in the root as well as in its namespace.
const VALUES: [(&str, &str, Meaning); 13] = [
    ("Function", "$", Meaning::Form(Form::Apply)),
    ("Function", ">-", Meaning::Form(Form::Pipe)),
    ("Function", "seq", Meaning::Form(Form::Seq)),
    ("Function", "error", Meaning::Form(Form::Error)),
    ("Function", "undefined", Meaning::Form(Form::Undefined)),
    ("Function", "check", Meaning::Form(Form::Check)),
    ("Function", "coerce", Meaning::Form(Form::Coerce)),
    ("Boolean", "True", Meaning::Boolean(true)),
    ("Boolean", "False", Meaning::Boolean(false)),
    ("Boolean", "&&", Meaning::Form(Form::And)),
    ("Boolean", "||", Meaning::Form(Form::Or)),
    ("Boolean", "not", Meaning::Form(Form::Not)),
    ("List", "::", Meaning::Form(Form::Cons)),
];

impl<'a> Lowerer<'a, '_> {
    pub(super) fn declare_built_ins(&mut self) {
        for (name, named) in TYPES {
            self.declare_in_library(None, name, Meaning::Type(named));
        }
        for (namespace, name, meaning) in VALUES {
            self.declare_in_library(Some(namespace), name, meaning);
            self.declare_in_library(None, name, meaning);
        }
        for BuiltIn { namespace, phrase, variants } in DATATYPES {
            let datatype = DatatypeId(self.datatypes.len());
            for (index, variant) in variants.iter().enumerate().filter(|_| namespace.is_some()) {
                let meaning = Meaning::Constructor(Constructor { datatype, index });
                self.declare_in_library(namespace, variant.name, meaning);
                self.declare_in_library(None, variant.name, meaning);
            }
            let (tag, variants) = (phrase, variants.to_vec());
            self.datatypes.push(Datatype { phrase, tag, variants, guard: None, convertible: None });
        }
    }

    /// The library's namespaces are all directly in the root.
    pub(super) fn declare_in_library(
        &mut self,
        namespace: Option<&'a str>,
        name: &'a str,
        meaning: Meaning,
    ) {
        if let Ok(namespace) = self.scope.inside(Namespace::ROOT, namespace) {
            self.scope.bind(FullName { namespace, name }, meaning);
        }
    }
}
