//! XML as `[:tag, {attributes}, children…]`, through `quick-xml`.

use std::fmt::Display;
use std::ops::Range;

use mallee_core::{Diagnostic, MAX_NESTING};
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::assembler::{Assembler, Mark};
use super::input::shorten_names;
use super::{Build, Input, Result};
use crate::Scalar;

pub fn read<B: Build>(input: Input<'_>, builder: &mut B) -> Result<B::Value> {
    let mut parser = quick_xml::Reader::from_str(input.text);
    parser.config_mut().expand_empty_elements = true;
    let assembler = Assembler::new(builder);
    let mut reader = Reader { input, assembler, open: Vec::new(), text: String::new(), at: 0..0 };
    loop {
        let start = parser.buffer_position() as usize;
        let event = parser.read_event().map_err(|cause| {
            input.error_at(parser.error_position() as usize, format!("invalid XML: {cause}"))
        })?;
        reader.at = start..parser.buffer_position() as usize;
        match event {
            Event::Start(tag) => reader.start(&tag)?,
            Event::End(_) => reader.end(),
            Event::Text(text) => reader.add_text(&text.xml10_content())?,
            Event::CData(text) => reader.add_text(&text.xml10_content())?,
            Event::GeneralRef(reference) => reader.add_reference(&reference)?,
            Event::Eof => return reader.finish(),
            _ => {}
        }
    }
}

struct Element {
    mark: Mark,
    start_tag: Range<usize>,
}

struct Reader<'a, 'b, B: Build> {
    input: Input<'a>,
    assembler: Assembler<'b, B>,
    open: Vec<Element>,
    /// The text since the last tag.
    text: String,
    /// Where the current event is.
    at: Range<usize>,
}

impl<B: Build> Reader<'_, '_, B> {
    fn invalid(&self, cause: impl Display) -> Diagnostic {
        self.input.error(self.at.clone(), format!("invalid XML: {cause}"))
    }

    fn start(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        if self.open.is_empty() && !self.assembler.values.is_empty() {
            return Err(self.invalid("a document has only one root element, and this is a second"));
        }
        if self.open.len() == MAX_NESTING {
            return Err(self.input.too_deep(self.at.start));
        }
        self.flush_text();
        self.open.push(Element { mark: self.assembler.mark(), start_tag: self.at.clone() });
        self.assembler.push_scalar(Scalar::Symbol(local_name(tag.name().0)));

        let mark = self.assembler.mark();
        let mut names = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|cause| self.invalid(cause))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|cause| self.invalid(cause))?;
            self.assembler.push_scalar(Scalar::Text(&value));
            names.push(attribute.key.0);
        }
        if names.iter().any(|name| name.contains(':')) {
            names = shorten_names(&names, local_name);
        }
        names.iter().for_each(|name| self.assembler.push_key(name));
        let attributes = self.assembler.take_block(mark);
        self.assembler.values.push(attributes);
        Ok(())
    }

    fn end(&mut self) {
        self.flush_text();
        if let Some(Element { mark, .. }) = self.open.pop() {
            let element = self.assembler.take_list(mark);
            self.assembler.values.push(element);
        }
    }

    fn add_text(&mut self, text: &str) -> Result<()> {
        if self.open.is_empty() && !text.trim_ascii().is_empty() {
            let written = self.input.text.get(self.at.clone()).unwrap_or_default();
            self.at.start += written.len() - written.trim_ascii_start().len();
            return Err(self.invalid("there is text outside the root element"));
        }
        self.text.push_str(text);
        Ok(())
    }

    fn add_reference(&mut self, reference: &BytesRef<'_>) -> Result<()> {
        if let Some(c) = reference.resolve_char_ref().map_err(|cause| self.invalid(cause))? {
            return self.add_text(c.encode_utf8(&mut [0; 4]));
        }
        let name = reference.xml10_content();
        let text = resolve_predefined_entity(&name).ok_or_else(|| {
            self.invalid(format!("unknown entity `&{name};`"))
                .note("write the character itself, or its number, as in `&#160;`".to_owned())
        })?;
        self.add_text(text)
    }

    fn flush_text(&mut self) {
        let text = self.text.trim_ascii();
        if !text.is_empty() {
            self.assembler.push_scalar(Scalar::Text(text));
        }
        self.text.clear();
    }

    fn finish(mut self) -> Result<B::Value> {
        if let Some(element) = self.open.pop() {
            self.at = element.start_tag;
            return Err(self.invalid("the text ends before this element is closed"));
        }
        self.assembler.values.pop().ok_or_else(|| self.invalid("there is no root element"))
    }
}

fn local_name(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}
