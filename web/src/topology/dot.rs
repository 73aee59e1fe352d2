//! Currents in Graphviz's language.

use gyre_shared::currents::Origin;
use gyre_shared::settings::Settings;

use super::{Frame, frames, gates};

/// One graph for each tide of resolved settings. Closed currents are left out.
pub fn dot(settings: &Settings) -> String {
    frames(settings).iter().map(graph).collect()
}

fn graph(frame: &Frame) -> String {
    let mut lines = vec![
        format!("label=\"{}\\n{}\"", frame.title, frame.subtitle),
        "layout=circo".to_owned(),
        "node [shape=circle]".to_owned(),
    ];
    lines.extend((0..frame.chart.inflow.len()).map(|island| match gates(&frame.chart, island) {
        note if note.is_empty() => island.to_string(),
        note => format!("{island} [style=dashed, xlabel=\"{note}\"]"),
    }));
    lines.extend(frame.arrows.iter().filter(|arrow| arrow.is_open).map(|arrow| {
        let label = arrow.label.as_ref().map(|label| format!(" [label=\"{label}\"]")).unwrap_or_default();
        format!("{} -> {}{label}", node(arrow.from), node(arrow.to))
    }));
    format!("digraph currents {{\n  {};\n}}\n", lines.join(";\n  "))
}

fn node(origin: Origin) -> String {
    match origin {
        Origin::Hub => "best".to_owned(),
        Origin::Island(island) => island.to_string(),
    }
}
