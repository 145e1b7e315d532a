//! What evaluating an expression, or calling a function, is certain to evaluate.

use mallee_core::Var;
use smallvec::SmallVec;

/// Any more needed variables are forgotten, which is safe and keeps the analysis linear.
const MOST_VARS: usize = 16;

/// What evaluation may do besides giving a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purity {
    #[default]
    Pure,
    /// It calls an unknown function, whose effects are in no order until a `Force` gives them one.
    Opaque,
    /// It may have an effect that nothing may overtake.
    Impure,
}

#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// Variables certain to be evaluated before any ordered effect, earliest first.
    pub vars: SmallVec<[Var; 6]>,
    /// It fails in a way that only shows a fault, such as a match with no arm. Such a branch does
    /// not keep its siblings from being strict.
    pub fails: bool,
    pub purity: Purity,
}

impl Needs {
    pub fn add(&mut self, var: Var) {
        if self.vars.len() < MOST_VARS && !self.vars.contains(&var) {
            self.vars.push(var);
        }
    }

    /// Removes `var`, and says whether it was needed.
    pub fn take(&mut self, var: Var) -> bool {
        let before = self.vars.len();
        self.vars.retain(|other| *other != var);
        self.vars.len() < before
    }

    /// This, and then `next`.
    pub fn then(&mut self, next: &Self) {
        if self.purity != Purity::Impure && !self.fails {
            next.vars.iter().for_each(|&var| self.add(var));
            self.fails = next.fails;
        }
        self.perhaps(next.purity);
    }

    /// This, and then possibly something of that `purity`.
    pub fn perhaps(&mut self, purity: Purity) {
        self.purity = self.purity.max(purity);
    }

    /// Either this or `other`.
    pub fn or(mut self, other: Self) -> Self {
        let purity = self.purity.max(other.purity);
        let ignored = |needs: &Self| needs.fails && needs.purity != Purity::Impure;
        if ignored(&self) {
            return Self { purity, ..other };
        }
        if !ignored(&other) {
            self.vars.retain(|var| other.vars.contains(var));
            self.fails = false;
        }
        Self { purity, ..self }
    }
}

/// What a call with all its arguments needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strictness {
    /// The positions of the needed parameters, from 1, in four bits each and lowest first.
    order: u64,
    pub purity: Purity,
}

impl Strictness {
    /// All that is safe to assume of a function that has not been analysed.
    pub const UNKNOWN: Self = Self { order: 0, purity: Purity::Opaque };

    /// A function that needs the parameters at `positions` in that order. Only the first 15 count.
    pub fn new(positions: impl Iterator<Item = usize>, purity: Purity) -> Self {
        let digits = positions.filter(|&position| position < 15).zip((0..64).step_by(4));
        let order = digits.fold(0, |order, (position, at)| order | (position as u64 + 1) << at);
        Self { order, purity }
    }

    /// The positions of the needed parameters, earliest needed first.
    pub fn params(self) -> impl Iterator<Item = usize> {
        (0..64).step_by(4).map_while(move |at| ((self.order >> at & 15) as usize).checked_sub(1))
    }

    /// The form in which the library's image holds it.
    pub fn to_bits(self) -> u64 {
        self.order | (self.purity as u64) << 60
    }

    pub fn from_bits(bits: u64) -> Self {
        let purity = [Purity::Pure, Purity::Opaque, Purity::Impure][(bits >> 60) as usize];
        Self { order: bits & (u64::MAX >> 4), purity }
    }
}
