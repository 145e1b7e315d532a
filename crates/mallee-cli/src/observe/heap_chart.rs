//! The live heap over time as an SVG chart, with a band for each of the largest declarations.

use std::collections::BTreeMap;

use mallee::Census;

use super::printable;
use crate::units;

const WIDTH: f64 = 1100.0;
const HEIGHT: f64 = 480.0;
const LEFT: f64 = 100.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 60.0;
const BOTTOM: f64 = 420.0;
const LEGEND: f64 = RIGHT + 30.0;
const LONGEST_LABEL: usize = 44;
const MOST_TICKS: u64 = 6;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] =
    ["#d55e00", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#f0e442"];
const OTHERS: &str = "#bbbbbb";

struct Band {
    label: String,
    colour: &'static str,
    /// One for each census.
    bytes: Vec<u64>,
}

/// From 0 to a round number of bytes.
struct Axis {
    end: u64,
    tick: u64,
}

impl Axis {
    fn holding(largest: u64) -> Self {
        let tick = largest.div_ceil(MOST_TICKS).max(1).next_power_of_two();
        Self { end: largest.max(1).next_multiple_of(tick), tick }
    }

    fn ticks(&self) -> impl Iterator<Item = u64> {
        (0..=self.end).step_by(self.tick as usize)
    }

    fn place(&self, bytes: u64, from: f64, to: f64) -> f64 {
        from + (to - from) * bytes as f64 / self.end as f64
    }
}

pub fn svg(censuses: &[Census]) -> String {
    let live = |census: &Census| census.holdings.iter().map(|holding| holding.bytes).sum::<u64>();
    let peak = censuses.iter().map(live).max().unwrap_or(0);
    let clock = Axis::holding(censuses.last().map_or(0, |census| census.allocated_bytes));
    let size = Axis::holding(peak);
    let bands = bands(censuses);
    let title = match censuses {
        [] => "Live heap by declaration: too little was allocated to measure".to_owned(),
        _ => format!("Live heap by declaration: {} at its peak", units::bytes(peak)),
    };
    let parts = [
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="14">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        text(LEFT, 34.0, r#"font-size="18" font-weight="bold""#, &title),
        axes(&clock, &size),
        areas(censuses, &bands, &clock, &size),
        legend(&bands),
        "</svg>\n".to_owned(),
    ];
    parts.join("\n")
}

/// The declarations that held the most for longest, and then all the others as one.
fn bands(censuses: &[Census]) -> Vec<Band> {
    let mut series = BTreeMap::<&str, Vec<u64>>::new();
    for (moment, census) in censuses.iter().enumerate() {
        for holding in &census.holdings {
            let bytes =
                series.entry(&holding.declaration).or_insert_with(|| vec![0; censuses.len()]);
            bytes[moment] += holding.bytes;
        }
    }
    let mut series: Vec<_> = series.into_iter().collect();
    series.sort_by_cached_key(|(_, bytes)| std::cmp::Reverse(bytes.iter().sum::<u64>()));
    let small = series.split_off(series.len().min(COLOURS.len()));
    let others = (!small.is_empty()).then(|| Band {
        label: format!("{} more", small.len()),
        colour: OTHERS,
        bytes: (0..censuses.len())
            .map(|at| small.iter().map(|(_, bytes)| bytes[at]).sum())
            .collect(),
    });
    let band =
        |((label, bytes), colour): ((&str, _), _)| Band { label: label.into(), colour, bytes };
    series.into_iter().zip(COLOURS).map(band).chain(others).collect()
}

fn axes(clock: &Axis, size: &Axis) -> String {
    let levels = size.ticks().map(|bytes| {
        let y = size.place(bytes, BOTTOM, TOP);
        let label = text(LEFT - 8.0, y + 5.0, r#"text-anchor="end""#, &units::bytes(bytes));
        format!(r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#dddddd"/>{label}"##)
    });
    let moments = clock.ticks().map(|bytes| {
        let x = clock.place(bytes, LEFT, RIGHT);
        let label = text(x, BOTTOM + 22.0, r#"text-anchor="middle""#, &units::bytes(bytes));
        format!(r##"<path d="M{x:.1} {BOTTOM}v6" stroke="#666666"/>{label}"##)
    });
    let middle = (LEFT + RIGHT) / 2.0;
    let caption =
        text(middle, BOTTOM + 46.0, r#"text-anchor="middle""#, "time, as bytes allocated so far");
    levels.chain(moments).chain([caption]).collect::<Vec<_>>().join("\n")
}

/// The largest band is at the bottom, where its shape is easiest to read.
fn areas(censuses: &[Census], bands: &[Band], clock: &Axis, size: &Axis) -> String {
    let edge = |heights: &[u64]| -> Vec<String> {
        let point = |(census, &height): (&Census, _)| {
            let x = clock.place(census.allocated_bytes, LEFT, RIGHT);
            format!("{x:.1},{:.1}", size.place(height, BOTTOM, TOP))
        };
        censuses.iter().zip(heights).map(point).collect()
    };
    let mut heights = vec![0; censuses.len()];
    let area = |band: &Band| {
        let mut points = edge(&heights);
        points.reverse();
        heights.iter_mut().zip(&band.bytes).for_each(|(height, bytes)| *height += bytes);
        points.push(format!("{LEFT},{BOTTOM}"));
        points.extend(edge(&heights));
        let (points, colour, label) = (points.join(" "), band.colour, escape(&band.label));
        format!(r#"<polygon points="{points}" fill="{colour}"><title>{label}</title></polygon>"#)
    };
    bands.iter().map(area).collect::<Vec<_>>().join("\n")
}

fn legend(bands: &[Band]) -> String {
    let entry = |(row, band): (usize, &Band)| {
        let (y, colour) = (TOP + 44.0 * row as f64, band.colour);
        let peak = units::bytes(band.bytes.iter().copied().max().unwrap_or(0));
        [
            format!(r#"<rect x="{LEGEND}" y="{y}" width="16" height="34" fill="{colour}"/>"#),
            text(LEGEND + 24.0, y + 13.0, "", &shorten(&band.label)),
            text(LEGEND + 24.0, y + 31.0, r##"fill="#555555""##, &format!("up to {peak}")),
        ]
        .concat()
    };
    bands.iter().enumerate().map(entry).collect::<Vec<_>>().join("\n")
}

/// Keeps both ends, which have the name and the line.
fn shorten(label: &str) -> String {
    let characters: Vec<_> = label.chars().collect();
    if characters.len() <= LONGEST_LABEL {
        return label.to_owned();
    }
    let (start, end) =
        (&characters[..LONGEST_LABEL / 2], &characters[characters.len() - LONGEST_LABEL / 2 + 1..]);
    start.iter().chain(&['…']).chain(end).collect()
}

fn text(x: f64, y: f64, attributes: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{}</text>"#, escape(words))
}

fn escape(words: &str) -> String {
    printable(words).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
