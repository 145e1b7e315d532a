//! Compiles the library and lays out its image.

use foldhash::HashMap;
use mallee_core::{Builder, Expr, Global, Kind, LibrarySource, Shorthand};

use super::{
    CODE_ALIGNMENT, Definition, Header, Slot, body, definition_row, flag, probe, shorthands,
    slot_row,
};
use crate::optimise::tree::{arity, is_var};
use crate::optimise::{Interface, optimise_library};

/// Optimises and assembles `source`, and gives the image for [`Library::new`](super::Library::new).
pub fn build_library<'a>(core: &Builder<'a>, source: LibrarySource<'a>) -> Vec<u8> {
    let (program, interfaces) = optimise_library(core, &source);
    let definitions = &program.definitions;
    let globals: HashMap<_, _> = definitions.iter().map(|d| d.var).zip((0..).map(Global)).collect();

    let slots = (2 * source.exports.len() + 1).next_power_of_two();
    let mut image = Image(vec![0; 4 * slot_row(definitions.len(), slots)]);
    image.set(Header::DefinitionCount as usize, definitions.len());
    image.set(Header::ExportSlots as usize, slots);

    let mut taken = vec![false; slots];
    for export in &source.exports {
        let slot = probe(export.name, slots).find(|&slot| !taken[slot]).expect("half are free");
        taken[slot] = true;
        // A second name for a definition is that definition.
        let mut global = globals[&export.var];
        if let Kind::Var(original) = definitions[global.0 as usize].value.kind {
            global = globals[&original];
        }
        let (row, name) = (slot_row(definitions.len(), slot), image.append(export.name.as_bytes()));
        image.set(row + Slot::Name as usize, name);
        image.set(row + Slot::Global as usize, global.0 as usize);
        image.set(row + Slot::Attributes as usize, export.attributes as usize);
    }
    for (index, definition) in definitions.iter().enumerate() {
        let row = definition_row(index);
        let name = image.append(core.name(definition.var).as_bytes());
        image.set(row + Definition::Name as usize, name);
        image.set(row + Definition::Arity as usize, arity(definition.value));
        if let Some(place) = shorthands().position(|form| is_short_for(definition.value, form)) {
            image.set(row + Definition::Shorthand as usize, place + 1);
        }
        let Some(interface) = interfaces.get(&definition.var) else { continue };
        if let Some(body) = interface.body {
            let body = image.append(&body::encode(core, &globals, body));
            image.set(row + Definition::Body as usize, body);
        }
        image.describe(row, interface);
    }

    let start = image.0.len().next_multiple_of(CODE_ALIGNMENT);
    image.0.resize(start, 0);
    image.set(Header::CodeStart as usize, start);
    image.0.extend(crate::library_code(core, &program));
    image.0
}

fn is_short_for(value: Expr, shorthand: Shorthand) -> bool {
    match (shorthand, value.kind) {
        (Shorthand::Constant(constant), Kind::Literal(literal)) => constant == literal,
        (Shorthand::Binary(wanted), Kind::Lambda { params: &[first, second], body }) => {
            matches!(body.kind, Kind::Binary { op, left, right, otherwise: None }
                if op == wanted && is_var(left, first) && is_var(right, second))
        }
        _ => false,
    }
}

struct Image(Vec<u8>);

impl Image {
    fn set(&mut self, word: usize, value: usize) {
        self.0[4 * word..][..4].copy_from_slice(&(value as u32).to_le_bytes());
    }

    fn describe(&mut self, row: usize, interface: &Interface) {
        let mut set = |field: Definition, value| self.set(row + field as usize, value);
        let flag = |holds, flag| if holds { flag } else { 0 };
        let mut flags = flag(interface.boolean, flag::BOOLEAN);
        if let Some(unfolding) = interface.unfolding {
            flags |=
                flag(unfolding.recursive, flag::RECURSIVE) | flag(unfolding.loops, flag::LOOPS);
            set(Definition::Size, unfolding.size);
            set(Definition::Wanted, unfolding.wanted.0 as usize);
            set(Definition::Fixed, unfolding.fixed.0 as usize);
        }
        set(Definition::Flags, flags);
        let strictness = interface.strictness.to_bits();
        set(Definition::StrictnessLow, strictness as u32 as usize);
        set(Definition::StrictnessHigh, (strictness >> 32) as usize);
    }

    /// Adds `bytes` after their length, and gives the offset of that.
    fn append(&mut self, bytes: &[u8]) -> usize {
        let offset = self.0.len();
        self.0.extend((bytes.len() as u32).to_le_bytes());
        self.0.extend(bytes);
        offset
    }
}
