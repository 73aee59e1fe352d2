//! The floor plan: cells, machines, and the trips between them.

use gyre_shared::report::Picture;
use maud::{Markup, html};

use super::flows::Flow;
use super::geometry::{Spot, bounds, hull, spread};
use super::hours;
use crate::check::Outcome;
use crate::model::{Plant, Point};

/// The room that the positions are scaled to fit.
const ROOM: Spot = [1050.0, 560.0];
const BOX_HEIGHT: f64 = 16.0;
const LONGEST_LABEL: usize = 12;
const MARGIN: f64 = 36.0;
pub(super) const MOST_FLOWS: usize = 150;

/// Where everything is drawn. Two layouts of a plant share it, so that they can be compared.
pub(super) struct Floor<'a> {
    plant: &'a Plant,
    /// Each position, and then the store.
    spots: Vec<Spot>,
    box_width: f64,
    units_per_metre: f64,
    /// The trips that get the thickest line.
    most_trips: f64,
}

impl<'a> Floor<'a> {
    pub fn new(plant: &'a Plant, most_trips: f64) -> Self {
        let points = plant.positions.iter().map(|position| position.point).chain(plant.store);
        let mut spots: Vec<Spot> = points.map(|Point { x, y }| [x, -y]).collect();
        let (low, high) = bounds(&spots);
        let fit = |axis: usize| ROOM[axis] / (high[axis] - low[axis]).max(1.0);
        let crowding = (spots.len() as f64 / 150.0).sqrt().max(1.0);
        let units_per_metre = fit(0).min(fit(1)) * crowding;
        spots
            .iter_mut()
            .for_each(|spot| *spot = [0, 1].map(|axis| (spot[axis] - low[axis]) * units_per_metre));
        let letters =
            plant.types.iter().map(|machine| label(&machine.name).chars().count()).max().unwrap_or(0);
        let box_width = 8.0 + 7.0 * letters.max(2) as f64;
        spread(&mut spots, [box_width + 2.0, BOX_HEIGHT + 2.0]);
        spots.iter_mut().for_each(|spot| *spot = spot.map(f64::round));
        Self { plant, spots, box_width, units_per_metre, most_trips }
    }

    pub fn draw(&self, outcome: &Outcome, flows: &[Flow]) -> Picture {
        let (low, high) = bounds(&self.spots);
        let width = (high[0] - low[0] + self.box_width + 2.0 * MARGIN).max(ROOM[0]);
        let (left, top) = ((low[0] + high[0] - width) / 2.0, low[1] - MARGIN);
        let height = high[1] - low[1] + 2.0 * MARGIN + 12.0;
        let busy = outcome.busy_times();
        let svg = html! {
            svg xmlns="http://www.w3.org/2000/svg" viewBox=(format!("{left} {top} {width} {height}")) {
                @for cell in 0..self.plant.cells.len() { (self.cell(cell)) }
                @for flow in flows.iter().take(MOST_FLOWS).rev() { (self.flow(flow)) }
                @for (position, times) in busy.iter().enumerate() {
                    (self.machine(position, outcome.layout[position], hours(times.iter().sum())))
                }
                @if let Some(&[x, y]) = self.spots.get(self.plant.positions.len()) {
                    circle class="fill-ink" cx=(x) cy=(y) r="5" {}
                    text class="small strong" x=(x - 8.0) y=(y + 4.0) text-anchor="end" { "Store" }
                }
                (self.ruler([left + MARGIN, top + height - 8.0]))
            }
        };
        Picture::new(svg.into_string())
            .legend("accent", "Trips within a cell")
            .legend("warning", "Trips between cells")
            .legend("muted", "Trips from the store")
    }

    fn cell(&self, cell: usize) -> Markup {
        let inside =
            self.plant.positions.iter().zip(&self.spots).filter(|(position, _)| position.cell == cell);
        let (across, up) = (self.box_width / 2.0 + 3.0, BOX_HEIGHT / 2.0 + 3.0);
        let corners = inside.flat_map(|(_, &[x, y])| {
            [[x - across, y - up], [x + across, y - up], [x - across, y + up], [x + across, y + up]]
        });
        let outline = hull(corners.collect());
        let points: Vec<String> = outline.iter().map(|[x, y]| format!("{x},{y}")).collect();
        let [x, y] = outline.iter().copied().min_by(|a, b| a[1].total_cmp(&b[1])).unwrap_or_default();
        let name = &self.plant.cells[cell].name;
        html! {
            polygon class="fill-sunken stroke-line" points=(points.join(" ")) stroke-linejoin="round" {
                title { "Cell " (name) }
            }
            text class="small fill-muted" x=(x) y=(y - 3.0) {
                @if name.chars().all(|letter| letter.is_ascii_digit()) { "Cell " }
                (label(name))
            }
        }
    }

    fn flow(&self, flow: &Flow) -> Markup {
        let store = self.plant.positions.len();
        let ([x1, y1], [x2, y2]) = (self.spots[flow.from.unwrap_or(store)], self.spots[flow.to]);
        let colour = match (flow.from, flow.leaves_cell) {
            (None, _) => "stroke-muted",
            (_, true) => "stroke-warning",
            (_, false) => "stroke-accent",
        };
        let width = format!("{:.1}", 0.5 + 8.0 * flow.trips / self.most_trips);
        let from = flow.from.map_or("the store", |position| &self.plant.positions[position].name);
        html! {
            line class=(colour) x1=(x1) y1=(y1) x2=(x2) y2=(y2) stroke-width=(width) opacity="0.6"
                stroke-linecap="round" {
                title { (format!("{:.0} trips between {from} and {}", flow.trips, self.plant.positions[flow.to].name)) }
            }
        }
    }

    fn machine(&self, index: usize, machine_type: Option<usize>, busy_hours: f64) -> Markup {
        let (position, [x, y]) = (&self.plant.positions[index], self.spots[index]);
        let name_of = |machine: Option<usize>| machine.map_or("empty", |t| self.plant.types[t].name.as_str());
        let mut about = format!("Position {}: {}", position.name, name_of(machine_type));
        if machine_type.is_some() {
            about += &format!(", busy for {busy_hours:.1} h");
        }
        if machine_type != position.current {
            about += &format!(" (today: {})", name_of(position.current));
        }
        html! {
            g {
                title { (about) }
                rect class=(if machine_type.is_some() { "fill-surface stroke-ink" } else { "fill-none stroke-muted" })
                    x=(x - self.box_width / 2.0) y=(y - BOX_HEIGHT / 2.0) width=(self.box_width) height=(BOX_HEIGHT)
                    rx="3" stroke-dasharray=[machine_type.is_none().then_some("2 2")] {}
                @if machine_type.is_some() {
                    text class="small" x=(x) y=(y + 4.0) text-anchor="middle" { (label(name_of(machine_type))) }
                }
            }
        }
    }

    /// A bar whose length in metres is a power of ten.
    fn ruler(&self, [x, y]: Spot) -> Markup {
        let power = (200.0 / self.units_per_metre).log10().floor() as i32;
        let metres = 10f64.powi(power);
        let end = (x + metres * self.units_per_metre).round();
        html! {
            line class="stroke-ink" x1=(x) y1=(y) x2=(end) y2=(y) {}
            text class="small" x=(end + 6.0) y=(y + 4.0) { (format!("{metres:.*} m", (-power).max(0) as usize)) }
        }
    }
}

fn label(name: &str) -> String {
    match name.chars().count() {
        0..=LONGEST_LABEL => name.to_owned(),
        _ => name.chars().take(LONGEST_LABEL - 1).chain(['…']).collect(),
    }
}
