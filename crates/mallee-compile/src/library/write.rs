//! Compiles the library and lays out its image.

use foldhash::HashMap;
use mallee_core::{Builder, Kind, LibrarySource, Literal, Span};

use super::{CODE_ALIGNMENT, Definition, Header, Slot, definition_row, probe, slot_row};
use crate::Program;

/// Optimises and assembles `source`, and gives the image for [`Library::new`](super::Library::new).
pub fn build_library<'a>(core: &Builder<'a>, source: LibrarySource<'a>) -> Vec<u8> {
    let entry = core.literal(Span::NONE, Literal::Null);
    let program = Program { definitions: source.bindings, entry };
    let definitions = &program.definitions;
    let globals: HashMap<_, _> = definitions.iter().enumerate().map(|(i, d)| (d.var, i)).collect();

    let slots = (2 * source.exports.len() + 1).next_power_of_two();
    let mut image = Image(vec![0; 4 * slot_row(definitions.len(), slots)]);
    image.set(Header::DefinitionCount as usize, definitions.len());
    image.set(Header::ExportSlots as usize, slots);

    let mut taken = vec![false; slots];
    for export in &source.exports {
        let slot = probe(export.name, slots).find(|&slot| !taken[slot]).expect("half are free");
        taken[slot] = true;
        let (row, name) = (slot_row(definitions.len(), slot), image.append(export.name.as_bytes()));
        image.set(row + Slot::Name as usize, name);
        image.set(row + Slot::Global as usize, globals[&export.var]);
        image.set(row + Slot::Attributes as usize, export.attributes as usize);
    }
    for (index, definition) in definitions.iter().enumerate() {
        let row = definition_row(index);
        let name = image.append(core.name(definition.var).as_bytes());
        image.set(row + Definition::Name as usize, name);
        if let Kind::Lambda { params, .. } = definition.value.kind {
            image.set(row + Definition::Arity as usize, params.len());
        }
    }

    let start = image.0.len().next_multiple_of(CODE_ALIGNMENT);
    image.0.resize(start, 0);
    image.set(Header::CodeStart as usize, start);
    image.0.extend(crate::library_code(core, &program));
    image.0
}

struct Image(Vec<u8>);

impl Image {
    fn set(&mut self, word: usize, value: usize) {
        self.0[4 * word..][..4].copy_from_slice(&(value as u32).to_le_bytes());
    }

    /// Adds `bytes` after their length, and gives the offset of that.
    fn append(&mut self, bytes: &[u8]) -> usize {
        let offset = self.0.len();
        self.0.extend((bytes.len() as u32).to_le_bytes());
        self.0.extend(bytes);
        offset
    }
}
