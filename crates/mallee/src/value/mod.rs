//! Handles to lazy values.

mod de;
mod node;
mod path;
mod ser;

use std::sync::Arc;
use std::{fmt, io};

use mallee_builtins::data::{self, RenderOptions};
use mallee_core::primitive::Library;
use mallee_core::{Diagnostic, ErrorKind, MAX_NESTING};
use mallee_machine::{Block, Context, Module, Outcome, Root, Value as Word, View};
use serde::de::DeserializeOwned;

pub(crate) use self::de::deserialize_evaluated;
pub(crate) use self::node::evaluate_deeply;
use self::path::Step;
pub(crate) use self::ser::serialize;
use crate::{Engine, Error, Format, Result};

/// A lazy value in an engine's heap. Each method evaluates only as much of it as it must, and
/// nothing is evaluated twice.
///
/// A handle keeps its value and its engine alive, and stays valid across collections. A clone is
/// the same value. Giving one to another engine is an error.
///
/// ```
/// let engine = mallee::Engine::new();
/// let unit = engine.eval("square(n): n * n   squares: ints-from(1) map(square)")?;
///
/// let seven = engine.value(&7)?;
/// assert_eq!(unit.get("square")?.call(&[seven])?.deserialize::<u32>()?, 49);
///
/// let first_three = unit.get("squares")?.items().take(3);
/// let squares: mallee::Result<Vec<u32>> = first_three.map(|item| item?.deserialize()).collect();
/// assert_eq!(squares?, [1, 4, 9]);
/// assert_eq!(unit.get("squares")?.peek()?, "[1, 4, 9 : _]");
/// # Ok::<(), mallee::Error>(())
/// ```
#[derive(Clone)]
pub struct Value {
    root: Root,
    home: Home,
}

/// Where a value was found, for errors to say.
#[derive(Clone)]
struct Home {
    engine: Engine,
    /// The program whose value it is a part of.
    module: Option<Arc<Module>>,
    path: String,
}

/// What sort of thing a [`Value`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool,
    /// An integer or a float.
    Number,
    /// A string.
    Text,
    /// A symbol, such as `:name`.
    Symbol,
    /// A list, which may have no end.
    List,
    /// Keys with their values.
    Block,
    /// A function.
    Function,
    /// Anything else, such as a date, a set or an IO action.
    Other,
}

impl Value {
    pub(crate) fn new(engine: Engine, root: Root, module: Option<Arc<Module>>) -> Self {
        Self { root, home: Home { engine, module, path: String::new() } }
    }

    /// The same value, as the top of what errors give paths in.
    pub(crate) fn without_path(mut self) -> Self {
        self.home.path.clear();
        self
    }

    /// Evaluates it as far as its outermost form. This is what runs a Blombly script.
    pub fn force(&self) -> Result<()> {
        self.inspect(|_, _| Ok(()))
    }

    /// What sort of thing it is.
    pub fn kind(&self) -> Result<Kind> {
        self.inspect(|_, value| {
            Ok(match value.view() {
                View::Null => Kind::Null,
                View::Bool(_) => Kind::Bool,
                View::Int(_) | View::Unsigned(_) | View::Float(_) => Kind::Number,
                _ if value.as_foreign::<mallee_builtins::exact::Big>().is_some() => Kind::Number,
                View::Text(_) => Kind::Text,
                View::Symbol(_) => Kind::Symbol,
                View::Nil | View::Cons(..) => Kind::List,
                View::Block(_) => Kind::Block,
                View::Function => Kind::Function,
                _ => Kind::Other,
            })
        })
    }

    /// The value of a key of a block. A missing key is an error of kind
    /// [`Lookup`](crate::ErrorKind::Lookup).
    pub fn get(&self, key: &str) -> Result<Self> {
        let root = self.inspect(|cx, value| {
            let (block, symbol) = (block(cx, value)?, cx.symbol(key));
            let spelt_alike = || cx.fields(block).iter().find(|&(it, _)| cx.name(it) == key);
            let found = block.get(symbol).or_else(|| Some(spelt_alike()?.1));
            Ok(cx.root(found.ok_or_else(|| cx.missing_key(block, symbol))?))
        })?;
        Ok(Self { root, home: self.home.below(Step::Key(key)) })
    }

    /// The item of a list at an index from 0.
    pub fn index(&self, index: usize) -> Result<Self> {
        let mut passed = 0;
        let root = self.inspect(|cx, list| {
            if cx.depth() == 0 {
                cx.push(list);
            }
            while let Some((head, tail)) = cell(cx, cx.slot(0))? {
                if passed == index {
                    return Ok(cx.root(head));
                }
                cx.tick(1)?;
                cx.set_slot(0, tail);
                passed += 1;
            }
            let message = format!("index {index} is out of range for a list of {passed}");
            Err(Diagnostic::new(ErrorKind::Lookup, message).into())
        })?;
        Ok(Self { root, home: self.home.below(Step::Index(index)) })
    }

    /// What a path such as `items[3].spec.'app.name'` leads to.
    pub fn lookup(&self, path: &str) -> Result<Self> {
        let malformed = || Error::new(crate::ErrorKind::Syntax, format!("malformed path: {path}"));
        path::parse(path).ok_or_else(malformed)?.into_iter().try_fold(self.clone(), |at, step| {
            match step {
                Step::Key(key) => at.get(key),
                Step::Index(index) => at.index(index),
            }
        })
    }

    /// The keys of a block in order, including those of functions and suppressed values.
    pub fn keys(&self) -> Result<Vec<String>> {
        self.inspect(|cx, value| {
            let keys = cx.distinct_fields(block(cx, value)?).shape.keys();
            Ok(keys.iter().map(|&key| cx.name(key).to_owned()).collect())
        })
    }

    /// The items of a list, which may have no end. Those already passed can be collected, unless
    /// something else holds the list.
    pub fn items(self) -> Items {
        Items { rest: Some(self.root), home: self.home, index: 0 }
    }

    /// The lazy result of calling a function. Too few arguments give another function.
    pub fn call(&self, arguments: &[Self]) -> Result<Self> {
        let Home { engine, module, .. } = &self.home;
        let root = engine.operate(|cx| {
            let arguments: Result<Vec<_>, _> =
                arguments.iter().map(|it| open(cx, &it.root)).collect();
            Ok(cx.root(cx.apply(open(cx, &self.root)?, &arguments?)))
        })?;
        Ok(Self::new(engine.clone(), root, module.clone()))
    }

    /// It as a Rust type. As in rendering, functions and suppressed values are left out.
    ///
    /// A mismatch names its path in the data and, where that is known, its line in the source.
    ///
    /// ```
    /// use std::collections::HashMap;
    ///
    /// let ports = mallee::Engine::new().eval("http: [80]\nhttps: [443, 0 - 1]")?;
    /// let error = ports.deserialize::<HashMap<String, Vec<u16>>>().unwrap_err();
    /// assert_eq!(error.message(), "invalid value: integer `-1`, expected u16");
    /// assert_eq!((error.path(), error.location().unwrap().line()), (Some("https[1]"), 2));
    /// # Ok::<(), mallee::Error>(())
    /// ```
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T> {
        let engine = &self.home.engine;
        engine.evaluate(|| de::deserialize(engine, &self.root)).map_err(|it| self.home.explain(it))
    }

    /// Evaluates all of it and writes it as it goes, so an error may come after some output.
    ///
    /// It takes the handle, so that what has been written can be collected: if nothing else holds
    /// the value, memory does not grow with the output.
    ///
    /// ```
    /// let mut yaml = Vec::new();
    /// mallee::Engine::new().eval("a: [1, 2]")?.render(mallee::Format::Yaml, &mut yaml)?;
    /// assert_eq!(yaml, b"---\na:\n  - 1\n  - 2\n");
    /// # Ok::<(), mallee::Error>(())
    /// ```
    pub fn render(self, format: Format, mut out: impl io::Write) -> Result<()> {
        self.render_to(format, &mut out)
    }

    /// As [`Value::render`], to a string.
    pub fn render_to_string(self, format: Format) -> Result<String> {
        let mut bytes = Vec::new();
        self.render_to(format, &mut bytes)?;
        Ok(String::from_utf8(bytes)
            .unwrap_or_else(|it| String::from_utf8_lossy(it.as_bytes()).into()))
    }

    /// A short picture of it that evaluates nothing, with `_` for each part not evaluated yet.
    pub fn peek(&self) -> Result<String> {
        self.home.engine.operate(|cx| {
            let picture = match cx.resumed() {
                Some(picture) => picture,
                None => cx.eval(cx.suspend(Library::Peek, &[open(cx, &self.root)?]))?,
            };
            Ok(picture.as_text().as_deref().unwrap_or_default().to_owned())
        })
    }

    fn render_to(self, format: Format, out: &mut dyn io::Write) -> Result<()> {
        let Self { root, home } = self;
        let (engine, limits) = (&home.engine, home.engine.host().limits);
        let options = RenderOptions {
            keep_order: engine.settings().keep_order,
            max_bytes: limits.output,
            max_depth: limits.depth,
        };
        let render =
            || data::render(&mut *engine.machine()?, root, format.internal(), options, out);
        engine.evaluate(render).map_err(|error| home.explain(error))
    }

    /// Gives `look` the evaluated value, without its metadata.
    fn inspect<T>(
        &self,
        mut look: impl for<'h> FnMut(&Context<'h>, Word<'h>) -> Outcome<'h, T>,
    ) -> Result<T> {
        let looked = self.home.engine.operate(|cx| look(cx, cx.eval(open(cx, &self.root)?)?));
        looked.map_err(|error| self.home.explain(error))
    }
}

/// Its [picture](Value::peek).
impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.peek().as_deref().unwrap_or("_"))
    }
}

impl Home {
    fn below(&self, step: Step<'_>) -> Self {
        let path = path::join(&self.path, &step.spelling());
        Self { engine: self.engine.clone(), module: self.module.clone(), path }
    }

    /// Completes the path of an error. A constant has no position of its own, so an error without
    /// one is placed at the declaration that its path names.
    fn explain(&self, Error(mut error): Error) -> Error {
        let path = path::join(&self.path, error.path.as_deref().unwrap_or_default());
        if let (None, Some(module), Some(steps)) =
            (&error.location, &self.module, path::parse(&path))
            && matches!(error.kind, ErrorKind::Type | ErrorKind::Data | ErrorKind::Lookup)
        {
            let key = |step| if let Step::Key(key) = step { Some(key) } else { None };
            let keys: Vec<_> = steps.into_iter().filter_map(key).collect();
            error.location = module.sources().locate_declaration(&keys);
        }
        error.path = Some(path).filter(|path| !path.is_empty());
        Error(error)
    }
}

/// The items of a list, from [`Value::items`]. It ends after an error.
pub struct Items {
    rest: Option<Root>,
    home: Home,
    index: usize,
}

impl Iterator for Items {
    type Item = Result<Value>;

    fn next(&mut self) -> Option<Result<Value>> {
        let rest = self.rest.take()?;
        let parts = self.home.engine.operate(|cx| {
            Ok(cell(cx, open(cx, &rest)?)?.map(|(head, tail)| (cx.root(head), cx.root(tail))))
        });
        let item = |(root, tail)| {
            let home = self.home.below(Step::Index(self.index));
            (self.rest, self.index) = (Some(tail), self.index + 1);
            Value { root, home }
        };
        Some(parts.transpose()?.map(item).map_err(|error| self.home.explain(error)))
    }
}

impl std::iter::FusedIterator for Items {}

impl fmt::Debug for Items {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Items").field("index", &self.index).finish_non_exhaustive()
    }
}

pub(crate) fn open<'h>(cx: &Context<'h>, root: &Root) -> Result<Word<'h>, Diagnostic> {
    cx.open(root)
        .ok_or_else(|| Diagnostic::new(ErrorKind::Host, "the value is from another engine"))
}

fn block<'h>(cx: &Context<'h>, value: Word<'h>) -> Result<Block<'h>, Diagnostic> {
    value.as_block().ok_or_else(|| cx.mismatch("a block", value))
}

/// The head and the tail of a list, unless it is empty.
fn cell<'h>(cx: &Context<'h>, list: Word<'h>) -> Outcome<'h, Option<(Word<'h>, Word<'h>)>> {
    let list = cx.eval(list)?;
    match list.view() {
        View::Cons(head, tail) => Ok(Some((head, tail))),
        View::Nil => Ok(None),
        _ => Err(cx.mismatch("a list", list).into()),
    }
}

/// A failure of serde's, which gathers its path on the way out.
#[derive(Debug)]
struct Fault(Diagnostic);

impl Fault {
    /// A path longer than this keeps only its outer steps.
    const LONGEST_PATH: usize = 200;

    fn too_deep() -> Self {
        let message = format!("the data is nested more deeply than the limit of {MAX_NESTING}");
        Self(Diagnostic::new(ErrorKind::NestingLimit, message))
    }

    fn under_key(self, key: &str) -> Self {
        self.under(Step::Key(key))
    }

    fn under_index(self, index: usize) -> Self {
        self.under(Step::Index(index))
    }

    fn under(mut self, step: Step<'_>) -> Self {
        let mut path = path::join(&step.spelling(), self.0.path.as_deref().unwrap_or_default());
        if let Some((cut, _)) = path.char_indices().nth(Self::LONGEST_PATH) {
            path.replace_range(cut.., "…");
        }
        self.0.path = Some(path);
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Fault {}
