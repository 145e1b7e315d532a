//! Functions and pattern bindings: decision trees as Core.

use foldhash::HashSet;
use mallee_core::primitive::Inline;
use mallee_core::script::Fault;
use mallee_core::{Arm, BinaryOp, Binding, Expr, Field, Kind, Span, Var, recurse};

use super::decision::{Branch, Switch, Tree, decide};
use super::helper::Helper;
use super::meaning::{DatatypeId, Meaning, Value};
use super::pattern::{Family, Key, Resolved, Shape};
use super::{Lowered, Lowerer};
use crate::syntax::Case;

/// A flat pattern binding with up to this many variables is matched once for each.
const FEW_VARIABLES: usize = 8;

/// How the leaves of a tree reach a case's body.
#[derive(Clone, Copy)]
enum Body<'a> {
    /// At most one leaf chooses it.
    InPlace(Expr<'a>),
    /// A function of the case's variables.
    Shared(Var),
}

type Branches<'a, 'b> = &'b [(&'b Branch<'a>, Expr<'a>)];

impl<'a> Lowerer<'a, '_> {
    pub(super) fn function(&mut self, span: Span, cases: &[Case<'a>]) -> Lowered<'a> {
        let core = self.core;
        let resolved: Vec<_> = (cases.iter().map(|case| self.resolve_patterns(case.patterns)))
            .collect::<Result<_, _>>()?;
        let params: Vec<_> = match resolved.last() {
            Some(case) => case.shapes.iter().map(|&s| core.fresh(case.name_for(s))).collect(),
            None => vec![core.fresh("matched")],
        };
        let decision = decide(core, &params, &resolved);

        let (mut bodies, mut shared) = (Vec::new(), Vec::new());
        for ((case, resolved), leaves) in cases.iter().zip(&resolved).zip(&decision.leaves) {
            let vars = match leaves[..] {
                [only] => only.to_vec(),
                _ => resolved.variables.iter().map(|v| core.fresh(v.name.name)).collect(),
            };
            let outside = self.scope.mark();
            for (variable, &var) in resolved.variables.iter().zip(&vars) {
                self.scope.bind(variable.name, Meaning::Value(Value::local(variable.span, var, 0)));
            }
            let body = self.term(case.body)?;
            self.scope.leave(outside);
            bodies.push(if leaves.len() > 1 {
                let binding = self.join_point(&vars, body);
                shared.push(binding);
                Body::Shared(binding.var)
            } else {
                Body::InPlace(body)
            });
        }
        // Of several subjects some may not have been forced, so a message shows only a lone one.
        let message = match params[..] {
            [only] => self.helper(span, Helper::Unmatched, &[core.var(span, only)]),
            _ => core.text(span, "no case matches the arguments"),
        };
        let body = self.emit(decision.tree, &bodies, self.fail(span, Fault::Value, message));
        Ok(core.lambda(span, &params, core.let_(span, &shared, body)))
    }

    /// Binds `vars` to the variables of a pattern that is matched when one of them is needed.
    pub(super) fn bind_lazily(&mut self, pattern: &Resolved<'a>, vars: &[Var], value: Expr<'a>) {
        let core = self.core;
        let Some(span) = pattern.variables.iter().map(|v| v.span).reduce(Span::to) else { return };
        let whole = core.fresh("whole");
        self.pending.push(Binding { var: whole, value });
        if vars.len() == 1 || vars.len() <= FEW_VARIABLES && is_flat(pattern) {
            for (index, &var) in vars.iter().enumerate() {
                let select = |values: &[Var]| core.var(span, values[index]);
                let value = self.match_one(span, pattern, whole, select);
                self.pending.push(Binding { var, value });
            }
            return;
        }
        let keys: Vec<_> = (0..vars.len()).map(|index| core.str(&index.to_string())).collect();
        let value = self.match_one(span, pattern, whole, |values| {
            let field = |(&key, &var)| Field { key, value: core.var(span, var) };
            core.block(span, &keys.iter().zip(values).map(field).collect::<Vec<_>>())
        });
        let parts = core.fresh("parts");
        self.pending.push(Binding { var: parts, value });
        for (&var, key) in vars.iter().zip(keys) {
            let value = core.lookup(span, core.var(span, parts), key);
            self.pending.push(Binding { var, value });
        }
    }

    fn match_one(
        &mut self,
        span: Span,
        pattern: &Resolved<'a>,
        subject: Var,
        body: impl FnOnce(&[Var]) -> Expr<'a>,
    ) -> Expr<'a> {
        let decision = decide(self.core, &[subject], std::slice::from_ref(pattern));
        let message = self.core.text(span, "the value does not match this binding's pattern");
        let unmatched = self.fail(span, Fault::Value, message);
        let body = decision.leaves[0].first().map_or(unmatched, |values| body(values));
        self.emit(decision.tree, &[Body::InPlace(body)], unmatched)
    }

    /// A function even without parameters, so that a jump to it is a tail call.
    fn join_point(&self, params: &[Var], body: Expr<'a>) -> Binding<'a> {
        let params = if params.is_empty() { self.fresh_vars("_", 1) } else { params };
        Binding { var: self.core.fresh("case"), value: self.core.lambda(body.span, params, body) }
    }

    fn jump(&self, to: Var, values: &[Var]) -> Expr<'a> {
        let at = Span::NONE;
        let arguments = if values.is_empty() { vec![self.null(at)] } else { self.uses(at, values) };
        self.core.apply(at, self.core.var(at, to), &arguments)
    }

    /// `fail` binds no variables, so it can be used many times.
    fn emit(&mut self, tree: Tree<'a>, bodies: &[Body<'a>], fail: Expr<'a>) -> Expr<'a> {
        recurse(|| match tree {
            Tree::Fail => fail,
            Tree::Matched { case, values } => match bodies[case] {
                Body::InPlace(body) => body,
                Body::Shared(function) => self.jump(function, values),
            },
            Tree::Either(&[first, second]) => {
                let second = self.emit(second, bodies, fail);
                let next = self.join_point(&[], second);
                let first = self.emit(first, bodies, self.jump(next.var, &[]));
                self.core.let_(Span::NONE, &[next], first)
            }
            Tree::Switch(switch) => {
                let emit = |branch: &'a Branch<'a>| (branch, self.emit(branch.tree, bodies, fail));
                let branches: Vec<_> = switch.branches.iter().map(emit).collect();
                let default = switch.default.map(|tree| self.emit(tree, bodies, fail));
                self.switch(switch, &branches, default)
            }
        })
    }

    fn switch(
        &mut self,
        switch: &Switch<'a>,
        branches: Branches<'a, '_>,
        default: Option<Expr<'a>>,
    ) -> Expr<'a> {
        let (core, span) = (self.core, switch.test.span);
        let subject = core.var(span, switch.subject);
        let find = |key| branches.iter().find(|(branch, _)| branch.key == key);
        let otherwise = || default.expect("an alternative without a branch takes the default");
        let take = |key| find(key).map_or_else(otherwise, |&(_, body)| body);
        match switch.test.family {
            Family::List => self.inspect(switch, self.settled(subject), |this, list| {
                let parts = find(Key::Cons).map(|(branch, _)| branch.fields);
                let parts = parts.unwrap_or_else(|| this.fresh_vars("_", 2));
                let other = Some(this.mismatch(core.text(span, "a list"), core.var(span, list)));
                let (list, nil, cons) = (core.var(span, list), take(Key::Nil), take(Key::Cons));
                let (head, tail) = (parts[0], parts[1]);
                core.node(span, Kind::CaseList { list, nil, head, tail, cons, other })
            }),
            Family::Data(id) => self.inspect(switch, self.reach(id, subject), |this, value| {
                this.data_switch(span, id, value, branches, default)
            }),
            Family::Boolean => self.inspect(switch, self.settled(subject), |this, value| {
                this.boolean_switch(core.var(span, value), branches, otherwise())
            }),
            Family::Constant => branches.iter().rfold(otherwise(), |rest, &(branch, body)| {
                core.if_(span, self.equals(subject, branch.key), body, rest)
            }),
            Family::Equal(constant) => {
                let operands = [subject, core.var(span, constant)];
                let same = self.helper(span, Helper::SameLiteral, &operands);
                core.if_(span, same, branches[0].1, otherwise())
            }
            Family::Class(class) => {
                let (value, body) = (branches[0].0.fields[0], branches[0].1);
                let test = self.helper(span, Helper::test_for(class), &[core.var(span, value)]);
                let literal = self.helper(span, Helper::Literal, &[subject]);
                core.force(span, value, literal, core.if_(span, test, body, otherwise()))
            }
        }
    }

    /// Gives `choose` a variable for `value`, which is the subject unless it needs converting.
    fn inspect(
        &mut self,
        switch: &Switch<'a>,
        value: Expr<'a>,
        choose: impl FnOnce(&mut Self, Var) -> Expr<'a>,
    ) -> Expr<'a> {
        if !self.converts {
            return choose(self, switch.subject);
        }
        let converted = self.core.fresh("converted");
        let body = choose(self, converted);
        self.core.force(value.span, converted, value, body)
    }

    fn equals(&self, left: Expr<'a>, key: Key<'a>) -> Expr<'a> {
        let (core, span) = (self.core, left.span);
        let same = self.helper(span, Helper::SameLiteral, &[]);
        match key {
            Key::Integer(value) => {
                let (op, right) = (BinaryOp::Equal, core.int(span, value));
                core.node(span, Kind::Binary { op, left, right, otherwise: Some(same) })
            }
            Key::Text(text) => core.apply(span, same, &[left, core.text(span, text)]),
            _ => core.apply(span, same, &[left, self.null(span)]),
        }
    }

    fn boolean_switch(
        &self,
        subject: Expr<'a>,
        branches: Branches<'a, '_>,
        default: Expr<'a>,
    ) -> Expr<'a> {
        let (core, span) = (self.core, subject.span);
        let kind = core.primitive(span, Inline::KindOf, &[subject]);
        let is_boolean = core.binary(span, BinaryOp::Equal, kind, core.symbol(span, "bool"));
        let (first, body) = branches[0];
        let chosen = match first.key {
            Key::Boolean(true) => subject,
            _ => core.primitive(span, Inline::Not, &[subject]),
        };
        if let Some(&(_, opposite)) = branches.get(1) {
            let either = core.if_(span, chosen, body, opposite);
            return core.if_(span, is_boolean, either, self.if_literal(subject, default));
        }
        let other = self.if_literal(subject, core.bool(span, false));
        core.if_(span, core.if_(span, is_boolean, chosen, other), body, default)
    }

    fn data_switch(
        &mut self,
        span: Span,
        id: DatatypeId,
        value: Var,
        branches: Branches<'a, '_>,
        default: Option<Expr<'a>>,
    ) -> Expr<'a> {
        let (core, datatype) = (self.core, &self.datatypes[id.0]);
        let subject = core.var(span, value);
        let (mut listed, mut arms) = (HashSet::default(), Vec::new());
        for &(branch, body) in branches {
            if let Key::Variant(index) = branch.key {
                listed.insert(index);
                arms.push(Arm { name: datatype.variants[index].tag, fields: branch.fields, body });
            }
        }
        let mismatch = self.mismatch(core.text(span, datatype.phrase), subject);
        let mut unlisted = (0..datatype.variants.len()).filter(|index| !listed.contains(index));
        let default = match (default, unlisted.next(), unlisted.next()) {
            (None, ..) => mismatch,
            (Some(body), ..) if id == DatatypeId::ORDERING => self.if_literal(subject, body),
            (Some(body), Some(only), None) => {
                let last = datatype.variants[only];
                arms.push(Arm { name: last.tag, fields: self.fresh_vars("_", last.arity), body });
                mismatch
            }
            (Some(body), ..) => {
                let belongs = core.apply(span, core.var(span, self.guard(id)), &[subject]);
                core.if_(span, belongs, body, mismatch)
            }
        };
        core.match_(span, subject, &arms, default)
    }

    /// The function that tells whether a value is a constructor of the datatype.
    fn guard(&mut self, id: DatatypeId) -> Var {
        if let Some(guard) = self.datatypes[id.0].guard {
            return guard;
        }
        let (core, at) = (self.core, Span::NONE);
        let arms: Vec<_> = (self.datatypes[id.0].variants.iter())
            .map(|variant| {
                let fields = self.fresh_vars("_", variant.arity);
                Arm { name: variant.tag, fields, body: core.bool(at, true) }
            })
            .collect();
        let value = core.fresh("value");
        let body = core.match_(at, core.var(at, value), &arms, core.bool(at, false));
        let guard = self.hoist("belongs", core.lambda(at, &[value], body));
        *self.datatypes[id.0].guard.insert(guard)
    }

    /// `body`, unless `value` is of a type that a literal pattern cannot be tried on.
    fn if_literal(&self, value: Expr<'a>, body: Expr<'a>) -> Expr<'a> {
        let check = self.helper(value.span, Helper::Literal, &[value]);
        self.core.force(value.span, self.core.fresh("_"), check, body)
    }
}

/// Whether the pattern makes one test, so that each variable is a plain selection.
fn is_flat(pattern: &Resolved<'_>) -> bool {
    let is_leaf = |shape: &Shape| matches!(shape, Shape::Anything | Shape::Variable(_));
    matches!(pattern.shapes[..], [Shape::Test(test)] if test.fields.iter().all(is_leaf))
}
