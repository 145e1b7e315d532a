//! Instructions before they have real registers and places.

use std::ops::Range;

use mallee_core::Span;
use mallee_machine::bytecode::{Flags, Op, Operand};

/// A register, of which there is no shortage. In a field that holds a plain number, that number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Virtual(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Label(pub u32);

#[derive(Clone, Copy)]
pub(super) enum Listed {
    Register(Virtual),
    Constant(Operand),
}

pub(super) struct Line {
    pub op: Op,
    pub flags: Flags,
    pub a: Virtual,
    pub b: Virtual,
    pub c: Virtual,
    pub k: u32,
    pub label: Option<Label>,
    pub miss: Option<Label>,
    /// In [`Draft::listed`].
    pub list: Range<u32>,
    pub span: Span,
    /// Rarely run code is laid out after the code that leads to it.
    pub coldness: u32,
}

/// Where a label is: at the first line from `line` on that has this coldness.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub line: u32,
    pub coldness: u32,
}

/// One piece of code. Control only ever goes forward through its lines, but for `Loop`.
#[derive(Default)]
pub(super) struct Draft {
    pub lines: Vec<Line>,
    pub listed: Vec<Listed>,
    pub marks: Vec<Mark>,
    pub virtuals: u32,
    pub coldness: u32,
    /// The top-level function that this is.
    pub own: Option<u32>,
    pub endless: bool,
    /// Within an attempt: where to go rather than evaluate or fail.
    pub escape: Option<Label>,
}

impl Draft {
    pub fn start(&mut self, locals: u32, own: Option<u32>, endless: bool) {
        self.lines.clear();
        self.listed.clear();
        self.marks.clear();
        (self.virtuals, self.own, self.endless) = (locals, own, endless);
    }

    pub fn temporary(&mut self) -> Virtual {
        self.virtuals += 1;
        Virtual(self.virtuals - 1)
    }

    pub fn label(&mut self) -> Label {
        self.marks.push(Mark::default());
        Label(self.marks.len() as u32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.marks[label.0 as usize] =
            Mark { line: self.lines.len() as u32, coldness: self.coldness };
    }

    #[inline]
    pub fn add(&mut self, op: Op, span: Span) -> &mut Line {
        let (flags, none, coldness) = (Flags::NONE, Virtual(0), self.coldness);
        let line = Line {
            op,
            flags,
            a: none,
            b: none,
            c: none,
            k: 0,
            label: None,
            miss: None,
            list: 0..0,
            span,
            coldness,
        };
        self.lines.push_mut(line)
    }

    /// As [`Draft::add`], for an instruction that evaluates `b`.
    pub fn inspect(&mut self, op: Op, b: Virtual, span: Span) -> &mut Line {
        let escape = self.escape;
        let line = self.add(op, span);
        (line.b, line.miss, line.flags) =
            (b, escape, Flags::NONE.with(Flags::SPECULATIVE, escape.is_some()));
        line
    }

    pub fn last(&mut self) -> &mut Line {
        self.lines.last_mut().expect("code starts with its `Enter`")
    }

    pub fn jump(&mut self, label: Label) {
        self.add(Op::Jump, Span::NONE).label = Some(label);
    }

    pub fn list(&self, line: &Line) -> &[Listed] {
        &self.listed[line.list.start as usize..line.list.end as usize]
    }
}
