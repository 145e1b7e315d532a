//! What a name's declaration says about how its uses are read.

use crate::syntax::Placing;

/// Higher binds more tightly.
pub type Precedence = u16;

pub const LOOKUP: Precedence = 90;
pub const CATENATION: Precedence = 20;
pub const DEFAULT_PRECEDENCE: Precedence = 50;

/// The precedence that `precedence: :name` means.
pub fn named_precedence(name: &str) -> Option<Precedence> {
    Some(match name {
        "lookup" | "call" => LOOKUP,
        "bool-unary" => 88,
        "exp" => 85,
        "prod" => 80,
        "sum" => 75,
        "shift" => 60,
        "bitwise" => 55,
        "cmp" => DEFAULT_PRECEDENCE,
        "append" => 45,
        "map" => 42,
        "eq" => 40,
        "bool-prod" => 35,
        "bool-sum" => 30,
        "cat" => CATENATION,
        "clause" => 15,
        "apply" => 10,
        "meta" => 5,
        _ => return None,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity {
    pub placing: Placing,
    pub precedence: Precedence,
    pub is_right_associative: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Plain,
    Operator(Fixity),
    /// A block tagged with this name is monadic.
    Monad,
    /// Brackets whose value has `bind` and `return`.
    MonadBrackets,
    /// Brackets whose value has a `namespace` with `bind` and `return`.
    MonadBracketsByNamespace,
}

/// Every notation but for its fixity's numbers. Its place here is its code.
const KINDS: [Notation; 7] = {
    const fn operator(placing: Placing) -> Notation {
        Notation::Operator(Fixity { placing, precedence: 0, is_right_associative: false })
    }
    [
        Notation::Plain,
        Notation::Monad,
        Notation::MonadBrackets,
        Notation::MonadBracketsByNamespace,
        operator(Placing::Prefix),
        operator(Placing::Infix),
        operator(Placing::Postfix),
    ]
};

impl Notation {
    /// The form in which it is kept with a compiled library. Plain is zero.
    pub fn to_attributes(mut self) -> u32 {
        let (precedence, is_right) = match &mut self {
            Self::Operator(Fixity { precedence, is_right_associative, .. }) => {
                (std::mem::take(precedence), std::mem::take(is_right_associative))
            }
            _ => (0, false),
        };
        let kind = KINDS.iter().position(|&kind| kind == self).unwrap_or(0);
        let [low, high] = precedence.to_le_bytes();
        u32::from_le_bytes([kind as u8, is_right.into(), low, high])
    }

    pub fn from_attributes(attributes: u32) -> Self {
        let [kind, is_right, low, high] = attributes.to_le_bytes();
        let precedence = Precedence::from_le_bytes([low, high]);
        match KINDS.get(usize::from(kind)).copied().unwrap_or_default() {
            Self::Operator(fixity) => {
                Self::Operator(Fixity { precedence, is_right_associative: is_right != 0, ..fixity })
            }
            other => other,
        }
    }
}
