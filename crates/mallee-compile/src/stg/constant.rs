//! Computations on static data, done here so that what holds them can be static too.
//!
//! The optimiser folds more, but it leaves the bulk of a large program alone. There, a reference
//! from one record to an earlier one would otherwise cost a piece of code that runs once.

use std::fmt::Write;

use mallee_core::{Expr, Kind, Literal};

use super::scope::Place;
use super::translate::Translator;
use super::{Atom, Data};
use crate::optimise::on_small_integers;

/// These bound the work for one expression, so that translation stays linear.
const DEEPEST: usize = 4;
const MOST_FIELDS: usize = 64;
const LONGEST_TEXT: usize = 256;

impl<'a> Translator<'_, 'a> {
    /// The value of a lookup, an operation or an interpolation whose operands are all constant.
    pub fn computed(&self, expr: Expr<'a>) -> Option<Atom<'a>> {
        let is_wanted = self.options.static_data && self.options.known_values;
        if is_wanted { self.constant(expr, DEEPEST) } else { None }
    }

    fn constant(&self, expr: Expr<'a>, depth: usize) -> Option<Atom<'a>> {
        let operand = |part| self.constant(part, depth.checked_sub(1)?);
        let literal = |part| if let Atom::Literal(&it) = operand(part)? { Some(it) } else { None };
        let result = match expr.kind {
            Kind::Literal(ref literal) => return Some(Atom::Literal(literal)),
            Kind::Var(var) if let Place::Constant(atom) = self.places[var.0 as usize] => {
                return Some(atom);
            }
            Kind::Lookup { block, key, .. } => {
                let Atom::Static(index) = operand(block)? else { return None };
                let Data::Block(fields, values) = self.statics[index as usize] else { return None };
                let place = fields.iter().take(MOST_FIELDS).position(|field| field.key == key)?;
                return Some(values[place]);
            }
            Kind::Binary { op, left, right, .. } => match (literal(left)?, literal(right)?) {
                (Literal::Int(left), Literal::Int(right)) => on_small_integers(op, left, right)?,
                _ => return None,
            },
            Kind::Interpolate(parts) => {
                let mut text = String::new();
                for &part in parts {
                    match literal(part)? {
                        Literal::Text(part) if text.len() + part.len() <= LONGEST_TEXT => {
                            text.push_str(part);
                        }
                        Literal::Int(part) if text.len() < LONGEST_TEXT => {
                            write!(text, "{part}").ok()?;
                        }
                        _ => return None,
                    }
                }
                Literal::Text(self.core.str(&text))
            }
            _ => return None,
        };
        Some(Atom::Literal(self.core.arena().alloc(result)))
    }
}
