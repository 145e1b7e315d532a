//! The list of primitives. One line declares each one's name, arity, strictness and purpose.

/// How far the machine evaluates an argument before the primitive starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// Not at all.
    Lazy,
    /// To its outermost constructor, dropping its metadata.
    Value,
    /// To its outermost constructor, keeping its metadata.
    Wrapped,
    /// As `Value`, and then every cell of it. It must be a list.
    Spine,
    /// As `Spine`, with each item evaluated to its outermost constructor.
    Items,
}

/// What a primitive does besides giving a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing, although it may fail.
    Pure,
    /// Something outside the machine. Nothing is moved across it, and it is never run ahead.
    Impure,
    /// It always fails.
    Fails,
}

/// The declaration of a primitive.
#[derive(Debug)]
pub struct Signature {
    /// Unique, in upper case. Eucalypt spells it with a prefix, as `__ADD`.
    pub name: &'static str,
    /// One for each argument.
    pub demands: &'static [Demand],
    /// What else it does.
    pub effect: Effect,
    /// What it is for.
    pub doc: &'static str,
}

/// Declares one group of primitives as `Variant "NAME" (Demand, ...) Effect "doc";`.
macro_rules! primitives {
    ($(#[$meta:meta])* $group:ident {
        $($variant:ident $name:literal ($($demand:ident),*) $effect:ident $doc:literal;)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $group {
            $(#[doc = $doc] $variant,)*
        }

        impl $group {
            /// Every primitive of the group, in the order of its discriminant.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub(super) const SIGNATURES: &[super::Signature] = &[$(super::Signature {
                name: $name,
                demands: &[$(super::Demand::$demand),*],
                effect: super::Effect::$effect,
                doc: $doc,
            }),*];
        }
    };
}

macro_rules! groups {
    ($($module:ident::$group:ident),*) => {
        $(pub use $module::$group;)*

        /// Any primitive.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $(#[doc = concat!("One of [`", stringify!($group), "`].")] $group($group),)*
        }

        enum Group {
            $($group,)*
        }

        $(impl From<$group> for Primitive {
            fn from(primitive: $group) -> Self {
                Self::$group(primitive)
            }
        })*

        impl Primitive {
            /// Every primitive.
            pub fn all() -> impl Iterator<Item = Self> {
                std::iter::empty()$(.chain($group::ALL.iter().map(|&p| Self::$group(p))))*
            }

            /// Its declaration.
            #[inline]
            pub fn signature(self) -> &'static Signature {
                match self {
                    $(Self::$group(p) => &$group::SIGNATURES[p as usize],)*
                }
            }

            /// Its number in bytecode, which holds for this build only.
            #[inline]
            pub fn code(self) -> u16 {
                match self {
                    $(Self::$group(p) => (Group::$group as u16) << 8 | p as u16,)*
                }
            }

            /// The inverse of [`Primitive::code`].
            #[inline]
            pub fn from_code(code: u16) -> Option<Self> {
                let (group, index) = (code >> 8, usize::from(code as u8));
                $(if group == Group::$group as u16 {
                    return $group::ALL.get(index).map(|&p| Self::$group(p));
                })*
                None
            }
        }
    };
}

mod basic;
mod data;
mod exact;
mod host;
mod inline;
mod library;
mod script;

groups!(
    inline::Inline,
    basic::Basic,
    library::Library,
    data::Data,
    host::Host,
    exact::Exact,
    script::Script
);

impl Primitive {
    /// How many arguments it takes.
    pub fn arity(self) -> usize {
        self.signature().demands.len()
    }

    /// The primitive declared as `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|primitive| primitive.signature().name == name)
    }
}

#[cfg(test)]
mod tests {
    use super::Primitive;

    #[test]
    fn names_and_codes_identify_primitives() {
        for primitive in Primitive::all() {
            assert_eq!(Primitive::named(primitive.signature().name), Some(primitive));
            assert_eq!(Primitive::from_code(primitive.code()), Some(primitive));
        }
    }
}
