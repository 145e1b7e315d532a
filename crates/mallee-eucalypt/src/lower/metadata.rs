//! Metadata on declarations, blocks and files: what it tells the compiler, and what is left of it
//! at run time.

use mallee_core::primitive::Inline;
use mallee_core::{Expr, Field, Literal, Span, recurse};

use super::Lowerer;
use super::block::Member;
use super::notation::{Precedence, named_precedence};
use crate::Result;
use crate::syntax::{Block, Bracket, Form, Term, Terms, extent};

/// The keys that are gone at run time.
const COMPILE_TIME_KEYS: [&str; 9] = [
    "import",
    "target",
    "format",
    "precedence",
    "deprecated",
    "replaced-by",
    "trace",
    "requires",
    "prelude",
];

#[derive(Clone, Copy)]
pub struct Trace {
    pub is_strict: bool,
    pub shows_exit: bool,
}

pub enum Metadata<'a> {
    None,
    /// A string, which is short for `{ doc: … }`.
    Doc(&'a str),
    Symbol(&'a str, Span),
    Block(Box<Block<'a>>, Span),
    /// Anything else, about which nothing is known until it is evaluated.
    Computed(Terms<'a>),
}

/// The text of a string or a symbol that is written out.
pub fn word(terms: Terms<'_>) -> Option<&str> {
    match terms {
        [Term { form: Form::Literal(Literal::Text(word) | Literal::Symbol(word)), .. }] => {
            Some(word)
        }
        _ => None,
    }
}

impl<'a> Metadata<'a> {
    pub fn get(&self, key: &str) -> Option<Terms<'a>> {
        if let Self::Block(block, _) = self { block.get(key) } else { None }
    }

    pub fn word(&self, key: &str) -> Option<&'a str> {
        self.get(key).and_then(word)
    }

    /// Whether it is a block with keys, none of which mean anything as a file's metadata.
    pub fn looks_like_data(&self) -> bool {
        let Self::Block(block, _) = self else { return false };
        let mut meaningful = COMPILE_TIME_KEYS.iter().chain(&["doc", "types"]);
        !block.declarations.is_empty() && meaningful.all(|key| block.get(key).is_none())
    }

    fn is_symbol(&self, wanted: &str) -> bool {
        matches!(self, Self::Symbol(symbol, _) if *symbol == wanted)
    }

    /// Whether `key` is present and not written `false`.
    pub fn has_flag(&self, key: &str) -> bool {
        !matches!(self.get(key), None | Some([Term { form: Form::Name("false"), .. }]))
    }

    pub fn doc(&self) -> Option<&'a str> {
        if let Self::Doc(doc) = self { Some(doc) } else { self.word("doc") }
    }

    pub fn is_internal(&self) -> bool {
        self.is_symbol("internal") || self.word("export") == Some("internal")
    }

    /// The target that it makes of a declaration called `name`.
    pub fn target(&self, name: &'a str) -> Option<&'a str> {
        match self {
            Self::Symbol("suppress" | "internal" | "trace" | "deprecated", _) => None,
            Self::Symbol("target", _) => Some(name),
            Self::Symbol(target, _) => Some(target),
            _ => self.word("target"),
        }
    }

    pub fn precedence(&self) -> Option<Precedence> {
        match self.get("precedence")? {
            [Term { form: Form::Literal(Literal::Int(level)), .. }] => {
                Some((*level).clamp(0, Precedence::MAX.into()) as Precedence)
            }
            terms => named_precedence(word(terms)?),
        }
    }

    pub fn trace(&self) -> Option<Trace> {
        let mode = self.word("trace").unwrap_or_default();
        (self.is_symbol("trace") || self.has_flag("trace")).then(|| Trace {
            is_strict: mode.starts_with("strict"),
            shows_exit: mode.ends_with("exit"),
        })
    }

    /// What to tell the users of a deprecated declaration.
    pub fn deprecation(&self) -> Option<String> {
        let replacement = || self.word("replaced-by").map(|name| format!("use '{name}' instead"));
        (self.is_symbol("deprecated") || self.has_flag("deprecated")).then(|| {
            self.word("deprecated").map(str::to_owned).or_else(replacement).unwrap_or_default()
        })
    }
}

impl<'a> Lowerer<'_, 'a> {
    #[inline]
    pub(super) fn metadata(&self, mut terms: Terms<'a>) -> Result<Metadata<'a>> {
        while let [Term { form: Form::Group(Bracket::Round, inside @ [_]), .. }] = terms {
            terms = inside;
        }
        Ok(match *terms {
            [] => Metadata::None,
            [Term { form: Form::Literal(Literal::Text(doc)), .. }] => Metadata::Doc(doc),
            [Term { form: Form::Literal(Literal::Symbol(symbol)), span }] => {
                Metadata::Symbol(symbol, span)
            }
            [Term { form: Form::Group(Bracket::Curly, inside), span }] => {
                Metadata::Block(Box::new(self.file.reader.block(inside)?), span)
            }
            _ => Metadata::Computed(terms),
        })
    }

    /// The items of a list that is written out, or else `terms` as the only one.
    pub(super) fn one_or_many(&self, terms: Terms<'a>) -> Result<Vec<Terms<'a>>> {
        match terms {
            [Term { form: Form::Group(Bracket::Square, items), .. }] => {
                self.file.reader.items(items).collect()
            }
            _ => Ok(vec![terms]),
        }
    }

    /// The strings and symbols under `key`.
    pub(super) fn words(&self, metadata: &Metadata<'a>, key: &str) -> Result<Vec<String>> {
        let items = metadata.get(key).map(|terms| self.one_or_many(terms)).transpose()?;
        Ok(items.into_iter().flatten().filter_map(word).map(str::to_owned).collect())
    }

    /// What a declaration's metadata is at run time, if anything.
    pub(super) fn run_time_metadata(
        &mut self,
        metadata: &Metadata<'a>,
    ) -> Result<Option<Expr<'a>>> {
        Ok(match metadata {
            _ if self.file.is_library => None,
            Metadata::Doc(doc) => Some(self.one_field("doc", Literal::Text(doc))),
            Metadata::Symbol(export @ ("suppress" | "internal"), _) => {
                Some(self.one_field("export", Literal::Symbol(export)))
            }
            Metadata::None | Metadata::Symbol(..) => None,
            Metadata::Block(block, span) => self.metadata_block(block, *span)?,
            Metadata::Computed(terms) => {
                let value = self.expression(terms);
                Some(value.map_err(|error| error.note(self.stray_expression_hint(terms)))?)
            }
        })
    }

    /// Unlike those of any other block, its keys are not in scope: `{ tag: tag }` is no cycle.
    fn metadata_block(&mut self, block: &Block<'a>, span: Span) -> Result<Option<Expr<'a>>> {
        let mut dropped = foldhash::HashSet::from_iter(COMPILE_TIME_KEYS);
        let kept: Vec<_> = block.declarations.iter().filter(|d| dropped.insert(d.name)).collect();
        if kept.is_empty() && block.metadata.is_empty() {
            return Ok(None);
        }
        let lower = |this: &mut Self, _| {
            let own_metadata = this.block_metadata(&this.metadata(block.metadata)?)?;
            let mut fields = Vec::with_capacity(kept.len());
            for declaration in kept {
                let (name, metadata) = (declaration.name, this.metadata(declaration.metadata)?);
                let value =
                    this.declaration(declaration, &Member { name, entry: None, metadata })?;
                fields.push(Field { key: name, value });
            }
            Ok(this.with_metadata(own_metadata, this.core.block(this.at(span), &fields)))
        };
        recurse(|| self.with_block_anaphora(span, lower)).map(Some)
    }

    /// What a block's metadata is at run time. There, a symbol is not a target but a tag.
    pub(super) fn block_metadata(&mut self, metadata: &Metadata<'a>) -> Result<Option<Expr<'a>>> {
        match *metadata {
            Metadata::Symbol(tag, span) if !matches!(tag, "suppress" | "internal") => {
                Ok(Some(self.core.symbol(self.at(span), tag)))
            }
            _ => self.run_time_metadata(metadata),
        }
    }

    pub(super) fn one_field(&self, key: &'a str, value: Literal<'a>) -> Expr<'a> {
        self.core.block(Span::NONE, &[Field { key, value: self.core.literal(Span::NONE, value) }])
    }

    pub(super) fn with_metadata(&self, metadata: Option<Expr<'a>>, value: Expr<'a>) -> Expr<'a> {
        metadata.map_or(value, |metadata| {
            self.core.primitive(value.span, Inline::WithMeta, &[metadata, value])
        })
    }

    fn stray_expression_hint(&self, terms: Terms<'a>) -> Option<String> {
        let line = self.file.reader.locate(extent(terms)).line;
        matches!(
            terms,
            [Term { form: Form::Name(_), .. }, Term { form: Form::Operator("="), .. }, ..]
        )
        .then(|| format!("line {line} is not a declaration, which is written `name: value`"))
    }
}
