//! Arrays of floats with any number of axes, stored row by row.

use std::sync::Arc;

use mallee_core::{Diagnostic, ErrorKind};
use mallee_machine::{Context, Foreign, Outcome, Value};
use rpds::VectorSync;
use smallvec::SmallVec;

use crate::argument::{Checked, Expect, invalid, to_float};

/// Setting one number copies a chunk of this many, and a logarithmic path to it.
const CHUNK: usize = 128;

type Extents = SmallVec<[usize; 4]>;

#[derive(Clone)]
pub(crate) struct Array {
    shape: Extents,
    chunks: VectorSync<Arc<[f64]>>,
    /// About how much of it no earlier array has.
    new_bytes: usize,
}

impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.chunks == other.chunks
    }
}

impl Foreign for Array {
    fn kind(&self) -> &'static str {
        "array"
    }

    fn size(&self) -> usize {
        self.new_bytes
    }

    fn duplicate(&self) -> Option<Box<dyn Foreign + Send>> {
        Some(Box::new(self.clone()))
    }
}

impl Array {
    fn new(shape: Extents, numbers: &[f64]) -> Self {
        let chunks = numbers.chunks(CHUNK).map(Arc::from).collect();
        Self { shape, chunks, new_bytes: size_of_val(numbers) }
    }

    fn argument<'h>(cx: &Context<'h>, index: usize) -> Checked<&'h Self> {
        cx.expect_foreign("an array", cx.arg(index))
    }

    fn length(&self) -> usize {
        self.shape.iter().product()
    }

    fn numbers(&self) -> impl DoubleEndedIterator<Item = f64> {
        self.chunks.iter().flat_map(|chunk| chunk.iter().copied())
    }

    fn at(&self, place: usize) -> f64 {
        self.chunks[place / CHUNK][place % CHUNK]
    }

    fn place(&self, coordinates: &[i64]) -> Option<usize> {
        let mut axes = coordinates.iter().zip(&self.shape);
        let place = axes.try_fold(0, |place, (&index, &extent)| {
            Some(place * extent + usize::try_from(index).ok().filter(|&index| index < extent)?)
        });
        place.filter(|_| coordinates.len() == self.shape.len())
    }

    /// The place of the coordinates in the first argument.
    fn locate(&self, cx: &Context<'_>) -> Checked<usize> {
        let coordinates = coordinates(cx)?;
        self.place(&coordinates).ok_or_else(|| {
            let shape = &self.shape;
            let message =
                format!("{coordinates:?} is out of range for an array of shape {shape:?}");
            Diagnostic::new(ErrorKind::Lookup, message)
        })
    }

    pub(crate) fn nested<'h>(&self, cx: &Context<'h>) -> Value<'h> {
        let mut level: Vec<_> = self.numbers().map(|number| cx.float(number)).collect();
        let outer = |lists: &mut usize, &extent| Some(std::mem::replace(lists, *lists * extent));
        let lists: Extents = self.shape.iter().scan(1, outer).collect();
        for (&lists, &extent) in lists.iter().zip(&self.shape).rev() {
            level = (0..lists).map(|list| cx.list(&level[list * extent..][..extent])).collect();
        }
        level[0]
    }
}

fn coordinates(cx: &Context<'_>) -> Checked<SmallVec<[i64; 4]>> {
    cx.arg(0).items().map(|index| cx.expect_whole(index)).collect()
}

/// The shape in the first argument, if an array of it has room even without its empty axes.
fn shape_argument(cx: &Context<'_>) -> Checked<Extents> {
    let shape = cx.arg(0).items().map(|extent| cx.expect_count(extent));
    let shape = shape.collect::<Checked<Extents>>()?;
    let most = shape.iter().fold(1_usize, |most, &extent| most.saturating_mul(extent.max(1)));
    cx.make_room::<[f64; 2]>(most)?;
    Ok(shape)
}

fn check_length(shape: &Extents, length: usize) -> Checked<()> {
    match shape.iter().product::<usize>() {
        wanted if wanted == length => Ok(()),
        wanted => Err(invalid(format!(
            "array shape mismatch: the shape {shape:?} holds {wanted} numbers, not {length}"
        ))),
    }
}

pub(crate) fn fill<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let shape = shape_argument(cx)?;
    let numbers = vec![to_float(cx.expect_number(cx.arg(1))?); shape.iter().product()];
    Ok(cx.foreign(Array::new(shape, &numbers)))
}

pub(crate) fn of<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let shape = shape_argument(cx)?;
    let numbers = cx.arg(1).items().map(|item| cx.expect_number(item).map(to_float));
    let numbers = numbers.collect::<Checked<Vec<_>>>()?;
    check_length(&shape, numbers.len())?;
    Ok(cx.foreign(Array::new(shape, &numbers)))
}

pub(crate) fn get<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let array = Array::argument(cx, 1)?;
    Ok(cx.float(array.at(array.locate(cx)?)))
}

pub(crate) fn set<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (number, array) = (to_float(cx.expect_number(cx.arg(1))?), Array::argument(cx, 2)?);
    let place = array.locate(cx)?;
    let mut changed = Array { new_bytes: 2 * CHUNK * size_of::<f64>(), ..array.clone() };
    Arc::make_mut(&mut changed.chunks[place / CHUNK])[place % CHUNK] = number;
    Ok(cx.foreign(changed))
}

pub(crate) fn has<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(Value::bool(Array::argument(cx, 1)?.place(&coordinates(cx)?).is_some()))
}

pub(crate) fn shape<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.list_of(Array::argument(cx, 0)?.shape.iter().copied().map(Value::count))?)
}

pub(crate) fn items<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let array = Array::argument(cx, 0)?;
    cx.tick(array.length())?;
    Ok(cx.list_of(array.numbers().map(|number| cx.float(number)))?)
}

pub(crate) fn transpose<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let array = Array::argument(cx, 0)?;
    cx.make_room::<[f64; 2]>(array.length())?;
    // The digits of a place, in the radixes of the axes, are reversed.
    let axes: Extents = array.shape.iter().copied().filter(|&extent| extent > 1).collect();
    let source = |place| {
        let digit = |(from, to), extent| (from * extent + to % extent, to / extent);
        axes.iter().copied().fold((0, place), digit).0
    };
    let numbers: Vec<_> = (0..array.length()).map(|place| array.at(source(place))).collect();
    Ok(cx.foreign(Array::new(array.shape.iter().rev().copied().collect(), &numbers)))
}

pub(crate) fn reshape<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (shape, array) = (shape_argument(cx)?, Array::argument(cx, 1)?);
    check_length(&shape, array.length())?;
    Ok(cx.foreign(Array { shape, chunks: array.chunks.clone(), new_bytes: 0 }))
}

pub(crate) fn slice<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let (axis, index) = (cx.expect_count(cx.arg(0))?, cx.expect_count(cx.arg(1))?);
    let array = Array::argument(cx, 2)?;
    let mut shape = array.shape.clone();
    if shape.get(axis).is_none_or(|&extent| index >= extent) {
        let message = format!("an array of shape {shape:?} has no index {index} on axis {axis}");
        return Err(Diagnostic::new(ErrorKind::Lookup, message).into());
    }
    let extent = shape.remove(axis);
    let (length, row) = (array.length() / extent, shape[axis..].iter().product::<usize>());
    cx.make_room::<[f64; 2]>(length)?;
    let source = |place: usize| (place / row * extent + index) * row + place % row;
    let numbers: Vec<_> = (0..length).map(|place| array.at(source(place))).collect();
    Ok(cx.foreign(Array::new(shape, &numbers)))
}

/// `operation` on corresponding numbers. One operand may be a number, which stands everywhere.
pub(crate) fn combine<'h>(
    cx: &Context<'h>,
    left: Value<'h>,
    right: Value<'h>,
    operation: &dyn Fn(f64, f64) -> Checked<f64>,
) -> Outcome<'h> {
    let model: &Array =
        left.as_foreign().map_or_else(|| cx.expect_foreign("an array", right), Ok)?;
    cx.make_room::<[f64; 3]>(model.length())?;
    let spread = |operand: Value<'h>| match operand.as_foreign::<Array>() {
        Some(array) if array.shape == model.shape => Ok(array.numbers().collect()),
        Some(Array { shape, .. }) => {
            Err(invalid(format!("array shape mismatch: {:?} and {shape:?}", model.shape)))
        }
        None => Ok(vec![to_float(cx.expect_number(operand)?); model.length()]),
    };
    let (mut numbers, others): (Vec<_>, Vec<_>) = (spread(left)?, spread(right)?);
    for (number, other) in numbers.iter_mut().zip(others) {
        *number = operation(*number, other)?;
    }
    Ok(cx.foreign(Array::new(model.shape.clone(), &numbers)))
}
