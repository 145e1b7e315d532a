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
    Declarations(&'t str),
    Expression(&'t str),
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
            _ if Survey::of(text).declares => Self::Declarations(text),
            _ => Self::Expression(text),
        })
    }
}

fn is_blank(line: &str) -> bool {
    matches!(line.trim_start().chars().next(), None | Some('#'))
}

/// Whether more lines must follow: a bracket is open, or a declaration has only been begun.
pub fn is_unfinished(text: &str) -> bool {
    match Entry::parse(text) {
        Some(Entry::Declarations(source) | Entry::Expression(source) | Entry::Peek(source)) => {
            Survey::of(source).is_unfinished
        }
        _ => false,
    }
}

/// What can be told of eucalypt source from its brackets and colons.
struct Survey {
    declares: bool,
    is_unfinished: bool,
}

impl Survey {
    fn of(source: &str) -> Self {
        let (mut depth, mut declares, mut has_loose_metadata) = (0_isize, false, false);
        let (mut previous, mut last_visible) = (' ', ' ');
        let mut characters = source.chars().peekable();
        while let Some(character) = characters.next() {
            match character {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth -= 1,
                '#' => {
                    previous = characters.find(|&it| it == '\n').unwrap_or(' ');
                    continue;
                }
                '"' | '\'' => {
                    let has_escapes = character == '"' && previous == 'c';
                    while let Some(inner) = characters.next().filter(|&it| it != character) {
                        characters.next_if(|_| has_escapes && inner == '\\');
                    }
                }
                '`' if depth == 0 => has_loose_metadata = true,
                ':' if depth == 0 => {
                    let ends_head = previous.is_alphanumeric() || ")'?".contains(previous);
                    if ends_head || characters.peek().is_none_or(|it| it.is_whitespace()) {
                        (declares, has_loose_metadata) = (true, false);
                    }
                }
                _ => {}
            }
            previous = character;
            if !character.is_whitespace() {
                last_visible = character;
            }
        }
        Self { declares, is_unfinished: depth > 0 || has_loose_metadata || last_visible == ':' }
    }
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
    fn a_colon_outside_brackets_declares_unless_it_starts_a_symbol() {
        for text in ["a: 1", "a:1", "a : 1", "f(x):x", "'a b':[]", "(x + y): 1"] {
            assert_eq!(Entry::parse(text), Some(Entry::Declarations(text)));
        }
        for text in ["{ a: 1 }", "x = :a", "b ~:a", "\"a: 1\"", "db # a: 1"] {
            assert_eq!(Entry::parse(text), Some(Entry::Expression(text)));
        }
    }

    #[test]
    fn only_known_words_are_commands() {
        assert_eq!(Entry::parse(" :peek  xs\n"), Some(Entry::Peek("xs")));
        assert_eq!(Entry::parse(":peeking"), Some(Entry::Expression(":peeking")));
        assert_eq!(Entry::parse(":quit\n"), None);
    }
}
