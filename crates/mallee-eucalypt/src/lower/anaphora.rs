//! Implicit parameters: `_` in expressions, `•` in blocks and `{}` in strings.

use mallee_core::{Builder, Diagnostic, Expr, Span, Var};

use super::Lowerer;
use crate::Result;
use crate::syntax::{Bracket, Form, Term, Terms};

/// The parameters that one scope has gathered.
#[derive(Default)]
pub struct Anaphora {
    parameters: Vec<Var>,
    are_numbered: bool,
}

impl Anaphora {
    pub fn is_empty(&self) -> bool {
        self.parameters.is_empty()
    }

    /// The parameter that an anaphor means, unless it is of the other kind than those before.
    pub fn parameter(&mut self, core: &Builder<'_>, number: Option<u8>) -> Option<Var> {
        if !self.is_empty() && self.are_numbered != number.is_some() {
            return None;
        }
        self.are_numbered = number.is_some();
        let index = number.map_or(self.parameters.len(), usize::from);
        while self.parameters.len() <= index {
            self.parameters.push(core.fresh("_"));
        }
        Some(self.parameters[index])
    }

    pub fn abstract_over<'a>(self, core: &Builder<'a>, at: Span, body: Expr<'a>) -> Expr<'a> {
        core.lambda(at, &self.parameters, body)
    }
}

/// Whether `_` stands among `terms` themselves. Parentheses around nothing else do not count.
fn has_bare_anaphor(terms: Terms<'_>) -> bool {
    terms.iter().any(|mut term| {
        while let Form::Group(Bracket::Round, [only]) = term.form {
            term = only;
        }
        matches!(term, Term { form: Form::Anaphor(_), .. })
    })
}

impl<'a> Lowerer<'_, 'a> {
    /// Lowers `terms`, as a function if they are the outermost to have a bare `_`.
    #[inline]
    pub(super) fn with_expression_anaphora(
        &mut self,
        terms: Terms<'a>,
        lower: impl FnOnce(&mut Self) -> Result<Expr<'a>>,
    ) -> Result<Expr<'a>> {
        if self.file.expression_anaphora.is_some() || !has_bare_anaphor(terms) {
            return lower(self);
        }
        self.file.expression_anaphora = Some(Anaphora::default());
        let body = lower(self)?;
        let anaphora = self.file.expression_anaphora.take().unwrap_or_default();
        Ok(anaphora.abstract_over(self.core, self.at(crate::syntax::extent(terms)), body))
    }

    /// Lowers a block, as a function if it has a `•` and no block around it has had one.
    pub(super) fn with_block_anaphora(
        &mut self,
        span: Span,
        lower: impl FnOnce(&mut Self, bool) -> Result<Expr<'a>>,
    ) -> Result<Expr<'a>> {
        let is_owner = self.file.block_anaphora.is_empty();
        self.file.open_blocks += 1;
        let body = lower(self, is_owner)?;
        self.file.open_blocks -= 1;
        if !is_owner {
            return Ok(body);
        }
        Ok(std::mem::take(&mut self.file.block_anaphora).abstract_over(
            self.core,
            self.at(span),
            body,
        ))
    }

    pub(super) fn anaphor(&mut self, number: Option<u8>, span: Span) -> Result<Expr<'a>> {
        let anaphora = self.file.expression_anaphora.as_mut();
        let parameter = anaphora.and_then(|anaphora| anaphora.parameter(self.core, number));
        Ok(self.core.var(self.at(span), parameter.ok_or_else(|| self.mixed_anaphora(span))?))
    }

    pub(super) fn block_anaphor(&mut self, number: Option<u8>, span: Span) -> Result<Expr<'a>> {
        if self.file.open_blocks == 0 {
            return Err(self.error(span, "`•` can only be used inside a block in braces"));
        }
        let parameter = self.file.block_anaphora.parameter(self.core, number);
        Ok(self.core.var(self.at(span), parameter.ok_or_else(|| self.mixed_anaphora(span))?))
    }

    #[cold]
    pub(super) fn mixed_anaphora(&self, span: Span) -> Diagnostic {
        self.error(
            span,
            "mixed anaphora: numbered ones, unnumbered ones and sections cannot share a scope",
        )
        .note(
            "an outer `_` claims every anaphor and section inside it; declare a function instead"
                .to_owned(),
        )
    }
}
