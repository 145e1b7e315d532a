//! The library in `lib/`: lowering it at build time, and bringing it into scope at run time.
//!
//! It is lowered twice. One copy allows for convertible values at every use, and only programs
//! that declare a conversion pay for that. A name that starts with `_` is private to the library.

use mallee_core::script::Fault;
use mallee_core::{
    BinaryOp, Builder, Diagnostic, ErrorKind, Export, Exported, Exports, LibrarySource, Primitive,
    SourceMap, Span,
};

use super::Lowerer;
use super::helper::Helper;
use super::meaning::{Intrinsic, Meaning, Place, Value};
use crate::parse::{Expected, parse};
use crate::scope::{FullName, Mark};
use crate::syntax::Contents;

/// Each sees those before it.
const FILES: [(&str, &str); 7] = [
    ("runtime.pinafore", include_str!("../../lib/runtime.pinafore")),
    ("numbers.pinafore", include_str!("../../lib/numbers.pinafore")),
    ("lists.pinafore", include_str!("../../lib/lists.pinafore")),
    ("basics.pinafore", include_str!("../../lib/basics.pinafore")),
    ("text.pinafore", include_str!("../../lib/text.pinafore")),
    ("entities.pinafore", include_str!("../../lib/entities.pinafore")),
    ("export.pinafore", include_str!("../../lib/export.pinafore")),
];

/// An export's attributes are its arity, and above these bits its fast path counted from 1.
const ARITY_BITS: u32 = 8;

fn prefix(converts: bool) -> &'static str {
    if converts { "pinafore+ " } else { "pinafore " }
}

pub(crate) fn library<'a>(core: &Builder<'a>) -> Result<LibrarySource<'a>, Diagnostic> {
    let mut files = Vec::new();
    for (name, text) in FILES {
        files.push(parse(core, &SourceMap::default().add(name, text)?, Expected::Library)?);
    }
    let mut source = LibrarySource::default();
    for converts in [false, true] {
        let mut lowerer = Lowerer::new(core, converts);
        lowerer.in_library = true;
        lowerer.helpers = Helper::ALL.iter().map(|h| Place::Local(core.fresh(h.name()))).collect();
        let start = lowerer.scope.mark();
        for file in &files {
            if let Contents::Module(declarations) = file.contents {
                lowerer.declarations(declarations)?;
            }
        }
        source.exports.extend(lowerer.exports(start));
        source.bindings.extend(lowerer.closed.into_iter().chain(lowerer.pending));
    }
    Ok(source)
}

pub(super) fn intrinsic(name: &str) -> Option<Intrinsic> {
    Some(match name.strip_prefix("__")? {
        "same" => Intrinsic::Binary(BinaryOp::Equal),
        "atMost" => Intrinsic::Binary(BinaryOp::LessOrEqual),
        "symbol" => Intrinsic::Symbol,
        "mistyped" => Intrinsic::Fail(Fault::Type),
        "invalid" => Intrinsic::Fail(Fault::Value),
        "mismatch" => Intrinsic::Mismatch,
        "unwrap" => Intrinsic::Unwrap,
        name => Intrinsic::Primitive(Primitive::named(name)?),
    })
}

impl<'a> Lowerer<'a, '_> {
    /// What the machine can do in place of the library function `name`.
    pub(super) fn fast_path(&self, name: FullName<'a>) -> Option<BinaryOp> {
        let namespace = self.scope.name_of(name.namespace).filter(|_| self.in_library)?;
        if !matches!(namespace.name, "Integer" | "Rational" | "Number" | "Entity") {
            return None;
        }
        Some(match name.name {
            "+" => BinaryOp::Add,
            "-" => BinaryOp::Subtract,
            "*" => BinaryOp::Multiply,
            "div" => BinaryOp::Divide,
            "mod" => BinaryOp::Modulo,
            "==" => BinaryOp::Equal,
            "/=" => BinaryOp::NotEqual,
            "<" => BinaryOp::Less,
            "<=" => BinaryOp::LessOrEqual,
            ">" => BinaryOp::Greater,
            ">=" => BinaryOp::GreaterOrEqual,
            _ => return None,
        })
    }

    /// Exports are named `name` or `name Namespace`, after the prefix.
    fn exports(&self, start: Mark) -> impl Iterator<Item = Export<'a>> {
        self.scope.since(start).into_iter().filter_map(|(FullName { namespace, name }, meaning)| {
            let Meaning::Value(Value { place: Place::Local(var), arity, fast_path, .. }) = meaning
            else {
                return None;
            };
            if name.starts_with('_') && Helper::named(name).is_none() {
                return None;
            }
            let mut exported = format!("{}{name}", prefix(self.converts));
            if let Some(namespace) = self.scope.name_of(namespace) {
                exported.extend([" ", namespace.name]);
            }
            let attributes = arity as u32 | fast_path.map_or(0, |op| op as u32 + 1) << ARITY_BITS;
            Some(Export { name: self.core.str(&exported), var, attributes })
        })
    }

    /// Brings the compiled library into scope.
    pub(super) fn open_library(&mut self, exports: &dyn Exports) -> Result<(), Diagnostic> {
        let prefix = prefix(self.converts);
        let find = |exported: &str| {
            exports.find(exported).ok_or_else(|| {
                Diagnostic::new(ErrorKind::Name, "Pinafore's library is not part of this build")
            })
        };
        for helper in Helper::ALL {
            let global = find(&[prefix, helper.name()].concat())?.global;
            self.helpers.push(Place::Library(global));
        }
        let mut names = exports.names();
        names.retain(|name| name.strip_prefix(prefix).is_some_and(|name| !name.starts_with('_')));
        for exported in names {
            let Exported { global, attributes } = find(exported)?;
            let fast_path = (attributes >> ARITY_BITS).checked_sub(1);
            let value = Value {
                declared_at: Span::NONE,
                place: Place::Library(global),
                arity: (attributes % (1 << ARITY_BITS)) as usize,
                fast_path: fast_path.map(|op| BinaryOp::ALL[op as usize]),
            };
            let name = self.core.str(&exported[prefix.len()..]);
            let (name, namespace) =
                name.split_once(' ').map_or((name, None), |(n, s)| (n, Some(s)));
            self.declare_in_library(namespace, name, Meaning::Value(value));
        }
        self.library_end = self.scope.mark();
        Ok(())
    }
}
