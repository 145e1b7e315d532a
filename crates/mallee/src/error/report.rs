//! An error as people read it: the cause, the line underlined, and what was being evaluated.

use std::fmt::{self, Display, Write};

use unicode_width::UnicodeWidthStr;

use super::{Error, Frame, Location};

/// A line, such as a whole minified file, is cut down to this many characters on each side.
const CONTEXT: usize = 60;

const BOLD: &str = "1";
const MARGIN: &str = "1;34";

#[derive(Clone, Copy)]
pub(super) enum Severity {
    Error,
    Warning,
}

pub(super) struct Report<'a> {
    pub error: &'a Error,
    pub severity: Severity,
    pub coloured: bool,
}

impl Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let error = self.error;
        let (title, colour) = match self.severity {
            Severity::Error => ("error", "1;31"),
            Severity::Warning => ("warning", "1;33"),
        };
        write!(f, "{}: {}", self.paint(colour, title), self.paint(BOLD, Inert(error.message())))?;

        let number = error.location().map(|at| at.line().to_string()).unwrap_or_default();
        let indent = " ".repeat(number.len().max(1));
        if let Some(at) = error.location() {
            write!(f, "\n{indent}{} {}", self.paint(MARGIN, "-->"), Inert(&at.to_string()))?;
            if !at.line_text().is_empty() {
                let Excerpt { before, meant, after } = Excerpt::of(at);
                let bar = self.paint(MARGIN, "|");
                let gap = " ".repeat(before.width());
                let carets = self.paint(colour, "^".repeat(meant.width().max(1)));
                write!(f, "\n{indent} {bar}")?;
                write!(f, "\n{} {bar} {before}{meant}{after}", self.paint(MARGIN, &number))?;
                write!(f, "\n{indent} {bar} {gap}{carets}")?;
            }
        }

        let path = error.path().map(|path| format!("at {path}"));
        for note in path.iter().map(String::as_str).chain(error.notes()) {
            write!(f, "\n{indent} {} {}", self.paint(MARGIN, "="), Inert(note))?;
        }
        if error.trace().any(|frame| frame.name().is_some()) {
            write!(f, "\n{indent} {} while evaluating, outermost first:", self.paint(MARGIN, "="))?;
            for frame in error.trace().rev() {
                write!(f, "\n{indent}     {}", Inert(&link(frame)))?;
            }
        }
        Ok(())
    }
}

impl Report<'_> {
    fn paint(&self, style: &str, text: impl Display) -> String {
        if self.coloured { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_string() }
    }
}

fn link(frame: Frame<'_>) -> String {
    let mut line = frame.name().unwrap_or("an expression").to_owned();
    line.extend(frame.location().map(|at| format!(" at {at}")));
    line.extend((frame.repeats() > 1).then(|| format!(", {} times", frame.repeats())));
    line
}

/// The part of a line that is shown.
struct Excerpt {
    before: String,
    meant: String,
    after: String,
}

impl Excerpt {
    fn of(at: Location<'_>) -> Self {
        let start = at.column().saturating_sub(1);
        let skipped = start.saturating_sub(CONTEXT);
        let mut rest = at.line_text().chars().skip(skipped).peekable();
        let mut take = |count| {
            let part: String = rest.by_ref().take(count).collect();
            Inert(&part.replace('\t', "    ")).to_string()
        };
        let mut before = take(start - skipped);
        let meant = take((at.0.width as usize).min(2 * CONTEXT));
        let mut after = take(CONTEXT);
        if skipped > 0 {
            before.insert(0, '…');
        }
        after.extend(rest.peek().map(|_| '…'));
        Self { before, meant, after }
    }
}

/// Text from a user's file, with no control character that could drive a terminal.
struct Inert<'a>(&'a str);

impl Display for Inert<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '\n' | '\t' => f.write_char(c),
            _ if c.is_control() => write!(f, "{}", c.escape_default()),
            _ => f.write_char(c),
        })
    }
}

#[cfg(test)]
mod tests {
    use mallee_core::{Diagnostic, ErrorKind, Location};

    use super::*;

    fn report(text: &str, meant: &str) -> String {
        let start = text.find(meant).unwrap();
        let at = Location::in_text("f.eu", text, start..start + meant.len());
        Error(Diagnostic::new(ErrorKind::Name, "no").at(at).note("try".to_owned())).to_string()
    }

    #[test]
    fn carets_line_up_under_tabs_and_wide_characters() {
        let expected = "error: no\n --> f.eu:2:5\n  |\n2 |     木: x1 + 2\n  |         ^^\n  = try";
        assert_eq!(report("\n\t木: x1 + 2", "x1"), expected);
    }

    #[test]
    fn a_huge_line_is_cut_down() {
        let shown = report(&format!("{0}here{0}", "0,".repeat(100_000)), "here");
        assert!(shown.len() < 300 && shown.contains("f.eu:1:200001") && shown.contains(",here0"));
    }

    #[test]
    fn control_characters_are_spelt_out() {
        assert!(report("\x1b[2J x", "x").contains(r"\u{1b}[2J x"));
    }
}
