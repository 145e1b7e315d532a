//! The one walk that forces a value and writes it.
//!
//! What is still to be written lies on the machine's scratch stack: the rest of each open list,
//! and the remaining values of each open block, last first. Neither a block nor a list's head is
//! kept, so whatever has been written can be collected.
//!
//! Each turn forces all that it needs before it changes anything. So after a `Signal::Need` the
//! walk simply takes the same turn again.

mod sprint;

use std::fmt::Write as _;
use std::ops::DerefMut;
use std::rc::Rc;

use mallee_core::{Diagnostic, ErrorKind, Number};
use mallee_formats::{Layout, Scalar, Writer};
use mallee_machine::{Context, Origin, Outcome, Signal, Text, Value, View};

use super::marks::{self, Visibility};
use super::{DateTime, RenderOptions};

/// Output is handed on once there is this much.
const CHUNK: usize = 64 << 10;
/// Limits are checked after this many values, however little output they make.
const ROUND: usize = 1024;
/// Origins make errors precise but cost time. Past this many, only the top levels have them.
const MOST_ORIGINS: usize = 4096;
const TOP_LEVELS: usize = 2;
const LONGEST_PATH: usize = 24;

/// Takes the output so far, and empties it if it can.
pub type Drain<'a> = dyn FnMut(&mut Vec<u8>) -> Result<(), Diagnostic> + 'a;

/// An open collection.
struct Frame {
    /// Absent for a list.
    layout: Option<Rc<Layout>>,
    /// The item or field that is being written.
    index: usize,
    /// Where that was written, if known.
    origin: Option<Origin>,
}

/// An evaluated value that is ready to be written.
struct Ready<'h> {
    bare: Value<'h>,
    visibility: Visibility,
    tag: Option<Text<'h>>,
}

/// `W` points to the writer.
pub struct Walk<W> {
    pub writer: W,
    options: RenderOptions,
    frames: Vec<Frame>,
    root_origin: Option<Origin>,
    origins_taken: usize,
    values: u64,
    bytes_drained: u64,
    /// The length of output at which to pause.
    pause_at: usize,
    /// And the number of values.
    pause_values: u64,
}

impl<W: DerefMut<Target: Writer>> Walk<W> {
    pub fn new(writer: W, options: RenderOptions) -> Self {
        Self {
            writer,
            options,
            frames: Vec::new(),
            root_origin: None,
            origins_taken: 0,
            values: 0,
            bytes_drained: 0,
            pause_at: CHUNK,
            pause_values: ROUND as u64,
        }
    }

    /// Writes the value that is alone on the scratch stack, or goes on with it after a signal.
    pub fn step<'h>(&mut self, cx: &Context<'h>, drain: &mut Drain<'_>) -> Outcome<'h, ()> {
        if self.frames.is_empty() && cx.depth() > 0 {
            let root = cx.slot(0);
            self.root_origin = self.root_origin.take().or_else(|| cx.origin(root));
            let ready = self.prepare(cx, root)?;
            cx.truncate(0);
            self.write(cx, &ready)?;
        }
        while let Some(frame) = self.frames.last() {
            match frame.layout {
                Some(_) => self.next_field(cx)?,
                None => self.next_item(cx)?,
            }
            self.values += 1;
            if self.values >= self.pause_values || self.writer.output().len() >= self.pause_at {
                self.pause(cx, drain)?;
            }
        }
        self.writer.finish()?;
        self.check_limit()?;
        Ok(drain(self.writer.output())?)
    }

    /// Adds to `error` where in the output it arose.
    pub fn explain(&self, mut error: Diagnostic) -> Diagnostic {
        if error.location.is_none() {
            let origins = self.frames.iter().rev().map(|frame| &frame.origin);
            error.location = origins.chain([&self.root_origin]).flatten().find_map(Origin::locate);
        }
        error.path = self.path();
        error
    }

    /// Where in the output the walk is, unless it is at the top.
    pub fn path(&self) -> Option<String> {
        let mut path = String::new();
        for frame in self.frames.iter().take(LONGEST_PATH) {
            let Some(layout) = &frame.layout else {
                let _ = write!(path, "[{}]", frame.index);
                continue;
            };
            let Some(key) = layout.key(frame.index) else { break };
            let spelling = String::from_utf8_lossy(key.bytes());
            let name = spelling.trim_start_matches(':').trim_matches(['"', '\'']);
            let is_plain = name.chars().all(|c| c.is_alphanumeric() || "-_?$".contains(c));
            let quote = if is_plain && !name.is_empty() { "" } else { "'" };
            path.extend([if path.is_empty() { "" } else { "." }, quote, name, quote]);
        }
        if self.frames.len() > LONGEST_PATH {
            path.push('…');
        }
        (!path.is_empty()).then_some(path)
    }

    #[inline(always)]
    fn next_field<'h>(&mut self, cx: &Context<'h>) -> Outcome<'h, ()> {
        let depth = self.frames.len();
        let Frame { layout: Some(layout), index, .. } = &self.frames[depth - 1] else {
            return Ok(());
        };
        if *index == layout.places().len() {
            self.frames.pop();
            self.writer.close_block()?;
            self.advance();
            return Ok(());
        }
        let top = cx.depth() - 1;
        let ready = self.prepare(cx, cx.slot(top))?;
        cx.truncate(top);
        if ready.visibility != Visibility::Shown {
            self.advance();
            return Ok(());
        }
        let frame = &self.frames[depth - 1];
        if let Some(key) = frame.layout.as_ref().and_then(|layout| layout.key(frame.index)) {
            self.writer.key(key);
        }
        Ok(self.write(cx, &ready)?)
    }

    #[inline(always)]
    fn next_item<'h>(&mut self, cx: &Context<'h>) -> Outcome<'h, ()> {
        let top = cx.depth() - 1;
        let rest = cx.eval(cx.slot(top))?;
        let Some((head, tail)) = rest.as_cons() else {
            if rest != Value::NIL {
                return Err(cx.mismatch("the rest of a list", rest).into());
            }
            cx.truncate(top);
            self.frames.pop();
            self.writer.close_list()?;
            self.advance();
            return Ok(());
        };
        let ready = self.prepare(cx, head)?;
        cx.set_slot(top, tail);
        match ready.visibility {
            Visibility::Suppressed => self.advance(),
            _ => self.write(cx, &ready)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn advance(&mut self) {
        if let Some(frame) = self.frames.last_mut() {
            frame.index += 1;
            frame.origin = None;
        }
    }

    #[inline(always)]
    fn prepare<'h>(&mut self, cx: &Context<'h>, value: Value<'h>) -> Outcome<'h, Ready<'h>> {
        let value = value.resolve();
        match value.view() {
            View::Thunk => {
                self.note_origin(cx, value);
                Err(Signal::Need(value))
            }
            View::Meta { .. } | View::Function | View::Constructor(..) | View::Foreign(_) => {
                self.prepare_special(cx, value)
            }
            _ => Ok(Ready { bare: value, visibility: Visibility::Shown, tag: None }),
        }
    }

    #[inline(never)]
    fn prepare_special<'h>(&self, cx: &Context<'h>, value: Value<'h>) -> Outcome<'h, Ready<'h>> {
        let visibility = marks::visibility(cx, value)?;
        let is_wanted = visibility == Visibility::Shown || self.frames.is_empty();
        let mut ready = Ready { bare: value.bare(), visibility, tag: None };
        if is_wanted && self.writer.writes_tags() {
            ready.tag = marks::tag(cx, value)?;
        }
        if is_wanted {
            ready.bare = marks::plain(cx, ready.bare)?;
        }
        Ok(ready)
    }

    #[inline]
    fn note_origin<'h>(&mut self, cx: &Context<'h>, thunk: Value<'h>) {
        if (self.origins_taken < MOST_ORIGINS || self.frames.len() <= TOP_LEVELS)
            && let Some(frame) = self.frames.last_mut()
        {
            frame.origin = cx.origin(thunk);
            self.origins_taken += 1;
        }
    }

    /// Writes a scalar, or opens a collection.
    #[inline(always)]
    fn write<'h>(&mut self, cx: &Context<'h>, ready: &Ready<'h>) -> Result<(), Diagnostic> {
        if let Some(tag) = &ready.tag {
            self.writer.tag(tag);
        }
        let writer = &mut *self.writer;
        match ready.bare.view() {
            View::Text(text) => writer.scalar(Scalar::Text(&text)),
            View::Int(value) => writer.scalar(Scalar::Number(Number::Int(value))),
            View::Block(_) | View::Nil | View::Cons(..) => return self.sprint(cx, ready.bare),
            _ => write_rarer_scalar(cx, writer, ready.bare),
        }?;
        self.advance();
        Ok(())
    }

    /// Hands on the output, and lets limits, cancellation and the collector have their say.
    #[inline(never)]
    fn pause<'h>(&mut self, cx: &Context<'h>, drain: &mut Drain<'_>) -> Outcome<'h, ()> {
        self.check_limit()?;
        let output = self.writer.output();
        if output.len() >= CHUNK / 2 {
            let before = output.len();
            drain(output)?;
            self.bytes_drained += (before - output.len()) as u64;
        }
        (self.pause_at, self.pause_values) = (output.len() + CHUNK, self.values + ROUND as u64);
        cx.reserve(output.len() + self.writer.held())?;
        cx.tick(ROUND)?;
        if cx.wants_collection() { Err(Signal::Yield) } else { Ok(()) }
    }

    fn check_limit(&mut self) -> Result<(), Diagnostic> {
        let (bytes, limit) = (self.writer.output().len() as u64, self.options.max_bytes);
        // Values that write nothing count too, or an endless list of them would never end.
        if (self.bytes_drained + bytes).max(self.values / 4) <= limit {
            return Ok(());
        }
        let message = format!("the output passes the limit of {limit} bytes");
        Err(Diagnostic::new(ErrorKind::OutputLimit, message)
            .note("if a list is endless, `take` a part of it".to_owned()))
    }
}

#[inline(never)]
fn write_rarer_scalar<'h>(
    cx: &Context<'h>,
    writer: &mut (impl Writer + ?Sized),
    value: Value<'h>,
) -> Result<(), Diagnostic> {
    writer.scalar(match value.view() {
        View::Null => Scalar::Null,
        View::Bool(value) => Scalar::Bool(value),
        View::Unsigned(value) => Scalar::Number(Number::Unsigned(value)),
        View::Float(value) if value.is_finite() => Scalar::Number(Number::Float(value)),
        View::Symbol(symbol) => Scalar::Symbol(cx.name(symbol)),
        _ => match (value.as_foreign(), value.as_foreign::<crate::exact::Big>()) {
            (Some(DateTime(time)), _) => Scalar::Timestamp(time),
            (_, Some(big)) => return writer.big_integer(&big.to_string()),
            _ => return Err(not_data(cx, value)),
        },
    })
}

#[cold]
fn not_data<'h>(cx: &Context<'h>, value: Value<'h>) -> Diagnostic {
    let (what, hint) = match value.view() {
        View::Function => ("a function".to_owned(), Some("it may be missing an argument")),
        View::Constructor(name, _) if cx.name(name).starts_with("io-") => {
            ("an IO action".to_owned(), Some("an action runs only as the target"))
        }
        _ => (cx.describe(value), None),
    };
    Diagnostic::new(ErrorKind::Data, format!("cannot render {what}"))
        .at(cx.origin(value).and_then(|origin| origin.locate()))
        .note(hint.map(str::to_owned))
}

#[cold]
fn too_deep(limit: usize) -> Diagnostic {
    let message = format!("the output is nested more deeply than the limit of {limit}");
    Diagnostic::new(ErrorKind::NestingLimit, message)
        .note("a cyclic value, which contains itself, has no end".to_owned())
}
