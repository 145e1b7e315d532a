//! Core to STG: expressions in strict positions.

use foldhash::HashMap;
use mallee_core::primitive::{Basic, Inline};
use mallee_core::{Builder, Demand, Expr, Global, Kind, Literal, Primitive, Span, Var, recurse};
use mallee_machine::bytecode::MOST_OPERANDS;

use super::data::{Atoms, is_value};
use super::scope::{Frame, Patch, Place};
use super::{
    Arm, Atom, Body, Data, Definition, Form, Node, Pattern, Selector, Statement, Stg, Top, Value,
    endless,
};
use crate::{Library, Options, Program};

/// The most texts that one interpolation joins.
const MOST_JOINED: usize = 64;

pub(super) struct Translator<'c, 'a> {
    pub core: &'c Builder<'a>,
    pub options: &'c Options,
    /// Absent while the library itself is compiled.
    library: Option<&'c Library>,
    arities: Vec<usize>,
    inputs: HashMap<u32, u32>,
    pub statics: Vec<Data<'a>>,
    /// By variable.
    pub places: Vec<Place<'a>>,
    pub patches: HashMap<Var, Vec<Patch>>,
    pub in_scope: usize,
    pub frame: Frame<'a>,
    /// These hold the open codes' and bodies' entries end to end.
    pub statements: Vec<Statement<'a>>,
    pub evaluated: Vec<bool>,
    pub learnt: Vec<usize>,
    pub names: Vec<&'a str>,
    pub keep_names: bool,
    /// Within an attempt, nothing is called, and the result need not be evaluated.
    attempting: bool,
    pub too_large: Option<Span>,
}

/// Fails with the span of a function or a constructor that has too many parts.
pub(crate) fn translate<'a>(
    core: &Builder<'a>,
    program: &Program<'a>,
    library: Option<&Library>,
    options: &Options,
    keep_names: bool,
) -> Result<Stg<'a>, Span> {
    let parts = |value: Expr<'a>| match value.kind {
        Kind::Lambda { params, body } => (params, body),
        _ => (&[][..], value),
    };
    let mut translator = Translator {
        core,
        options,
        library,
        arities: program
            .definitions
            .iter()
            .map(|definition| parts(definition.value).0.len())
            .collect(),
        inputs: HashMap::default(),
        statics: Vec::new(),
        places: vec![Place::Unbound; core.var_count()],
        patches: HashMap::default(),
        in_scope: 0,
        frame: Frame::top_level(),
        statements: Vec::new(),
        evaluated: Vec::new(),
        learnt: Vec::new(),
        names: Vec::new(),
        keep_names,
        attempting: false,
        too_large: None,
    };
    for (index, definition) in (0..).zip(&program.definitions) {
        translator.set_place(definition.var, Place::Top(Top::Own(index)));
    }
    let defined = |name, value| Definition { name, value, endless: false };
    let mut definitions = Vec::with_capacity(program.definitions.len() + 1);
    for definition in &program.definitions {
        let (params, body) = parts(definition.value);
        let (code, _) = translator.code(params, body, definition.value.span);
        if let Some(atom) = code.constant() {
            translator.set_place(definition.var, Place::Constant(atom));
        }
        definitions.push(defined(core.name(definition.var), Value::Code(code)));
    }
    let (entry, _) = translator.code(&[], program.entry, program.entry.span);
    let mut inputs: Vec<_> = translator.inputs.into_iter().collect();
    inputs.sort_unstable_by_key(|&(_, slot)| slot);
    definitions
        .extend(inputs.into_iter().map(|(number, _)| defined("input", Value::Input(number))));
    definitions.push(defined("(program)", Value::Code(entry)));
    endless::mark(&mut definitions);
    translator.too_large.map_or(Ok(Stg { definitions, statics: translator.statics }), Err)
}

impl<'a> Translator<'_, 'a> {
    pub fn library_top(&self, global: Global) -> Top {
        if self.library.is_some() { Top::Library(global.0) } else { Top::Own(global.0) }
    }

    /// The place among the definitions of a numbered input.
    pub fn input(&mut self, number: u32) -> u32 {
        let next = (self.arities.len() + self.inputs.len()) as u32;
        *self.inputs.entry(number).or_insert(next)
    }

    /// The top-level function that `expr` names, and its arity.
    fn known_function(&self, expr: Expr<'a>) -> Option<(Top, usize)> {
        let top = match expr.kind {
            Kind::Global(global) => self.library_top(global),
            Kind::Var(var) if let Place::Top(top) = self.places[var.0 as usize] => top,
            _ => return None,
        };
        let arity = match top {
            Top::Own(index) => self.arities[index as usize],
            Top::Library(index) => self.library?.arity(Global(index)),
        };
        (arity > 0).then_some((top, arity))
    }

    pub fn attempt(&mut self, expr: Expr<'a>) -> Node<'a> {
        self.attempting = true;
        let node = self.strict(expr);
        self.attempting = false;
        node
    }

    fn branch(&mut self, expr: Expr<'a>) -> &'a Body<'a> {
        self.body(|this| this.strict(expr))
    }

    /// What evaluates `expr`, after the statements that this adds.
    pub fn strict(&mut self, expr: Expr<'a>) -> Node<'a> {
        let expr = self.enter_scopes(expr);
        let form = match self.unevaluated(expr) {
            Some(atom) => self.evaluate(atom),
            None => recurse(|| self.computation(expr)),
        };
        Node { form, span: expr.span }
    }

    fn evaluate(&self, atom: Atom<'a>) -> Form<'a> {
        if self.attempting || self.is_evaluated(atom) { Form::Atom(atom) } else { Form::Eval(atom) }
    }

    /// An atom for what the next operation will evaluate in any case.
    fn operand(&mut self, expr: Expr<'a>) -> Atom<'a> {
        let expr = self.enter_scopes(expr);
        self.unevaluated(expr).unwrap_or_else(|| {
            let form = recurse(|| self.computation(expr));
            let atom = Atom::Local(self.name(form, expr.span));
            if !self.attempting {
                self.learn(atom);
            }
            atom
        })
    }

    fn force(&mut self, atom: Atom<'a>, span: Span) {
        if !self.is_evaluated(atom) {
            self.run(Form::Eval(atom), span);
            self.learn(atom);
        }
    }

    /// Atoms for `exprs`, of which the demanded ones are evaluated from left to right.
    fn operands(&mut self, exprs: &[Expr<'a>], demanded: impl Fn(usize) -> bool) -> Atoms<'a> {
        let takes_time = |&index: &usize| {
            demanded(index) && !is_value(exprs[index]) && !self.is_cheap(exprs[index])
        };
        let last_slow = (1..exprs.len()).rfind(takes_time).unwrap_or(0);
        let atom = |(index, &expr): (usize, &Expr<'a>)| {
            let atom = if demanded(index) { self.operand(expr) } else { self.lazy(expr) };
            if demanded(index) && index < last_slow {
                self.force(atom, expr.span);
            }
            atom
        };
        exprs.iter().enumerate().map(atom).collect()
    }

    /// Translates the bindings at the top of `expr`, and gives what is inside them.
    fn enter_scopes(&mut self, mut expr: Expr<'a>) -> Expr<'a> {
        loop {
            expr = match expr.kind {
                Kind::Let { bindings, body } => {
                    self.bind(bindings);
                    body
                }
                Kind::Force { var, value, body } => {
                    let atom = recurse(|| self.operand(value));
                    self.force(atom, value.span.or(expr.span));
                    if self.attempting {
                        self.alias(var, atom);
                    } else {
                        self.promise(var);
                        self.define(var, atom);
                    }
                    body
                }
                _ => return expr,
            };
        }
    }

    /// An atom for an expression that only makes or fetches a value.
    fn unevaluated(&mut self, expr: Expr<'a>) -> Option<Atom<'a>> {
        let (selector, whole) = match expr.kind {
            Kind::Var(_) | Kind::Global(_) | Kind::Input(_) => return Some(self.lazy(expr)),
            _ if is_value(expr) => return Some(self.lazy(expr)),
            _ if let Some(atom) = self.computed(expr) => return Some(atom),
            Kind::Lookup { block, key, default: None } => (Selector::Key(key), block),
            Kind::Primitive { primitive: Primitive::Inline(Inline::Head), args } => {
                (Selector::Head, args[0])
            }
            Kind::Primitive { primitive: Primitive::Inline(Inline::Tail), args } => {
                (Selector::Tail, args[0])
            }
            _ => return None,
        };
        let whole = recurse(|| self.operand(whole));
        self.learn(whole);
        Some(Atom::Local(self.name(Form::Select(selector, whole), expr.span)))
    }

    fn computation(&mut self, expr: Expr<'a>) -> Form<'a> {
        let span = expr.span;
        match expr.kind {
            Kind::Apply { function, args } => self.application(function, args, span),
            Kind::If { condition, then, otherwise } => Form::If {
                condition: self.branch(condition),
                then: self.branch(then),
                otherwise: self.branch(otherwise),
            },
            Kind::Binary { op, left, right, otherwise } => {
                let atoms = self.operands(&[left, right], |_| true);
                atoms.iter().for_each(|&atom| self.learn(atom));
                let operands = &*self.core.arena().alloc([atoms[0], atoms[1]]);
                let otherwise = otherwise.map(|function| {
                    self.body(|this| match this.known_function(function) {
                        // An attempt never gets here, and its function may not have been made yet.
                        _ if this.attempting => Node { form: Form::Atom(operands[0]), span },
                        Some((top, 2)) => Node { form: Form::Call(top, operands), span },
                        _ => Node { form: Form::Apply(this.operand(function), operands), span },
                    })
                });
                Form::Binary { op, operands, otherwise }
            }
            Kind::Primitive { primitive, args } => self.primitive(primitive, args, span),
            Kind::Interpolate(parts) => self.interpolation(parts, span),
            _ => self.case(expr),
        }
    }

    fn application(&mut self, function: Expr<'a>, mut args: &[Expr<'a>], span: Span) -> Form<'a> {
        let mut form = match (self.known_function(function), function.kind, args) {
            (Some((top, arity)), ..) if arity <= args.len() => {
                let taken = args.split_off(..arity).expect("there are enough");
                Form::Call(top, self.lazy_all(taken.iter().copied()))
            }
            (_, Kind::Block(_), &[below]) => {
                return self.primitive(Basic::ApplyValue.into(), &[function, below], span);
            }
            _ => Form::Atom(self.operand(function)),
        };
        for chunk in args.chunks(MOST_OPERANDS) {
            let callee =
                if let Form::Atom(atom) = form { atom } else { Atom::Local(self.name(form, span)) };
            form = Form::Apply(callee, self.lazy_all(chunk.iter().copied()));
        }
        form
    }

    fn primitive(&mut self, primitive: Primitive, args: &[Expr<'a>], span: Span) -> Form<'a> {
        if primitive == Inline::Not.into() {
            let mut constant =
                |literal| self.body(|_| Node { form: Form::Atom(Atom::Literal(literal)), span });
            let (then, otherwise) =
                (constant(&Literal::Bool(false)), constant(&Literal::Bool(true)));
            return Form::If { condition: self.branch(args[0]), then, otherwise };
        }
        let demands = primitive.signature().demands;
        let atoms = self.operands(args, |index| demands[index] != Demand::Lazy);
        match primitive {
            Primitive::Inline(Inline::IsNil) => Form::IsNil(atoms[0]),
            Primitive::Inline(Inline::WithMeta) => {
                Form::Data(Data::Meta(self.core.arena().alloc([atoms[0], atoms[1]])))
            }
            _ => {
                // A primitive would evaluate these itself, but only by being suspended.
                let is_list = |demand: &Demand| matches!(demand, Demand::Spine | Demand::Items);
                let ordered = demands.iter().position(is_list).map_or(atoms.len(), |at| at + 1);
                for index in (0..ordered).filter(|&index| demands[index] != Demand::Lazy) {
                    self.force(atoms[index], span);
                }
                Form::Primitive(primitive, self.core.slice(&atoms))
            }
        }
    }

    fn interpolation(&mut self, parts: &[Expr<'a>], span: Span) -> Form<'a> {
        let atoms = if parts.len() <= MOST_JOINED {
            self.operands(parts, |_| true)
        } else {
            let joined = |group| {
                let form = self.interpolation(group, span);
                Atom::Local(self.name(form, span))
            };
            parts.chunks(parts.len().div_ceil(MOST_JOINED).max(MOST_JOINED)).map(joined).collect()
        };
        Form::Interpolate(self.core.slice(&atoms))
    }

    fn case(&mut self, expr: Expr<'a>) -> Form<'a> {
        let (Kind::CaseList { list: value, .. }
        | Kind::Match { value, .. }
        | Kind::Lookup { block: value, .. }) = expr.kind
        else {
            unreachable!("the other forms are values, bindings or computations");
        };
        let value = self.operand(value);
        self.learn(value);
        let (arms, default) = match expr.kind {
            Kind::CaseList { nil, head, tail, cons, other, .. } => {
                let cons =
                    self.arm(cons, |this| Pattern::Cons(this.declare(head), this.declare(tail)));
                (vec![cons, self.arm(nil, |_| Pattern::Nil)], other)
            }
            Kind::Match { arms, default, .. } => {
                let arm = |arm: &mallee_core::Arm<'a>| {
                    self.arm(arm.body, |this| {
                        let fields: Vec<_> =
                            arm.fields.iter().map(|&field| this.declare(field)).collect();
                        Pattern::Constructor(arm.name, this.core.slice(&fields))
                    })
                };
                (arms.iter().map(arm).collect(), Some(default))
            }
            Kind::Lookup { key, default, .. } => {
                let found = self.local();
                let body = self
                    .body(|this| Node { form: this.evaluate(Atom::Local(found)), span: expr.span });
                (vec![Arm { pattern: Pattern::Key(key, found), body }], default)
            }
            _ => unreachable!("it is one of those above"),
        };
        Form::Case {
            value,
            arms: self.core.slice(&arms),
            default: default.map(|default| self.branch(default)),
        }
    }

    fn arm(&mut self, result: Expr<'a>, bind: impl FnOnce(&mut Self) -> Pattern<'a>) -> Arm<'a> {
        let mut pattern = Pattern::Nil;
        let body = self.body(|this| {
            pattern = bind(this);
            this.strict(result)
        });
        Arm { pattern, body }
    }
}
