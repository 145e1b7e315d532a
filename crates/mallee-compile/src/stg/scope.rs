//! Where each Core variable is, and what closures capture.

use std::cell::Cell;

use mallee_core::{Expr, Literal, Span, Var};
use mallee_machine::bytecode::MOST_OPERANDS;
use smallvec::SmallVec;

use super::translate::Translator;
use super::{Atom, Body, Closure, Code, Form, Local, Node, Statement, Top};

/// Beyond this many variables in scope, further ones are kept in an array on the heap. That bounds
/// frames and closures, and so keeps compiling linear.
const MOST_IN_SCOPE: usize = 512;

#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    Unbound,
    /// Of the code that is this deep.
    Local {
        depth: u32,
        local: Local,
    },
    Constant(Atom<'a>),
    Top(Top),
    /// Bound by a recursive group that the code this deep is still making.
    Pending {
        depth: u32,
    },
    /// `pending` is as above, or 0.
    Spilled {
        array: Var,
        index: u32,
        pending: u32,
    },
}

struct Capture<'a> {
    var: Var,
    outside: Place<'a>,
    local: Local,
}

/// A capture that has to be filled in once its variable has a value.
pub(super) struct Patch {
    closure: Local,
    place: u32,
}

/// The code being translated.
#[derive(Default)]
pub(super) struct Frame<'a> {
    depth: u32,
    /// Whether it runs at most once, which makes speculation pointless.
    pub once: bool,
    locals: u32,
    captures: SmallVec<[Capture<'a>; 4]>,
    /// Where its locals start in the translator's tables.
    base: usize,
    array: Option<(Var, &'a Cell<u32>)>,
}

impl Frame<'_> {
    pub fn top_level() -> Self {
        Self { once: true, ..Self::default() }
    }
}

impl<'a> Translator<'_, 'a> {
    pub fn local(&mut self) -> Local {
        self.evaluated.push(false);
        if self.keep_names {
            self.names.push("");
        }
        self.frame.locals += 1;
        Local(self.frame.locals - 1)
    }

    pub fn is_evaluated(&self, atom: Atom<'a>) -> bool {
        match atom {
            Atom::Local(local) => self.evaluated[self.frame.base + local.0 as usize],
            _ => true,
        }
    }

    /// Notes that `atom` is evaluated from here to the end of the body.
    pub fn learn(&mut self, atom: Atom<'a>) {
        if let Atom::Local(local) = atom
            && !self.is_evaluated(atom)
        {
            self.evaluated[self.frame.base + local.0 as usize] = true;
            self.learnt.push(self.frame.base + local.0 as usize);
        }
    }

    pub fn run(&mut self, form: Form<'a>, span: Span) {
        self.statements.push(Statement { local: None, node: Node { form, span } });
    }

    /// Gives the value of `form` a local.
    pub fn name(&mut self, form: Form<'a>, span: Span) -> Local {
        let local = self.local();
        self.statements.push(Statement { local: Some(local), node: Node { form, span } });
        if matches!(form, Form::Data(_) | Form::BigBlock(..)) {
            self.learn(Atom::Local(local));
        }
        local
    }

    /// The statements that `build` makes, with its result.
    pub fn body(&mut self, build: impl FnOnce(&mut Self) -> Node<'a>) -> &'a Body<'a> {
        let (start, learnt, in_scope, array) =
            (self.statements.len(), self.learnt.len(), self.in_scope, self.frame.array);
        let result = build(self);
        let statements = self.core.slice(&self.statements[start..]);
        self.statements.truncate(start);
        self.learnt.drain(learnt..).for_each(|index| self.evaluated[index] = false);
        (self.in_scope, self.frame.array) = (in_scope, array);
        self.core.arena().alloc(Body { statements, result })
    }

    pub fn set_place(&mut self, var: Var, place: Place<'a>) {
        self.places[var.0 as usize] = place;
    }

    /// Makes `var` stand for `atom`.
    pub fn alias(&mut self, var: Var, atom: Atom<'a>) {
        let Atom::Local(local) = atom else { return self.set_place(var, Place::Constant(atom)) };
        if self.keep_names && self.names[self.frame.base + local.0 as usize].is_empty() {
            self.names[self.frame.base + local.0 as usize] = self.core.name(var);
        }
        self.in_scope += 1;
        self.set_place(var, Place::Local { depth: self.frame.depth, local });
    }

    /// A new local for `var`.
    pub fn declare(&mut self, var: Var) -> Local {
        let local = self.local();
        self.alias(var, Atom::Local(local));
        local
    }

    /// Announces a variable whose value [`Translator::define`] will give.
    pub fn promise(&mut self, var: Var) {
        let depth = self.frame.depth;
        self.in_scope += 1;
        if self.in_scope <= MOST_IN_SCOPE {
            return self.set_place(var, Place::Pending { depth });
        }
        let (array, size) = self.frame.array.unwrap_or_else(|| {
            let (array, size) = (self.core.fresh("scope"), &*self.core.arena().alloc(Cell::new(0)));
            self.places.resize(self.core.var_count(), Place::Unbound);
            let local = self.name(Form::Array(size), Span::NONE);
            self.alias(array, Atom::Local(local));
            *self.frame.array.insert((array, size))
        });
        self.set_place(
            var,
            Place::Spilled { array, index: size.replace(size.get() + 1), pending: depth },
        );
    }

    pub fn define(&mut self, var: Var, value: Atom<'a>) {
        if let Place::Spilled { array, index, .. } = self.places[var.0 as usize] {
            let object = self.array(array);
            self.run(Form::Store { object, place: index, value }, Span::NONE);
            return self.set_place(var, Place::Spilled { array, index, pending: 0 });
        }
        self.in_scope -= 1;
        self.alias(var, value);
        if !self.patches.is_empty() {
            for Patch { closure, place } in self.patches.remove(&var).unwrap_or_default() {
                self.run(Form::Store { object: closure, place, value }, Span::NONE);
            }
        }
    }

    /// Whether `var` has no value yet at this point of this code.
    pub fn is_pending(&self, var: Var) -> bool {
        match self.places[var.0 as usize] {
            Place::Pending { depth } | Place::Spilled { pending: depth, .. } => {
                depth == self.frame.depth
            }
            _ => false,
        }
    }

    fn array(&mut self, array: Var) -> Local {
        let Atom::Local(local) = self.variable(array, Span::NONE) else {
            unreachable!("an array is a local")
        };
        local
    }

    /// The value of a variable that is not pending, captured or loaded if need be.
    pub fn variable(&mut self, var: Var, span: Span) -> Atom<'a> {
        Atom::Local(match self.places[var.0 as usize] {
            Place::Constant(atom) => return atom,
            Place::Local { depth, local } if depth == self.frame.depth => local,
            outside @ (Place::Local { .. } | Place::Pending { .. }) => {
                let (in_scope, local) = (self.in_scope, self.declare(var));
                self.in_scope = in_scope;
                self.frame.captures.push(Capture { var, outside, local });
                local
            }
            Place::Top(top) => self.name(Form::Top(top), span),
            Place::Spilled { array, index, .. } => {
                let array = self.array(array);
                self.name(Form::Load(array, index), span)
            }
            Place::Unbound => panic!("'{}' is used outside its scope", self.core.name(var)),
        })
    }

    /// The code of a function, or of a thunk if there are no parameters, and what it captures.
    pub fn code(
        &mut self,
        params: &[Var],
        value: Expr<'a>,
        span: Span,
    ) -> (&'a Code<'a>, SmallVec<[Var; 4]>) {
        let (depth, once, base) =
            (self.frame.depth + 1, self.frame.once && params.is_empty(), self.evaluated.len());
        let outer =
            std::mem::replace(&mut self.frame, Frame { depth, once, base, ..Frame::default() });
        let body = self.body(|this| {
            params.iter().for_each(|&param| _ = this.declare(param));
            this.strict(value)
        });
        let frame = std::mem::replace(&mut self.frame, outer);
        if params.len().max(frame.captures.len()) > MOST_OPERANDS {
            self.too_large.get_or_insert(span);
        }
        let names =
            if self.keep_names { self.core.slice(&self.names.split_off(base)) } else { &[] };
        self.evaluated.truncate(base);
        let arena = self.core.arena();
        let free = arena.alloc_slice_fill_iter(frame.captures.iter().map(|capture| capture.local));
        frame.captures.iter().for_each(|capture| self.set_place(capture.var, capture.outside));
        let code = arena.alloc(Code {
            arity: params.len(),
            free,
            locals: frame.locals,
            names,
            body,
            span,
        });
        (code, frame.captures.iter().map(|capture| capture.var).collect())
    }

    /// A closure, in which null stands for each variable that is pending.
    pub fn capture(&mut self, code: &'a Code<'a>, vars: &[Var]) -> Closure<'a> {
        let atom = |&var| {
            if self.is_pending(var) {
                Atom::Literal(&Literal::Null)
            } else {
                self.variable(var, code.span)
            }
        };
        let captures: SmallVec<[_; 8]> = vars.iter().map(atom).collect();
        Closure { code, captures: self.core.slice(&captures) }
    }

    /// Allocates a function or a thunk.
    pub fn closure(&mut self, params: &[Var], value: Expr<'a>, span: Span) -> Atom<'a> {
        let (code, vars) = self.code(params, value, span);
        let closure = self.capture(code, &vars);
        let closure = self.name(Form::Closure(closure), span);
        for (place, var) in (0..).zip(vars) {
            if self.is_pending(var) {
                self.patches.entry(var).or_default().push(Patch { closure, place });
            }
        }
        if !params.is_empty() {
            self.learn(Atom::Local(closure));
        }
        Atom::Local(closure)
    }
}
