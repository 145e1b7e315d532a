//! The three kinds of number, on the heap and off it.

use std::borrow::Cow;
use std::fmt;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use mallee_machine::{Context, Foreign, Value, View};

/// An integer that does not fit 64 bits. It displays as its decimal digits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Big(IBig);

impl fmt::Display for Big {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Foreign for Big {
    fn kind(&self) -> &'static str {
        "bignum"
    }

    fn size(&self) -> usize {
        self.0.bit_len() / 8
    }

    fn duplicate(&self) -> Option<Box<dyn Foreign + Send>> {
        Some(Box::new(self.clone()))
    }
}

/// A rational that is not an integer.
#[derive(Clone)]
struct Fraction(RBig);

impl Foreign for Fraction {
    fn kind(&self) -> &'static str {
        "rational"
    }

    fn size(&self) -> usize {
        Number::Rational(Cow::Borrowed(&self.0)).bits() / 8
    }

    fn duplicate(&self) -> Option<Box<dyn Foreign + Send>> {
        Some(Box::new(self.clone()))
    }
}

/// The results of `EXACT_RANK`, in order.
#[derive(Clone, Copy)]
pub(super) enum Rank {
    Integer,
    Rational,
    NotANumber,
    Float,
    Other,
}

impl Rank {
    pub fn of(value: Value<'_>) -> Self {
        match value.view() {
            View::Int(_) | View::Unsigned(_) => Self::Integer,
            View::Float(float) if float.is_nan() => Self::NotANumber,
            View::Float(_) => Self::Float,
            View::Foreign(_) if value.as_foreign::<Big>().is_some() => Self::Integer,
            View::Foreign(_) if value.as_foreign::<Fraction>().is_some() => Self::Rational,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Number<'h> {
    Integer(Cow<'h, IBig>),
    /// Never an integer.
    Rational(Cow<'h, RBig>),
    Float(f64),
}

impl From<IBig> for Number<'_> {
    fn from(integer: IBig) -> Self {
        Self::Integer(Cow::Owned(integer))
    }
}

impl From<RBig> for Number<'_> {
    fn from(rational: RBig) -> Self {
        if rational.is_int() {
            rational.into_parts().0.into()
        } else {
            Self::Rational(Cow::Owned(rational))
        }
    }
}

impl<'h> Number<'h> {
    pub fn read(value: Value<'h>) -> Option<Self> {
        Some(match value.view() {
            View::Int(integer) => IBig::from(integer).into(),
            View::Unsigned(integer) => IBig::from(integer).into(),
            View::Float(float) => Self::Float(float),
            _ => match value.as_foreign() {
                Some(Big(integer)) => Self::Integer(Cow::Borrowed(integer)),
                None => Self::Rational(Cow::Borrowed(&value.as_foreign::<Fraction>()?.0)),
            },
        })
    }

    pub fn into_value<'v>(self, cx: &Context<'v>) -> Value<'v> {
        match self {
            Self::Integer(integer) => match (i64::try_from(&*integer), u64::try_from(&*integer)) {
                (Ok(small), _) => cx.int(small),
                (_, Ok(unsigned)) => cx.unsigned(unsigned),
                _ => cx.foreign(Big(integer.into_owned())),
            },
            Self::Rational(rational) => cx.foreign(Fraction(rational.into_owned())),
            Self::Float(float) => cx.float(float),
        }
    }

    /// How much room it takes.
    pub fn bits(&self) -> usize {
        match self {
            Self::Integer(integer) => integer.bit_len(),
            Self::Rational(ratio) => ratio.numerator().bit_len() + ratio.denominator().bit_len(),
            Self::Float(_) => 64,
        }
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Integer(integer) => integer.is_zero(),
            Self::Rational(_) => false,
            Self::Float(float) => *float == 0.0,
        }
    }

    pub fn to_float(&self) -> f64 {
        match self {
            Self::Integer(integer) => integer.to_f64().value(),
            Self::Rational(rational) => rational.to_f64().value(),
            Self::Float(float) => *float,
        }
    }

    /// Its exact value, which every number but the infinities and NaN has.
    pub fn to_rational(&self) -> Option<Cow<'_, RBig>> {
        match self {
            Self::Integer(integer) => Some(Cow::Owned(IBig::clone(integer).into())),
            Self::Rational(rational) => Some(Cow::Borrowed(rational)),
            Self::Float(float) => RBig::try_from(*float).ok().map(Cow::Owned),
        }
    }
}
