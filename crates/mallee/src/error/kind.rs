//! The kinds of error.

macro_rules! kinds {
    ($($kind:ident $name:literal $doc:literal;)*) => {
        /// What went wrong, for programs that tell errors apart.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ErrorKind {
            $(#[doc = $doc] $kind,)*
        }

        impl ErrorKind {
            /// A lasting name, such as `heap-limit`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }

            pub(crate) fn of(kind: mallee_core::ErrorKind) -> Self {
                match kind {
                    $(mallee_core::ErrorKind::$kind => Self::$kind,)*
                }
            }

            pub(crate) fn internal(self) -> mallee_core::ErrorKind {
                match self {
                    $(Self::$kind => mallee_core::ErrorKind::$kind,)*
                }
            }
        }
    };
}

kinds! {
    Syntax "syntax" "Malformed source.";
    Name "name" "A name that nothing defines.";
    Import "import" "A file that cannot be found, or a cycle of imports.";
    Data "data" "Malformed data, or a value that an output format cannot hold.";
    Type "type" "A value of the wrong kind, or one that does not fit the Rust type asked for.";
    Lookup "lookup" "A missing key or an index out of range.";
    Value "value" "Overflow, division by zero or any other bad argument of the right kind.";
    Panic "panic" "An error that the program raised itself, or a failed assertion.";
    Cycle "cycle" "A value that depends on itself.";
    Host "host" "A failure in a host function, or a misuse of the engine.";
    Denied "denied" "Something that the host has not granted.";
    Io "io" "A failure of the operating system's input or output.";
    NestingLimit "nesting-limit" "Source, data or output nested too deeply.";
    HeapLimit "heap-limit" "The heap passed its limit, or the system had no more memory.";
    StackLimit "stack-limit" "The stack passed its limit.";
    StepLimit "step-limit" "Evaluation took too many steps.";
    OutputLimit "output-limit" "The output passed its limit.";
    Cancelled "cancelled" "The host cancelled the evaluation.";
}
