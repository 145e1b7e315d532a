//! Reads expressions: groups their operators and prefixes, and spells out `do`.

use mallee_core::{Diagnostic, Span, recurse};

use super::declaration::is_declarator;
use super::fixity::{Fixity, Grouping};
use super::{Pair, Parts, Reader, Rule, literal};
use crate::syntax::{
    Applicative, Case, Constant, Declarator, Item, Mapping, Name, Pattern, Reference, Selection,
    Term, TermKind,
};

type Read<'a> = Result<&'a Term<'a>, Diagnostic>;

/// What `do.N` and `{.N }` take from `N`.
const MONAD_NAMES: [&str; 7] = ["map", "pure", "ap", "liftA2", "**", ">>", ">>="];

/// The start of an expression that still lacks its last operand.
enum Open<'a> {
    Infix { left: &'a Term<'a>, operator: Reference<'a> },
    Function(Span, &'a [&'a Pattern<'a>]),
    If { span: Span, condition: &'a Term<'a>, then: &'a Term<'a> },
    Scoped(Span, Declarator<'a>),
}

impl<'a> Reader<'a, '_> {
    pub(super) fn term(&self, span: Span, kind: TermKind<'a>) -> &'a Term<'a> {
        self.alloc(Term { span, kind })
    }

    pub(super) fn expression(&mut self, pair: Pair<'a>) -> Read<'a> {
        recurse(|| {
            let mut parts = Parts::inside(pair);
            let mut open = Vec::new();
            let mut last = self.operand(&mut parts, &mut open)?;
            let mut annotated = false;
            while let Some(part) = parts.next() {
                if part.as_rule() == Rule::annotation {
                    while let Some(infix) = open.pop_if(|top| matches!(top, Open::Infix { .. })) {
                        last = self.close(infix, last);
                    }
                    last =
                        self.term(last.span, TermKind::Annotated(last, self.enclosed_type(part)));
                    annotated = true;
                    continue;
                }
                let operator = self.reference(&part);
                // An annotation ends an expression, so the operator belongs to the one around it.
                if std::mem::take(&mut annotated) {
                    let message = "put the annotated expression in parentheses";
                    let prefix = open.pop().ok_or_else(|| self.error(operator.span, message))?;
                    last = self.close(prefix, last);
                }
                let left = self.left_operand(operator, last, &mut open)?;
                open.push(Open::Infix { left, operator });
                last = self.operand(&mut parts, &mut open)?;
            }
            Ok(open.into_iter().rfold(last, |last, start| self.close(start, last)))
        })
    }

    /// Closes the operators that bind tighter than `later`.
    fn left_operand(
        &self,
        later: Reference<'a>,
        mut last: &'a Term<'a>,
        open: &mut Vec<Open<'a>>,
    ) -> Read<'a> {
        while let Some(&Open::Infix { left, operator }) = open.last() {
            match Fixity::of(operator.name()).grouping(Fixity::of(later.name())) {
                Grouping::Earlier => last = self.infix(left, operator, last),
                Grouping::Later => break,
                Grouping::Ambiguous => {
                    let (earlier, name) = (operator.written, later.written);
                    let message = format!("'{name}' cannot follow '{earlier}' without parentheses");
                    return Err(self.error(later.span, message));
                }
            }
            open.pop();
        }
        Ok(last)
    }

    fn close(&self, start: Open<'a>, last: &'a Term<'a>) -> &'a Term<'a> {
        let (span, kind) = match start {
            Open::Infix { left, operator } => return self.infix(left, operator, last),
            Open::Function(span, patterns) => {
                (span, TermKind::Function(self.core.slice(&[Case { patterns, body: last }])))
            }
            Open::If { span, condition, then } => {
                (span, TermKind::If { condition, then, otherwise: last })
            }
            Open::Scoped(span, declarator) => (span, TermKind::Scoped(declarator, last)),
        };
        self.term(span.to(last.span), kind)
    }

    fn infix(
        &self,
        left: &'a Term<'a>,
        operator: Reference<'a>,
        right: &'a Term<'a>,
    ) -> &'a Term<'a> {
        let function = self.term(operator.span, TermKind::Variable(operator, None));
        let kind = TermKind::Apply(function, self.core.slice(&[left, right]));
        self.term(left.span.to(right.span), kind)
    }

    /// Opens any prefixes, and reads the term after them.
    fn operand(&mut self, parts: &mut Parts<'a>, open: &mut Vec<Open<'a>>) -> Read<'a> {
        loop {
            let pair = parts.required();
            let span = self.span(&pair);
            open.push(match pair.as_rule() {
                Rule::case_head => Open::Function(span, self.patterns(Parts::inside(pair))),
                Rule::condition => {
                    let mut inner = Parts::inside(pair);
                    let condition = self.expression(inner.required())?;
                    Open::If { span, condition, then: self.expression(inner.required())? }
                }
                rule if is_declarator(rule) => Open::Scoped(span, self.declarator(pair)?),
                Rule::cases => return self.cases(span, Parts::inside(pair)),
                Rule::do_block => return self.do_block(span, Parts::inside(pair)),
                _ => return self.application(pair, parts),
            });
        }
    }

    fn application(&mut self, first: Pair<'a>, parts: &mut Parts<'a>) -> Read<'a> {
        let function = self.atom(first, parts)?;
        let mut arguments = Vec::new();
        while !matches!(parts.peek_rule(), None | Some(Rule::operator | Rule::annotation)) {
            arguments.push(self.atom(parts.required(), parts)?);
        }
        let Some(last) = arguments.last() else { return Ok(function) };
        let kind = TermKind::Apply(function, self.core.slice(&arguments));
        Ok(self.term(function.span.to(last.span), kind))
    }

    fn atom(&mut self, pair: Pair<'a>, following: &mut Parts<'a>) -> Read<'a> {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::number => TermKind::Constant(literal::number(self.core, pair.as_str())),
            Rule::text => {
                TermKind::Constant(Constant::Text(literal::text(self.core, pair.as_str())))
            }
            Rule::lower_reference => {
                let argument = following.optional(Rule::type_argument);
                let argument = argument.map(|pair| self.enclosed_type(pair));
                TermKind::Variable(self.reference(&pair), argument)
            }
            Rule::upper_reference => {
                let members = following.optional(Rule::member_values);
                let members = members.map(|pair| self.member_values(pair)).transpose()?;
                TermKind::Constructor(self.reference(&pair), members)
            }
            Rule::section => {
                TermKind::Variable(self.reference(&Parts::inside(pair).required()), None)
            }
            Rule::list => TermKind::List(self.each(Parts::inside(pair), Self::expression)?),
            Rule::tuple => {
                let items = self.each(Parts::inside(pair), Self::expression)?;
                let pairs = items.iter().copied().rev().reduce(|second, first| {
                    self.term(first.span.to(second.span), TermKind::Pair(first, second))
                });
                pairs.map_or(TermKind::Constant(Constant::Unit), |term| term.kind)
            }
            Rule::applicative => return self.applicative(span, Parts::inside(pair)),
            _ => return self.splice(span, &mut Parts::inside(pair)),
        };
        Ok(self.term(span, kind))
    }

    fn member_values(
        &mut self,
        pair: Pair<'a>,
    ) -> Result<&'a [(Name<'a>, &'a Term<'a>)], Diagnostic> {
        self.each(Parts::inside(pair), |this, member| {
            let mut parts = Parts::inside(member);
            Ok((this.name(&parts.required()), this.expression(parts.required())?))
        })
    }

    fn cases(&mut self, span: Span, mut parts: Parts<'a>) -> Read<'a> {
        let mut cases: Vec<Case<'a>> = Vec::new();
        while let Some(head) = parts.next() {
            let head_span = self.span(&head);
            let patterns = self.patterns(Parts::inside(head));
            let (found, wanted) = (patterns.len(), cases.first().map(|case| case.patterns.len()));
            if let Some(wanted) = wanted.filter(|&wanted| wanted != found) {
                let message = format!(
                    "the cases of a match differ in their number of patterns: \
                     {found} here and {wanted} in the first"
                );
                return Err(self.error(head_span, message));
            }
            cases.push(Case { patterns, body: self.expression(parts.required())? });
        }
        Ok(self.term(span, TermKind::Function(self.core.slice(&cases))))
    }

    /// The declarator that `do.N` and `{.N }` begin with.
    fn monad(
        &self,
        span: Span,
        parts: &mut Parts<'a>,
        example: &str,
    ) -> Result<Declarator<'a>, Diagnostic> {
        let Some(monad) = parts.optional(Rule::monad) else {
            let note = format!("name the namespace of the monad, as in {example}");
            let message = "actions and models are unsupported, so a namespace is needed here";
            return Err(self.error(span, message).note(note));
        };
        let from = self.reference(&Parts::inside(monad).required());
        let items = MONAD_NAMES.map(|text| Item::Name(Reference::plain(Name { span, text })));
        let selection = Selection::Only(self.core.slice(&items));
        Ok(Declarator::With(self.core.slice(&[Mapping { from, selection, placement: None }])))
    }

    fn do_block(&mut self, span: Span, mut parts: Parts<'a>) -> Read<'a> {
        let monad = self.monad(span, &mut parts, "do.List")?;
        let mut statements = Vec::new();
        while parts.peek_rule().is_some() {
            let pattern = parts.optional(Rule::pattern).map(|pair| self.pattern(pair));
            statements.push((pattern, self.expression(parts.required())?));
        }
        let Some((None, mut rest)) = statements.pop() else {
            return Err(self.error(span, "a 'do' must end with an expression"));
        };
        for (pattern, action) in statements.into_iter().rev() {
            if let Some(pattern) = pattern {
                rest = self.close(Open::Function(pattern.span, self.core.slice(&[pattern])), rest);
            }
            let text = if pattern.is_some() { ">>=" } else { ">>" };
            rest = self.infix(action, Reference::plain(Name { span: action.span, text }), rest);
        }
        Ok(self.term(span, TermKind::Scoped(monad, rest)))
    }

    fn applicative(&mut self, span: Span, mut parts: Parts<'a>) -> Read<'a> {
        let monad = self.monad(span, &mut parts, "{.List %xs + 1}")?;
        self.splices.push(Vec::new());
        let body = self.expression(parts.required())?;
        let splices = self.core.slice(&self.splices.pop().unwrap_or_default());
        let inside = TermKind::Applicative(self.alloc(Applicative { body, splices }));
        Ok(self.term(span, TermKind::Scoped(monad, self.term(span, inside))))
    }

    /// What follows `%` stands outside the innermost braces.
    fn splice(&mut self, span: Span, parts: &mut Parts<'a>) -> Read<'a> {
        if parts.optional(Rule::percent).is_none() {
            return self.atom(parts.required(), parts);
        }
        let Some(mut splices) = self.splices.pop() else {
            return Err(self.error(span, "'%' belongs inside braces, as in {.List %xs + 1}"));
        };
        splices.push(recurse(|| self.splice(span, parts))?);
        let index = splices.len() - 1;
        self.splices.push(splices);
        Ok(self.term(span, TermKind::Splice(index)))
    }
}
