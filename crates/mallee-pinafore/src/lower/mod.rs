//! The syntax tree to Core.
//!
//! Text, Booleans and lists are the machine's own, `()` is null, and pairs and all other data are
//! constructors. Nothing is inferred, so each use of a value checks its type.

mod built_in;
mod call;
mod conversion;
mod datatype;
mod decision;
mod declaration;
mod export;
mod expression;
mod helper;
mod library;
mod matching;
mod meaning;
mod names;
mod pattern;
mod with;

use foldhash::HashMap;
use mallee_core::primitive::Script;
use mallee_core::script::Fault;
use mallee_core::{
    Binding, Builder, Diagnostic, ErrorKind, Exports, Expr, Kind, Literal, Span, Var,
};

use crate::Purpose;
use crate::modules::{Files, Imported};
use crate::scope::{FullName, Mark, Scope};
use crate::syntax::{Contents, Name};
use helper::Helper;
use meaning::{Datatype, Meaning, Place};

pub(crate) use library::library;

type Lowered<'a> = Result<Expr<'a>, Diagnostic>;

/// What a declaration or a module outputs.
type Outputs<'a> = Vec<(FullName<'a>, Meaning)>;

/// Lowers a main file and its modules to one closed expression.
pub(crate) fn lower<'a>(
    core: &Builder<'a>,
    files: Files<'a>,
    exports: &dyn Exports,
    purpose: Purpose<'a>,
) -> Lowered<'a> {
    let mut lowerer = Lowerer::new(core, files.converts);
    lowerer.open_library(exports)?;
    for module in files.modules {
        lowerer.imports = module.imports;
        if let Contents::Module(declarations) = module.contents {
            let outputs = lowerer.module(declarations)?;
            lowerer.modules.push(outputs);
        }
    }
    lowerer.imports = files.main.imports;
    let value = match files.main.contents {
        Contents::Program(term) => {
            let body = lowerer.open_declarators(term)?;
            let value = lowerer.term(body)?;
            lowerer.export_program(body.span, value, purpose)
        }
        Contents::Module(declarations) => {
            let outputs = lowerer.module(declarations)?;
            lowerer.export_module(files.main.span, &outputs, purpose)
        }
    };
    lowerer.closed.append(&mut lowerer.pending);
    Ok(core.let_(Span::NONE, &lowerer.closed, value))
}

struct Lowerer<'a, 'r> {
    core: &'r Builder<'a>,
    scope: Scope<'a, Meaning>,
    /// Whether any value might be convertible, so that every use must allow for one.
    converts: bool,
    in_library: bool,
    /// Indexed by [`Helper`].
    helpers: Vec<Place>,
    /// Everything bound before this is the library.
    library_end: Mark,
    modules: Vec<Outputs<'a>>,
    /// Those of the file being lowered.
    imports: Vec<(Name<'a>, Imported)>,
    datatypes: Vec<Datatype<'a>>,
    /// How many types and constructors have had each full name.
    tags: HashMap<&'a str, usize>,
    /// Bindings that wait for the `Let` of the innermost declarator before an expression.
    pending: Vec<Binding<'a>>,
    /// Bindings with no free variables, for the outermost `Let`.
    closed: Vec<Binding<'a>>,
    /// The variables that stand for the splices of each open `{.N }`.
    splices: Vec<Vec<Var>>,
    /// The names whose non-recursive definitions are being lowered.
    defining: Vec<&'a str>,
    /// How many bindings `with`, `import` and `expose` have copied.
    copied: usize,
}

impl<'a, 'r> Lowerer<'a, 'r> {
    fn new(core: &'r Builder<'a>, converts: bool) -> Self {
        let mut lowerer = Self {
            core,
            scope: Scope::new(),
            converts,
            in_library: false,
            helpers: Vec::new(),
            library_end: Mark::default(),
            modules: Vec::new(),
            imports: Vec::new(),
            datatypes: Vec::new(),
            tags: HashMap::default(),
            pending: Vec::new(),
            closed: Vec::new(),
            splices: Vec::new(),
            defining: Vec::new(),
            copied: 0,
        };
        lowerer.declare_built_ins();
        lowerer
    }

    fn error(&self, kind: ErrorKind, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(kind, message).at(self.core.sources().locate(span))
    }

    fn place(&self, span: Span, place: Place) -> Expr<'a> {
        match place {
            Place::Local(var) => self.core.var(span, var),
            Place::Library(global) => self.core.node(span, Kind::Global(global)),
        }
    }

    /// A call of a helper, or the helper itself if there are no arguments.
    fn helper(&self, span: Span, helper: Helper, arguments: &[Expr<'a>]) -> Expr<'a> {
        self.core.apply(span, self.place(span, self.helpers[helper as usize]), arguments)
    }

    fn fail(&self, span: Span, fault: Fault, message: Expr<'a>) -> Expr<'a> {
        let fault = self.core.int(span, fault as i64);
        self.core.primitive(span, Script::Fail, &[fault, message, self.null(span)])
    }

    /// Fails because `found` is not what the phrase `wanted` describes. Both are used twice.
    fn mismatch(&self, wanted: Expr<'a>, found: Expr<'a>) -> Expr<'a> {
        let span = found.span;
        let [message, note] = [Helper::Expected, Helper::Advice]
            .map(|helper| self.helper(span, helper, &[wanted, found]));
        self.core.primitive(
            span,
            Script::Fail,
            &[self.core.int(span, Fault::Type as i64), message, note],
        )
    }

    /// Binds an expression with no free variables once for the whole run.
    fn hoist(&mut self, name: &'a str, value: Expr<'a>) -> Var {
        let var = self.core.fresh(name);
        self.closed.push(Binding { var, value });
        var
    }

    fn null(&self, span: Span) -> Expr<'a> {
        self.core.literal(span, Literal::Null)
    }

    fn fresh_vars(&self, name: &'a str, count: usize) -> &'a [Var] {
        self.core.arena().alloc_slice_fill_with(count, |_| self.core.fresh(name))
    }

    fn uses(&self, span: Span, vars: &[Var]) -> Vec<Expr<'a>> {
        vars.iter().map(|&var| self.core.var(span, var)).collect()
    }
}
