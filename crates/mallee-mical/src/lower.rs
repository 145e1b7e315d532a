//! Joins prefixes to keys and gathers each key's values.

use foldhash::HashMap;
use mallee_core::{Builder, Diagnostic, ErrorKind, Expr, Field, SourceFile};

use crate::parse::{self, Pair, Rule, fault, misplaced, range};
use crate::value;

/// Prefixes are repeated in every key under them, so a small file can ask for endless text.
const MOST_PREFIX_BYTES: usize = 1 << 30;

/// The block that `file` describes: its keys in order of first appearance, each with its value, or
/// with the list of its values if it has several.
pub fn lower<'a>(core: &Builder<'a>, file: &SourceFile) -> Result<Expr<'a>, Diagnostic> {
    let mut prefix = Prefix::default();
    let mut entries = Entries::default();
    for line in parse::lines(file)? {
        match line.as_rule() {
            Rule::EOI => {}
            Rule::closer if prefix.close() => {}
            Rule::entry => {
                let mut parts = line.clone().into_inner();
                let key = parts.next().ok_or_else(|| misplaced(file, &line))?;
                let name = value::key(file, &key)?;
                let value = parts.next().ok_or_else(|| misplaced(file, &key))?;
                if value.as_rule() == Rule::opener {
                    prefix.open(&name, line);
                    continue;
                }
                let value = value::lower(core, file, value)?;
                if let Some(extra) = parts.next() {
                    return Err(misplaced(file, &extra));
                }
                let Some(name) = prefix.join(core, &name) else {
                    let message = "the prefixes make more than 1 GiB of keys";
                    let at = file.locate(range(&key));
                    return Err(Diagnostic::new(ErrorKind::HeapLimit, message).at(at));
                };
                entries.add(name, value);
            }
            _ => return Err(misplaced(file, &line)),
        }
    }
    if let Some(block) = prefix.open.last() {
        let remedy = "close it with '}' on a line of its own";
        return Err(fault(file, &block.line, "missing closing '}' for prefix block", remedy));
    }
    Ok(core.block(file.span(0..0), &entries.into_fields(core)))
}

struct OpenBlock<'s> {
    line: Pair<'s>,
    outer_length: usize,
}

/// The keys of the open prefix blocks, end to end.
#[derive(Default)]
struct Prefix<'s> {
    text: String,
    open: Vec<OpenBlock<'s>>,
    bytes_repeated: usize,
}

impl<'s> Prefix<'s> {
    fn open(&mut self, key: &str, line: Pair<'s>) {
        self.open.push(OpenBlock { line, outer_length: self.text.len() });
        self.text.push_str(key);
    }

    /// Whether there was a block to close.
    fn close(&mut self) -> bool {
        self.open.pop().map(|block| self.text.truncate(block.outer_length)).is_some()
    }

    fn join<'a>(&mut self, core: &Builder<'a>, key: &str) -> Option<&'a str> {
        let length = self.text.len();
        self.bytes_repeated += length;
        self.text.push_str(key);
        let whole = (self.bytes_repeated <= MOST_PREFIX_BYTES).then(|| core.str(&self.text));
        self.text.truncate(length);
        whole
    }
}

#[derive(Default)]
struct Entries<'a> {
    firsts: Vec<Field<'a>>,
    positions: HashMap<&'a str, usize>,
    /// All the values of each repeated key, by its position.
    repeated: HashMap<usize, Vec<Expr<'a>>>,
}

impl<'a> Entries<'a> {
    fn add(&mut self, key: &'a str, value: Expr<'a>) {
        let position = *self.positions.entry(key).or_insert(self.firsts.len());
        match self.firsts.get(position) {
            None => self.firsts.push(Field { key, value }),
            Some(first) => {
                self.repeated.entry(position).or_insert_with(|| vec![first.value]).push(value);
            }
        }
    }

    fn into_fields(mut self, core: &Builder<'a>) -> Vec<Field<'a>> {
        for (position, values) in self.repeated {
            self.firsts[position].value = core.list(values[0].span, &values);
        }
        self.firsts
    }
}
