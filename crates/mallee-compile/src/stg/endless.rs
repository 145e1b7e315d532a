//! Finds the functions that can never return, because all they do is call one another.
//!
//! As a loop, `f(x): f(x + 1)` would run for ever in constant space. Compiled without tail calls
//! it soon meets the stack limit, whose error names it.

use mallee_core::recurse;

use super::{Body, Definition, Form, Top, Value};

/// Adds the functions that `body` ends by calling. Tells whether that is all it can end with.
fn only_calls(body: &Body<'_>, callees: &mut Vec<usize>) -> bool {
    // A loop that has effects may be meant to run until it is stopped.
    let is_quiet = |form: Form<'_>| {
        !matches!(
            form,
            Form::Call(..)
                | Form::Apply(..)
                | Form::Primitive(..)
                | Form::If { .. }
                | Form::Case { .. }
        )
    };
    let mut within = |body| recurse(|| only_calls(body, callees));
    let ends_in_calls = match body.result.form {
        Form::If { then, otherwise, .. } => within(then) && within(otherwise),
        Form::Case { arms, default, .. } => {
            arms.iter().map(|arm| arm.body).chain(default).all(within)
        }
        Form::Call(Top::Own(callee), _) => {
            callees.push(callee as usize);
            true
        }
        _ => false,
    };
    ends_in_calls && body.statements.iter().all(|statement| is_quiet(statement.node.form))
}

pub(super) fn mark(definitions: &mut [Definition<'_>]) {
    let (mut calls, mut callees) = (Vec::new(), Vec::new());
    for (caller, definition) in definitions.iter_mut().enumerate() {
        callees.clear();
        if matches!(definition.value, Value::Code(code) if code.arity > 0 && only_calls(code.body, &mut callees))
        {
            definition.endless = true;
            calls.extend(callees.iter().map(|&callee| (callee, caller)));
        }
    }
    calls.sort_unstable();
    let mut returning: Vec<_> =
        calls.iter().map(|call| call.0).filter(|&callee| !definitions[callee].endless).collect();
    returning.dedup();
    while let Some(callee) = returning.pop() {
        let first = calls.partition_point(|call| call.0 < callee);
        for &(_, caller) in calls[first..].iter().take_while(|call| call.0 == callee) {
            if std::mem::take(&mut definitions[caller].endless) {
                returning.push(caller);
            }
        }
    }
}
