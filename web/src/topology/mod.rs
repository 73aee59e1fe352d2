//! Drawings of a configuration's currents, one frame for each tide.

mod dot;
mod svg;

pub use dot::dot;
use gyre_shared::currents::{Chart, Inlet, Origin};
use gyre_shared::settings::Settings;
pub use svg::svg;

/// The currents during one stretch of the run.
struct Frame {
    title: String,
    /// The rule of the topology's own currents, which are drawn without a label.
    subtitle: String,
    chart: Chart,
    arrows: Vec<Arrow>,
}

struct Arrow {
    from: Origin,
    to: Origin,
    is_open: bool,
    /// The rule of a listed current.
    label: Option<String>,
}

fn frames(settings: &Settings) -> Vec<Frame> {
    let opening = settings.tides.first().is_none_or(|tide| tide.at > 0.0).then_some(None);
    let stretches = opening.into_iter().chain(settings.tides.iter().map(Some));
    let frame = |tide: Option<&gyre_shared::settings::Tide>| {
        let chart = Chart::of(settings, tide);
        let when = match tide {
            Some(tide) => format!(", from {} % of the run", (tide.at * 1e4).round() / 100.0),
            None if settings.tides.is_empty() => String::new(),
            None => ", at first".to_owned(),
        };
        let own = chart.inlets.iter().find(|inlet| inlet.rule == 0);
        let silence = if chart.has_open_current() { "" } else { "nothing migrates" };
        Frame {
            title: format!(
                "{}, {}{when}",
                chart.topology,
                crate::words::counted(chart.inflow.len(), "island")
            ),
            subtitle: own.filter(|_| silence.is_empty()).map_or(silence.to_owned(), rule),
            arrows: arrows(&chart),
            chart,
        }
    };
    stretches.map(frame).collect()
}

fn arrows(chart: &Chart) -> Vec<Arrow> {
    let mut arrows = Vec::new();
    for inlet in &chart.inlets {
        let island = Origin::Island(inlet.to);
        for &from in &inlet.origins {
            let label = (inlet.rule > 0).then(|| rule(inlet));
            arrows.push(Arrow { from, to: island, is_open: chart.is_open(from, inlet), label });
            if from == Origin::Hub {
                let is_open = chart.outflow[inlet.to as usize] > 0.0;
                arrows.push(Arrow { from: island, to: from, is_open, label: None });
            }
        }
    }
    arrows
}

fn rule(inlet: &Inlet) -> String {
    let chance =
        if inlet.probability < 1.0 { format!(", chance {}", inlet.probability) } else { String::new() };
    format!("{} every {}{chance}", crate::words::counted(inlet.migrants as usize, "migrant"), inlet.interval)
}

/// What is not fully open about an island's gates; empty if both are.
fn gates(chart: &Chart, island: usize) -> String {
    let gate = |(name, chance): (&str, f64)| match chance {
        0.0 => Some(format!("no {name}")),
        1.0 => None,
        _ => Some(format!("{name} {chance}")),
    };
    let both = [("inflow", chart.inflow[island]), ("outflow", chart.outflow[island])];
    both.into_iter().filter_map(gate).collect::<Vec<_>>().join(", ")
}
