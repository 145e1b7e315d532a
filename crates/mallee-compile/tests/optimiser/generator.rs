//! Makes programs from a list of numbers. Smaller numbers, and fewer, make simpler programs.
//!
//! The programs are mostly well typed, so that they run for a while, with failures, metadata,
//! cycles and the odd type error strewn in.

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Int,
    Bool,
    List,
    Block,
    Maybe,
    Unary,
    Binary,
    Test,
    /// A function with effects. It is only ever called by a statement.
    Action,
}

use Type::{Action, Binary, Block, Bool, Int, List, Maybe, Test, Unary};

const VALUES: [Type; 8] = [Int, List, Bool, Block, Maybe, Unary, Binary, Test];

/// In a template, `$` and a letter is an expression of a type (`?` is the template's own type and
/// `~` one other, chosen once), and `#` and a digit is a variable of the template's own. After a
/// backtick, `+` with a digit and a type brings one into scope, and `-` ends the scope of them all.
const ANY: &[&str] = &[
    "(let ((#1 $~)) `+1~$?)",
    "(let ((#1 $~) (#2 `+1~$?)) `+2?$?)",
    "(if $b $? $?)",
    "(when $b $? $?)",
    "((fn (#1 #2) `+1~`+2i$?) `-$~ $i)",
    "(case $l $? (#1 #2) `+1i`+2l$?)",
    "(case $l $? (#1 #2) `+1i`+2l$? `-$?)",
    "(let ((#1 $l)) `+1l(if (nil? #1) $? (let ((#2 (head #1)) (#3 (tail #1))) `+2i`+3l$?)))",
    "(match $m ((Some #1) `+1i$?) `-((None) $?) $?)",
    "(force #1 $~ `+1~$?)",
    "(let ((#1 $~)) (force _ #1 `+1~$?))",
    "(get (block (x $?) (y $~)) x)",
    "(get $k missing $?)",
    "(let ((#1 (block (x $?) (y $~)))) (let ((#2 (get #1 x)) (#3 (get #1 y))) `+2?`+3~$?))",
    "(WITH_META (block (note $i)) $?)",
    "(constant $? $~)",
    "(let ((#1 $k)) `+1k(if (< (get #1 a) $i) $? (let ((#2 (get #1 a))) `+2i$?)))",
    "(head (cons $? $~ nil))",
    "(let ((#1 (fn (#2) `+2~$?))) `-(if $b (#1 $~) (constant (#1 $~) #1)))",
    "(let (`+1?`+2~(#1 $?) (#2 $~)) $?)",
    // Loops over a count, a list, and each other.
    "(let ((#1 (fn (#2 #3) `+2i`+3?(if (<= #2 0) $? (#1 (- #2 1) $?))))) `-(#1 (% $i 4) $?))",
    "(let ((#1 (fn (#2) `+2i(if (<= #2 0) $? (let ((#3 (#1 (- #2 1)))) `+3?$?))))) (#1 3))",
    "(let ((#1 (fn (#2 #3 #4) `+2u`+3?(case #4 $? (#5 #6) `+5i(if $b (#1 #2 $? #6) $?))))) `-(#1 $u $? $l))",
    "(let ((#1 (fn (#2) (case #2 $? (#3 #4) `+3i(let ((#5 (#1 #4))) `+5?$?))))) `-(#1 $l))",
    "(let ((#1 (fn (#3) `+3i(if (<= #3 0) $? (#2 (- #3 1) $?)))) `-(#2 (fn (#4 #5) `+5?(if $b $? (#1 #4))))) (#1 3))",
];

const INTS: &[&str] = &[
    "(+ $i $i)",
    "(- $i $i)",
    "(* $i $i)",
    "(/ $i $i)",
    "(% $i $i)",
    "(quot $i $i)",
    "(rem $i $i)",
    "($u $i)",
    "($w $i $i)",
    "(($w $i) $i)",
    "(head $l)",
    "(get $k a)",
    "(get $k b $i)",
    "(sum $l)",
    "(foldl $w $i $l)",
    "(foldr $w $i $l)",
    "(fold $w $i $l)",
];

const BOOLS: &[&str] = &[
    "(< $i $i)",
    "(= $i $i)",
    "(>= $i $i)",
    "(!= $i $i)",
    "(and $b $b)",
    "(or $b $b)",
    "(NOT $b)",
    "(nil? $l)",
    "($t $i)",
    "(all $t $l)",
    "(even (% $i 5))",
];

const LISTS: &[&str] = &[
    "(cons $i $l)",
    "(cons $i $i $l)",
    "(tail $l)",
    "(range (% $i 3) (% $i 7))",
    "(map $u $l)",
    "(filter $t $l)",
    "(take (% $i 5) $l)",
    "(take 4 (iterate $u $i))",
    "(append $l $l)",
    "(append (cons $i nil) $l)",
    "(drop-while $t $l)",
    "(zip-with $w $l $l)",
    "(mapcat (fn (#1) `+1i$l) `-$l)",
    "(let ((#1 (cons $i (map $u #1)))) (take 3 #1))",
    "(let ((#1 (fn (#2) `+2i(if (<= #2 0) $l (if $b (cons $i (#1 (- #2 1))) (#1 (- #2 2))))))) (#1 4))",
];

const BLOCKS: &[&str] = &[
    "(block (a $i) (b $i))",
    "(block (c (text $i \"-\" $i)) (a $i))",
    "($k $k)",
    "((block (d $l)) $k)",
];
const UNARY: &[&str] = &["(fn (#1) `+1i$i)", "($w $i)", "(compose $u $u)", "(twice $u)"];
const BINARY: &[&str] = &["(fn (#1 #2) `+1i`+2i$i)", "(fn (#1) `+1i$u)", "(flip $w)"];
const TESTS: &[&str] = &["(fn (#1) `+1i$b)", "(compose $t $u)"];
const ACTIONS: &[&str] = &["(fn (#1) `+1i$s)", "(if $b $a $a)"];

/// Effects in order, and then an integer.
const STATEMENTS: &[&str] = &[
    "(force #1 ($a $i) `+1i$s)",
    "(force _ (PRINT (text $i)) $s)",
    "(force _ (each $a $l) $s)",
    "(let ((#1 $~)) `+1~$s)",
    "(let ((#1 $a)) `+1a(force _ (#1 1) $s))",
    "(force #1 $s `+1i$s)",
    "(if $b $s $s)",
    "((fn (#1 #2) `+1a`+2i$s) `-$a $i)",
];

/// A program whose value is data.
pub fn value(choices: &[u8]) -> String {
    // Code is treated differently inside a function, and outside all of them.
    let template = "(let ((#1 (fn (#2) `+2i(block (int $i) (other $~) (list $l)))))
                      `-(block (outside $i) (inside (#1 3)) (function #1)))";
    Generator::new(choices).fill(template, Int, 6)
}

/// A program that prints.
pub fn script(choices: &[u8]) -> String {
    Generator::new(choices).fill(
        "(let ((#1 (fn (#2) `+2i$s))) `-(force _ (each #1 (range 1 3)) $s))",
        Int,
        7,
    )
}

struct Generator<'c> {
    choices: std::slice::Iter<'c, u8>,
    scope: Vec<(String, Type)>,
    templates: usize,
}

impl<'c> Generator<'c> {
    fn new(choices: &'c [u8]) -> Self {
        Self { choices: choices.iter(), scope: Vec::new(), templates: 0 }
    }

    fn below(&mut self, limit: usize) -> usize {
        self.choices.next().map_or(0, |&choice| usize::from(choice) % limit)
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    fn expr(&mut self, of: Type, depth: usize) -> String {
        let own = match of {
            Int => INTS,
            Bool => BOOLS,
            List => LISTS,
            Block => BLOCKS,
            Maybe => &["(make Some $i)"],
            Unary => UNARY,
            Binary => BINARY,
            Test => TESTS,
            Action => ACTIONS,
        };
        let template = match self.below(128) {
            _ if depth == 0 => return self.leaf(of),
            0..30 => return self.leaf(of),
            _ if of == Action => self.pick(own),
            30..90 => self.pick(own),
            90..125 => self.pick(ANY),
            125 => "$~",
            _ => "(PANIC \"no\")",
        };
        self.fill(template, of, depth - 1)
    }

    fn leaf(&mut self, of: Type) -> String {
        let vars: Vec<_> = self.scope.iter().rev().filter(|(_, is)| *is == of).cloned().collect();
        if !vars.is_empty() && self.below(5) < 4 {
            return vars[self.below(vars.len())].0.clone();
        }
        let constants: &[&str] = match of {
            Int => &["1", "2", "3", "5", "0", "-4", "seven", "6", "11", "4611686018427387903"],
            Bool => &["true", "false"],
            List => &["(range 0 3)", "nil", "(cons 4 9 2 nil)"],
            Block => &["(block (a 1))", "defaults"],
            Maybe => &["(make None)", "(make Some 1)", "(make Some 1 2)"],
            Unary => &["(plus 1)", "documented", "(get maths double)", "(get maths quadruple)"],
            Binary => &["add", "constant"],
            Test => &["(fn (n) (< n 2))", "(constant true)"],
            Action => &["say"],
        };
        self.pick(constants).into()
    }

    fn statement(&mut self, depth: usize) -> String {
        if depth == 0 || self.below(8) == 0 {
            return self.expr(Int, depth.min(2));
        }
        let template = self.pick(STATEMENTS);
        self.fill(template, Int, depth - 1)
    }

    fn fill(&mut self, template: &str, own: Type, depth: usize) -> String {
        self.templates += 1;
        let (id, outer, other) = (self.templates, self.scope.len(), self.pick(&VALUES));
        let var = |digit: char| format!("v{id}_{digit}");
        let of = |letter| match letter {
            '?' => own,
            '~' => other,
            _ => [Int, Bool, List, Block, Maybe, Unary, Binary, Test, Action]
                ["iblkmuwta".find(letter).unwrap()],
        };
        let (mut text, mut rest) = (String::new(), template.chars());
        while let Some(mark) = rest.next() {
            let mut next = || rest.next().unwrap();
            match mark {
                '#' => text += &var(next()),
                '$' => match next() {
                    's' => text += &self.statement(depth),
                    letter => text += &self.expr(of(letter), depth),
                },
                '`' if next() == '+' => self.scope.push((var(next()), of(next()))),
                '`' => self.scope.truncate(outer),
                _ => text.push(mark),
            }
        }
        self.scope.truncate(outer);
        text
    }
}
