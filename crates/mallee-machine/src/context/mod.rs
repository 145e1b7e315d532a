//! The safe interface that primitives and hosts are written against.
//!
//! Nothing is collected or evaluated while a [`Context`] exists. A primitive that meets a thunk
//! gives up with [`Signal::Need`]. The machine evaluates the thunk and calls the primitive again,
//! with its arguments and its scratch stack as it left them. A short primitive just starts over;
//! a long walk keeps its place on the scratch stack.

mod build;
mod describe;
mod merge;

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use mallee_core::{Diagnostic, Location};

use crate::bytecode::Module;
use crate::milestone::SHORTEST_SKIP;
use crate::value::{Brand, words};
use crate::vm::Vm;
use crate::word::Word;
use crate::{Origin, Root, Value};

/// A primitive. Its result may be a thunk, which is then evaluated in its place.
pub type Native = for<'h> fn(&Context<'h>) -> Outcome<'h>;

/// What a primitive, or a step of one, comes to.
pub type Outcome<'h, T = Value<'h>> = Result<T, Signal<'h>>;

/// Why a primitive stopped early.
#[derive(Debug)]
pub enum Signal<'h> {
    /// Evaluate this, and call again.
    Need(Value<'h>),
    /// Collect garbage if that is due, and call again.
    Yield,
    /// Fail. The machine adds the position, if there is none, and the trace.
    Error(Diagnostic),
}

impl From<Diagnostic> for Signal<'_> {
    #[inline]
    fn from(error: Diagnostic) -> Self {
        Self::Error(error)
    }
}

/// Access to a machine for one call of a primitive.
pub struct Context<'h> {
    vm: *mut Vm,
    brand: Brand<'h>,
}

impl<'h> Context<'h> {
    /// `vm` is in a primitive's frame, and nothing else uses it while the context lasts.
    #[inline(always)]
    pub(crate) unsafe fn new(vm: *mut Vm) -> Self {
        Self { vm, brand: PhantomData }
    }

    /// Gives `work` the machine. It calls neither this context nor any code of the caller's.
    #[inline(always)]
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut Vm) -> R) -> R {
        // SAFETY: no `work` in this crate re-enters the context, so the borrow is the only one.
        work(unsafe { &mut *self.vm })
    }

    /// As [`Context::with`], for work that gives a word that it found or made in the heap.
    #[inline(always)]
    pub(crate) fn make(&self, work: impl FnOnce(&mut Vm) -> Word) -> Value<'h> {
        // SAFETY: nothing is collected while the context lasts.
        unsafe { Value::new(self.with(work)) }
    }

    /// An argument, evaluated as far as the primitive's signature demands.
    #[inline(always)]
    pub fn arg(&self, index: usize) -> Value<'h> {
        self.make(|vm| vm.activation.get(vm.fp, index))
    }

    /// Replaces an argument: the way for a walk to advance without holding the head of a list.
    #[inline(always)]
    pub fn set_arg(&self, index: usize, value: Value<'h>) {
        self.with(|vm| vm.activation.set(vm.fp, index, value.0));
    }

    /// The value that the last [`Signal::Need`] asked for, or null after a [`Signal::Yield`].
    /// It is `None` on the first call.
    #[inline(always)]
    pub fn resumed(&self) -> Option<Value<'h>> {
        let word = self.with(|vm| vm.activation.resumed)?;
        Some(self.make(|_| word))
    }

    /// How many values are on the scratch stack. It is empty on the first call.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.with(|vm| vm.activation.length - vm.activation.arity)
    }

    /// Keeps `value` on the scratch stack, where it survives until the primitive ends.
    #[inline(always)]
    pub fn push(&self, value: Value<'h>) {
        self.with(|vm| vm.push_scratch(value.0));
    }

    /// Pushes those of `values` that are at `places`, so that the first ends up on top.
    #[inline(always)]
    pub fn push_reversed(&self, values: &[Value<'h>], places: &[u32]) {
        // SAFETY: as in `with`, whose closure would not always be inlined.
        unsafe { &mut *self.vm }.push_scratch_reversed(words(values), places);
    }

    /// The top of the scratch stack, which must not be empty.
    #[inline(always)]
    pub fn top(&self) -> Value<'h> {
        self.arg(self.with(|vm| vm.activation.length).wrapping_sub(1))
    }

    /// Takes the top of the scratch stack.
    #[inline(always)]
    pub fn pop(&self) -> Option<Value<'h>> {
        let word = self.with(|vm| vm.activation.pop(vm.fp))?;
        Some(self.make(|_| word))
    }

    /// A value on the scratch stack, counted from the bottom.
    #[inline(always)]
    pub fn slot(&self, index: usize) -> Value<'h> {
        self.arg(self.with(|vm| vm.activation.arity) + index)
    }

    /// Replaces a value on the scratch stack. Collections rescan from the lowest one changed.
    #[inline(always)]
    pub fn set_slot(&self, index: usize, value: Value<'h>) {
        self.set_arg(self.with(|vm| vm.activation.arity) + index, value);
    }

    /// Drops all but the lowest `depth` values of the scratch stack.
    #[inline(always)]
    pub fn truncate(&self, depth: usize) {
        self.with(|vm| vm.activation.truncate(vm.activation.arity.saturating_add(depth)));
    }

    /// The evaluated `value` with its metadata, or a request to evaluate it.
    #[inline(always)]
    pub fn force(&self, value: Value<'h>) -> Outcome<'h> {
        let value = value.resolve();
        if value.0.is_thunk() { Err(Signal::Need(value)) } else { Ok(value) }
    }

    /// As [`Context::force`], without metadata.
    #[inline(always)]
    pub fn eval(&self, value: Value<'h>) -> Outcome<'h> {
        self.force(value).map(Value::bare)
    }

    /// What is left of `list` after at most `cells` cells, and how many that is. It evaluates
    /// nothing, and takes constant time where it has been before.
    #[inline]
    pub fn skip_ahead(&self, list: Value<'h>, cells: usize) -> Outcome<'h, (Value<'h>, usize)> {
        let first = list.bare().0;
        if cells < SHORTEST_SKIP || !first.is_cons() {
            return Ok((list, 0));
        }
        // SAFETY: the list is live, and `Vm::collect` reports each collection.
        let near = self.with(|vm| unsafe { vm.milestones.approach(&vm.heap, first, cells) });
        self.tick(near.work)?;
        Ok((self.make(|_| near.cell), near.index))
    }

    /// Counts `steps` of work, and fails well past the step limit or on cancellation.
    #[inline(always)]
    pub fn tick(&self, steps: usize) -> Result<(), Diagnostic> {
        self.with(|vm| vm.spend(steps))
    }

    /// Fails if `bytes` more would pass the heap limit. Call it before any allocation in Rust
    /// whose size the program chooses.
    pub fn reserve(&self, bytes: usize) -> Result<(), Diagnostic> {
        self.with(|vm| if vm.heap.cannot_hold(bytes) { Err(vm.heap_limit()) } else { Ok(()) })
    }

    /// Whether a long primitive that makes garbage should [`Signal::Yield`] now.
    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.with(|vm| vm.heap.wants_collection())
    }

    /// Has the rest of this call allocate in the old generation: for data that is meant to last.
    pub fn allocate_old(&self) {
        self.with(|vm| vm.heap.close_nursery());
    }

    /// A handle that keeps `value` across collections.
    pub fn root(&self, value: Value<'h>) -> Root {
        self.with(|vm| vm.roots.add(value.0))
    }

    /// The value of a handle, unless another machine made it.
    #[inline]
    pub fn open(&self, root: &Root) -> Option<Value<'h>> {
        let word = self.with(|vm| vm.roots.open(root))?;
        Some(self.make(|_| word))
    }

    /// The host's state of this type, from [`Machine::set_state`](crate::Machine::set_state).
    pub fn state<T: Any>(&self) -> Option<&'h T> {
        let find = |vm: &mut Vm| {
            vm.states.iter().find_map(|state| state.downcast_ref::<T>()).map(std::ptr::from_ref)
        };
        // SAFETY: a state is boxed, and changes only through the machine, which is borrowed.
        self.with(find).map(|state| unsafe { &*state })
    }

    /// The lazy value of a program, given the values of its inputs. Each load has its own
    /// top-level values and linked code, which are freed once nothing refers to them.
    pub fn load(&self, module: &Arc<Module>, inputs: &[Value<'h>]) -> Value<'h> {
        self.make(|vm| vm.load(module, words(inputs)))
    }

    /// The innermost place in the user's files that is being evaluated.
    pub fn location(&self) -> Option<Location> {
        self.with(|vm| vm.innermost_origin())?.locate()
    }

    /// Where an unevaluated thunk or a function was written. This is cheap.
    pub fn origin(&self, value: Value<'h>) -> Option<Origin> {
        // SAFETY: the value is live.
        unsafe { Origin::of_closure(value.bare().0) }
    }
}
