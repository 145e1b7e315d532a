//! STG as text.

use std::fmt::Write;

use mallee_core::{Global, Literal, recurse};

use super::{Atom, Body, Closure, Code, Data, Form, Local, Pattern, Selector, Stg, Top, Value};
use crate::Library;

const DEEPEST_INDENT: usize = 40;

struct Printer<'p, 'a> {
    stg: &'p Stg<'a>,
    library: &'p Library,
    names: &'a [&'a str],
    depth: usize,
    text: String,
}

pub(crate) fn print(stg: &Stg<'_>, library: &Library) -> String {
    let mut printer = Printer { stg, library, names: &[], depth: 0, text: String::new() };
    for (index, &data) in stg.statics.iter().enumerate() {
        let data = printer.data(data);
        let _ = writeln!(printer.text, "static{index} = {data}");
    }
    for definition in &stg.definitions {
        let _ = write!(printer.text, "\n{} = ", definition.name);
        match definition.value {
            Value::Code(code) => printer.closure(Closure { code, captures: &[] }),
            Value::Input(number) => printer.text += &format!("input {number}"),
        }
        printer.text.push('\n');
    }
    printer.text.trim_start().to_owned()
}

impl<'a> Printer<'_, 'a> {
    fn local(&self, local: Local) -> String {
        format!("{}%{}", self.names[local.0 as usize], local.0)
    }

    fn locals(&self, locals: impl IntoIterator<Item = Local>) -> String {
        locals.into_iter().map(|local| self.local(local)).collect::<Vec<_>>().join(", ")
    }

    fn atom(&self, atom: Atom<'a>) -> String {
        match atom {
            Atom::Local(local) => self.local(local),
            Atom::Static(index) => format!("static{index}"),
            Atom::Literal(Literal::Null) => "null".to_owned(),
            Atom::Literal(Literal::Nil) => "[]".to_owned(),
            Atom::Literal(Literal::Bool(value)) => value.to_string(),
            Atom::Literal(Literal::Int(value)) => value.to_string(),
            Atom::Literal(Literal::Unsigned(value)) => value.to_string(),
            Atom::Literal(Literal::Float(value)) => format!("{value:?}"),
            Atom::Literal(Literal::Text(text)) => format!("{text:?}"),
            Atom::Literal(Literal::Symbol(name)) => format!(":{name}"),
        }
    }

    fn atoms(&self, atoms: &[Atom<'a>]) -> String {
        atoms.iter().map(|&atom| self.atom(atom)).collect::<Vec<_>>().join(", ")
    }

    fn top(&self, top: Top) -> &str {
        match top {
            Top::Own(index) => self.stg.definitions[index as usize].name,
            Top::Library(index) => self.library.name(Global(index)),
        }
    }

    fn data(&self, data: Data<'a>) -> String {
        match data {
            Data::List(parts) => {
                let (items, tail) = parts.split_at(parts.len() - 1);
                format!("[{} : {}]", self.atoms(items), self.atoms(tail))
            }
            Data::Block(fields, values) => {
                let pairs = fields
                    .iter()
                    .zip(values)
                    .map(|(field, &value)| format!("{}: {}", field.key, self.atom(value)));
                format!("{{{}}}", pairs.collect::<Vec<_>>().join(", "))
            }
            Data::Construct(name, fields) => format!("{name}({})", self.atoms(fields)),
            Data::Meta(&[meta, value]) => format!("{} // {}", self.atom(value), self.atom(meta)),
        }
    }

    fn line(&mut self, start: &str) {
        let _ = write!(self.text, "\n{:1$}{start}", "", 2 * self.depth.min(DEEPEST_INDENT));
    }

    fn closure(&mut self, Closure { code, captures }: Closure<'a>) {
        let outside: Vec<_> = captures.iter().map(|&atom| self.atom(atom)).collect();
        let names = std::mem::replace(&mut self.names, code.names);
        let Code { arity, free, body, .. } = *code;
        let pairs: Vec<_> = free
            .iter()
            .zip(outside)
            .map(|(&local, atom)| format!("{} = {atom}", self.local(local)))
            .collect();
        self.text += &match arity {
            0 => "thunk".to_owned(),
            _ => format!("function({})", self.locals((0..arity as u32).map(Local))),
        };
        if !pairs.is_empty() {
            let _ = write!(self.text, " capturing {}", pairs.join(", "));
        }
        self.body(body);
        self.names = names;
    }

    fn body(&mut self, body: &Body<'a>) {
        self.depth += 1;
        for statement in body.statements {
            self.line(&statement.local.map(|local| self.local(local) + " = ").unwrap_or_default());
            recurse(|| self.form(statement.node.form));
        }
        self.line("");
        recurse(|| self.form(body.result.form));
        self.depth -= 1;
    }

    fn part(&mut self, title: &str, body: Option<&Body<'a>>) {
        if let Some(body) = body {
            self.line(title);
            self.body(body);
        }
    }

    fn form(&mut self, form: Form<'a>) {
        self.text += &match form {
            Form::Atom(atom) => self.atom(atom),
            Form::Eval(atom) => format!("eval {}", self.atom(atom)),
            Form::Top(top) => self.top(top).to_owned(),
            Form::Select(Selector::Head, list) => format!("head {}", self.atom(list)),
            Form::Select(Selector::Tail, list) => format!("tail {}", self.atom(list)),
            Form::Select(Selector::Key(key), block) => format!("{}.{key}", self.atom(block)),
            Form::Data(data) => self.data(data),
            Form::BigBlock(fields, values) => {
                format!("block of {} from {}", fields.len(), self.atom(values))
            }
            Form::Closure(closure) => return self.closure(closure),
            Form::Cheap { .. } => "if cheap".to_owned(),
            Form::Binary { op, operands, .. } => format!("{op:?}({})", self.atoms(operands)),
            Form::IsNil(value) => format!("nil? {}", self.atom(value)),
            Form::Interpolate(parts) => format!("interpolate({})", self.atoms(parts)),
            Form::Call(top, args) => format!("call {}({})", self.top(top), self.atoms(args)),
            Form::Apply(function, args) => {
                format!("apply {}({})", self.atom(function), self.atoms(args))
            }
            Form::Primitive(primitive, args) => {
                format!("{}({})", primitive.signature().name, self.atoms(args))
            }
            Form::If { .. } => "if".to_owned(),
            Form::Case { value, .. } => format!("case {}", self.atom(value)),
            Form::Array(size) => format!("array of {}", size.get()),
            Form::Load(array, place) => format!("{}[{place}]", self.local(array)),
            Form::Store { object, place, value } => {
                format!("{}[{place}] := {}", self.local(object), self.atom(value))
            }
        };
        match form {
            Form::Cheap { attempt, thunk } => {
                self.body(attempt);
                self.line("else ");
                self.closure(thunk);
            }
            Form::Binary { otherwise, .. } => self.part("if not small", otherwise),
            Form::If { condition, then, otherwise } => {
                self.body(condition);
                self.part("then", Some(then));
                self.part("else", Some(otherwise));
            }
            Form::Case { arms, default, .. } => {
                for arm in arms {
                    let pattern = match arm.pattern {
                        Pattern::Cons(head, tail) => {
                            format!("[{} : {}]", self.local(head), self.local(tail))
                        }
                        Pattern::Nil => "[]".to_owned(),
                        Pattern::Constructor(name, fields) => {
                            format!("{name}({})", self.locals(fields.iter().copied()))
                        }
                        Pattern::Key(key, value) => format!("{{{key}: {}}}", self.local(value)),
                    };
                    self.part(&format!("of {pattern}"), Some(arm.body));
                }
                self.part("else", default);
            }
            _ => {}
        }
    }
}
