//! Runs test programs on the real machine, against the compiled test library.

use std::cell::RefCell;
use std::sync::{Arc, LazyLock};

use mallee_compile::{Library, Options, build_library, compile};
use mallee_core::primitive::Host;
use mallee_core::{Arena, Builder, Diagnostic, Primitive};
use mallee_machine::{Config, Context, Machine, Module, Native, Root, Value, View};

use crate::evaluator::Stop;
use crate::notation;
use crate::picture::{Layer, picture};

pub static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    Library::new(build_library(&core, notation::library(&core)).leak())
});

#[derive(Default)]
struct Printed(RefCell<Vec<String>>);

fn natives(primitive: Primitive) -> Option<Native> {
    if primitive != Host::Print.into() {
        return mallee_builtins::native(primitive);
    }
    Some(|cx| {
        let line = cx.arg(0).as_text().unwrap().to_string();
        cx.state::<Printed>().unwrap().0.borrow_mut().push(line);
        Ok(Value::NULL)
    })
}

/// A program that has been loaded and not yet evaluated.
pub struct Run {
    pub machine: Machine,
    value: Root,
}

impl Run {
    pub fn new(text: &str, options: &Options, config: Config) -> Self {
        let arena = Arena::new();
        let core = Builder::new(&arena);
        let entry = notation::read(&core, text, &*LIBRARY);
        let module = Arc::new(compile(&core, entry, &LIBRARY, options).unwrap());
        let library = Arc::new(Module::from_static(LIBRARY.code()));
        let mut machine = Machine::new(library, natives, config).unwrap();
        machine.set_state(Printed::default());
        let value = machine.drive(|cx| Ok(cx.root(cx.load(&module, &[])))).unwrap();
        Self { machine, value }
    }

    /// The label of the value's outermost layer.
    pub fn label(&mut self) -> Result<String, Diagnostic> {
        layer(&mut self.machine, &self.value).map(|(label, _)| label)
    }

    pub fn picture(&mut self) -> String {
        let mut layer = |part: Root| layer(&mut self.machine, &part).map_err(|_| Stop::Error);
        picture(self.value.clone(), &mut layer).unwrap()
    }

    pub fn printed(&self) -> Vec<String> {
        self.machine.state::<Printed>().unwrap().0.take()
    }
}

fn layer(machine: &mut Machine, part: &Root) -> Result<Layer<Root>, Diagnostic> {
    machine.drive(|cx| {
        let (label, parts) = describe(cx, cx.force(cx.open(part).unwrap())?);
        Ok((label, parts.into_iter().map(|part| cx.root(part)).collect()))
    })
}

fn describe<'h>(cx: &Context<'h>, value: Value<'h>) -> Layer<Value<'h>> {
    let leaf = |label: String| (label, Vec::new());
    match value.view() {
        View::Meta { meta, value } => {
            let (label, parts) = describe(cx, value);
            (format!("meta {label}"), [vec![meta], parts].concat())
        }
        View::Int(number) => leaf(number.to_string()),
        View::Bool(value) => leaf(value.to_string()),
        View::Null => leaf("Null".into()),
        View::Nil => leaf("Nil".into()),
        View::Text(text) => leaf(format!("{:?}", &*text)),
        View::Function => leaf("function".into()),
        View::Cons(head, tail) => ("cons".into(), vec![head, tail]),
        View::Block(block) => {
            let (keys, values): (Vec<_>, _) =
                cx.fields(block).iter().map(|(key, value)| (cx.name(key), value)).unzip();
            (format!("{keys:?}"), values)
        }
        View::Constructor(name, fields) => (cx.name(name).into(), fields.into()),
        _ => leaf(cx.describe(value)),
    }
}
