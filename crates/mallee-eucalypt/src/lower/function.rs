//! Functions: their parameters, and tracing.

use mallee_core::primitive::{Host, Inline, Library};
use mallee_core::{Binding, Expr, Kind, Span, Var, recurse};

use super::Lowerer;
use super::metadata::Trace;
use super::scope::{Entry, Place};
use crate::Result;
use crate::syntax::{Head, Pattern, Terms};

/// The variables that a function's patterns bind. They are lazy, so a missing part is an error
/// only where it is used.
struct Parts<'a> {
    height: usize,
    bindings: Vec<Binding<'a>>,
}

impl<'a> Lowerer<'_, 'a> {
    /// The value of a declaration called `name`, which is a function if `head` has parameters.
    pub(super) fn function(
        &mut self,
        (name, span): (&'a str, Span),
        head: Head<'a>,
        body: Terms<'a>,
        trace: Option<Trace>,
    ) -> Result<Expr<'a>> {
        if let (Head::Property, None) = (head, trace) {
            return self.expression(body);
        }
        let (patterns, at) = (self.file.reader.parameters(head)?, self.at(span));
        self.locally(|this| {
            let mut parts = Parts { height: this.scope.height(), bindings: Vec::new() };
            let parameters: Vec<_> = patterns.iter().map(|p| this.bind(p, &mut parts)).collect();
            let mut body = this.core.let_(at, &parts.bindings, this.expression(body)?);
            if let Some(trace) = trace {
                body = this.traced(name, &parameters, body, trace, at);
            }
            Ok(this.core.lambda(at, &parameters, body))
        })
    }

    /// Declares the names of `pattern`, and gives the variable for the whole of it.
    fn bind(&mut self, pattern: &Pattern<'a>, parts: &mut Parts<'a>) -> Var {
        let core = self.core;
        let whole = core.fresh(if let Pattern::Name(name) = pattern { name } else { "_" });
        let mut part = |this: &mut Self, pattern: Option<&Pattern<'a>>, value| {
            let var = recurse(|| this.bind(pattern.unwrap_or(&Pattern::Ignored), parts));
            parts.bindings.push(Binding { var, value });
            var
        };
        match pattern {
            Pattern::Ignored => {}
            Pattern::Name(name) => {
                self.scope.push_unless_above(Entry::new(name, Place::Var(whole)), parts.height);
            }
            Pattern::List { items, rest, span } => {
                let (at, mut list) = (self.at(*span), whole);
                for (index, item) in items.iter().enumerate() {
                    part(self, Some(item), core.primitive(at, Inline::Head, &[core.var(at, list)]));
                    let is_last = index + 1 == items.len();
                    if !is_last || rest.is_some() {
                        let tail = core.primitive(at, Inline::Tail, &[core.var(at, list)]);
                        list = part(self, rest.as_deref().filter(|_| is_last), tail);
                    }
                }
            }
            Pattern::Block(fields) => {
                for (key, span, field) in fields {
                    let at = self.at(*span);
                    part(self, Some(field), core.lookup(at, core.var(at, whole), key));
                }
            }
        }
        whole
    }

    fn traced(
        &self,
        name: &str,
        parameters: &[Var],
        body: Expr<'a>,
        trace: Trace,
        at: Span,
    ) -> Expr<'a> {
        let core = self.core;
        let text = |text: String| core.text(at, core.str(&text));
        let picture = if trace.is_strict { Library::Show } else { Library::Peek };
        let picture = |var| core.primitive(at, picture, &[core.var(at, var)]);
        let after_logging = |parts: &[Expr<'a>], next| {
            let line = core.node(at, Kind::Interpolate(core.slice(parts)));
            core.force(at, core.fresh("_"), core.primitive(at, Host::Log, &[line]), next)
        };
        let mut entry = vec![text(format!("→ {name}("))];
        for (index, &parameter) in parameters.iter().enumerate() {
            let separator = if index > 0 { ", " } else { "" };
            entry.extend([
                text(format!("{separator}{}: ", core.name(parameter))),
                picture(parameter),
            ]);
        }
        entry.push(core.text(at, ")"));
        if !trace.shows_exit {
            return after_logging(&entry, body);
        }
        let var = core.fresh("result");
        let exit = after_logging(&[text(format!("← {name}: ")), picture(var)], core.var(at, var));
        after_logging(&entry, core.let_(at, &[Binding { var, value: body }], exit))
    }
}
