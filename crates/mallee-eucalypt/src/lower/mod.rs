//! From terms to Core, in one pass that resolves names, operators and anaphora as it goes.

mod alias;
mod anaphora;
mod block;
mod conditional;
mod embedding;
mod expression;
mod function;
mod import;
mod intrinsic;
mod lookup;
mod metadata;
mod monad;
mod name;
mod notation;
mod prelude;
mod run;
mod scope;
mod term;
mod unit;

use std::rc::Rc;
use std::sync::Arc;

use mallee_core::{Binding, Builder, Diagnostic, Exports, Expr, Global, Span, Var};

use self::anaphora::Anaphora;
pub use self::prelude::library;
pub use self::run::Session;
use self::scope::Scope;
use self::unit::Module;
use crate::syntax::Reader;
use crate::types::Aliases;
use crate::{Loader, Target};

/// What outlasts one run of a [`Session`].
#[derive(Default)]
struct Shared<'a> {
    /// The declarations of every file that is not imported inside a block or a function.
    definitions: Vec<Binding<'a>>,
    /// Those files by name. A file is lowered again where its free names mean something else.
    modules: foldhash::HashMap<Arc<str>, Vec<Rc<Module<'a>>>>,
}

/// The state that belongs to the file being lowered, and is set aside during an import.
struct File<'a> {
    reader: Reader<'a>,
    /// Library code has no spans, and no metadata on its declarations.
    is_library: bool,
    /// The height of the scope when it began.
    base: usize,
    /// The names that it has sought outside itself.
    free_names: foldhash::HashSet<&'a str>,
    /// Those of the outermost expression that has a bare `_`, if there is one.
    expression_anaphora: Option<Anaphora>,
    block_anaphora: Anaphora,
    open_blocks: usize,
    /// The declarations that are being lowered, outermost first.
    path: Vec<block::Enclosing<'a>>,
    targets: Vec<(Target, Var)>,
}

impl<'a> File<'a> {
    fn new(reader: Reader<'a>, is_library: bool, base: usize) -> Self {
        Self {
            reader,
            is_library,
            base,
            free_names: foldhash::HashSet::default(),
            expression_anaphora: None,
            block_anaphora: Anaphora::default(),
            open_blocks: 0,
            path: Vec::new(),
            targets: Vec::new(),
        }
    }
}

/// The state of one run.
struct Lowerer<'r, 'a> {
    core: &'r Builder<'a>,
    exports: &'r dyn Exports,
    has_prelude: bool,
    loader: &'r mut dyn Loader<'a>,
    shared: &'r mut Shared<'a>,
    scope: Scope<'a>,
    file: File<'a>,
    /// The names of the files being lowered, outermost first.
    importers: Vec<Arc<str>>,
    /// How many blocks and functions are open. A file imported within one may use their names, so
    /// it is bound there, and not among the shared definitions.
    locality: usize,
    local_bindings: Vec<Binding<'a>>,
    local_modules: Vec<Rc<Module<'a>>>,
    /// While the prelude is lowered, the members of its namespaces.
    members: foldhash::HashMap<(Var, &'a str), Var>,
    /// The names of the prelude that have been used.
    global_names: foldhash::HashMap<Global, &'a str>,
    aliases: Aliases<'a>,
    /// The versions that the files ask for.
    requirements: Vec<(&'a str, Span)>,
    warnings: Vec<Diagnostic>,
}

impl<'r, 'a> Lowerer<'r, 'a> {
    fn new(
        core: &'r Builder<'a>,
        exports: &'r dyn Exports,
        loader: &'r mut dyn Loader<'a>,
        shared: &'r mut Shared<'a>,
        file: File<'a>,
    ) -> Self {
        Self {
            core,
            exports,
            has_prelude: true,
            loader,
            shared,
            scope: Scope::default(),
            file,
            importers: Vec::new(),
            locality: 0,
            local_bindings: Vec::new(),
            local_modules: Vec::new(),
            members: foldhash::HashMap::default(),
            global_names: foldhash::HashMap::default(),
            aliases: Aliases::default(),
            requirements: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The span that Core gets for what is written at `span`.
    #[inline]
    fn at(&self, span: Span) -> Span {
        if self.file.is_library { Span::NONE } else { span }
    }

    #[cold]
    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.file.reader.error(span, message)
    }

    /// Binds `var` as far out as the names in scope allow.
    fn define(&mut self, var: Var, value: Expr<'a>) {
        match self.locality {
            0 => self.shared.definitions.push(Binding { var, value }),
            _ => self.local_bindings.push(Binding { var, value }),
        }
    }

    /// As [`Lowerer::define`], for a new variable.
    fn define_fresh(&mut self, name: &'a str, value: Expr<'a>) -> Var {
        let var = self.core.fresh(name);
        self.define(var, value);
        var
    }

    /// Runs `lower` inside a block or a function, and then forgets the names that it declared.
    fn locally<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let height = self.scope.height();
        self.locality += 1;
        let result = lower(self);
        self.locality -= 1;
        self.scope.truncate(height);
        result
    }
}
