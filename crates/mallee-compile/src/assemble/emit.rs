//! The instructions for forms that do not branch.

use mallee_core::{BinaryOp, Literal, Span};
use mallee_machine::bytecode::{Flags, Op, SlotRef};
use smallvec::SmallVec;

use super::Assembler;
use super::draft::{Line, Listed, Virtual};
use crate::stg::{Atom, Closure, Data, Form, Local, Node, Selector, Top};

impl From<Local> for Virtual {
    fn from(local: Local) -> Self {
        Self(local.0)
    }
}

pub(super) fn slot(top: Top) -> u32 {
    match top {
        Top::Own(index) => SlotRef { library: false, index },
        Top::Library(index) => SlotRef { library: true, index },
    }
    .bits()
}

fn is_small_int(atom: Atom<'_>) -> bool {
    matches!(atom, Atom::Literal(Literal::Int(value)) if value.checked_mul(2).is_some())
}

impl<'a> Assembler<'a> {
    /// A register that holds `atom`.
    pub(super) fn register(&mut self, atom: Atom<'a>, span: Span) -> Virtual {
        if let Atom::Local(local) = atom {
            return local.into();
        }
        let register = self.draft.temporary();
        self.assign(register, atom, span);
        register
    }

    pub(super) fn assign(&mut self, result: Virtual, atom: Atom<'a>, span: Span) {
        if let Atom::Local(local) = atom {
            self.draft.add(Op::Move, span).b = local.into();
        } else {
            self.draft.add(Op::Constant, span).k = self.constant(atom).bits();
        }
        self.draft.last().a = result;
    }

    /// An instruction whose list is `atoms`, each in a register.
    pub(super) fn with_registers(&mut self, op: Op, atoms: &[Atom<'a>], span: Span) -> &mut Line {
        let listed: SmallVec<[_; 8]> =
            atoms.iter().map(|&atom| Listed::Register(self.register(atom, span))).collect();
        self.with_list(op, &listed, span)
    }

    /// An instruction whose list is `atoms`, constants included.
    fn with_operands(&mut self, op: Op, atoms: &[Atom<'a>], span: Span) -> &mut Line {
        let listed = |&atom: &Atom<'a>| match atom {
            Atom::Local(local) => Listed::Register(local.into()),
            _ => Listed::Constant(self.constant(atom)),
        };
        let listed: SmallVec<[_; 16]> = atoms.iter().map(listed).collect();
        self.with_list(op, &listed, span)
    }

    fn with_list(&mut self, op: Op, listed: &[Listed], span: Span) -> &mut Line {
        let start = self.draft.listed.len() as u32;
        self.draft.listed.extend_from_slice(listed);
        let line = self.draft.add(op, span);
        line.list = start..start + listed.len() as u32;
        line
    }

    /// The instruction for an arithmetic operation or a comparison, without its result or label.
    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        [left, right]: [Atom<'a>; 2],
        standard: bool,
        span: Span,
    ) -> &mut Line {
        let compares = op.is_comparison();
        let fits = |atom: Atom<'a>| if compares { atom.is_constant() } else { is_small_int(atom) };
        let swapped = !fits(right)
            && fits(left)
            && (compares || matches!(op, BinaryOp::Add | BinaryOp::Multiply));
        let (first, second) = if swapped { (right, left) } else { (left, right) };
        let b = self.register(first, span);
        let (instruction, c, k) = if fits(second) {
            (
                if compares { Op::BranchConstant } else { Op::ArithmeticConstant },
                Virtual(0),
                self.constant(second).bits(),
            )
        } else {
            (if compares { Op::Branch } else { Op::Arithmetic }, self.register(second, span), 0)
        };
        let line = self.draft.inspect(instruction, b, span);
        line.flags = line
            .flags
            .with(Flags::of(op), true)
            .with(Flags::SWAPPED, swapped)
            .with(Flags::STANDARD, standard);
        (line.c, line.k) = (c, k);
        line
    }

    pub(super) fn closure(
        &mut self,
        Closure { code, captures }: Closure<'a>,
        span: Span,
    ) -> &mut Line {
        let number = self.code(code, None, false);
        let line = self.with_registers(
            if code.arity == 0 { Op::Thunk } else { Op::Function },
            captures,
            span,
        );
        line.k = number;
        line
    }

    fn data(&mut self, data: Data<'a>, span: Span) -> &mut Line {
        let (op, pair) = match data {
            Data::List(&[head @ Atom::Local(_), tail @ Atom::Local(_)]) => (Op::Cons, [head, tail]),
            Data::Meta(&pair) => (Op::WithMeta, pair),
            Data::List(parts) => return self.with_operands(Op::List, parts, span),
            Data::Block(_, parts) | Data::Construct(_, parts) => {
                let header = self.header(data).expect("blocks and constructors have headers");
                let line = self.with_operands(Op::Object, parts, span);
                line.k = header.bits();
                return line;
            }
        };
        self.with_pair(op, pair, span)
    }

    fn with_pair(&mut self, op: Op, pair: [Atom<'a>; 2], span: Span) -> &mut Line {
        let [b, c] = pair.map(|atom| self.register(atom, span));
        let line = self.draft.add(op, span);
        (line.b, line.c) = (b, c);
        line
    }

    pub(super) fn eval(&mut self, atom: Atom<'a>, span: Span) {
        if let Atom::Local(local) = atom {
            self.draft.inspect(Op::Eval, local.into(), span);
        }
    }

    /// Puts the value of a form that does not branch in `result`.
    pub(super) fn operation(&mut self, Node { form, span }: Node<'a>, result: Virtual) {
        let (line, k) = match form {
            Form::Atom(atom) => return self.assign(result, atom, span),
            Form::Eval(atom) => {
                self.eval(atom, span);
                return self.assign(result, atom, span);
            }
            Form::Top(top) => (self.draft.add(Op::Global, span), Some(slot(top))),
            Form::Select(selector, whole) => {
                let (op, k) = match selector {
                    Selector::Head => (Op::Head, 0),
                    Selector::Tail => (Op::Tail, 0),
                    Selector::Key(key) => (Op::Lookup, self.module.symbol(key).bits()),
                };
                let whole = self.register(whole, span);
                (self.draft.inspect(op, whole, span), Some(k))
            }
            Form::Data(data) => (self.data(data, span), None),
            Form::BigBlock(fields, values) => {
                let (shape, values) = (
                    self.module.shape(fields.iter().map(|field| field.key)),
                    self.register(values, span),
                );
                (self.draft.inspect(Op::BlockFromList, values, span), Some(shape.bits()))
            }
            Form::Closure(closure) => (self.closure(closure, span), None),
            Form::Interpolate(parts) => (self.with_operands(Op::Interpolate, parts, span), None),
            Form::Call(top, args) => (self.with_registers(Op::Call, args, span), Some(slot(top))),
            Form::Apply(function, args) => (self.apply(Op::Apply, function, args, span), None),
            Form::Primitive(primitive, args) => {
                (self.with_registers(Op::Primitive, args, span), Some(primitive.code().into()))
            }
            Form::Array(size) => (self.draft.add(Op::Array, span), Some(size.get())),
            Form::Load(array, place) => {
                let line = self.draft.add(Op::Load, span);
                line.b = array.into();
                (line, Some(place))
            }
            Form::Store { object, place, value } => {
                (self.with_pair(Op::Store, [Atom::Local(object), value], span), Some(place))
            }
            Form::Cheap { .. }
            | Form::Binary { .. }
            | Form::IsNil(_)
            | Form::If { .. }
            | Form::Case { .. } => {
                unreachable!("these branch")
            }
        };
        (line.a, line.k) = (result, k.unwrap_or(line.k));
    }

    pub(super) fn apply(
        &mut self,
        op: Op,
        function: Atom<'a>,
        args: &[Atom<'a>],
        span: Span,
    ) -> &mut Line {
        let function = self.register(function, span);
        let line = self.with_registers(op, args, span);
        line.b = function;
        line
    }
}
