//! `--out-dir`: many entry files in one run, each rendered to a file of its own.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use mallee::{Error, ErrorKind, Evaluation, Format, Input};

use crate::failure::Failure;
use crate::job::{Job, format_of};
use crate::output::Output;

/// The most entries that are compiled together, and so share a heap.
const LARGEST_GROUP: usize = 256;

struct Entry<'a> {
    /// Its place on the command line.
    number: usize,
    job: Job<'a>,
    source: PathBuf,
    /// Where it is written, but for the extension.
    stem: PathBuf,
}

struct Batch<'a> {
    whole: &'a Job<'a>,
    chosen: Option<Format>,
    /// The real path of every input, none of which may be overwritten.
    inputs: Vec<PathBuf>,
}

pub fn perform(job: &Job<'_>, chosen: Option<Format>, folder: &Path) -> Result<(), Failure> {
    let entries = entries(job, folder)?;
    let mut inputs: Vec<_> =
        job.inputs.iter().filter_map(|it| it.path().canonicalize().ok()).collect();
    inputs.sort();
    let batch = Batch { whole: job, chosen, inputs };

    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads =
        job.options.jobs.filter(|&jobs| jobs > 0).unwrap_or_else(cores).min(entries.len());
    let groups = entries.len().div_ceil(LARGEST_GROUP).next_multiple_of(threads);
    let (next_group, failures) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let work = || {
        let take = || Some(next_group.fetch_add(1, Ordering::Relaxed)).filter(|&it| it < groups);
        for first in std::iter::from_fn(take) {
            // Neighbours tend to cost the same, so dealing them out evens the load.
            let group: Vec<_> = entries.iter().skip(first).step_by(groups).collect();
            let failed = batch.render_group(&group, threads);
            failures.lock().expect("no thread panics").extend(failed);
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // The threads that did start do the work of any that could not.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });

    let mut failures = failures.into_inner().expect("no thread panics");
    failures.sort_by_key(|(entry, _)| entry.number);
    let failed = failures.len();
    for (entry, failure) in failures {
        let note = format!("so {} was not rendered", entry.source.display());
        job.options.reporter().failure(failure.with_note(note));
    }
    let summary = format!("{failed} of {} files failed", entries.len());
    if failed == 0 { Ok(()) } else { Err(Error::new(ErrorKind::Host, summary).into()) }
}

/// Each unnamed input is an entry, and sees all the named ones.
fn entries<'a>(job: &Job<'a>, folder: &Path) -> Result<Vec<Entry<'a>>, Failure> {
    let (shared, own): (Vec<&Input>, Vec<_>) =
        job.inputs.iter().partition(|it| it.name().is_some());
    if own.is_empty() || job.inputs.iter().any(|input| input.path() == Path::new("-")) {
        return Err(Failure::usage(
            "--out-dir needs files to render, and cannot read standard input",
        ));
    }
    let here = std::env::current_dir().unwrap_or_default();
    let (mut entries, mut writers) = (Vec::new(), HashMap::new());
    for (number, input) in own.into_iter().enumerate() {
        let (source, stem) = (input.path(), folder.join(mirrored(input.path(), &here)));
        if let Some(earlier) = writers.insert(stem.clone(), source) {
            let [earlier, source, stem] = [earlier, source, &stem].map(Path::display);
            return Err(Failure::usage(format!(
                "{earlier} and {source} would both write {stem}.*"
            )));
        }
        let inputs = shared.iter().copied().chain([input]).cloned().collect();
        entries.push(Entry {
            number,
            job: Job { inputs, ..*job },
            source: source.to_owned(),
            stem,
        });
    }
    Ok(entries)
}

/// The path of `source` from the working directory, or just its name if it is elsewhere, without
/// its extension. It never depends on the other entries, so rendering a few moves nothing.
fn mirrored(source: &Path, here: &Path) -> PathBuf {
    let relative = source.strip_prefix(here).unwrap_or(source);
    let parts = relative.components().filter(|part| *part != Component::CurDir);
    let is_below = parts.clone().all(|part| matches!(part, Component::Normal(_)));
    let path: PathBuf =
        if is_below { parts.collect() } else { source.file_name().unwrap_or_default().into() };
    path.with_extension("")
}

impl Batch<'_> {
    fn render_group<'e>(
        &self,
        group: &[&'e Entry<'e>],
        threads: usize,
    ) -> Vec<(&'e Entry<'e>, Failure)> {
        let builder = self.whole.builder();
        let engine = if threads > 1 { builder.jobs(1) } else { builder }.build();
        let scripts: Vec<_> = group.iter().map(|entry| entry.job.script()).collect();
        let outcomes = group
            .iter()
            .zip(engine.run_all(&scripts))
            .map(|(&entry, evaluation)| Some((entry, self.render(entry, evaluation).err()?)));
        outcomes.flatten().collect()
    }

    fn render(
        &self,
        entry: &Entry<'_>,
        evaluation: mallee::Result<Evaluation>,
    ) -> Result<(), Failure> {
        if entry.job.prints() {
            return Err(
                Error::new(ErrorKind::Data, "a script prints lines, and has no document").into()
            );
        }
        let evaluation = evaluation?;
        let format = format_of(&evaluation, self.chosen)?;
        let mut path = entry.stem.clone();
        path.as_mut_os_string().push(format!(".{}", format.extensions()[0]));
        if path.canonicalize().is_ok_and(|real| self.inputs.binary_search(&real).is_ok()) {
            let message = format!("writing {} would overwrite an input", path.display());
            return Err(Error::new(ErrorKind::Io, message).into());
        }
        let mut output = Output::new(Some(&path));
        output.render(evaluation.value, format)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        fs::create_dir_all(folder).map_err(|error| Failure::writing(Some(&path), &error))?;
        output.commit_if_changed()
    }
}
