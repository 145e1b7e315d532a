//! Reading a type. From loosest to tightest: `forall`, `|`, `->`, application and `?`.

use mallee_core::{Builder, MAX_NESTING, recurse};

use super::{Binder, RecordField, Type};

type Parsed<T> = Result<T, String>;

const PRIMITIVES: [&str; 12] = [
    "number", "string", "symbol", "bool", "null", "datetime", "any", "top", "never", "set", "vec",
    "array",
];

const ERROR: Type<'static> = Type::Primitive("error");

/// The type that all of `text` spells.
pub(crate) fn parse<'a>(core: &Builder<'a>, text: &str) -> Parsed<Type<'a>> {
    let mut parser = Parser { core, rest: core.str(text).trim_start(), depth: 0 };
    let whole = parser.union()?;
    if parser.rest.is_empty() { Ok(whole) } else { Err(parser.expected("the end of the type")) }
}

struct Parser<'c, 'a> {
    core: &'c Builder<'a>,
    /// Never starts with white space.
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'_, 'a> {
    fn expected(&self, what: &str) -> String {
        match self.rest {
            "" => format!("expected {what}, but the type ends"),
            rest => format!("expected {what} before '{rest:.20}'"),
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.starts_with(token) && !self.take(token.len()).is_empty()
    }

    fn require(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("'{token}'"))) }
    }

    fn arrow(&mut self) -> bool {
        self.eat("->") || self.eat("→")
    }

    fn name(&mut self) -> Option<&'a str> {
        let ends = |&(at, letter): &(usize, char)| match letter {
            '-' => at == 0 || self.rest[at..].starts_with("->"),
            '_' | '$' => false,
            _ => !letter.is_alphabetic() && (at == 0 || !letter.is_numeric()),
        };
        let length = self.rest.char_indices().find(ends).map_or(self.rest.len(), |(at, _)| at);
        (length > 0).then(|| self.take(length))
    }

    fn boxed(&self, inner: Type<'a>) -> &'a Type<'a> {
        self.core.arena().alloc(inner)
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        match self.depth {
            ..=MAX_NESTING => Ok(()),
            _ => Err(format!("the type is nested more than {MAX_NESTING} deep")),
        }
    }

    fn union(&mut self) -> Parsed<Type<'a>> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat("|") {
            match self.function()? {
                Type::Union(inner) => branches.extend(inner),
                branch => branches.push(branch),
            }
        }
        Ok(match branches[..] {
            [only] => only,
            [inner, ERROR] | [ERROR, inner] => Type::Partial(self.boxed(inner)),
            _ => Type::Union(self.core.slice(&branches)),
        })
    }

    /// Every level of nesting passes through here.
    fn function(&mut self) -> Parsed<Type<'a>> {
        let depth = self.depth;
        self.deepen()?;
        let mut whole = recurse(|| self.application())?;
        if self.arrow() {
            let to = recurse(|| self.function())?;
            whole = Type::Function { from: self.boxed(whole), to: self.boxed(to) };
        }
        self.depth = depth;
        Ok(whole)
    }

    fn application(&mut self) -> Parsed<Type<'a>> {
        let mut whole = self.atom()?;
        let starts_atom = |letter: char| letter.is_alphabetic() || "([{\":_".contains(letter);
        while matches!(whole, Type::Variable(_) | Type::Applied { .. })
            && self.rest.starts_with(starts_atom)
        {
            self.deepen()?;
            let argument = self.atom()?;
            whole = Type::Applied { function: self.boxed(whole), argument: self.boxed(argument) };
        }
        while self.eat("?") {
            self.deepen()?;
            whole = Type::Partial(self.boxed(whole));
        }
        Ok(whole)
    }

    fn atom(&mut self) -> Parsed<Type<'a>> {
        if self.eat("(") {
            self.tuple()
        } else if self.eat("[") {
            self.list()
        } else if self.eat("{") {
            self.record()
        } else if self.eat(":") {
            self.name().map(Type::Symbol).ok_or_else(|| self.expected("the name of a symbol"))
        } else if let Some(text) = self.rest.strip_prefix('"') {
            let length = text.find('"').ok_or("a string in the type is not closed")?;
            Ok(Type::Text(&self.take(length + 2)[1..=length]))
        } else {
            let name = self.name().ok_or_else(|| self.expected("a type"))?;
            self.named(name)
        }
    }

    fn named(&mut self, name: &'a str) -> Parsed<Type<'a>> {
        let arity = match name {
            "forall" => return self.forall(),
            "block" => return Ok(Type::Record { fields: &[], rows: &[""] }),
            "ExecutionError" => return Ok(ERROR),
            "IO" | "Dict" | "NonEmpty" => 1,
            "Lens" | "Traversal" => 2,
            _ if PRIMITIVES.contains(&name) => return Ok(Type::Primitive(name)),
            _ => return Ok(Type::Variable(name)),
        };
        let arguments = (0..arity).map(|index| {
            self.require(if index == 0 { "(" } else { "," })?;
            self.union()
        });
        let arguments = arguments.collect::<Parsed<Vec<_>>>()?;
        self.require(")")?;
        Ok(Type::Constructed { name, arguments: self.core.slice(&arguments) })
    }

    fn forall(&mut self) -> Parsed<Type<'a>> {
        let mut binders = Vec::new();
        while binders.is_empty() || !self.eat(".") {
            let kinded = self.eat("(");
            let name = self.name().ok_or_else(|| self.expected("a type variable"))?;
            binders.push(Binder { name, kind: kinded.then(|| self.kind()).transpose()? });
        }
        let body = self.union()?;
        Ok(Type::Forall { binders: self.core.slice(&binders), body: self.boxed(body) })
    }

    /// From `::` to the bracket that closes the binder. Kinds are spelt and not checked.
    fn kind(&mut self) -> Parsed<&'a str> {
        self.require("::")?;
        let (mut spelling, mut open) = (String::new(), 0_usize);
        loop {
            if self.arrow() {
                spelling.push_str(" → ");
            } else if self.eat("*") {
                spelling.push('*');
            } else if self.eat("(") {
                spelling.push('(');
                open += 1;
            } else {
                self.require(")")?;
                let Some(fewer) = open.checked_sub(1) else { return Ok(self.core.str(&spelling)) };
                spelling.push(')');
                open = fewer;
            }
        }
    }

    fn tuple(&mut self) -> Parsed<Type<'a>> {
        let mut items = vec![self.union()?];
        if self.eat(")") {
            return Ok(items[0]);
        }
        while self.eat(",") && !self.rest.starts_with(')') {
            items.push(self.union()?);
        }
        self.require(")")?;
        Ok(Type::Tuple(self.core.slice(&items)))
    }

    fn list(&mut self) -> Parsed<Type<'a>> {
        let (mut prefix, mut last) = (Vec::new(), self.union()?);
        while self.eat(",") {
            prefix.push(std::mem::replace(&mut last, self.union()?));
        }
        if !(self.eat("…") || self.eat("...") || prefix.is_empty()) {
            return Err(self.expected("'...', or a tuple in round brackets,"));
        }
        self.require("]")?;
        Ok(match prefix[..] {
            [] => Type::List(self.boxed(last)),
            _ => Type::PrefixList { prefix: self.core.slice(&prefix), rest: self.boxed(last) },
        })
    }

    fn record(&mut self) -> Parsed<Type<'a>> {
        let (mut fields, mut rows) = (Vec::new(), Vec::new());
        while !self.eat("}") {
            if self.eat("..") {
                rows.push(self.name().unwrap_or_default());
            } else {
                let name = self.name().ok_or_else(|| self.expected("the name of a field"))?;
                let optional = self.eat("?");
                self.require(":")?;
                fields.push(RecordField { name, optional, value: self.union()? });
            }
            if !self.rest.starts_with('}') {
                self.require(",")?;
            }
        }
        fields.sort_by_key(|field| field.name);
        if let Some(twins) = fields.windows(2).find(|pair| pair[0].name == pair[1].name) {
            return Err(format!("the field '{}' is given twice", twins[0].name));
        }
        Ok(Type::Record { fields: self.core.slice(&fields), rows: self.core.slice(&rows) })
    }
}
