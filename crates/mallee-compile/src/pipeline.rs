//! The stages in order.

use mallee_core::{Builder, Diagnostic, ErrorKind, Expr, Span};
use mallee_machine::Module;

use crate::assemble::assemble;
use crate::{Library, Options, Program, optimise, stg};

/// The bytecode of `expr`. It takes over the builder's sources.
pub fn compile<'a>(
    core: &Builder<'a>,
    expr: Expr<'a>,
    library: &Library,
    options: &Options,
) -> Result<Module, Diagnostic> {
    module(core, &optimise(core, expr, library, options), Some(library), options)
}

/// The STG of `expr`, as text.
pub fn dump_stg<'a>(
    core: &Builder<'a>,
    expr: Expr<'a>,
    library: &Library,
    options: &Options,
) -> Result<String, Diagnostic> {
    let program = optimise(core, expr, library, options);
    let stg = stg::translate(core, &program, Some(library), options, true);
    Ok(stg::print(&stg.map_err(|span| too_large(core, span))?, library))
}

/// The bytecode of `expr`, as text.
pub fn dump_bytecode<'a>(
    core: &Builder<'a>,
    expr: Expr<'a>,
    library: &Library,
    options: &Options,
) -> Result<String, Diagnostic> {
    Ok(compile(core, expr, library, options)?.disassemble(&Module::from_static(library.code())))
}

/// The bytecode of the library's definitions.
pub(crate) fn library_code<'a>(core: &Builder<'a>, program: &Program<'a>) -> Vec<u8> {
    module(core, program, None, &Options::ALL).expect("the library is of a modest size").bytes()
}

fn module<'a>(
    core: &Builder<'a>,
    program: &Program<'a>,
    library: Option<&Library>,
    options: &Options,
) -> Result<Module, Diagnostic> {
    stg::translate(core, program, library, options, false)
        .and_then(|stg| assemble(&stg, || std::mem::take(&mut core.sources())))
        .map_err(|span| too_large(core, span))
}

fn too_large(core: &Builder<'_>, span: Span) -> Diagnostic {
    let most = mallee_machine::bytecode::MOST_OPERANDS;
    let message =
        format!("this passes the limit of {most} parameters, fields or variables in use at once");
    Diagnostic::new(ErrorKind::NestingLimit, message).at(core.sources().locate(span))
}
