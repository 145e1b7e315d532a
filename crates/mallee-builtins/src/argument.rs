//! Reading evaluated values as the kinds that primitives expect.

use mallee_core::{Diagnostic, ErrorKind, Number};
use mallee_machine::{Block, Context, Foreign, Symbol, Text, Value, View};

/// The result of a step that cannot meet a thunk.
pub(crate) type Checked<T> = Result<T, Diagnostic>;

/// How many bytes of input a primitive may handle for one step.
const BYTES_PER_STEP: usize = 16;

/// The error for a bad argument of the right kind.
#[cold]
pub(crate) fn invalid(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(ErrorKind::Value, message)
}

/// The error for an index that a collection does not have.
#[cold]
pub(crate) fn out_of_range(index: i64, kind: &str, length: usize) -> Diagnostic {
    let message = format!("index {index} out of range for {kind} of length {length}");
    Diagnostic::new(ErrorKind::Lookup, message)
}

#[inline(always)]
pub(crate) fn as_number(value: Value<'_>) -> Option<Number> {
    match value.view() {
        View::Int(int) => Some(Number::Int(int)),
        View::Float(float) => Some(Number::Float(float)),
        View::Unsigned(unsigned) => Some(Number::Unsigned(unsigned)),
        _ => None,
    }
}

#[inline]
pub(crate) fn to_float(number: Number) -> f64 {
    match number {
        Number::Int(int) => int as f64,
        Number::Unsigned(unsigned) => unsigned as f64,
        Number::Float(float) => float,
    }
}

/// The integer that equals `number`, if 64 bits can hold it.
#[inline]
pub(crate) fn to_integer(number: Number) -> Option<Number> {
    match number {
        Number::Float(float) if float.fract() == 0.0 => Number::integer(float as i128),
        Number::Float(_) => None,
        _ => Some(number),
    }
}

/// Checked views of evaluated values, which look through metadata.
pub(crate) trait Expect<'h> {
    fn expect_number(&self, value: Value<'h>) -> Checked<Number>;

    /// An integer, or a float that equals one.
    fn expect_whole(&self, value: Value<'h>) -> Checked<i64>;

    /// A whole number that is not negative.
    fn expect_count(&self, value: Value<'h>) -> Checked<usize>;

    /// Also counts the work of reading it.
    fn expect_text(&self, value: Value<'h>) -> Checked<Text<'h>>;

    fn expect_symbol(&self, value: Value<'h>) -> Checked<Symbol<'h>>;

    fn expect_block(&self, value: Value<'h>) -> Checked<Block<'h>>;

    /// The head and tail of a list, unless it is empty.
    fn expect_list(&self, value: Value<'h>) -> Checked<Option<(Value<'h>, Value<'h>)>>;

    fn expect_foreign<T: Foreign>(&self, expected: &str, value: Value<'h>) -> Checked<&'h T>;

    fn number(&self, number: Number) -> Value<'h>;

    /// The list of `items`, counting the work.
    fn list_of(&self, items: impl DoubleEndedIterator<Item = Value<'h>>) -> Checked<Value<'h>>;

    /// Counts the work of making `count` things of type `T`, and checks that there is room.
    fn make_room<T>(&self, count: usize) -> Checked<()>;
}

impl<'h> Expect<'h> for Context<'h> {
    #[inline]
    fn expect_number(&self, value: Value<'h>) -> Checked<Number> {
        as_number(value.bare()).ok_or_else(|| self.mismatch("a number", value))
    }

    #[inline]
    fn expect_whole(&self, value: Value<'h>) -> Checked<i64> {
        match as_number(value.bare()).and_then(to_integer) {
            Some(Number::Int(int)) => Ok(int),
            Some(large) => Err(invalid(format!("{large} is too large for a signed integer"))),
            None => Err(self.mismatch("an integer", value)),
        }
    }

    #[inline]
    fn expect_count(&self, value: Value<'h>) -> Checked<usize> {
        let whole = self.expect_whole(value)?;
        whole.try_into().map_err(|_| invalid(format!("expected 0 or more, found {whole}")))
    }

    #[inline]
    fn expect_text(&self, value: Value<'h>) -> Checked<Text<'h>> {
        let text = value.bare().as_text().ok_or_else(|| self.mismatch("a string", value))?;
        if text.len() >= 4 * BYTES_PER_STEP {
            self.tick(text.len() / BYTES_PER_STEP)?;
        }
        Ok(text)
    }

    #[inline]
    fn expect_symbol(&self, value: Value<'h>) -> Checked<Symbol<'h>> {
        value.bare().as_symbol().ok_or_else(|| {
            let hint = value.bare().as_text().map(|_| "'sym' turns a string into a symbol".into());
            self.mismatch("a symbol", value).note(hint)
        })
    }

    #[inline]
    fn expect_block(&self, value: Value<'h>) -> Checked<Block<'h>> {
        value.bare().as_block().ok_or_else(|| self.mismatch("a block", value))
    }

    #[inline(always)]
    fn expect_list(&self, value: Value<'h>) -> Checked<Option<(Value<'h>, Value<'h>)>> {
        match value.bare().as_cons() {
            None if value.bare() != Value::NIL => Err(self.mismatch("a list", value)),
            cell => Ok(cell),
        }
    }

    #[inline]
    fn expect_foreign<T: Foreign>(&self, expected: &str, value: Value<'h>) -> Checked<&'h T> {
        value.bare().as_foreign().ok_or_else(|| self.mismatch(expected, value))
    }

    #[inline(always)]
    fn number(&self, number: Number) -> Value<'h> {
        match number {
            Number::Int(int) => self.int(int),
            Number::Unsigned(unsigned) => self.unsigned(unsigned),
            Number::Float(float) => self.float(float),
        }
    }

    #[inline]
    fn list_of(&self, items: impl DoubleEndedIterator<Item = Value<'h>>) -> Checked<Value<'h>> {
        self.tick(items.size_hint().0)?;
        Ok(items.rfold(Value::NIL, |tail, head| self.cons(head, tail)))
    }

    fn make_room<T>(&self, count: usize) -> Checked<()> {
        self.reserve(count.saturating_mul(size_of::<T>()))?;
        self.tick(count)
    }
}
