//! A profile as folded stacks, and as the flame graph that inferno draws from them.

use std::io;

use inferno::flamegraph::color::{BackgroundColor, BasicPalette, Color, Palette, StrokeColor};
use inferno::flamegraph::{self, Options, TextTruncateDirection};
use mallee::Cost;

use super::printable;

/// The frame for work that no declaration is charged with.
const TOP_LEVEL: &str = "(top level)";
const WHITE: Color = Color { r: 255, g: 255, b: 255 };

/// One `outer;inner work` a line, as flame graph tools take it.
pub fn folded(costs: &[Cost]) -> String {
    let line = |cost: &Cost| {
        let frames: Vec<_> = cost.chain.iter().map(|name| frame(name)).collect();
        let stack = if frames.is_empty() { TOP_LEVEL.to_owned() } else { frames.join(";") };
        format!("{stack} {}\n", cost.work)
    };
    let mut lines: Vec<_> = costs.iter().filter(|cost| cost.work > 0).map(line).collect();
    lines.sort();
    lines.concat()
}

/// The format has no escapes, so `;` and a leading `#` give way to their full-width forms.
fn frame(name: &str) -> String {
    let name = printable(name).replace(';', "；");
    name.strip_prefix('#').map_or_else(|| name.clone(), |rest| format!("＃{rest}"))
}

pub fn svg(costs: &[Cost]) -> io::Result<Vec<u8>> {
    let mut options = Options::default();
    options.title = "Work by declaration".to_owned();
    options.subtitle = Some("A thunk's work is charged to the declaration that made it".to_owned());
    options.count_name = "units of work".to_owned();
    options.name_type = "Declaration:".to_owned();
    options.image_width = Some(1200);
    options.frame_height = 20;
    options.text_truncate_direction = TextTruncateDirection::Right;
    options.font_width = 0.63;
    // Pale frames with a line between them keep black names legible.
    options.colors = Palette::Basic(BasicPalette::Aqua);
    options.bgcolors = Some(BackgroundColor::Flat(WHITE));
    options.stroke_color = StrokeColor::Color(WHITE);
    options.deterministic = true;

    let stacks = folded(costs);
    // Inferno refuses an empty profile, which a run that fails to compile has.
    let stacks = if stacks.is_empty() { "(nothing was evaluated) 1" } else { &stacks };
    let mut svg = Vec::new();
    flamegraph::from_lines(&mut options, stacks.lines(), &mut svg)?;
    Ok(svg)
}
