//! What became of the tests.

use std::fmt;
use std::path::Path;

use mallee::{Engine, Error, Format, Input, Script};
use serde_json::json;

use crate::failure::Failure;
use crate::output::Output;

/// The HTML writer keeps names and messages as text.
const PAGE: &str = r#"
row(test): [:tr, [:td, test.title], [:td, test.verdict], [:td, [:pre, test.error]]]
page: [:html,
  [:head, [:meta, { charset: "utf-8" }], [:title, "Test report"]],
  [:body, [:h1, report.summary], [:table] ++ (report.tests map(row))]]
"#;

pub struct Verdict {
    pub file: String,
    pub target: Option<String>,
    pub format: Option<Format>,
    /// Absent if the test passed.
    pub fault: Option<Error>,
}

impl Verdict {
    /// The failure of a file whose tests cannot even be listed.
    pub fn of_file(file: &Input, error: Error) -> Self {
        Self {
            file: file.path().display().to_string(),
            target: None,
            format: None,
            fault: Some(error),
        }
    }

    pub fn title(&self) -> String {
        let target = self.target.as_ref().map(|name| format!(" {name}")).unwrap_or_default();
        let format = self.format.filter(|&it| it != Format::Yaml).map(|it| format!(" (as {it})"));
        format!("{}{target}{}", self.file, format.unwrap_or_default())
    }

    fn word(&self) -> &'static str {
        if self.fault.is_none() { "PASS" } else { "FAIL" }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.word(), self.title())
    }
}

pub fn summary(verdicts: &[Verdict]) -> String {
    let failed = verdicts.iter().filter(|verdict| verdict.fault.is_some()).count();
    format!("{} passed, {failed} failed", verdicts.len() - failed)
}

pub fn save(verdicts: &[Verdict], path: &Path) -> Result<(), Failure> {
    let entry = |verdict: &Verdict| {
        let error = verdict.fault.as_ref().map(Error::to_string).unwrap_or_default();
        json!({ "title": verdict.title(), "verdict": verdict.word(), "error": error })
    };
    let tests: Vec<_> = verdicts.iter().map(entry).collect();
    let engine = Engine::new();
    let mut report = engine.value(&json!({ "summary": summary(verdicts), "tests": tests }))?;
    let format = Format::of_path(path).unwrap_or(Format::Html);
    if format == Format::Html {
        let template = Script::new().parameter("report").expression(PAGE);
        report = engine.run(&template)?.value.call(&[report])?.get("page")?;
    }
    let mut output = Output::new(Some(path));
    output.render(report, format)?;
    output.commit()
}
