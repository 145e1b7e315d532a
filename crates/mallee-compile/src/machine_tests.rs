//! The back end and the machine together, on Core that no optimiser has touched.

use std::sync::Arc;

use mallee_core::primitive::Inline;
use mallee_core::{
    Arena, BinaryOp, Binding, Builder, Diagnostic, ErrorKind, Expr, Field, Kind, Span, Var,
};
use mallee_machine::{Config, Limits, Machine, Module, Root};

use crate::{Library, Options, compile};

const AT: Span = Span::NONE;

struct Core<'a>(Builder<'a>);

impl<'a> Core<'a> {
    fn var(&self, var: Var) -> Expr<'a> {
        self.0.var(AT, var)
    }

    fn int(&self, value: i64) -> Expr<'a> {
        self.0.int(AT, value)
    }

    fn op(&self, left: Expr<'a>, op: BinaryOp, right: Expr<'a>) -> Expr<'a> {
        self.0.binary(AT, op, left, right)
    }

    fn call(&self, function: Expr<'a>, args: &[Expr<'a>]) -> Expr<'a> {
        self.0.apply(AT, function, args)
    }

    fn inline(&self, primitive: Inline, arg: Expr<'a>) -> Expr<'a> {
        self.0.primitive(AT, primitive, &[arg])
    }

    /// A function that is given itself and its parameters.
    fn recursive<const N: usize>(
        &self,
        body: impl FnOnce(Expr<'a>, [Expr<'a>; N]) -> Expr<'a>,
    ) -> Expr<'a> {
        let (var, params) = (self.0.fresh("f"), [(); N].map(|()| self.0.fresh("x")));
        let value =
            self.0.lambda(AT, &params, body(self.var(var), params.map(|param| self.var(param))));
        self.0.let_(AT, &[Binding { var, value }], self.var(var))
    }

    /// The list from `0` to `end - 1`.
    fn range(&self, end: i64) -> Expr<'a> {
        let from = self.recursive(|from, [n]| {
            let rest = self.0.prepend(
                AT,
                &[n],
                self.call(from, &[self.op(n, BinaryOp::Add, self.int(1))]),
            );
            self.0.if_(AT, self.op(n, BinaryOp::Less, self.int(end)), rest, self.0.list(AT, &[]))
        });
        self.call(from, &[self.int(0)])
    }

    /// The sum of a list, with a frame for each item.
    fn sum_from_the_right(&self, list: Expr<'a>) -> Expr<'a> {
        let sum = self.recursive(|sum, [list]| {
            let (head, tail) = (self.0.fresh("head"), self.0.fresh("tail"));
            let cons = self.op(self.var(head), BinaryOp::Add, self.call(sum, &[self.var(tail)]));
            self.0
                .node(AT, Kind::CaseList { list, nil: self.int(0), head, tail, cons, other: None })
        });
        self.call(sum, &[list])
    }

    fn sum_from_the_left(&self, list: Expr<'a>) -> Expr<'a> {
        let sum = self.recursive(|sum, [total, list]| {
            let next = self.0.fresh("next");
            let rest = self.call(sum, &[self.var(next), self.inline(Inline::Tail, list)]);
            let step = self.0.force(
                AT,
                next,
                self.op(total, BinaryOp::Add, self.inline(Inline::Head, list)),
                rest,
            );
            self.0.if_(AT, self.inline(Inline::IsNil, list), total, step)
        });
        self.call(sum, &[self.int(0), list])
    }
}

fn load(config: Config, build: impl for<'a> FnOnce(&Core<'a>) -> Expr<'a>) -> (Machine, Root) {
    let arena = Arena::new();
    let core = Core(Builder::new(&arena));
    let options = Options { cheap_eagerness: true, static_data: true, ..Options::NONE };
    let module = Arc::new(compile(&core.0, build(&core), &Library::EMPTY, &options).unwrap());
    let mut machine = Machine::new(Arc::new(Module::empty()), |_| None, config).unwrap();
    let root = machine.drive(|cx| Ok(cx.root(cx.load(&module, &[])))).unwrap();
    (machine, root)
}

fn int(machine: &mut Machine, root: &Root) -> Result<i64, Diagnostic> {
    machine.drive(|cx| Ok(cx.eval(cx.open(root).unwrap())?.as_int().unwrap()))
}

fn stressed() -> Config {
    Config { stress: true, ..Config::default() }
}

fn limited(limits: Limits) -> Config {
    Config { limits, ..Config::default() }
}

#[test]
fn deep_stacks_survive_collection() {
    for (config, end) in [(Config::default(), 300_000), (stressed(), 300)] {
        let (mut machine, root) = load(config, |core| core.sum_from_the_right(core.range(end)));
        assert_eq!(int(&mut machine, &root), Ok(end * (end - 1) / 2));
        assert!(machine.statistics().minor_collections > 10);
    }
}

#[test]
fn a_stream_is_freed_as_it_is_consumed() {
    let config = limited(Limits { heap: 1 << 20, stack: 1 << 12, ..Limits::default() });
    let (mut machine, root) = load(config, |core| core.sum_from_the_left(core.range(500_000)));
    assert_eq!(int(&mut machine, &root), Ok(124_999_750_000));
}

#[test]
fn an_interrupted_evaluation_goes_on_where_it_stopped() {
    let config = Config { limits: Limits { steps: 7, ..Limits::default() }, ..stressed() };
    let (mut machine, root) = load(config, |core| core.sum_from_the_right(core.range(100)));
    let mut interruptions = 0;
    let sum = loop {
        machine.reset_steps();
        match int(&mut machine, &root) {
            Ok(sum) => break sum,
            Err(error) => assert_eq!(error.kind, ErrorKind::StepLimit),
        }
        interruptions += 1;
    };
    assert!(sum == 4950 && interruptions > 20, "{sum} after {interruptions}");
}

#[test]
fn a_failed_thunk_fails_the_same_way_again() {
    let (mut machine, root) =
        load(stressed(), |core| {
            core.sum_from_the_right(core.0.list(
                AT,
                &[core.int(1), core.inline(Inline::Panic, core.0.text(AT, "out of range"))],
            ))
        });
    for _ in 0..3 {
        assert_eq!(int(&mut machine, &root).unwrap_err().message, "out of range");
    }
}

#[test]
fn a_value_that_needs_itself_is_a_cycle() {
    let (mut machine, root) =
        load(stressed(), |core| core.recursive(|x, []| core.op(x, BinaryOp::Add, core.int(1))));
    assert_eq!(int(&mut machine, &root).unwrap_err().kind, ErrorKind::Cycle);
    assert_eq!(int(&mut machine, &root).unwrap_err().kind, ErrorKind::Cycle);
}

#[test]
fn passing_the_stack_limit_leaves_the_value_to_be_tried_again() {
    let limits = Limits { stack: 1 << 16, ..Limits::default() };
    let (mut machine, root) =
        load(limited(limits), |core| core.sum_from_the_right(core.range(50_000)));
    assert_eq!(int(&mut machine, &root).unwrap_err().kind, ErrorKind::StackLimit);
    machine.set_limits(Limits::default());
    assert_eq!(int(&mut machine, &root), Ok(1_249_975_000));
}

#[test]
fn calls_take_too_few_and_too_many_arguments() {
    let (mut machine, root) = load(stressed(), |core| {
        let digits = core.recursive(|_, first: [_; 6]| {
            core.recursive(|_, [last]| {
                let shift = |number, digit| {
                    core.op(core.op(number, BinaryOp::Multiply, core.int(10)), BinaryOp::Add, digit)
                };
                first.into_iter().chain([last]).reduce(shift).unwrap()
            })
        });
        let args = [1, 2, 3, 4, 5, 6, 7].map(|digit| core.int(digit));
        let identity = || core.recursive(|_, [x]| x);
        let hidden = |value| core.call(identity(), &[value]);
        core.call(hidden(core.call(hidden(core.call(digits, &args[..1])), &args[1..3])), &args[3..])
    });
    assert_eq!(int(&mut machine, &root), Ok(1_234_567));
}

#[test]
fn scopes_and_blocks_may_be_bigger_than_a_frame() {
    let (mut machine, root) = load(Config::default(), |core| {
        let (start, vars) =
            (core.0.fresh("start"), Vec::from_iter((0..20_000).map(|_| core.0.fresh("x"))));
        let next = vars.iter().skip(1).chain([&start]);
        let one_more = |(&var, &next)| Binding {
            var,
            value: core.op(core.var(next), BinaryOp::Add, core.int(1)),
        };
        let bindings: Vec<_> = vars.iter().zip(next).map(one_more).collect();
        let field = |var: &Var| Field {
            key: core.0.str(&format!("k{}", var.0 - vars[0].0)),
            value: core.var(*var),
        };
        let block =
            core.0.let_(AT, &bindings, core.0.block(AT, &Vec::from_iter(vars.iter().map(field))));
        core.0.lookup(AT, core.call(core.0.lambda(AT, &[start], block), &[core.int(5)]), "k100")
    });
    assert_eq!(int(&mut machine, &root), Ok(19_905));
}

#[test]
fn keys_added_at_either_end_keep_their_order_and_cost_little() {
    let (mut machine, _) = load(Config::default(), |core| core.int(0));
    let checked = machine.drive(|cx| {
        let single = |n: i64, value| {
            cx.block_of([(cx.symbol(&n.to_string()), cx.int(value))]).as_block().unwrap()
        };
        let grown = (1..=5000)
            .fold(single(0, 0), |block, n| cx.merge(single(-n, -n), cx.merge(block, single(n, n))));
        let block = cx.merge(single(-5000, 1), cx.merge(grown, single(7, -7)));
        assert_eq!(block.get(cx.symbol("7")), Some(cx.int(-7)));
        let fields = cx
            .fields(block)
            .iter()
            .map(|(key, value)| (cx.name(key).parse().unwrap(), value.as_int().unwrap()));
        Ok(fields.eq((-5000..=5000).map(|n: i64| (n, if n == 7 { -7 } else { n }))))
    });
    assert_eq!(checked, Ok(true));
    assert!(machine.statistics().allocated_bytes < 10_000 * 2_000);
}
