//! Bounds on what an engine may use.

use mallee_builtins::data::RenderOptions;

/// Bounds on one engine. Passing each is an error of its own [kind](crate::ErrorKind), after which
/// the engine can be used again. They also bound the work inside library functions.
///
/// Steps and output are counted afresh for each call that the host makes.
///
/// ```
/// use mallee::{Engine, ErrorKind, Limits};
///
/// let engine = Engine::builder().limits(Limits::default().with_steps(100_000)).build();
/// let error = engine.eval("range(0, 10 ^ 18) count")?.force().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::StepLimit);
/// assert_eq!(engine.eval("range(0, 10) count")?.deserialize::<u8>()?, 10);
/// # Ok::<(), mallee::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of live data. A collection needs up to twice as much again.
    pub heap: usize,
    /// Bytes of the evaluator's own stack. The thread's stack is not used for evaluation.
    pub stack: usize,
    /// Calls, turns of loops, thunks forced and units of work in library functions.
    pub steps: u64,
    /// Bytes rendered, printed or deserialised.
    pub output: u64,
    /// How deeply rendered output may nest. A cyclic value ends here.
    pub depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        let mallee_machine::Limits { heap, stack, steps } = mallee_machine::Limits::default();
        let RenderOptions { max_bytes, max_depth, .. } = RenderOptions::default();
        Self { heap, stack, steps, output: max_bytes, depth: max_depth }
    }
}

impl Limits {
    /// Sets [`Limits::heap`].
    #[must_use]
    pub fn with_heap(self, heap: usize) -> Self {
        Self { heap, ..self }
    }

    /// Sets [`Limits::stack`].
    #[must_use]
    pub fn with_stack(self, stack: usize) -> Self {
        Self { stack, ..self }
    }

    /// Sets [`Limits::steps`].
    #[must_use]
    pub fn with_steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// Sets [`Limits::output`].
    #[must_use]
    pub fn with_output(self, output: u64) -> Self {
        Self { output, ..self }
    }

    /// Sets [`Limits::depth`].
    #[must_use]
    pub fn with_depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    pub(crate) fn of_machine(self) -> mallee_machine::Limits {
        mallee_machine::Limits { heap: self.heap, stack: self.stack, steps: self.steps }
    }

    pub(crate) fn output_passed(self) -> mallee_core::Diagnostic {
        let message = format!("the output passes the limit of {} bytes", self.output);
        mallee_core::Diagnostic::new(mallee_core::ErrorKind::OutputLimit, message)
    }
}
