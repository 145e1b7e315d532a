//! Core as text, for people to read.

use std::fmt::Write;

use foldhash::HashMap;
use mallee_core::{BinaryOp, Binding, Builder, Expr, Kind, Literal, Var, recurse};

use crate::optimise::tree::{all_nodes, is_leaf};
use crate::{Library, Program};

/// An expression of no more nodes than this, and without branches or bindings, takes one line.
const ONE_LINE: usize = 20;

/// Deeper nesting is not indented further, which keeps the text linear in size.
const MOST_INDENT: usize = 40;

/// The definitions of `program` and then its entry, in the names of the source.
///
/// Variables of one name are told apart by a number, as in `x`, `x'2`. Library definitions start
/// with `@`, and primitives are in capitals.
pub fn print_core<'a>(core: &Builder<'a>, program: &Program<'a>, library: &Library) -> String {
    let (numbers, taken, text) = Default::default();
    let mut printer = Printer { core, library, numbers, taken, text, indent: 0 };
    program.definitions.iter().for_each(|definition| _ = printer.number(definition.var));
    for definition in &program.definitions {
        printer.binding(definition);
        printer.text.push_str("\n\n");
    }
    printer.text.push_str("entry =");
    printer.indented(program.entry);
    printer.text.push('\n');
    printer.text
}

struct Printer<'p, 'a> {
    core: &'p Builder<'a>,
    library: &'p Library,
    numbers: HashMap<Var, u32>,
    taken: HashMap<&'a str, u32>,
    text: String,
    indent: usize,
}

impl<'a> Printer<'_, 'a> {
    fn expr(&mut self, expr: Expr<'a>) {
        recurse(|| self.form(expr));
    }

    fn form(&mut self, expr: Expr<'a>) {
        let flat = is_flat(expr);
        match expr.kind {
            Kind::Var(var) => self.var(var),
            Kind::Global(global) => _ = write!(self.text, "@{}", self.library.name(global)),
            Kind::Input(index) => _ = write!(self.text, "<input {index}>"),
            Kind::Literal(literal) => self.literal(literal),
            Kind::Lambda { params, body } => {
                self.put("\\");
                self.vars(params);
                self.put(" ->");
                self.indented(body);
            }
            Kind::Apply { function, args } => {
                self.operand(function);
                self.exprs("(", args, ")", flat);
            }
            Kind::Let { bindings, body } => {
                for (index, binding) in bindings.iter().enumerate() {
                    self.put(if index == 0 { "let " } else { "and " });
                    self.binding(binding);
                    self.line();
                }
                self.expr(body);
            }
            Kind::Force { var, value, body } => {
                self.put("force ");
                self.binding(&Binding { var, value });
                self.line();
                self.expr(body);
            }
            Kind::If { condition, then, otherwise } => {
                self.put("if");
                self.indented(condition);
                self.branch("then", &[], "", then);
                self.branch("else", &[], "", otherwise);
            }
            Kind::CaseList { list, nil, head, tail, cons, other } => {
                self.put("case");
                self.indented(list);
                self.branch("| []", &[], " ->", nil);
                self.branch("| cons", &[head, tail], " ->", cons);
                other.into_iter().for_each(|other| self.branch("| _", &[], " ->", other));
            }
            Kind::Match { value, arms, default } => {
                self.put("match");
                self.indented(value);
                for arm in arms {
                    self.branch(&format!("| #{}", arm.name), arm.fields, " ->", arm.body);
                }
                self.branch("| _", &[], " ->", default);
            }
            Kind::Binary { op, left, right, otherwise } => {
                self.operand(left);
                _ = write!(self.text, " {} ", spelling(op));
                self.operand(right);
                self.fallback(otherwise);
            }
            Kind::List { items, tail } => {
                self.exprs("[", items, "]", flat);
                if !matches!(tail.kind, Kind::Literal(Literal::Nil)) {
                    self.put(" ++ ");
                    self.operand(tail);
                }
            }
            Kind::Block(fields) => self.sequence("{", fields, "}", flat, |this, field| {
                _ = write!(this.text, "{}: ", field.key);
                this.nested(field.value);
            }),
            Kind::Lookup { block, key, default } => {
                self.operand(block);
                _ = write!(self.text, ".{key}");
                self.fallback(default);
            }
            Kind::Construct { name, fields } => self.exprs(&format!("#{name}("), fields, ")", flat),
            Kind::Primitive { primitive, args } => {
                self.put(primitive.signature().name);
                self.exprs("(", args, ")", flat);
            }
            Kind::Interpolate(parts) => self.exprs("INTERPOLATE(", parts, ")", flat),
        }
    }

    fn literal(&mut self, literal: Literal) {
        let text = &mut self.text;
        _ = match literal {
            Literal::Null => write!(text, "null"),
            Literal::Nil => write!(text, "[]"),
            Literal::Bool(value) => write!(text, "{value}"),
            Literal::Int(value) => write!(text, "{value}"),
            Literal::Unsigned(value) => write!(text, "{value}"),
            Literal::Float(value) => write!(text, "{value:?}"),
            Literal::Text(value) => write!(text, "{value:?}"),
            Literal::Symbol(name) => write!(text, ":{name}"),
        };
    }

    fn binding(&mut self, binding: &Binding<'a>) {
        self.var(binding.var);
        let mut value = binding.value;
        if let Kind::Lambda { params, body } = value.kind {
            self.vars(params);
            value = body;
        }
        self.put(" =");
        self.indented(value);
    }

    fn branch(&mut self, label: &str, vars: &[Var], arrow: &str, body: Expr<'a>) {
        self.line();
        self.put(label);
        if !vars.is_empty() {
            self.vars(vars);
        }
        self.put(arrow);
        self.indented(body);
    }

    fn fallback(&mut self, fallback: Option<Expr<'a>>) {
        if let Some(fallback) = fallback {
            self.put(" or ");
            self.operand(fallback);
        }
    }

    /// After a space if it is short, and otherwise on lines of its own.
    fn indented(&mut self, expr: Expr<'a>) {
        self.indent += 1;
        if is_flat(expr) {
            self.put(" ")
        } else {
            self.line()
        }
        self.expr(expr);
        self.indent -= 1;
    }

    fn nested(&mut self, expr: Expr<'a>) {
        if is_statement(expr) { self.operand(expr) } else { self.expr(expr) }
    }

    /// In parentheses if it could otherwise be misread.
    fn operand(&mut self, expr: Expr<'a>) {
        if is_statement(expr) {
            self.put("(");
            self.indented(expr);
            self.line();
            return self.put(")");
        }
        let open = match expr.kind {
            Kind::Lookup { default, .. } => default.is_some(),
            Kind::List { tail, .. } => !matches!(tail.kind, Kind::Literal(Literal::Nil)),
            kind => matches!(kind, Kind::Binary { .. } | Kind::Lambda { .. }),
        };
        self.put(if open { "(" } else { "" });
        self.expr(expr);
        self.put(if open { ")" } else { "" });
    }

    fn exprs(&mut self, open: &str, items: &[Expr<'a>], close: &str, flat: bool) {
        let flat = flat || items.iter().all(|item| is_leaf(item));
        self.sequence(open, items, close, flat, |this, item| this.nested(item));
    }

    fn sequence<T>(
        &mut self,
        open: &str,
        items: &[T],
        close: &str,
        flat: bool,
        mut print: impl FnMut(&mut Self, &T),
    ) {
        self.put(open);
        self.indent += 1;
        for (index, item) in items.iter().enumerate() {
            self.put(if index == 0 { "" } else { "," });
            match flat {
                true => self.put(if index == 0 { "" } else { " " }),
                false => self.line(),
            }
            print(self, item);
        }
        self.indent -= 1;
        if !flat {
            self.line();
        }
        self.put(close);
    }

    fn vars(&mut self, vars: &[Var]) {
        self.sequence("(", vars, ")", true, |this, &var| this.var(var));
    }

    fn var(&mut self, var: Var) {
        let name = self.core.name(var);
        self.put(if name.is_empty() { "_" } else { name });
        let number = self.number(var);
        if number > 1 {
            _ = write!(self.text, "'{number}");
        }
    }

    fn number(&mut self, var: Var) -> u32 {
        *self.numbers.entry(var).or_insert_with(|| {
            let count = self.taken.entry(self.core.name(var)).or_default();
            *count += 1;
            *count
        })
    }

    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn line(&mut self) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.indent.min(MOST_INDENT)));
    }
}

fn is_statement(expr: Expr) -> bool {
    matches!(
        expr.kind,
        Kind::Let { .. }
            | Kind::Force { .. }
            | Kind::If { .. }
            | Kind::CaseList { .. }
            | Kind::Match { .. }
    )
}

fn is_flat(expr: Expr) -> bool {
    let mut count = 0;
    all_nodes(expr, &mut |node| {
        count += 1;
        count <= ONE_LINE && !is_statement(node)
    })
}

fn spelling(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Modulo => "%",
        BinaryOp::Quotient => "quot",
        BinaryOp::Remainder => "rem",
        BinaryOp::Equal => "==",
        BinaryOp::NotEqual => "!=",
        BinaryOp::Less => "<",
        BinaryOp::LessOrEqual => "<=",
        BinaryOp::Greater => ">",
        BinaryOp::GreaterOrEqual => ">=",
    }
}
