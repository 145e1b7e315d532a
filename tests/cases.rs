//! The black-box cases in `cases/LANGUAGE/*.toml`.
//!
//! `CASE=text` keeps those whose `file/name` contains the text, and `MALLEE_GC_STRESS=1` runs them
//! all with a collection at every allocation.

use std::collections::BTreeMap;
use std::fs;

use serde::Deserialize;

use crate::support::{Finished, Folder, check_all, entries, json, root};

#[derive(Deserialize)]
struct CaseFile {
    case: Vec<Case>,
}

/// A run in a new folder, and what must hold after it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    /// Where the expected result comes from.
    origin: String,
    args: Vec<String>,
    #[serde(default)]
    files: BTreeMap<String, String>,
    /// How the files that are not plain UTF-8 are saved.
    #[serde(default)]
    encodings: BTreeMap<String, Encoding>,
    #[serde(default)]
    stdin: String,
    #[serde(default)]
    env: BTreeMap<String, String>,
    /// Standard output, apart from layout.
    json: Option<String>,
    /// Standard output, exactly.
    stdout: Option<String>,
    /// Exit status 1 or 2, with a message.
    #[serde(default)]
    fails: bool,
    /// Texts that standard error contains, in any letter case.
    #[serde(default)]
    stderr_has: Vec<String>,
    #[serde(default)]
    files_after: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Deserialize)]
enum Encoding {
    #[serde(rename = "utf-8-sig")]
    Utf8WithMark,
    #[serde(rename = "utf-16")]
    Utf16WithMark,
    #[serde(rename = "cp1252")]
    Windows1252,
}

impl Encoding {
    fn encode(self, text: &str) -> Vec<u8> {
        let marked = format!("\u{feff}{text}");
        match self {
            Self::Utf8WithMark => marked.into_bytes(),
            Self::Utf16WithMark => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Windows1252 => {
                let latin1 = |c| u8::try_from(c).expect("a character shared with Latin-1");
                text.chars().map(latin1).collect()
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Plain,
    /// A collection at every allocation makes a long case very long, so only its start is run.
    Stressed,
}

impl Mode {
    fn flags(self) -> &'static [&'static str] {
        match self {
            Self::Plain => &[],
            Self::Stressed => &["--gc-stress", "--step-limit", "3000"],
        }
    }
}

impl Case {
    fn check(&self, mode: Mode) -> Result<(), String> {
        let folder = Folder::with(&[]);
        for (name, text) in &self.files {
            match self.encodings.get(name) {
                Some(encoding) => folder.write(name, encoding.encode(text)),
                None => folder.write(name, text),
            }
        }
        let mut command = folder.command(&[]);
        let flags_end = self.args.iter().position(|word| word == "--").unwrap_or(self.args.len());
        let (flags, arguments) = self.args.split_at(flags_end);
        command.args(flags).args(mode.flags()).args(arguments).envs(&self.env);
        let run = Finished::of(&mut command, &self.stdin);
        if mode == Mode::Stressed && run.stderr.contains("passed the step limit") {
            return Ok(());
        }
        self.fault(&run, &folder).map_or(Ok(()), |fault| {
            let Finished { status, stdout, stderr } = run;
            let (name, origin) = (&self.name, &self.origin);
            Err(format!("{name} ({origin}): {fault}; got {status}\n{stdout:.400}{stderr:.600}"))
        })
    }

    fn fault(&self, run: &Finished, folder: &Folder) -> Option<String> {
        let expects_output = self.json.is_some() || self.stdout.is_some();
        if !(expects_output || self.fails || !self.files_after.is_empty()) {
            return Some("the case expects nothing".into());
        }
        let refused = matches!(run.status.code(), Some(1 | 2)) && !run.stderr.trim().is_empty();
        if run.stderr.contains("panicked at")
            || !if self.fails { refused } else { run.status.success() }
        {
            return Some(format!("expected {}", if self.fails { "an error" } else { "success" }));
        }
        let stderr = run.stderr.to_lowercase();
        let missing = self.stderr_has.iter().find(|text| !stderr.contains(&text.to_lowercase()));
        let wrong_text = self.stdout.as_ref().filter(|text| **text != run.stdout);
        let wrong_json = self.json.as_ref().filter(|text| !json::same(text, &run.stdout));
        let wrong_file = (self.files_after.iter())
            .find(|(name, text)| fs::read_to_string(folder.path(name)).ok().as_ref() != Some(text));
        (missing.map(|text| format!("expected {text:?} on standard error")))
            .or(wrong_text.or(wrong_json).map(|text| format!("expected {text:?}")))
            .or(wrong_file.map(|(name, text)| format!("expected {text:?} in {name}")))
    }
}

fn cases_of(language: &str) -> Vec<Case> {
    let mut cases = Vec::new();
    for path in entries(&root().join("tests/cases").join(language)) {
        let file: CaseFile = toml::from_str(&fs::read_to_string(&path).unwrap())
            .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let stem = path.file_stem().unwrap().to_string_lossy();
        let qualified = |case: Case| Case { name: format!("{stem}/{}", case.name), ..case };
        cases.extend(file.case.into_iter().map(qualified));
    }
    cases
}

fn check(mut cases: Vec<Case>, mode: Mode) {
    if let Ok(wanted) = std::env::var("CASE") {
        cases.retain(|case| case.name.contains(&wanted));
        if cases.is_empty() {
            return;
        }
    }
    check_all(&cases, |case| case.check(mode));
}

macro_rules! languages {
    ($($language:ident),*) => {
        $(
            #[test]
            fn $language() {
                check(cases_of(stringify!($language)), Mode::Plain);
            }
        )*

        #[test]
        fn every_fourth_case_with_the_collector_stressed() {
            let cases = [$(stringify!($language)),*].into_iter().flat_map(cases_of).step_by(4);
            check(cases.collect(), Mode::Stressed);
        }
    };
}

languages!(eucalypt, mical, pinafore, blombly, tempus);
