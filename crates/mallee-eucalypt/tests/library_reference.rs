//! `docs/library.md` is made from the doc strings in `lib/`. To write it afresh:
//!
//! ```sh
//! MALLEE_BLESS=1 cargo test -p mallee-eucalypt --test library_reference
//! ```
//!
//! The library is laid out so that it can be read a line at a time: a file's first comment is its
//! title, metadata takes one line, and the members of a namespace are indented by two spaces.

#[path = "../src/shipped.rs"]
mod shipped;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

const INTRODUCTION: &str = "\
# The eucalypt library

<!-- Generated from crates/mallee-eucalypt/lib by its library_reference test. -->

The prelude is in scope in every program unless `-Q` is given. The libraries at the end of this page
are imported by name, as in `{ import: \"lens.eu\" }`. The names and their meanings are the work of
the authors of [eucalypt](https://github.com/curvelogic/eucalypt), as of its release 0.15.0; the
definitions are mallee's own.

Every function is curried, and takes the data last so that it fits a pipeline: `xs map(inc)` is
`map(inc, xs)`. Lists are lazy, so most list functions work on endless ones. An operator associates
to the left unless its entry says otherwise, and without a stated precedence it has that of `:cmp`.
";

/// A public declaration.
struct Entry {
    head: String,
    doc: String,
    members: Vec<Entry>,
}

struct Chapter {
    title: String,
    entries: Vec<Entry>,
}

impl Entry {
    fn new(metadata: &str, declaration: &str) -> Self {
        let mut quoted = metadata.splitn(3, '"').skip(1);
        let mut doc = quoted.next().expect("a doc string").to_owned();
        let settings = quoted.next().unwrap_or_default();
        if let Some((_, rest)) = settings.split_once("precedence: ") {
            let level = rest.split(' ').next().unwrap_or_default();
            let side = if settings.contains("associates: :right") { ", to the right" } else { "" };
            write!(doc, " Precedence `{level}`{side}.").unwrap();
        }
        let head = declaration.split_once(':').expect("a declaration").0.trim();
        let head = head.strip_prefix('(').and_then(|h| h.strip_suffix(')')).unwrap_or(head);
        Self { head: head.to_owned(), doc, members: Vec::new() }
    }
}

impl Chapter {
    fn new(source: &str) -> Self {
        let title = source.lines().find_map(|line| line.strip_prefix("# ")).expect("a title");
        let mut entries: Vec<Entry> = Vec::new();
        for (above, line) in source.lines().zip(source.lines().skip(1)) {
            if above.starts_with("  ` ") {
                entries.last_mut().expect("a namespace").members.push(Entry::new(above, line));
            } else if above.starts_with("` ") && above != "` :internal" {
                entries.push(Entry::new(above, line));
            } else if above != "` :internal" {
                let private = line.is_empty() || line.starts_with([' ', '#', '`', '}']);
                assert!(private || line.starts_with("__"), "{title}: no doc string on {line}");
            }
        }
        Self { title: title.to_owned(), entries }
    }

    fn write(&self, page: &mut String) {
        write!(page, "\n## {}\n", self.title).unwrap();
        let (plain, namespaces): (Vec<_>, Vec<_>) =
            self.entries.iter().partition(|entry| entry.members.is_empty());
        write_table(page, "", &plain);
        for Entry { head, doc, members } in namespaces {
            write!(page, "\n### `{head}`\n\n{doc}\n").unwrap();
            let prefix = if head.contains('(') { String::new() } else { format!("{head}.") };
            write_table(page, &prefix, &Vec::from_iter(members));
        }
    }
}

/// Neighbours with the same doc string share a row.
fn write_table(page: &mut String, prefix: &str, entries: &[&Entry]) {
    if !entries.is_empty() {
        page.push_str("\n| name | meaning |\n|---|---|\n");
    }
    for row in entries.chunk_by(|a, b| a.doc == b.doc) {
        let heads: Vec<_> = row.iter().map(|entry| format!("`{prefix}{}`", entry.head)).collect();
        let [heads, doc] = [&heads.join(", "), &row[0].doc].map(|cell| cell.replace('|', "\\|"));
        writeln!(page, "| {heads} | {doc} |").unwrap();
    }
}

fn sources_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut sources: Vec<_> = paths.filter(|path| path.is_file()).collect();
    sources.sort();
    sources
}

#[test]
fn the_reference_is_what_the_doc_strings_say() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut page = INTRODUCTION.to_owned();
    for source in shipped::PRELUDE {
        Chapter::new(source).write(&mut page);
    }
    for path in sources_in(&root.join("lib")) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let mut chapter = Chapter::new(shipped::library(name).expect("every library is shipped"));
        write!(chapter.title, ": `{name}`").unwrap();
        chapter.write(&mut page);
    }

    let published = root.join("../../docs/library.md");
    if std::env::var_os("MALLEE_BLESS").is_some() {
        fs::write(&published, &page).unwrap();
    }
    let current = fs::read_to_string(published).unwrap().replace("\r\n", "\n") == page;
    assert!(current, "docs/library.md is stale: run this test with MALLEE_BLESS=1");
}
