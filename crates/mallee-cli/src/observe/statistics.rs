//! Statistics as a table and as JSON, from one list of figures.

use std::fmt;
use std::time::Duration;

use mallee::Statistics;
use serde_json::{Map, Value};

use crate::units;

pub struct Figure {
    pub label: &'static str,
    pub quantity: Quantity,
}

#[derive(Clone, Copy)]
pub enum Quantity {
    Time(Duration),
    Count(u64),
    Bytes(u64),
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match *self {
            Self::Time(duration) => units::time(duration),
            Self::Count(count) => units::count(count),
            Self::Bytes(bytes) => units::bytes(bytes),
        })
    }
}

pub fn figures(statistics: &Statistics) -> Vec<Figure> {
    use Quantity::{Bytes, Count, Time};

    let times = statistics.times;
    let figures = [
        ("read", Time(times.read)),
        ("parse", Time(times.parse)),
        ("compile", Time(times.compile)),
        ("evaluate", Time(times.evaluate)),
        ("collect", Time(times.collect)),
        ("longest pause", Time(statistics.longest_pause)),
        ("steps", Count(statistics.steps)),
        ("instructions", Count(statistics.instructions)),
        ("thunks made", Count(statistics.thunks_made)),
        ("thunks forced", Count(statistics.thunks_forced)),
        ("thunks never forced", Count(statistics.thunks_never_forced())),
        ("updates", Count(statistics.updates)),
        ("minor collections", Count(statistics.minor_collections)),
        ("major collections", Count(statistics.major_collections)),
        ("allocated", Bytes(statistics.allocated_bytes)),
        ("copied", Bytes(statistics.copied_bytes)),
        ("peak live heap", Bytes(statistics.peak_live_bytes)),
        ("peak stack", Bytes(statistics.peak_stack_bytes)),
    ];
    figures.into_iter().map(|(label, quantity)| Figure { label, quantity }).collect()
}

/// Columns with the same labels, side by side, under their headings if there are any.
pub fn table(headings: &[&str], columns: &[Vec<Figure>]) -> String {
    let labels = columns.first().into_iter().flatten().map(|figure| figure.label);
    let label_width = labels.clone().map(str::len).max().unwrap_or(0);
    let width = |index: usize| {
        let cells = columns[index].iter().map(|figure| figure.quantity.to_string());
        let heading = headings.get(index).map(ToString::to_string);
        cells.chain(heading).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..columns.len()).map(width).collect();
    let line = |label: &str, cell: &dyn Fn(usize) -> String| {
        let cells = widths.iter().enumerate().map(|(at, width)| format!("  {:>width$}", cell(at)));
        format!("{label:label_width$}{}\n", cells.collect::<String>())
    };
    let heading = (!headings.is_empty()).then(|| line("", &|at| headings[at].to_owned()));
    let rows = labels
        .enumerate()
        .map(|(row, label)| line(label, &|at| columns[at][row].quantity.to_string()));
    heading.into_iter().chain(rows).collect()
}

/// Each key is the label and its unit, such as `peak_stack_bytes`.
pub fn as_json(figures: &[Figure]) -> Map<String, Value> {
    let entry = |figure: &Figure| {
        let (unit, value) = match figure.quantity {
            Quantity::Time(duration) => ("_seconds", duration.as_secs_f64().into()),
            Quantity::Count(count) => ("", count.into()),
            Quantity::Bytes(bytes) => ("_bytes", bytes.into()),
        };
        (figure.label.replace(' ', "_") + unit, value)
    };
    figures.iter().map(entry).collect()
}
