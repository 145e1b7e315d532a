//! What programs can reach outside the machine, and the primitives through which they do.

mod function;
mod shell;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::rc::Rc;
use std::time::SystemTime;

use mallee_core::primitive::Host as HostPrimitive;
use mallee_core::{Diagnostic, ErrorKind, Primitive};
use mallee_machine::{Context, Native, Outcome, Text, Value};

pub(crate) use self::function::Registered;
pub use self::function::{HostError, HostFunction};
use crate::{CancelToken, Error, Limits, Warning};

/// Something that an engine can do only if it is [granted](crate::EngineBuilder::grant).
///
/// Files are granted by giving it a [`Resolver`](crate::Resolver).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Capability {
    /// Reading environment variables, as `io.env`.
    Environment,
    /// Reading the time, as `io.epoch-time`.
    Clock,
    /// A different `io.RANDOM_SEED` for each engine that was given no seed. Otherwise it is 0.
    Entropy,
    /// Reading standard input, as the file `-`.
    StandardInput,
    /// Running any command, with `io.shell` and `io.exec`.
    Shell,
    /// Importing from any git repository, with the system's `git` and a cache on disk.
    Git,
}

impl Capability {
    fn refusal(self) -> &'static str {
        match self {
            Self::Environment => "reading the environment is not allowed",
            Self::Clock => "reading the clock is not allowed",
            Self::Entropy => "a random seed is not allowed",
            Self::StandardInput => "reading standard input is not allowed",
            Self::Shell => "running commands is not allowed",
            Self::Git => "importing from git is not allowed",
        }
    }
}

type Listener<T, R = ()> = Option<RefCell<Box<dyn FnMut(&T) -> R>>>;

/// The part of an engine's settings that primitives see.
#[derive(Default)]
pub(crate) struct Host {
    pub granted: Vec<Capability>,
    pub arguments: Vec<String>,
    pub seed: Cell<Option<u64>>,
    pub limits: Limits,
    pub cancel: CancelToken,
    pub functions: BTreeMap<String, Registered>,
    pub on_print: Listener<str, io::Result<()>>,
    pub on_log: Listener<str>,
    pub on_warning: Listener<Warning>,
    pub on_failed_expectation: Listener<Error>,
    /// Bytes printed since the host's latest call began.
    pub printed: Cell<u64>,
}

impl Host {
    pub fn require(&self, capability: Capability) -> Result<(), Diagnostic> {
        if self.granted.contains(&capability) {
            return Ok(());
        }
        Err(Diagnostic::new(ErrorKind::Denied, capability.refusal()))
    }

    pub fn warn(&self, diagnostic: Diagnostic) {
        let warning = Warning(Error(diagnostic));
        match &self.on_warning {
            Some(listener) => listener.borrow_mut()(&warning),
            None => drop(writeln!(io::stderr(), "{warning}")),
        }
    }

    fn of<'h>(cx: &Context<'h>) -> Result<&'h Self, Diagnostic> {
        let elsewhere = || Diagnostic::new(ErrorKind::Host, "the host is on another thread");
        cx.state::<Rc<Self>>().map(|host| &**host).ok_or_else(elsewhere)
    }
}

/// The implementation of every primitive that is not the machine's own.
pub(crate) fn native(primitive: Primitive) -> Option<Native> {
    let Primitive::Host(primitive) = primitive else {
        return mallee_builtins::native(primitive);
    };
    Some(match primitive {
        HostPrimitive::Print => print,
        HostPrimitive::Log => log,
        HostPrimitive::ExpectFailed => expect_failed,
        HostPrimitive::Arguments => arguments,
        HostPrimitive::Environment => environment,
        HostPrimitive::EpochTime => epoch_time,
        HostPrimitive::Seed => seed,
        HostPrimitive::Execute => shell::execute,
        HostPrimitive::Call => function::call,
    })
}

fn text<'h>(cx: &Context<'h>, value: Value<'h>) -> Result<Text<'h>, Diagnostic> {
    value.bare().as_text().ok_or_else(|| cx.mismatch("a string", value))
}

/// The line to be printed or logged, once it has been counted against the output limit.
fn line<'h>(cx: &Context<'h>, host: &Host) -> Result<Text<'h>, Diagnostic> {
    let line = text(cx, cx.arg(0))?;
    host.printed.set(host.printed.get() + line.len() as u64 + 1);
    if host.printed.get() > host.limits.output {
        Err(host.limits.output_passed())
    } else {
        Ok(line)
    }
}

fn print<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let host = Host::of(cx)?;
    let line = &*line(cx, host)?;
    let written = match &host.on_print {
        Some(listener) => listener.borrow_mut()(line),
        None => writeln!(io::stdout(), "{line}"),
    };
    written.map_err(|error| Diagnostic::new(ErrorKind::Io, format!("cannot print: {error}")))?;
    Ok(Value::NULL)
}

fn log<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let host = Host::of(cx)?;
    let line = &*line(cx, host)?;
    match &host.on_log {
        Some(listener) => listener.borrow_mut()(line),
        None => drop(writeln!(io::stderr(), "{line}")),
    }
    Ok(Value::NULL)
}

fn expect_failed<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let message = format!("assertion failed: {}", &*text(cx, cx.arg(0))?);
    let failure = Diagnostic::new(ErrorKind::Panic, message);
    let Some(listener) = &Host::of(cx)?.on_failed_expectation else { return Err(failure.into()) };
    listener.borrow_mut()(&Error(failure.at(cx.location())));
    Ok(Value::bool(false))
}

fn arguments<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let words: Vec<_> = Host::of(cx)?.arguments.iter().map(|word| cx.text(word)).collect();
    Ok(cx.list(&words))
}

fn environment<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Host::of(cx)?.require(Capability::Environment)?;
    Ok(cx.block_of(std::env::vars_os().map(|(name, value)| {
        (cx.symbol(&name.to_string_lossy()), cx.text(&value.to_string_lossy()))
    })))
}

fn epoch_time<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Host::of(cx)?.require(Capability::Clock)?;
    Ok(cx.unsigned(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()))
}

fn seed<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let host = Host::of(cx)?;
    let seed = host.seed.get().unwrap_or_else(|| match host.require(Capability::Entropy) {
        Ok(()) => RandomState::new().hash_one(()) >> 2,
        Err(_) => 0,
    });
    host.seed.set(Some(seed));
    Ok(cx.unsigned(seed))
}
