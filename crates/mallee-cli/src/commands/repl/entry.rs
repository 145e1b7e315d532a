//! What the user has typed.

pub const COMMANDS: [&str; 5] = [":format", ":help", ":load", ":peek", ":quit"];

pub const HELP: &str = "\
EXPRESSION        evaluate it, and show all of it
NAME: EXPRESSION  declare a name, a function or an operator, lazily
:peek NAME        show a value as it stands, with _ for what is not evaluated yet
:load INPUT       bring [NAME=][FORMAT@]PATH into scope, in any language or format
:format FORMAT    show values as eu, yaml, json, toml, edn, text or html
:help             show this
:quit             leave, as Ctrl-D also does
";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry<'t> {
    Blank,
    Source(&'t str),
    Peek(&'t str),
    Load(&'t str),
    Format(&'t str),
    Help,
}

impl<'t> Entry<'t> {
    /// `None` ends the session. Any other word that starts with a colon is a symbol.
    pub fn parse(text: &'t str) -> Option<Self> {
        let text = text.trim_start_matches('\u{feff}').trim();
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        Some(match (word, rest.trim_start()) {
            (":quit", "") => return None,
            (":help", _) | (":peek" | ":load" | ":format", "") => Self::Help,
            (":peek", source) => Self::Peek(source),
            (":load", input) => Self::Load(input),
            (":format", name) => Self::Format(name),
            _ if text.lines().all(is_blank) => Self::Blank,
            _ => Self::Source(text),
        })
    }
}

fn is_blank(line: &str) -> bool {
    matches!(line.trim_start().chars().next(), None | Some('#'))
}

/// Whether more lines must follow: a bracket is open, or a declaration has only been begun.
pub fn is_unfinished(text: &str) -> bool {
    if !matches!(Entry::parse(text), Some(Entry::Source(_) | Entry::Peek(_))) {
        return false;
    }
    let (mut depth, mut awaits_declaration, mut last) = (0_isize, false, ' ');
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            '#' => {
                characters.find(|&it| it == '\n');
                continue;
            }
            '"' | '\'' => {
                let has_escapes = character == '"' && last == 'c';
                while let Some(inner) = characters.next().filter(|&it| it != character) {
                    characters.next_if(|_| has_escapes && inner == '\\');
                }
            }
            '`' if depth == 0 => awaits_declaration = true,
            ':' if depth == 0 && characters.peek().is_none_or(|it| it.is_whitespace()) => {
                awaits_declaration = false;
            }
            _ if character.is_whitespace() => continue,
            _ => {}
        }
        last = character;
    }
    depth > 0 || awaits_declaration || last == ':'
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn open_brackets_and_begun_declarations_ask_for_more() {
        for text in ["a: {", "[1, (2)", "f(x):", "f(x): # why\n", "` \"doc: x\"\n", "` :suppress\n"]
        {
            assert!(is_unfinished(text), "{text}");
        }
        for text in
            ["a: {}", "\"(\"", "1 # (", "c\"\\\"(\"", "'[': 1", "` :x\na: 1", ":load a(", "1)"]
        {
            assert!(!is_unfinished(text), "{text}");
        }
    }

    #[test]
    fn only_known_words_are_commands() {
        assert_eq!(Entry::parse(" :peek  xs\n"), Some(Entry::Peek("xs")));
        assert_eq!(Entry::parse(":peeking"), Some(Entry::Source(":peeking")));
        assert_eq!(Entry::parse(":quit\n"), None);
    }
}
