//! Writing what is already evaluated, by plain recursion of bounded depth.
//!
//! Most of a collection is usually ready, and keeping the walk's place on the scratch stack costs
//! more than writing it does. So frames are made only for the collections that are still open when
//! a sprint meets a thunk, a special value, an error or the time for a pause.

use std::ops::DerefMut;
use std::rc::Rc;

use mallee_core::{Diagnostic, Number};
use mallee_formats::{Scalar, Writer};
use mallee_machine::{Block, Context, Value, View};
use smallvec::SmallVec;

use super::{Frame, Walk, too_deep};
use crate::data::layouts::layout;

const DEEPEST: usize = 16;

/// A sprint ends early with an error, or with none to leave the rest to the walk.
type Progress = Result<(), Option<Diagnostic>>;

struct Sprint<'w, 'h, W> {
    walk: &'w mut Walk<W>,
    cx: &'w Context<'h>,
    /// The walk's depth when the sprint began.
    start: usize,
    /// What the open collections have left, in the order in which it is to be written.
    left: SmallVec<[Value<'h>; 32]>,
}

impl<W: DerefMut<Target: Writer>> Walk<W> {
    /// Writes as much of a block or a list as is ready, and leaves the rest open.
    #[inline]
    pub(super) fn sprint<'h>(
        &mut self,
        cx: &Context<'h>,
        collection: Value<'h>,
    ) -> Result<(), Diagnostic> {
        let start = self.frames.len();
        let mut sprint = Sprint { walk: self, cx, start, left: SmallVec::new() };
        let progress = match collection.as_block() {
            Some(block) => sprint.block(block, 0),
            None => sprint.list(collection, 0),
        };
        sprint.left.iter().rev().for_each(|&value| cx.push(value));
        drop(sprint);
        self.frames[start..].reverse();
        match progress {
            Ok(()) => self.advance(),
            Err(None) => {}
            Err(Some(error)) => return Err(error),
        }
        Ok(())
    }
}

impl<'h, W: DerefMut<Target: Writer>> Sprint<'_, 'h, W> {
    /// Writes `value` after whatever `begin` writes, if it is plain data. Otherwise writes nothing.
    #[inline(always)]
    fn value(
        &mut self,
        value: Value<'h>,
        depth: usize,
        begin: impl FnOnce(&mut W::Target),
    ) -> Option<Progress> {
        let (view, writer) = (value.view(), &mut *self.walk.writer);
        if writer.output().len() >= self.walk.pause_at {
            return None;
        }
        let may_nest = depth < DEEPEST && self.walk.values < self.walk.pause_values;
        let scalar = match &view {
            View::Text(text) => Scalar::Text(text),
            &View::Int(value) => Scalar::Number(Number::Int(value)),
            &View::Bool(value) => Scalar::Bool(value),
            &View::Float(value) if value.is_finite() => Scalar::Number(Number::Float(value)),
            View::Null => Scalar::Null,
            &View::Block(block) if may_nest => {
                begin(writer);
                return Some(self.block(block, depth + 1));
            }
            View::Nil | View::Cons(..) if may_nest => {
                begin(writer);
                return Some(self.list(value, depth + 1));
            }
            _ => return None,
        };
        begin(writer);
        Some(writer.scalar(scalar).map_err(Some))
    }

    #[inline(always)]
    fn check_depth(&self, depth: usize) -> Progress {
        let limit = self.walk.options.max_depth;
        if self.start + depth >= limit { Err(Some(too_deep(limit))) } else { Ok(()) }
    }

    fn block(&mut self, block: Block<'h>, depth: usize) -> Progress {
        self.walk.writer.open_block()?;
        let fields = self.cx.fields(block);
        let layout = layout(self.cx, fields.shape, self.walk.writer.key_style())?;
        self.check_depth(depth)?;
        self.walk.values += 1 + fields.values.len() as u64;
        for (index, (place, key)) in layout.fields().enumerate() {
            let (begun, stop) =
                match self.value(fields.values[place], depth, |writer| writer.key(key)) {
                    Some(Ok(())) => continue,
                    Some(Err(stop)) => (1, stop),
                    None => (0, None),
                };
            self.left.extend(layout.places().skip(index + begun).map(|place| fields.values[place]));
            self.walk.frames.push(Frame { layout: Some(Rc::clone(layout)), index, origin: None });
            return Err(stop);
        }
        Ok(self.walk.writer.close_block()?)
    }

    fn list(&mut self, mut rest: Value<'h>, depth: usize) -> Progress {
        self.walk.writer.open_list()?;
        self.check_depth(depth)?;
        let mut index = 0;
        let stop = loop {
            let Some((head, tail)) = rest.as_cons() else {
                if rest.resolve() == Value::NIL {
                    return Ok(self.walk.writer.close_list()?);
                }
                break None;
            };
            self.walk.values += 1;
            if self.walk.values >= self.walk.pause_values {
                break None;
            }
            let Some(progress) = self.value(head, depth, |_| {}) else { break None };
            rest = tail;
            match progress {
                Ok(()) => index += 1,
                Err(stop) => break stop,
            }
        };
        self.left.push(rest);
        self.walk.frames.push(Frame { layout: None, index, origin: None });
        Err(stop)
    }
}
