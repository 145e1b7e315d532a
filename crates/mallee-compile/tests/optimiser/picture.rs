//! A value as text, with each part evaluated on its own, so that a failure shows just where it is.

use mallee_core::Literal;

use crate::evaluator::{Evaluator, Stop, Thunk, Value};

/// How a part that fails is shown. Which of several errors comes first is not promised.
pub const FAILED: &str = "!";

/// How many levels of a value are shown; each cell of a list is one.
const DEPTH: usize = 8;

/// The outermost layer of a value: a label and the parts under it.
pub type Layer<Part> = (String, Vec<Part>);

/// Shows a value, given a way to evaluate one layer.
pub fn picture<Part>(
    value: Part,
    layer: &mut dyn FnMut(Part) -> Result<Layer<Part>, Stop>,
) -> Result<String, Stop> {
    to_depth(value, layer, DEPTH)
}

fn to_depth<Part>(
    value: Part,
    layer: &mut dyn FnMut(Part) -> Result<Layer<Part>, Stop>,
    depth: usize,
) -> Result<String, Stop> {
    match layer(value) {
        Ok((label, parts)) if parts.is_empty() || depth == 0 => Ok(label),
        Ok((label, parts)) => {
            let parts = parts.into_iter().map(|part| to_depth(part, layer, depth - 1));
            Ok(format!("{label}({})", parts.collect::<Result<Vec<_>, _>>()?.join(" ")))
        }
        Err(Stop::Error) => Ok(FAILED.into()),
        Err(stop) => Err(stop),
    }
}

pub fn evaluator_layer<'a>(
    evaluator: &mut Evaluator,
    part: Thunk<'a>,
) -> Result<Layer<Thunk<'a>>, Stop> {
    let (mut label, mut parts) = (String::new(), Vec::new());
    let mut value = evaluator.force(&part)?;
    loop {
        match value {
            Value::WithMeta(meta, inner) => {
                label += "meta ";
                parts.push(meta);
                value = *inner;
                continue;
            }
            Value::Constant(Literal::Int(number)) => label += &number.to_string(),
            Value::Constant(Literal::Bool(value)) => label += &value.to_string(),
            Value::Constant(other) => label += &format!("{other:?}"),
            Value::Text(text) => label += &format!("{text:?}"),
            Value::Function(..) => label += "function",
            Value::Cell(head, tail) => {
                label += "cons";
                parts.extend([head, tail]);
            }
            Value::Block(fields) => {
                label += &format!("{:?}", fields.iter().map(|field| field.0).collect::<Vec<_>>());
                parts.extend(fields.into_iter().map(|field| field.1));
            }
            Value::Constructor(name, fields) => {
                label += name;
                parts.extend(fields);
            }
        }
        return Ok((label, parts));
    }
}
