//! The manual and the examples say what really happens.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Finished, Folder, check_all, entries, json, root, shell_in};

/// A fenced block of a Markdown page.
struct Fence {
    /// Its page and line.
    place: String,
    language: String,
    text: String,
}

fn fences(page: &Path) -> Vec<Fence> {
    let (text, name) = (fs::read_to_string(page).unwrap(), page.file_name().unwrap().display());
    let (mut lines, mut fences) = (text.lines().zip(1..), Vec::new());
    while let Some((opening, number)) = lines.find(|(line, _)| line.starts_with("```")) {
        let body = lines.by_ref().map(|(line, _)| line).take_while(|line| *line != "```");
        let text = body.flat_map(|line| [line, "\n"]).collect();
        fences.push(Fence {
            place: format!("{name}:{number}"),
            language: opening[3..].into(),
            text,
        });
    }
    fences
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let pages = entries(&root().join("docs")).into_iter().chain([root().join("README.md")]);
    pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
}

fn mismatch(place: &str, expected: &str, run: &Finished) -> String {
    format!("{place}: expected\n{expected}got {}\n{}{}", run.status, run.stdout, run.stderr)
}

/// Checks each block of `language` in a page against the block of `format` that follows it.
fn check_pairs(page: &str, [language, format]: [&str; 2], same: fn(&str, &str) -> bool) {
    let fences = fences(&root().join(page));
    let is_example = |pair: &&[Fence]| pair[0].language == language && pair[1].language == format;
    let examples: Vec<_> = fences.windows(2).filter(is_example).collect();
    check_all(&examples, |pair| {
        let (file, shown) = (format!("main.{language}"), &pair[1].text);
        let run =
            Folder::with(&[(&file, &pair[0].text)]).run(&["--keep-order", "-x", format, &file]);
        let holds = run.status.success() && same(&run.stdout, shown);
        holds.then_some(()).ok_or_else(|| mismatch(&pair[0].place, shown, &run))
    });
}

#[test]
fn the_eucalypt_guide_renders_as_shown() {
    check_pairs("docs/eucalypt.md", ["eu", "yaml"], |got, shown| {
        got.trim_start_matches("---\n") == shown.trim_start_matches("---\n")
    });
}

#[test]
fn the_pinafore_guide_renders_as_shown() {
    check_pairs("docs/pinafore.md", ["pinafore", "json"], json::same);
}

/// In a `console` block, each `$ mallee` command on the examples, or on no file, prints what
/// follows it, or just succeeds if nothing does. A line of `...` stands for any further lines.
#[test]
fn the_manuals_commands_print_what_is_shown() {
    let fences: Vec<_> =
        pages().flat_map(|page| fences(&page)).filter(|it| it.language == "console").collect();
    let mut commands = Vec::new();
    for fence in &fences {
        let transcript = fence.text.trim_start_matches("$ ").split("\n$ ");
        let exchanges =
            transcript.map(|exchange| exchange.split_once('\n').unwrap_or((exchange, "")));
        commands
            .extend(exchanges.map(|(command, shown)| (&fence.place, command, shown.trim_end())));
    }
    commands.retain(|(_, command, _)| {
        command.contains("examples/")
            || ["mallee -", "| mallee"].iter().any(|it| command.contains(it))
    });
    check_all(&commands, |(place, command, shown)| {
        let command = command.replace("cargo run -- ", "mallee ");
        let run = shell_in(&root(), &format!("exec 2>&1; {command}"));
        let holds = match shown.strip_suffix("...") {
            Some(opening) => run.stdout.starts_with(opening),
            None if shown.is_empty() => run.status.success(),
            None => run.stdout.trim_end() == *shown,
        };
        holds.then_some(()).ok_or_else(|| mismatch(place, shown, &run))
    });
}

/// Each program in `examples/` prints what `tests/examples/NAME.out` holds. It is run by the first
/// `mallee` command in its own comments, if it has one.
#[test]
fn the_examples_print_what_they_should() {
    let is_program = |path: &PathBuf| {
        ["eu", "pinafore", "mical", "bb", "tempus"]
            .iter()
            .any(|it| path.extension().is_some_and(|own| own == *it))
    };
    let programs: Vec<_> =
        entries(&root().join("examples")).into_iter().filter(is_program).collect();
    check_all(&programs, |path| {
        let (name, source) =
            (path.file_name().unwrap().display(), fs::read_to_string(path).unwrap());
        let source = source.replace("\\\n#", "");
        let own = source
            .lines()
            .find_map(|line| line[line.find("mallee examples/")?..].split('`').next());
        let run = shell_in(&root(), &own.map_or(format!("mallee examples/{name}"), Into::into));
        let expected = root().join(format!("tests/examples/{name}.out"));
        let expected = fs::read_to_string(expected).unwrap_or_default();
        let holds = run.status.success() && run.stdout == expected;
        holds.then_some(()).ok_or_else(|| mismatch(&name.to_string(), &expected, &run))
    });
}
