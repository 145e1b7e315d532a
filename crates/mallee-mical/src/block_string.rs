//! Strings of several lines, under a `|` or `>` header.

use mallee_core::{Diagnostic, SourceFile};

use crate::parse::{Pair, Rule, fault};

/// What becomes of the newlines at the end.
enum Ending {
    One,
    Keep,
    Strip,
}

pub(crate) fn read(file: &SourceFile, block: Pair) -> Result<String, Diagnostic> {
    let (mut folded, mut ending) = (false, Ending::One);
    let mut margin = None;
    // An empty line is `""`: a content line always holds something.
    let mut lines = Vec::new();
    for part in block.into_inner() {
        match part.as_rule() {
            Rule::folded => folded = true,
            Rule::keep => ending = Ending::Keep,
            Rule::strip => ending = Ending::Strip,
            Rule::block_line => {
                let line = part.as_str();
                let indent = line.len() - line.trim_start_matches(' ').len();
                if indent == line.len() {
                    lines.push("");
                    continue;
                }
                let margin = *margin.get_or_insert(indent);
                if indent < margin {
                    let message = "block string line has insufficient indentation";
                    let remedy = format!("its first line is indented by {margin} spaces");
                    return Err(fault(file, &part, message, &remedy));
                }
                lines.push(&line[margin..]);
            }
            _ => {}
        }
    }
    let Some(last) = lines.iter().rposition(|line| !line.is_empty()) else {
        return Ok(String::new());
    };
    let mut text = String::new();
    for pair in lines[..=last].windows(2) {
        text.push_str(pair[0]);
        text.push_str(if folded { fold(pair[0], pair[1]) } else { "\n" });
    }
    text.push_str(lines[last]);
    text.push_str(&"\n".repeat(match ending {
        Ending::One => 1,
        Ending::Keep => lines.len() - last,
        Ending::Strip => 0,
    }));
    Ok(text)
}

/// What stands between two lines of a `>` string, when there is content still to come.
fn fold(line: &str, next: &str) -> &'static str {
    match (line, next) {
        ("", _) => "\n",
        (_, "") => "",
        _ if line.starts_with(' ') || next.starts_with(' ') => "\n",
        _ => " ",
    }
}
