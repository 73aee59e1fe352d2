//! Currents as a picture that stands alone.

use std::f64::consts::TAU;

use gyre_shared::currents::{Origin, torus_columns};
use gyre_shared::settings::{Settings, Topology};
use maud::{Markup, html};

use super::{Arrow, Frame, frames, gates};

const ISLAND_RADIUS: f64 = 16.0;
const MARGIN: f64 = 90.0;
const HEADING: f64 = 40.0;
const GRID_STEP: f64 = 100.0;
/// The colours of the first few rules of listed currents. Further rules show on hover only.
const RULE_COLOURS: [&str; 4] = ["#c2410c", "#15803d", "#9333ea", "#a16207"];
const INK: &str = "#1d2733";
const OPEN: &str = "#2a6fb0";
const CLOSED: &str = "#b4bcc6";

type Point = (f64, f64);

/// The tides of resolved settings, side by side. Closed currents are pale and dashed.
pub fn svg(settings: &Settings) -> String {
    let frames = frames(settings);
    let layouts: Vec<Layout> = frames.iter().map(Layout::of).collect();
    let side = layouts.iter().map(|layout| layout.extent).fold(260.0, f64::max) + 2.0 * MARGIN;
    let (width, height) = ((side * frames.len() as f64).round(), (side + HEADING).round());
    let picture = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) }
            font-family="sans-serif" font-size="12" text-anchor="middle" fill=(INK) {
            @for colour in [OPEN, CLOSED].into_iter().chain(RULE_COLOURS) {
                marker id={ "head-" (colour[1..]) } viewBox="0 0 10 10" refX="9" refY="5" markerWidth="7" markerHeight="7" orient="auto" {
                    path d="M0 1L10 5L0 9z" fill=(colour) {}
                }
            }
            rect width="100%" height="100%" fill="white" {}
            @for (index, (frame, layout)) in frames.iter().zip(&layouts).enumerate() {
                @let middle = side * (index as f64 + 0.5);
                text x=(round(middle)) y="28" font-size="16" font-weight="bold" { (frame.title) }
                text x=(round(middle)) y="48" { (frame.subtitle) }
                g transform={ "translate(" (round(middle)) " " (round(HEADING + side / 2.0)) ")" } {
                    (drawing(frame, layout))
                }
            }
        }
    };
    picture.into_string() + "\n"
}

/// Where the islands lie round the origin.
struct Layout {
    places: Vec<Point>,
    extent: f64,
}

impl Layout {
    fn of(frame: &Frame) -> Self {
        let count = frame.chart.inflow.len();
        if let Some(columns) = torus_columns(count).filter(|_| frame.chart.topology == Topology::Torus) {
            let offset = |place: usize, of: usize| GRID_STEP * (place as f64 - (of - 1) as f64 / 2.0);
            let place =
                |island| (offset(island % columns, columns), offset(island / columns, count / columns));
            return Self { places: (0..count).map(place).collect(), extent: GRID_STEP * columns as f64 };
        }
        let radius = (count as f64 * 4.0 * ISLAND_RADIUS / TAU).max(150.0);
        let place = |island| {
            let (sine, cosine) = (TAU * island as f64 / count as f64).sin_cos();
            (radius * sine, -radius * cosine)
        };
        Self { places: (0..count).map(place).collect(), extent: 2.0 * radius }
    }

    fn place(&self, origin: Origin) -> Point {
        match origin {
            Origin::Hub => (0.0, 0.0),
            Origin::Island(island) => self.places[island as usize],
        }
    }
}

fn drawing(frame: &Frame, layout: &Layout) -> Markup {
    let mut rules: Vec<(&String, &str)> = Vec::new();
    for label in frame.arrows.iter().filter_map(|arrow| arrow.label.as_ref()) {
        if rules.iter().all(|(known, _)| *known != label) {
            rules.extend(RULE_COLOURS.get(rules.len()).map(|&colour| (label, colour)));
        }
    }
    let colour = |arrow: &Arrow| {
        let rule = rules.iter().find(|(label, _)| Some(*label) == arrow.label.as_ref());
        if arrow.is_open { rule.map_or(OPEN, |&(_, colour)| colour) } else { CLOSED }
    };
    html! {
        @for arrow in &frame.arrows { (curve(arrow, layout, colour(arrow))) }
        @if frame.arrows.iter().any(|arrow| arrow.from == Origin::Hub) {
            circle r=(ISLAND_RADIUS + 2.0) fill=(OPEN) {}
            text y="4" fill="white" { "best" }
        }
        @for (island, &(x, y)) in layout.places.iter().enumerate() {
            @let note = gates(&frame.chart, island);
            circle cx=(round(x)) cy=(round(y)) r=(ISLAND_RADIUS) stroke=(INK)
                fill=(if note.is_empty() { "#e8f1fa" } else { "#fbe9c8" }) {}
            text x=(round(x)) y=(round(y + 4.0)) { (island) }
            @if !note.is_empty() { (caption((x, y + if y < 0.0 { -23.0 } else { 31.0 }), &note)) }
        }
        @for (line, (label, colour)) in rules.iter().enumerate() {
            text y=(round(layout.extent / 2.0 + 45.0 + 13.0 * line as f64)) fill=(colour) { "→ " (label) }
        }
    }
}

fn curve(arrow: &Arrow, layout: &Layout, colour: &str) -> Markup {
    let (from, to) = (layout.place(arrow.from), layout.place(arrow.to));
    // Bending each arrow to its own side keeps the two ways of a link apart.
    let aside = (0.16 * (to.1 - from.1), 0.16 * (from.0 - to.0));
    let control = ((from.0 + to.0) / 2.0 + aside.0, (from.1 + to.1) / 2.0 + aside.1);
    let shore = |origin| {
        let (x, y) = layout.place(origin);
        let share = (ISLAND_RADIUS + 3.0) / (control.0 - x).hypot(control.1 - y);
        format!("{:.1} {:.1}", x + share * (control.0 - x), y + share * (control.1 - y))
    };
    let path = format!("M{}Q{:.1} {:.1} {}", shore(arrow.from), control.0, control.1, shore(arrow.to));
    html! {
        path d=(path) fill="none" stroke=(colour) stroke-width="1.3" marker-end={ "url(#head-" (colour[1..]) ")" }
            stroke-dasharray=[(!arrow.is_open).then_some("4 4")] {
            @if let Some(label) = &arrow.label { title { (label) } }
        }
    }
}

fn caption((x, y): Point, words: &str) -> Markup {
    html! { text x=(round(x)) y=(round(y)) font-size="11" stroke="white" stroke-width="4" paint-order="stroke" { (words) } }
}

fn round(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}
