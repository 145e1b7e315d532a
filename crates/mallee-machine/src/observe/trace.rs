//! One line of text for each instruction that runs.

use std::fmt::Write;

use crate::bytecode::{Op, Use};
use crate::link::Instr;
use crate::vm::Vm;
use crate::word::Word;
use crate::{Origin, View};

const DEEPEST_INDENT: usize = 24;

impl Vm {
    /// The line for the instruction that is about to run, unless it is the machine's own.
    pub(super) fn trace_line(&mut self, depth: usize, starts_thunk: bool) -> Option<String> {
        // SAFETY: `pc` is a live instruction, and the registers that it reads are live.
        unsafe {
            let (place, instr) = (Instr::place(self.pc)?, *self.pc);
            let (module, library) = (&(*place.instance).module, &(*self.instances[0]).module);
            let origin = Origin::of(self.pc);
            let at = origin.as_ref().and_then(Origin::locate);
            let at = at.map_or("library".to_owned(), |at| {
                format!("{}:{}:{}", at.file, at.line, at.column)
            });
            let indent = 2 * depth.min(DEEPEST_INDENT);
            let mut line = format!("{at:<20} {:indent$}", "");
            if instr.position == 1 {
                let name = Origin::of(self.pc.sub(1)).and_then(|origin| origin.declaration());
                let name = name.or_else(|| module.code_name(place.code).map(str::to_owned));
                let verb = if starts_thunk { "force" } else { "enter" };
                let _ = write!(line, "{verb} {}: ", name.as_deref().unwrap_or("_"));
            }
            line +=
                module.show(module.start(place.code) + place.offset as usize, library).trim_end();
            let roles = instr.op.signature().fields.into_iter().zip([instr.a, instr.b, instr.c]);
            let read = roles.filter(|&(role, _)| {
                role == Use::Read && instr.op != Op::Load && instr.op != Op::Store
            });
            for (count, (_, register)) in read.enumerate() {
                let value = self.sketch(*self.fp.add(register.into()));
                let _ = write!(
                    line,
                    "{} r{register} = {value}",
                    if count == 0 { "   where" } else { "," }
                );
            }
            Some(line)
        }
    }

    fn sketch(&mut self, word: Word) -> String {
        self.with_values(word, |cx, value| match value.bare().view() {
            View::Thunk => "_".to_owned(),
            View::Int(value) => value.to_string(),
            View::Bool(value) => value.to_string(),
            View::Nil => "[]".to_owned(),
            _ => cx.describe(value),
        })
    }
}
