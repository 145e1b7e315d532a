//! What Core means: a direct evaluator with environments and thunks, written to be plainly right.

use std::cell::RefCell;
use std::rc::Rc;

use mallee_core::{BinaryOp, Binding, Expr, Kind, Literal, Var, recurse};

/// Why there is no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Error,
    /// The program ran too long, or did something that this evaluator does not model.
    GaveUp,
}

type Outcome<'a> = Result<Value<'a>, Stop>;

#[derive(Clone)]
pub enum Value<'a> {
    Constant(Literal<'a>),
    Text(String),
    Cell(Thunk<'a>, Thunk<'a>),
    Block(Vec<(&'a str, Thunk<'a>)>),
    Constructor(&'a str, Vec<Thunk<'a>>),
    Function(&'a [Var], Expr<'a>, Env<'a>),
    WithMeta(Thunk<'a>, Box<Value<'a>>),
}

impl<'a> Value<'a> {
    fn bare(self) -> Self {
        match self {
            Self::WithMeta(_, value) => value.bare(),
            value => value,
        }
    }
}

#[derive(Clone)]
pub struct Thunk<'a>(Rc<RefCell<State<'a>>>);

enum State<'a> {
    Delayed(Expr<'a>, Env<'a>),
    /// Being evaluated, or failed: either way it has no value.
    Hole,
    Done(Value<'a>),
}

impl<'a> Thunk<'a> {
    fn new(state: State<'a>) -> Self {
        Self(Rc::new(RefCell::new(state)))
    }
}

#[derive(Clone, Default)]
pub struct Env<'a>(Option<Rc<(Var, Thunk<'a>, Env<'a>)>>);

impl<'a> Env<'a> {
    fn with(&self, var: Var, thunk: Thunk<'a>) -> Self {
        Self(Some(Rc::new((var, thunk, self.clone()))))
    }

    fn with_group(&self, bindings: &[Binding<'a>]) -> Self {
        let env =
            bindings.iter().fold(self.clone(), |env, b| env.with(b.var, Thunk::new(State::Hole)));
        for binding in bindings {
            env.get(binding.var).0.replace(State::Delayed(binding.value, env.clone()));
        }
        env
    }

    fn get(&self, var: Var) -> Thunk<'a> {
        let mut links = std::iter::successors(self.0.as_ref(), |link| link.2.0.as_ref());
        links.find(|link| link.0 == var).expect("every variable is in scope").1.clone()
    }

    fn delay(&self, expr: Expr<'a>) -> Thunk<'a> {
        Thunk::new(State::Delayed(expr, self.clone()))
    }
}

#[derive(Default)]
pub struct Evaluator {
    steps: usize,
    /// How many sums, products and so on were computed. Lost sharing shows as a higher count.
    pub arithmetic: usize,
    pub printed: Vec<String>,
}

impl Evaluator {
    const MOST_STEPS: usize = 50_000;

    pub fn program<'a>(definitions: &[Binding<'a>], entry: Expr<'a>) -> Thunk<'a> {
        Env::default().with_group(definitions).delay(entry)
    }

    pub fn force<'a>(&mut self, thunk: &Thunk<'a>) -> Outcome<'a> {
        let value = match thunk.0.replace(State::Hole) {
            State::Delayed(expr, env) => self.eval(expr, &env)?,
            State::Hole => return Err(Stop::Error),
            State::Done(value) => value,
        };
        thunk.0.replace(State::Done(value.clone()));
        Ok(value)
    }

    fn eval<'a>(&mut self, expr: Expr<'a>, env: &Env<'a>) -> Outcome<'a> {
        self.steps += 1;
        if self.steps > Self::MOST_STEPS {
            return Err(Stop::GaveUp);
        }
        recurse(|| self.form(expr, env))
    }

    fn inspect<'a>(&mut self, expr: Expr<'a>, env: &Env<'a>) -> Outcome<'a> {
        self.eval(expr, env).map(Value::bare)
    }

    fn form<'a>(&mut self, expr: Expr<'a>, env: &Env<'a>) -> Outcome<'a> {
        match expr.kind {
            Kind::Var(var) => self.force(&env.get(var)),
            Kind::Global(_) | Kind::Input(_) => unreachable!("programs here are closed"),
            Kind::Literal(Literal::Text(text)) => Ok(Value::Text(text.into())),
            Kind::Literal(literal) => Ok(Value::Constant(literal)),
            Kind::Lambda { params, body } => Ok(Value::Function(params, body, env.clone())),
            Kind::Apply { function, args } => {
                let function = self.eval(function, env)?;
                args.iter().try_fold(function, |function, arg| self.apply(function, env.delay(arg)))
            }
            Kind::Let { bindings, body } => self.eval(body, &env.with_group(bindings)),
            Kind::Force { var, value, body } => {
                let value = Thunk::new(State::Done(self.eval(value, env)?));
                self.eval(body, &env.with(var, value))
            }
            Kind::If { condition, then, otherwise } => match self.inspect(condition, env)? {
                Value::Constant(Literal::Bool(true)) => self.eval(then, env),
                Value::Constant(Literal::Bool(false)) => self.eval(otherwise, env),
                _ => Err(Stop::Error),
            },
            Kind::Binary { op, left, right, .. } => {
                self.arithmetic += usize::from(!op.is_comparison());
                binary(op, self.inspect(left, env)?, self.inspect(right, env)?).map(Value::Constant)
            }
            Kind::List { items, tail } => {
                let cell = |rest, item| Thunk::new(State::Done(Value::Cell(env.delay(item), rest)));
                self.force(&items.iter().copied().rfold(env.delay(tail), cell))
            }
            Kind::CaseList { list, nil, head, tail, cons, other } => {
                let (first, rest) = match (self.inspect(list, env)?, other) {
                    (Value::Constant(Literal::Nil), _) => return self.eval(nil, env),
                    (Value::Cell(first, rest), _) => (first, rest),
                    (_, Some(other)) => return self.eval(other, env),
                    (_, None) => (Thunk::new(State::Hole), Thunk::new(State::Hole)),
                };
                self.eval(cons, &env.with(head, first).with(tail, rest))
            }
            Kind::Block(fields) => {
                Ok(Value::Block(fields.iter().map(|f| (f.key, env.delay(f.value))).collect()))
            }
            Kind::Lookup { block, key, default } => {
                let fields = match self.inspect(block, env)? {
                    Value::Block(fields) => fields,
                    _ => Vec::new(),
                };
                match fields.iter().find(|(found, _)| *found == key) {
                    Some((_, value)) => self.force(value),
                    None => self.eval(default.ok_or(Stop::Error)?, env),
                }
            }
            Kind::Construct { name, fields } => {
                Ok(Value::Constructor(name, fields.iter().map(|field| env.delay(field)).collect()))
            }
            Kind::Match { value, arms, default } => {
                if let Value::Constructor(name, fields) = self.inspect(value, env)?
                    && let Some(arm) =
                        arms.iter().find(|arm| arm.name == name && arm.fields.len() == fields.len())
                {
                    let bind = |env: Env<'a>, (&var, field)| env.with(var, field);
                    return self
                        .eval(arm.body, &arm.fields.iter().zip(fields).fold(env.clone(), bind));
                }
                self.eval(default, env)
            }
            Kind::Primitive { primitive, args } => {
                self.primitive(primitive.signature().name, args, env)
            }
            Kind::Interpolate(parts) => {
                let parts: Result<Vec<_>, _> = parts.iter().map(|p| self.inspect(p, env)).collect();
                parts?.into_iter().map(spell).collect::<Result<_, _>>().map(Value::Text)
            }
        }
    }

    fn apply<'a>(&mut self, function: Value<'a>, arg: Thunk<'a>) -> Outcome<'a> {
        match function.bare() {
            Value::Function(&[last], body, env) => self.eval(body, &env.with(last, arg)),
            Value::Function(params, body, env) => {
                Ok(Value::Function(&params[1..], body, env.with(params[0], arg)))
            }
            Value::Block(top) => merge(self.force(&arg)?, top),
            _ => Err(Stop::Error),
        }
    }

    fn primitive<'a>(&mut self, name: &str, args: &[Expr<'a>], env: &Env<'a>) -> Outcome<'a> {
        if name == "WITH_META" {
            return Ok(Value::WithMeta(env.delay(args[0]), Box::new(self.eval(args[1], env)?)));
        }
        let boolean = |value| Ok(Value::Constant(Literal::Bool(value)));
        match (name, self.inspect(args[0], env)?) {
            ("HEAD", Value::Cell(part, _)) | ("TAIL", Value::Cell(_, part)) => self.force(&part),
            ("IS_NIL", value) => boolean(matches!(value, Value::Constant(Literal::Nil))),
            ("NOT", Value::Constant(Literal::Bool(value))) => boolean(!value),
            ("PRINT", Value::Text(text)) => {
                self.printed.push(text);
                Ok(Value::Constant(Literal::Null))
            }
            ("HEAD" | "TAIL" | "NOT" | "PANIC", _) => Err(Stop::Error),
            _ => Err(Stop::GaveUp),
        }
    }
}

fn binary<'a>(op: BinaryOp, left: Value<'a>, right: Value<'a>) -> Result<Literal<'a>, Stop> {
    let (Value::Constant(a), Value::Constant(b)) = (left, right) else { return Err(Stop::GaveUp) };
    let (Literal::Int(x), Literal::Int(y)) = (a, b) else {
        return match op {
            BinaryOp::Equal | BinaryOp::NotEqual => {
                Ok(Literal::Bool((a == b) == (op == BinaryOp::Equal)))
            }
            _ if op.is_comparison() => Err(Stop::GaveUp),
            _ => Err(Stop::Error),
        };
    };
    let (x, y) = (i128::from(x), i128::from(y));
    let floor = || if y < 0 { (-x).checked_div_euclid(-y) } else { x.checked_div_euclid(y) };
    let result = match op {
        BinaryOp::Add => Some(x + y),
        BinaryOp::Subtract => Some(x - y),
        BinaryOp::Multiply => Some(x * y),
        BinaryOp::Divide => floor(),
        BinaryOp::Modulo => floor().map(|quotient| x - quotient * y),
        BinaryOp::Quotient => x.checked_div(y),
        BinaryOp::Remainder => x.checked_rem(y),
        BinaryOp::Equal => return Ok(Literal::Bool(x == y)),
        BinaryOp::NotEqual => return Ok(Literal::Bool(x != y)),
        BinaryOp::Less => return Ok(Literal::Bool(x < y)),
        BinaryOp::LessOrEqual => return Ok(Literal::Bool(x <= y)),
        BinaryOp::Greater => return Ok(Literal::Bool(x > y)),
        BinaryOp::GreaterOrEqual => return Ok(Literal::Bool(x >= y)),
    };
    result.and_then(|result| i64::try_from(result).ok()).map(Literal::Int).ok_or(Stop::Error)
}

fn spell(value: Value) -> Result<String, Stop> {
    match value {
        Value::Text(text) => Ok(text),
        Value::Constant(Literal::Int(number)) => Ok(number.to_string()),
        _ => Err(Stop::GaveUp),
    }
}

fn merge<'a>(base: Value<'a>, top: Vec<(&'a str, Thunk<'a>)>) -> Outcome<'a> {
    match base {
        Value::WithMeta(meta, base) => Ok(Value::WithMeta(meta, Box::new(merge(*base, top)?))),
        Value::Block(mut fields) => {
            for (key, value) in top {
                match fields.iter_mut().find(|(found, _)| *found == key) {
                    Some(field) => field.1 = value,
                    None => fields.push((key, value)),
                }
            }
            Ok(Value::Block(fields))
        }
        _ => Err(Stop::Error),
    }
}
