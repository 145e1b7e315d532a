//! The switches that turn single optimisations off.

/// The name and purpose of one field of [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Switch {
    /// What [`Options::set`] takes.
    pub name: &'static str,
    /// What the optimisation does.
    pub doc: &'static str,
}

macro_rules! options {
    ($($field:ident $name:literal $doc:literal;)*) => {
        /// Which optimisations run. None of them changes the value of a program.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct Options {
            $(#[doc = $doc] pub $field: bool,)*
        }

        impl Options {
            /// Everything on, which is the default.
            pub const ALL: Self = Self { $($field: true),* };

            /// Everything off.
            pub const NONE: Self = Self { $($field: false),* };

            /// Every switch.
            pub const SWITCHES: &[Switch] = &[$(Switch { name: $name, doc: $doc }),*];

            /// Sets the switch called `name`, and says whether there is one.
            #[must_use]
            pub fn set(&mut self, name: &str, on: bool) -> bool {
                match name {
                    $($name => self.$field = on,)*
                    _ => return false,
                }
                true
            }
        }
    };
}

options! {
    inlining "inlining" "Replaces calls of small functions by their bodies.";
    known_values "known-values" "Folds constants, and decides tests of values whose form is known.";
    specialisation "specialisation" "Copies a recursive function for the function passed to it.";
    fusion "fusion" "Joins a list's producer to its consumer, so that no list is built.";
    strictness "strictness" "Evaluates at once what is certain to be needed.";
    lambda_lifting "lambda-lifting" "Makes local functions top-level, so that they need no closure.";
    unrolling "unrolling" "Inlines a small recursive function once into itself.";
    cheap_eagerness "cheap-eagerness" "Computes a cheap value in place of its thunk, if its operands are ready.";
    static_data "static-data" "Builds constant lists and blocks once.";
}

impl Default for Options {
    fn default() -> Self {
        Self::ALL
    }
}

#[cfg(test)]
mod tests {
    use super::Options;

    #[test]
    fn every_field_has_a_switch() {
        let mut options = Options::ALL;
        assert!(Options::SWITCHES.iter().all(|switch| options.set(switch.name, false)));
        assert_eq!(options, Options::NONE);
        assert!(!options.set("luck", true));
    }
}
