//! Core written as S-expressions, so that test programs are short and can be read.

use std::ops::Range;

use mallee_core::{
    Arm, BinaryOp, Binding, Builder, Export, Exports, Expr, Field, Kind, LibrarySource, Literal,
    Primitive, SourceFile, Span, Var,
};

/// The library that test programs may use, as a list of bindings.
pub const LIBRARY: &str = include_str!("library.core");

/// The spelling of each of [`BinaryOp::ALL`].
pub const OPERATORS: [&str; 13] =
    ["+", "-", "*", "/", "%", "quot", "rem", "=", "!=", "<", "<=", ">", ">="];

/// Reads one expression. Names that it does not bind come from `exports`.
pub fn read<'a>(core: &Builder<'a>, text: &str, exports: &dyn Exports) -> Expr<'a> {
    let file = core.sources().add("test.core", text).unwrap();
    let tree = parse(core.str(text), &mut 0).unwrap();
    Reader { core, exports, file: Some(file), scope: Vec::new() }.expr(&tree)
}

pub fn library<'a>(core: &Builder<'a>) -> LibrarySource<'a> {
    let tree = parse(LIBRARY, &mut 0).unwrap();
    let exports = &mallee_core::NoExports;
    let bindings = Reader { core, exports, file: None, scope: Vec::new() }.bindings(&tree);
    let export = |b: &Binding| Export { name: core.name(b.var), var: b.var, attributes: 0 };
    LibrarySource { exports: bindings.iter().map(export).collect(), bindings }
}

/// `text` with the library bound round it, so that it is all the user's code.
pub fn with_library(text: &str) -> String {
    format!("(let {LIBRARY} {text})")
}

struct Tree<'a> {
    /// Empty for a list.
    word: &'a str,
    items: Vec<Tree<'a>>,
    bytes: Range<usize>,
}

/// Gives `None` at a closing parenthesis.
fn parse<'a>(text: &'a str, at: &mut usize) -> Option<Tree<'a>> {
    let rest = text[*at..].trim_start();
    let start = text.len() - rest.len();
    *at = start + 1;
    let (word, items) = match rest.as_bytes()[0] {
        b')' => return None,
        b'(' => ("", std::iter::from_fn(|| parse(text, at)).collect()),
        _ => {
            let word = rest.split(|c: char| c.is_whitespace() || c == ')').next().unwrap();
            *at = start + word.len();
            (word, Vec::new())
        }
    };
    Some(Tree { word, items, bytes: start..*at })
}

struct Reader<'r, 'a> {
    core: &'r Builder<'a>,
    exports: &'r dyn Exports,
    file: Option<SourceFile>,
    scope: Vec<Var>,
}

impl<'a> Reader<'_, 'a> {
    fn expr(&mut self, tree: &Tree<'a>) -> Expr<'a> {
        let outer = self.scope.len();
        let kind = match &tree.items[..] {
            [] => self.word(tree.word),
            [first, rest @ ..] => self.form(first, rest),
        };
        self.scope.truncate(outer);
        let span = self.file.as_ref().map_or(Span::NONE, |file| file.span(tree.bytes.clone()));
        self.core.node(span, kind)
    }

    fn word(&self, word: &'a str) -> Kind<'a> {
        Kind::Literal(match word {
            "null" => Literal::Null,
            "nil" => Literal::Nil,
            "true" | "false" => Literal::Bool(word == "true"),
            _ if word.starts_with('"') => Literal::Text(word.trim_matches('"')),
            _ if word.starts_with(':') => Literal::Symbol(&word[1..]),
            _ if word.parse::<i64>().is_ok() => Literal::Int(word.parse().unwrap()),
            _ => {
                return match self.scope.iter().rfind(|&&var| self.core.name(var) == word) {
                    Some(&var) => Kind::Var(var),
                    None => Kind::Global(self.exports.find(word).expect(word).global),
                };
            }
        })
    }

    fn form(&mut self, first: &Tree<'a>, rest: &[Tree<'a>]) -> Kind<'a> {
        let core = self.core;
        match (first.word, rest) {
            ("fn", [params, body]) => {
                Kind::Lambda { params: self.binders(&params.items), body: self.expr(body) }
            }
            ("let", [bindings, body]) => {
                Kind::Let { bindings: core.slice(&self.bindings(bindings)), body: self.expr(body) }
            }
            ("force", [var, value, body]) => Kind::Force {
                value: self.expr(value),
                var: self.binder(var),
                body: self.expr(body),
            },
            ("if", [condition, then, otherwise]) => Kind::If {
                condition: self.expr(condition),
                then: self.expr(then),
                otherwise: self.expr(otherwise),
            },
            ("cons", [items @ .., tail]) => {
                Kind::List { items: self.exprs(items), tail: self.expr(tail) }
            }
            ("case", [list, nil, parts, cons, other @ ..]) => Kind::CaseList {
                list: self.expr(list),
                nil: self.expr(nil),
                other: other.first().map(|other| self.expr(other)),
                head: self.binder(&parts.items[0]),
                tail: self.binder(&parts.items[1]),
                cons: self.expr(cons),
            },
            ("block", fields) => {
                let field =
                    |f: &Tree<'a>| Field { key: f.items[0].word, value: self.expr(&f.items[1]) };
                Kind::Block(core.arena().alloc_slice_fill_iter(fields.iter().map(field)))
            }
            ("get", [block, key, default @ ..]) => Kind::Lookup {
                block: self.expr(block),
                key: key.word,
                default: default.first().map(|default| self.expr(default)),
            },
            ("make", [name, fields @ ..]) => {
                Kind::Construct { name: name.word, fields: self.exprs(fields) }
            }
            ("match", [value, arms @ .., default]) => Kind::Match {
                value: self.expr(value),
                default: self.expr(default),
                arms: core.arena().alloc_slice_fill_iter(arms.iter().map(|arm| self.arm(arm))),
            },
            ("text", parts) => Kind::Interpolate(self.exprs(parts)),
            (word, args) => match OPERATORS.iter().position(|&operator| operator == word) {
                Some(op) => Kind::Binary {
                    op: BinaryOp::ALL[op],
                    left: self.expr(&args[0]),
                    right: self.expr(&args[1]),
                    otherwise: args.get(2).map(|otherwise| self.expr(otherwise)),
                },
                None if word.starts_with(char::is_uppercase) => Kind::Primitive {
                    primitive: Primitive::named(word).expect(word),
                    args: self.exprs(args),
                },
                None => Kind::Apply { function: self.expr(first), args: self.exprs(args) },
            },
        }
    }

    fn arm(&mut self, arm: &Tree<'a>) -> Arm<'a> {
        let (outer, pattern) = (self.scope.len(), &arm.items[0].items);
        let (fields, body) = (self.binders(&pattern[1..]), self.expr(&arm.items[1]));
        self.scope.truncate(outer);
        Arm { name: pattern[0].word, fields, body }
    }

    fn bindings(&mut self, bindings: &Tree<'a>) -> Vec<Binding<'a>> {
        let vars: Vec<_> = bindings.items.iter().map(|b| self.binder(&b.items[0])).collect();
        let binding = |(var, b): (Var, &Tree<'a>)| Binding { var, value: self.expr(&b.items[1]) };
        vars.into_iter().zip(&bindings.items).map(binding).collect()
    }

    fn exprs(&mut self, trees: &[Tree<'a>]) -> &'a [Expr<'a>] {
        self.core.arena().alloc_slice_fill_iter(trees.iter().map(|tree| self.expr(tree)))
    }

    fn binder(&mut self, name: &Tree<'a>) -> Var {
        let var = self.core.fresh(name.word);
        self.scope.push(var);
        var
    }

    fn binders(&mut self, names: &[Tree<'a>]) -> &'a [Var] {
        self.core.arena().alloc_slice_fill_iter(names.iter().map(|name| self.binder(name)))
    }
}
