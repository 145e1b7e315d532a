//! Rust closures as functions of the language.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use mallee_core::primitive::Host as HostPrimitive;
use mallee_core::{Builder, Diagnostic, ErrorKind, Expr, Span};
use mallee_machine::{Context, Outcome, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;

use self::sealed::{Call, Fault};
use super::{Host, text};
use crate::value::{deserialize_evaluated, evaluate_deeply, serialize};

/// How a host function fails. `?` and `.into()` make one from any error, and from a string.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

/// A closure that [`EngineBuilder::function`](crate::EngineBuilder::function) accepts.
///
/// It is any `FnMut(A, B, …) -> Result<R, HostError>` of up to eight parameters, where each
/// parameter is [`DeserializeOwned`] and `R` is [`Serialize`].
pub trait HostFunction<Parameters>: sealed::Invoke<Parameters> {}

impl<Parameters, F: sealed::Invoke<Parameters>> HostFunction<Parameters> for F {}

mod sealed {
    use mallee_core::Diagnostic;
    use mallee_machine::{Context, Value};

    /// A call in progress, whose arguments are evaluated all the way down.
    pub struct Call<'c, 'h> {
        pub(super) cx: &'c Context<'h>,
        pub(super) host: &'c super::Host,
        pub(super) name: &'c str,
        pub(super) taken: usize,
        pub(super) result: Value<'h>,
    }

    pub struct Fault(pub(super) Diagnostic);

    pub trait Invoke<Parameters>: 'static {
        const ARITY: usize;

        fn invoke(&mut self, call: &mut Call<'_, '_>) -> Result<(), Fault>;
    }
}

impl Call<'_, '_> {
    fn next_argument<T: DeserializeOwned>(&mut self) -> Result<T, Fault> {
        let argument = self.cx.arg(1).items().nth(self.taken).unwrap_or(Value::NULL);
        self.taken += 1;
        deserialize_evaluated(self.cx, argument, self.host.limits).map_err(|mut error| {
            let path = error.path.take().map(|path| format!(", at {path}")).unwrap_or_default();
            let (number, name) = (self.taken, self.name);
            error.message = format!("argument {number} of '{name}'{path}: {}", error.message);
            error.location = None;
            Fault(error)
        })
    }

    fn finish<R: Serialize>(
        &mut self,
        body: impl FnOnce() -> Result<R, HostError>,
    ) -> Result<(), Fault> {
        let name = self.name;
        let message = match catch_unwind(AssertUnwindSafe(body)) {
            Ok(Ok(result)) => {
                self.result = serialize(self.cx, &result).map_err(Fault)?;
                return Ok(());
            }
            Ok(Err(error)) => format!("'{name}' failed: {error}"),
            Err(payload) => format!("'{name}' panicked: {}", panic_message(&*payload)),
        };
        Err(Fault(Diagnostic::new(ErrorKind::Host, message)))
    }
}

fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

macro_rules! invoke {
    ($arity:literal $($Parameter:ident $argument:ident)*) => {
        impl<Body, R, $($Parameter),*> sealed::Invoke<($($Parameter,)*)> for Body
        where
            Body: FnMut($($Parameter),*) -> Result<R, HostError> + 'static,
            R: Serialize,
            $($Parameter: DeserializeOwned,)*
        {
            const ARITY: usize = $arity;

            fn invoke(&mut self, call: &mut Call<'_, '_>) -> Result<(), Fault> {
                $(let $argument = call.next_argument()?;)*
                call.finish(move || self($($argument),*))
            }
        }
    };
}

invoke!(0);
invoke!(1 A a);
invoke!(2 A a B b);
invoke!(3 A a B b C c);
invoke!(4 A a B b C c D d);
invoke!(5 A a B b C c D d E e);
invoke!(6 A a B b C c D d E e F f);
invoke!(7 A a B b C c D d E e F f G g);
invoke!(8 A a B b C c D d E e F f G g H h);

type Erased = dyn FnMut(&mut Call<'_, '_>) -> Result<(), Fault>;

/// A host function with its types erased.
pub(crate) struct Registered {
    pub arity: usize,
    body: RefCell<Box<Erased>>,
}

impl Registered {
    pub fn new<Parameters, F: HostFunction<Parameters>>(mut function: F) -> Self {
        Self { arity: F::ARITY, body: RefCell::new(Box::new(move |call| function.invoke(call))) }
    }

    /// The function that calls this one, or its result if it has no parameters. The call is by
    /// name, so that a compiled program can run on another engine.
    pub fn expression<'a>(&self, core: &Builder<'a>, name: &str) -> Expr<'a> {
        let at = Span::NONE;
        let parameters: Vec<_> = (0..self.arity).map(|_| core.fresh("argument")).collect();
        let arguments: Vec<_> = parameters.iter().map(|&var| core.var(at, var)).collect();
        let operands = [core.text(at, core.str(name)), core.list(at, &arguments)];
        core.lambda(at, &parameters, core.primitive(at, HostPrimitive::Call, &operands))
    }
}

pub(super) fn call<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (host, name) = (Host::of(cx)?, text(cx, cx.arg(0))?);
    let (name, arity) = (&*name, cx.arg(1).items().count());
    let function = host.functions.get(name).filter(|it| it.arity == arity).ok_or_else(|| {
        let message = format!("this engine has no host function '{name}' of {arity} parameters");
        Diagnostic::new(ErrorKind::Host, message)
    })?;
    evaluate_deeply(cx, cx.arg(1), host.limits)?;
    let mut call = Call { cx, host, name, taken: 0, result: Value::NULL };
    function.body.borrow_mut()(&mut call).map_err(|Fault(error)| error)?;
    Ok(call.result)
}
