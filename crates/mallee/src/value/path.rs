//! Paths into data, such as `items[3].spec.'app.kubernetes.io/name'`.

use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step<'p> {
    Key(&'p str),
    Index(usize),
}

impl Step<'_> {
    pub fn spelling(self) -> String {
        let is_plain = |c: char| c.is_alphanumeric() || "-_?$".contains(c);
        match self {
            Self::Key(key) if !key.is_empty() && key.chars().all(is_plain) => key.to_owned(),
            Self::Key(key) => format!("'{key}'"),
            Self::Index(index) => format!("[{index}]"),
        }
    }
}

pub(super) fn join(outer: &str, inner: &str) -> String {
    let mut path = outer.to_owned();
    let needs_dot = !outer.is_empty() && !inner.is_empty() && !inner.starts_with('[');
    let _ = write!(path, "{}{inner}", if needs_dot { "." } else { "" });
    path
}

/// The steps of `path`, unless it is malformed.
pub(super) fn parse(path: &str) -> Option<Vec<Step<'_>>> {
    let (mut rest, mut steps) = (path, Vec::new());
    while !rest.is_empty() {
        let (step, after) = if let Some(index) = rest.strip_prefix('[') {
            let (digits, after) = index.split_once(']')?;
            (Step::Index(digits.parse().ok()?), after)
        } else {
            let key = if steps.is_empty() { rest } else { rest.strip_prefix('.')? };
            let (key, after) = match key.strip_prefix('\'') {
                Some(quoted) => quoted.split_once('\'')?,
                None => Some(key.split_at(key.find(['.', '[']).unwrap_or(key.len())))
                    .filter(|(bare, _)| !bare.is_empty())?,
            };
            (Step::Key(key), after)
        };
        steps.push(step);
        rest = after;
    }
    Some(steps)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spelt_path_parses_back() {
        let steps =
            [Step::Index(0), Step::Key("a-b"), Step::Key("x.y[z]"), Step::Index(12), Step::Key("")];
        let path = steps.iter().fold(String::new(), |path, step| join(&path, &step.spelling()));
        assert_eq!(path, "[0].a-b.'x.y[z]'[12].''");
        assert_eq!(parse(&path).unwrap(), steps);
    }

    #[test]
    fn malformed_paths_are_refused() {
        for path in ["a.", ".a", "a..b", "a[", "a[-1]", "a[1]b", "'a", "'a'b"] {
            assert_eq!(parse(path), None, "{path}");
        }
    }
}
