//! How operators group, which goes by their names alone.

#[derive(Clone, Copy, PartialEq, Eq)]
enum Associativity {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy)]
pub(super) struct Fixity {
    level: u8,
    associativity: Associativity,
}

/// Which of two operators takes the operand between them.
pub(super) enum Grouping {
    Earlier,
    Later,
    Ambiguous,
}

impl Fixity {
    pub fn of(operator: &str) -> Self {
        use Associativity::{Left, Neither, Right};
        let (level, associativity) = match operator {
            "." => (10, Right),
            "^" => (9, Right),
            "**" | "++" => (9, Left),
            "*" | "/" | "<*>" | "<:*:>" => (8, Left),
            "!$" | "!$%" | "!$$" | "!@" | "!@%" | "!@@" => (8, Right),
            "+" | "-" | "??" | "<+>" | "<:+:>" => (7, Left),
            "::" | "<>" => (6, Right),
            "==" | "/=" | "~==" | "~/=" | "<" | "<=" | ">" | ">=" => (5, Neither),
            "&&" => (4, Right),
            "<&>" | "<:&:>" | "<:&>" | "<\\>" | "<:\\>" | "<^>" => (4, Left),
            "||" => (3, Right),
            "<|>" | "<:|:>" => (3, Left),
            ":=" | "+=" | "-=" => (2, Neither),
            ">>=" | ">>" => (1, Left),
            ">-" => (1, Right),
            "$" => (0, Right),
            _ => (10, Left),
        };
        Self { level, associativity }
    }

    pub fn grouping(self, later: Self) -> Grouping {
        match (self.associativity, later.associativity) {
            _ if self.level > later.level => Grouping::Earlier,
            _ if self.level < later.level => Grouping::Later,
            (Associativity::Left, Associativity::Left) => Grouping::Earlier,
            (Associativity::Right, Associativity::Right) => Grouping::Later,
            _ => Grouping::Ambiguous,
        }
    }
}
