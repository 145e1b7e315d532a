//! Comparing JSON texts by everything but their spelling: key order counts, integers keep all
//! their digits, and `2` is not `2.0`.

#[derive(Debug, PartialEq)]
enum Token<'a> {
    Text(String),
    Float(f64),
    /// Punctuation, a keyword or an integer.
    Word(&'a str),
}

pub fn same(left: &str, right: &str) -> bool {
    tokens(left).is_some_and(|left| Some(left) == tokens(right))
}

fn tokens(json: &str) -> Option<Vec<Token<'_>>> {
    let (mut rest, mut tokens) = (json.trim_start(), Vec::new());
    while !rest.is_empty() {
        let (token, length) = if rest.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(rest).into_iter();
            (Token::Text(strings.next()?.ok()?), strings.byte_offset())
        } else {
            let end = rest.find(|c: char| c.is_whitespace() || "[]{}:,".contains(c));
            let word = rest.get(..end.unwrap_or(rest.len()).max(1))?;
            let float = word.parse().ok().filter(|_| word.contains(['.', 'e', 'E']));
            (float.map_or(Token::Word(word), Token::Float), word.len())
        };
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    Some(tokens)
}

#[test]
fn only_spelling_is_ignored() {
    assert!(same(r#"{"é": [1e2, true]}"#, "{\n\"\\u00e9\":[100.0,true]}\n"));
    assert!(!same("2", "2.0"));
    assert!(!same(r#"{"a": 1, "b": 2}"#, r#"{"b": 2, "a": 1}"#));
    assert!(!same("100000000000000000000001", "100000000000000000000002"));
    assert!(!same("[1]", ""));
}
