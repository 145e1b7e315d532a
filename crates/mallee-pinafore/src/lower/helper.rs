//! The private library functions that lowered code calls.

use super::meaning::Class;

macro_rules! helpers {
    ($($variant:ident $name:literal,)*) => {
        /// A function of `lib/`, which documents it.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Helper {
            $($variant,)*
        }

        impl Helper {
            /// In the order of their discriminants.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

helpers! {
    Settle "_settle",
    Reach "_reach",
    Expected "_expected",
    Advice "_advice",
    Unmatched "_unmatched",
    Literal "_literal",
    SameLiteral "_sameLiteral",
    Text "_text",
    Check "_check",
    Coerce "_coerce",
    IsInteger "_isInteger",
    IsRational "_isRational",
    IsNumber "_isNumber",
    IsText "_isText",
    IsBoolean "_isBoolean",
    IsOrdering "_isOrdering",
    IsUnit "_isUnit",
    Plain "_plain",
    Callable "_callable",
    Run "_run",
}

impl Helper {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|helper| helper.name() == name)
    }

    /// The predicate that tells whether a value belongs to `class`.
    pub fn test_for(class: Class) -> Self {
        match class {
            Class::Integer => Self::IsInteger,
            Class::Rational => Self::IsRational,
            Class::Number => Self::IsNumber,
            Class::Text => Self::IsText,
            Class::Boolean => Self::IsBoolean,
            Class::Ordering => Self::IsOrdering,
            Class::Unit => Self::IsUnit,
        }
    }
}
