//! Putting the inputs of a run together, and choosing its result.

use mallee_core::primitive::Library;
use mallee_core::{
    Builder, Diagnostic, ErrorKind, Exports, Expr, Field, Kind, SourceFile, Span, Var, suggestion,
};

use super::notation::Notation;
use super::scope::{Entry, Place};
use super::unit::Module;
use super::{File, Lowerer, Shared};
use crate::syntax::Reader;
use crate::{Collect, Input, Loader, Lowered, Request, Result, Target};

/// Lowers any number of runs into one program, in which they share the files that they import.
pub struct Session<'s, 'a> {
    core: &'s Builder<'a>,
    exports: &'s dyn Exports,
    shared: Shared<'a>,
}

impl<'s, 'a> Session<'s, 'a> {
    /// A session that has lowered nothing yet.
    pub fn new(core: &'s Builder<'a>, exports: &'s dyn Exports) -> Self {
        Self { core, exports, shared: Shared::default() }
    }

    /// Lowers one run, whose expression is good only inside [`Session::finish`]. A failure leaves
    /// the session as it was.
    pub fn run(
        &mut self,
        request: Request<'a>,
        loader: &mut dyn Loader<'a>,
    ) -> Result<Lowered<'a>> {
        let (defined, first_var) = (self.shared.definitions.len(), self.core.var_count());
        let reader = Reader { arena: self.core.arena(), file: SourceFile::default() };
        let file = File::new(reader, false, 0);
        let lowered =
            Lowerer::new(self.core, self.exports, loader, &mut self.shared, file).run(request);
        if lowered.is_err() {
            self.shared.definitions.truncate(defined);
            for modules in self.shared.modules.values_mut() {
                modules.retain(|module| (module.whole.0 as usize) < first_var);
            }
        }
        lowered
    }

    /// Binds the declarations of every file around `body`, which is made of the runs' expressions.
    pub fn finish(self, body: Expr<'a>) -> Expr<'a> {
        self.core.let_(Span::NONE, &self.shared.definitions, body)
    }
}

/// What the inputs of a run come to.
struct Inputs<'a> {
    result: Expr<'a>,
    /// Those of later inputs first.
    targets: Vec<(Target, Var)>,
    test_formats: Vec<String>,
}

impl<'a> Lowerer<'_, 'a> {
    fn run(mut self, request: Request<'a>) -> Result<Lowered<'a>> {
        self.has_prelude = !request.without_prelude;
        for &(name, value) in &request.names {
            // Runs that are given the same variable can share the imports that use it.
            let var = match value.kind {
                mallee_core::Kind::Var(var) => var,
                _ => self.define_fresh(name, value),
            };
            let mut entry = Entry::new(name, Place::Var(var));
            if let Some(&(_, attributes)) =
                request.notations.iter().rfind(|(noted, _)| *noted == name)
            {
                entry.notation = Notation::from_attributes(attributes);
            }
            self.scope.push(entry);
        }
        let host_names = self.scope.height();
        let is_collecting = request.collect.is_some();
        let Inputs { mut result, mut targets, test_formats } =
            self.inputs(request.inputs, request.collect)?;
        targets.sort_by(|(a, _), (b, _)| a.name.cmp(&b.name));
        targets.dedup_by(|(a, _), (b, _)| a.name == b.name);

        let mut format = None;
        if let Some(file) = request.expression {
            let module = self.in_file(file, false, |this| this.source(true))?;
            // Nothing can refer to the expression, so it need not be a definition.
            let own = self.shared.definitions.pop_if(|last| last.var == module.whole);
            result = own.map_or_else(|| self.expose(None, &module), |own| own.value);
        } else if let Some((target, var)) =
            choose(&targets, request.target, request.whole || is_collecting)?
        {
            let keys = target.path[1..].iter().map(|key| self.core.str(key));
            result = keys.fold(self.core.var(Span::NONE, *var), |block, key| {
                self.core.lookup(Span::NONE, block, key)
            });
            format = target.format.clone();
        }
        let noted = self.scope.entries[host_names..]
            .iter()
            .filter(|entry| entry.notation != Notation::Plain);
        Ok(Lowered {
            expr: self.entry_point(result),
            format,
            targets: targets.into_iter().map(|(target, _)| target).collect(),
            test_formats,
            notations: noted
                .map(|entry| (entry.name.to_owned(), entry.notation.to_attributes()))
                .collect(),
            warnings: self.warnings,
        })
    }

    fn inputs(
        &mut self,
        inputs: Vec<Input<'a>>,
        collect: Option<Collect<'a>>,
    ) -> Result<Inputs<'a>> {
        let (core, at) = (self.core, Span::NONE);
        let mut all =
            Inputs { result: core.block(at, &[]), targets: Vec::new(), test_formats: Vec::new() };
        let mut collected = Vec::new();
        for Input { name, path, unit } in inputs {
            let mut module = self.unit(unit)?;
            all.result = self.expose(name, &module);
            collected.push(Field { key: path, value: core.var(at, module.whole) });
            module.targets.retain(|(target, _)| name.is_none() || target.name != "main");
            all.targets.splice(..0, module.targets);
            all.test_formats.extend(module.test_formats);
        }
        if let Some(Collect { name, by_path }) = collect {
            let value = if by_path {
                let mut seen = foldhash::HashSet::default();
                collected.retain(|field| seen.insert(field.key));
                core.block(at, &collected)
            } else {
                core.list(at, &collected.iter().map(|field| field.value).collect::<Vec<_>>())
            };
            let whole = self.define_fresh(name, value);
            all.result = self.expose(Some(name), &Module::new(whole, None));
        }
        Ok(all)
    }

    /// Puts an input in scope, and gives what is rendered for it.
    fn expose(&mut self, name: Option<&'a str>, module: &Module<'a>) -> Expr<'a> {
        let value = self.core.var(Span::NONE, module.whole);
        let Some(key) = name else {
            module.exports.iter().flatten().for_each(|&entry| self.scope.push(entry));
            return value;
        };
        self.scope.push(Entry::new(key, Place::Var(module.whole)));
        self.core.block(Span::NONE, &[Field { key, value }])
    }

    /// Checks the versions that the files require, and then runs `result` if it is an action.
    fn entry_point(&self, mut result: Expr<'a>) -> Expr<'a> {
        let core = self.core;
        let value = match (result.kind, self.shared.definitions.last()) {
            (Kind::Var(var), Some(last)) if last.var == var => last.value,
            _ => result,
        };
        let is_data = matches!(
            value.kind,
            Kind::Literal(_)
                | Kind::Binary { .. }
                | Kind::Block(_)
                | Kind::List { .. }
                | Kind::Interpolate(_)
        );
        if !is_data && let Some(run) = self.exports.find("__RUN_IO") {
            result =
                core.apply(Span::NONE, core.node(Span::NONE, Kind::Global(run.global)), &[result]);
        }
        self.requirements.iter().rfold(result, |rest, &(version, at)| {
            core.force(
                at,
                core.fresh("_"),
                core.primitive(at, Library::Requires, &[core.text(at, version)]),
                rest,
            )
        })
    }
}

fn choose<'t>(
    targets: &'t [(Target, Var)],
    wanted: Option<&str>,
    whole: bool,
) -> Result<Option<&'t (Target, Var)>> {
    let named = |name| targets.iter().find(|(target, _)| target.name == name);
    let Some(wanted) = wanted else { return Ok(named("main").filter(|_| !whole)) };
    named(wanted).map(Some).ok_or_else(|| {
        let names: Vec<_> = targets.iter().map(|(target, _)| target.name.as_str()).collect();
        let listing = || match names[..] {
            [] => "the inputs declare no targets".to_owned(),
            _ => format!("the targets are {}", names.join(", ")),
        };
        Diagnostic::new(ErrorKind::Lookup, format!("unknown target '{wanted}'"))
            .note(suggestion(wanted, names.iter().copied()).unwrap_or_else(listing))
    })
}
