//! Cheap eagerness: which expressions cost less to try at once than to suspend.

use mallee_core::primitive::Inline;
use mallee_core::{Expr, Kind, Primitive};

use super::translate::Translator;

/// The most operations that are tried for a value that may never be wanted.
const BUDGET: usize = 6;

impl<'a> Translator<'_, 'a> {
    /// Whether `expr` is a few operations that call nothing, on variables that have values.
    pub fn is_cheap(&self, expr: Expr<'a>) -> bool {
        self.fits(expr, &mut { BUDGET })
    }

    fn fits(&self, expr: Expr<'a>, budget: &mut usize) -> bool {
        let parts: &[Expr<'a>] = match expr.kind {
            Kind::Var(var) => return !self.is_pending(var),
            Kind::Global(_) | Kind::Input(_) | Kind::Literal(_) => return true,
            Kind::Binary { left, right, .. } => &[left, right],
            Kind::Lookup { block, default: None, .. } => &[block],
            Kind::If { condition, then, otherwise } => &[condition, then, otherwise],
            Kind::Force { value, body, .. } => &[value, body],
            Kind::Primitive {
                primitive:
                    Primitive::Inline(Inline::Head | Inline::Tail | Inline::IsNil | Inline::Not),
                args,
            } => args,
            _ => return false,
        };
        let Some(left) = budget.checked_sub(1) else { return false };
        *budget = left;
        parts.iter().all(|part| self.fits(part, budget))
    }
}
