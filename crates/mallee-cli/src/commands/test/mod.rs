//! `mallee test`: runs each test target, reads its output back and judges it.

mod report;
mod trial;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use mallee::{Format, Input, Syntax};

use self::report::Verdict;
use self::trial::Trial;
use crate::arguments::EngineOptions;
use crate::failure::Failure;
use crate::observe::Observers;
use crate::output::Output;

#[derive(Args)]
#[group(skip)]
pub struct Options {
    /// Files, or folders whose eucalypt and YAML files are all tested
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Run only the target with this name
    #[arg(short, long, value_name = "NAME")]
    target: Option<String>,
    /// Also write a report, in the format of the file's extension or else as HTML
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    pub engine: EngineOptions,
    #[command(flatten)]
    observers: Observers,
}

pub fn perform(options: &Options) -> Result<(), Failure> {
    options.observers.check()?;
    options.output.as_deref().map(|path| Output::checked(Some(path))).transpose()?;
    let mut files = Vec::new();
    for path in &options.paths {
        files.extend(test_files(path).map_err(|error| Failure::reading(path, &error))?);
    }
    let mut verdicts = Vec::new();
    let mut record = |verdict: Verdict| {
        // A closed pipe must not hide a failure, so the run goes on.
        let _ = writeln!(io::stdout(), "{verdict}");
        if let Some(error) = &verdict.fault {
            let note = format!("in the test {}", verdict.title());
            options.engine.reporter().failure(error.clone().with_note(note).into());
        }
        verdicts.push(verdict);
    };
    for file in &files {
        match plan(options, file, &files) {
            Ok(trials) => trials.iter().try_for_each(|it| it.judge().map(&mut record))?,
            Err(error) => record(Verdict::of_file(file, error)),
        }
    }
    if verdicts.is_empty() {
        let wanted =
            options.target.as_ref().map(|it| format!(" called '{it}'")).unwrap_or_default();
        return Err(Failure::usage(format!("there are no tests{wanted}")));
    }
    let _ = writeln!(io::stdout(), "{}", report::summary(&verdicts));
    if let Some(path) = &options.output {
        report::save(&verdicts, path)?;
    }
    if verdicts.iter().all(|it| it.fault.is_none()) { Ok(()) } else { Err(Failure::Reported) }
}

fn test_files(path: &Path) -> io::Result<Vec<Input>> {
    if !path.metadata()?.is_dir() {
        return Ok(vec![Input::file(path)]);
    }
    let mut paths: Vec<_> = path.read_dir()?.map(|it| Ok(it?.path())).collect::<io::Result<_>>()?;
    paths.retain(|it| {
        it.is_file() && matches!(Syntax::of_path(it), Some(Syntax::Eucalypt | Syntax::Yaml))
    });
    paths.sort();
    Ok(paths.iter().map(|it| Input::file(it.strip_prefix(".").unwrap_or(it))).collect())
}

/// Each target whose name starts with `test`, or else the whole file, in each of its formats.
fn plan<'a>(
    options: &'a Options,
    file: &'a Input,
    named: &'a [Input],
) -> mallee::Result<Vec<Trial<'a>>> {
    let engine = options.engine.builder(named).build();
    let outline = engine.run(&options.engine.script([file.clone()]))?.outline;
    let is_wanted =
        |name: &str| options.target.as_ref().map_or(name.starts_with("test"), |it| it == name);
    let mut targets: Vec<_> =
        outline.targets.iter().filter(|it| is_wanted(&it.name)).map(Some).collect();
    if targets.is_empty() && options.target.is_none() {
        targets.push(outline.targets.iter().find(|target| target.name == "main"));
    }
    let mut trials = Vec::new();
    for target in targets {
        let formats = match (target.and_then(|it| it.format.as_ref()), outline.test_formats()?) {
            (Some(own), _) => vec![own.parse()?],
            (None, none) if none.is_empty() => vec![Format::Yaml],
            (None, formats) => formats,
        };
        let trial = |format| Trial { options, named, file, target: target.cloned(), format };
        trials.extend(formats.into_iter().map(trial));
    }
    Ok(trials)
}
