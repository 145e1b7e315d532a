//! The one walk that forces a value and writes it.
//!
//! What is still to be written lies on the machine's scratch stack: the rest of each open list,
//! and the remaining values of each open block, last first. Neither a block nor a list's head is
//! kept, so whatever has been written can be collected.
//!
//! Each turn forces all that it needs before it changes anything. So after a `Signal::Need` the
//! walk simply takes the same turn again.

use std::fmt::Write as _;
use std::ops::DerefMut;
use std::rc::Rc;

use mallee_core::{Diagnostic, ErrorKind, Number};
use mallee_formats::{Layout, Scalar, Writer};
use mallee_machine::{Block, Context, Origin, Outcome, Signal, Value, View};

use super::layouts::layout;
use super::marks::{self, Visibility};
use super::{DateTime, RenderOptions};

/// Output is handed on in multiples of this. A file takes aligned pieces nearly twice as fast.
const CHUNK: usize = 256 << 10;
/// Limits are checked after this many values, however little output they make.
const ROUND: isize = 1024;
/// Origins make errors precise but cost time. Past this many, only as many again at the top have them.
const MOST_ORIGINS: usize = 4096;
const TOP_LEVELS: usize = 2;
const LONGEST_PATH: usize = 24;

/// Is offered the start of the output, and says whether it has taken it.
pub type Drain<'a> = dyn FnMut(&[u8]) -> Result<bool, Diagnostic> + 'a;

/// An open collection.
struct Frame {
    /// Absent for a list.
    layout: Option<Rc<Layout>>,
    /// The item or field that is being written.
    index: usize,
    /// Where the one at some index was written. Few have this, and a small frame is pushed faster.
    noted: Option<Box<(usize, Origin)>>,
}

impl Frame {
    fn origin(&self) -> Option<&Origin> {
        self.noted.as_deref().filter(|(index, _)| *index == self.index).map(|(_, origin)| origin)
    }
}

/// `W` points to the writer.
pub struct Walk<W> {
    pub writer: W,
    progress: Progress,
}

struct Progress {
    options: RenderOptions,
    frames: Vec<Frame>,
    root_origin: Option<Origin>,
    origins_taken: usize,
    /// The values of the rounds before this one, and how many more this one may have.
    values: u64,
    values_left: isize,
    bytes_drained: u64,
    /// The length of output at which to pause.
    pause_at: usize,
}

impl<W: DerefMut<Target: Writer>> Walk<W> {
    pub fn new(writer: W, options: RenderOptions) -> Self {
        let progress = Progress {
            options,
            frames: Vec::new(),
            root_origin: None,
            origins_taken: 0,
            values: 0,
            values_left: ROUND,
            bytes_drained: 0,
            pause_at: CHUNK,
        };
        Self { writer, progress }
    }

    /// Writes the value that is alone on the scratch stack, or goes on with it after a signal.
    #[inline(always)]
    pub fn step<'h>(&mut self, cx: &Context<'h>, drain: &mut Drain<'_>) -> Outcome<'h, ()> {
        self.progress.run(cx, &mut *self.writer, drain)
    }

    /// Adds to `error` where in the output it arose.
    pub fn explain(&self, mut error: Diagnostic) -> Diagnostic {
        if error.location.is_none() {
            let Progress { frames, root_origin, .. } = &self.progress;
            let origins = frames.iter().rev().filter_map(Frame::origin);
            error.location = origins.chain(root_origin).find_map(Origin::locate);
        }
        error.path = self.path();
        error
    }

    /// Where in the output the walk is, unless it is at the top.
    pub fn path(&self) -> Option<String> {
        let mut path = String::new();
        for frame in self.progress.frames.iter().take(LONGEST_PATH) {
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
        if self.progress.frames.len() > LONGEST_PATH {
            path.push('…');
        }
        (!path.is_empty()).then_some(path)
    }
}

impl Progress {
    #[inline(never)]
    fn run<'h>(
        &mut self,
        cx: &Context<'h>,
        writer: &mut (impl Writer + ?Sized),
        drain: &mut Drain<'_>,
    ) -> Outcome<'h, ()> {
        if self.frames.is_empty() && cx.depth() > 0 {
            self.root_origin = self.root_origin.take().or_else(|| cx.origin(cx.top()));
            self.special(cx, writer, cx.top(), None)?;
        }
        while let Some(frame) = self.frames.last_mut() {
            if self.values_left <= 0 || writer.output().len() >= self.pause_at {
                self.pause(cx, writer, drain)?;
                continue;
            }
            // The next value, what is left of its list, and its key if it is in a block.
            let (value, tail, key) = if let Some(layout) = &frame.layout {
                let Some(key) = layout.key(frame.index) else {
                    self.frames.pop();
                    writer.close_block()?;
                    self.advance();
                    continue;
                };
                (cx.top(), None, Some(key))
            } else {
                let Some((head, tail)) = cx.top().as_cons() else {
                    self.end_list(cx, writer)?;
                    continue;
                };
                (head, Some(tail), None)
            };
            self.values_left -= 1;
            let Ok(value) = cx.force(value) else { return Err(self.need(cx, value)) };
            let is_scalar = value.is_common_scalar();
            let block = if is_scalar { None } else { value.as_block() };
            if !is_scalar && block.is_none() && value != Value::NIL && value.as_cons().is_none() {
                self.special(cx, writer, value, tail)?;
                continue;
            }
            take(cx, tail);
            if let Some(key) = key {
                writer.key(key);
            }
            if is_scalar {
                write_common_scalar(writer, value)?;
                frame.index += 1;
            } else if let Some(block) = block {
                self.open_block(cx, writer, block)?;
            } else {
                self.open_list(cx, writer, value)?;
            }
        }
        writer.finish()?;
        self.check_limit(writer.output().len())?;
        drain(writer.output())?;
        Ok(())
    }

    /// Moves on from a value that has been written or left out.
    #[inline(always)]
    fn advance(&mut self) {
        if let Some(frame) = self.frames.last_mut() {
            frame.index += 1;
        }
    }

    #[inline(always)]
    fn need<'h>(&mut self, cx: &Context<'h>, thunk: Value<'h>) -> Signal<'h> {
        let is_prominent = |frame: &Frame| frame.index < MOST_ORIGINS;
        if self.origins_taken < MOST_ORIGINS
            || (self.frames.len() <= TOP_LEVELS && self.frames.iter().all(is_prominent))
        {
            self.note_origin(cx, thunk);
        }
        Signal::Need(thunk)
    }

    #[inline(never)]
    fn note_origin<'h>(&mut self, cx: &Context<'h>, thunk: Value<'h>) {
        if let Some(frame) = self.frames.last_mut() {
            frame.noted = cx.origin(thunk).map(|origin| Box::new((frame.index, origin)));
            self.origins_taken += 1;
        }
    }

    /// A turn for any value at all, which its metadata or its kind may hide, tag or change.
    #[inline(never)]
    fn special<'h>(
        &mut self,
        cx: &Context<'h>,
        writer: &mut (impl Writer + ?Sized),
        value: Value<'h>,
        tail: Option<Value<'h>>,
    ) -> Outcome<'h, ()> {
        let value = cx.force(value)?;
        let frame = self.frames.last();
        let key = frame.and_then(|frame| frame.layout.as_ref()?.key(frame.index));
        let is_hidden = match marks::visibility(cx, value)? {
            Visibility::Shown => false,
            Visibility::Suppressed => frame.is_some(),
            Visibility::NotData => key.is_some(),
        };
        if is_hidden {
            take(cx, tail);
            self.advance();
            return Ok(());
        }
        let tag = if writer.writes_tags() { marks::tag(cx, value)? } else { None };
        let value = marks::plain(cx, value.bare())?;
        take(cx, tail);
        if let Some(key) = key {
            writer.key(key);
        }
        if let Some(tag) = tag {
            writer.tag(&tag);
        }
        match value.view() {
            View::Block(block) => self.open_block(cx, writer, block)?,
            View::Nil | View::Cons(..) => self.open_list(cx, writer, value)?,
            _ => write_any_scalar(cx, writer, value).map(|()| self.advance())?,
        }
        Ok(())
    }

    #[inline(always)]
    fn open_block<'h>(
        &mut self,
        cx: &Context<'h>,
        writer: &mut (impl Writer + ?Sized),
        block: Block<'h>,
    ) -> Result<(), Diagnostic> {
        writer.open_block()?;
        let fields = cx.fields(block);
        let layout = layout(cx, fields.shape, writer.key_style())?;
        self.check_depth()?;
        // Leading scalars are written where they lie, and a block of nothing else needs no frame.
        let (places, mut outcome) = (layout.places(), Ok(()));
        let mut index = 0;
        while let (Some(key), Some(&place)) = (layout.key(index), places.get(index))
            && writer.output().len() < self.pause_at
            && let Ok(value) = cx.force(fields.values[place as usize])
            && value.is_common_scalar()
        {
            writer.key(key);
            if let Err(error) = write_common_scalar(writer, value) {
                outcome = Err(error);
                break;
            }
            index += 1;
        }
        self.values_left -= index as isize;
        if index == places.len() {
            writer.close_block()?;
            self.advance();
            return Ok(());
        }
        self.frames.push(Frame { layout: Some(Rc::clone(layout)), index, noted: None });
        cx.push_reversed(fields.values, &places[index..]);
        outcome
    }

    #[inline(always)]
    fn open_list<'h>(
        &mut self,
        cx: &Context<'h>,
        writer: &mut (impl Writer + ?Sized),
        list: Value<'h>,
    ) -> Result<(), Diagnostic> {
        writer.open_list()?;
        self.check_depth()?;
        self.frames.push(Frame { layout: None, index: 0, noted: None });
        cx.push(list);
        Ok(())
    }

    #[inline(always)]
    fn check_depth(&self) -> Result<(), Diagnostic> {
        let limit = self.options.max_depth;
        if self.frames.len() < limit { Ok(()) } else { Err(too_deep(limit)) }
    }

    /// A turn for the rest of a list that is not plainly a cell.
    #[inline(always)]
    fn end_list<'h>(
        &mut self,
        cx: &Context<'h>,
        writer: &mut (impl Writer + ?Sized),
    ) -> Outcome<'h, ()> {
        let rest = cx.eval(cx.top())?;
        if rest.as_cons().is_some() {
            take(cx, Some(rest));
            return Ok(());
        }
        if rest != Value::NIL {
            return Err(cx.mismatch("the rest of a list", rest).into());
        }
        cx.pop();
        self.frames.pop();
        writer.close_list()?;
        self.advance();
        Ok(())
    }

    /// Hands on the output, and lets limits, cancellation and the collector have their say.
    #[inline(never)]
    fn pause<'h>(
        &mut self,
        cx: &Context<'h>,
        writer: &mut (impl Writer + ?Sized),
        drain: &mut Drain<'_>,
    ) -> Outcome<'h, ()> {
        let values = ROUND - std::mem::replace(&mut self.values_left, ROUND);
        self.values += values as u64;
        let output = writer.output();
        self.check_limit(output.len())?;
        if output.len() >= self.pause_at {
            let whole = output.len() - output.len() % CHUNK;
            if drain(&output[..whole])? {
                output.drain(..whole);
                self.bytes_drained += whole as u64;
            }
            self.pause_at = (output.len() + 1).next_multiple_of(CHUNK);
        }
        cx.reserve(output.len() + writer.held())?;
        cx.tick(values as usize)?;
        if cx.wants_collection() { Err(Signal::Yield) } else { Ok(()) }
    }

    fn check_limit(&self, bytes: usize) -> Result<(), Diagnostic> {
        let limit = self.options.max_bytes;
        // Values that write nothing count too, or an endless list of them would never end.
        if (self.bytes_drained + bytes as u64).max(self.values / 4) <= limit {
            return Ok(());
        }
        let message = format!("the output passes the limit of {limit} bytes");
        Err(Diagnostic::new(ErrorKind::OutputLimit, message)
            .note("if a list is endless, `take` a part of it".to_owned()))
    }
}

/// Takes a value off the scratch stack, leaving the `tail` of its list if it is in one.
#[inline(always)]
fn take<'h>(cx: &Context<'h>, tail: Option<Value<'h>>) {
    match tail {
        Some(tail) => cx.set_slot(cx.depth() - 1, tail),
        None => _ = cx.pop(),
    }
}

#[inline(always)]
fn write_common_scalar(
    writer: &mut (impl Writer + ?Sized),
    value: Value<'_>,
) -> Result<(), Diagnostic> {
    if let Some(text) = value.as_text() {
        writer.scalar(Scalar::Text(&text))
    } else if let Some(value) = value.as_int() {
        writer.scalar(Scalar::Number(Number::Int(value)))
    } else {
        writer.scalar(value.as_bool().map_or(Scalar::Null, Scalar::Bool))
    }
}

#[inline(never)]
fn write_any_scalar<'h>(
    cx: &Context<'h>,
    writer: &mut (impl Writer + ?Sized),
    value: Value<'h>,
) -> Result<(), Diagnostic> {
    writer.scalar(match value.view() {
        View::Null => Scalar::Null,
        View::Bool(value) => Scalar::Bool(value),
        View::Int(value) => Scalar::Number(Number::Int(value)),
        View::Text(text) => return writer.scalar(Scalar::Text(&text)),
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
