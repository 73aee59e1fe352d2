//! The trips between machines.

use std::collections::BTreeMap;

use crate::check::Outcome;
use crate::model::Plant;

/// The trips along one way, in either direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flow {
    /// `None` is the store.
    pub from: Option<usize>,
    pub to: usize,
    pub trips: f64,
    pub leaves_cell: bool,
}

/// From the busiest to the quietest.
pub(super) fn flows(plant: &Plant, outcome: &Outcome) -> Vec<Flow> {
    let mut trips: BTreeMap<(Option<usize>, usize), f64> = BTreeMap::new();
    for lot in &outcome.lots {
        if lot.sources.is_empty() && plant.store.is_some() {
            *trips.entry((None, lot.position)).or_default() += lot.trips as f64;
        }
        for &source in lot.sources.iter().filter(|&&source| source != lot.position) {
            let way = (Some(source.min(lot.position)), source.max(lot.position));
            *trips.entry(way).or_default() += lot.trips as f64 / lot.sources.len() as f64;
        }
    }
    let cell_of = |position: usize| plant.positions[position].cell;
    let flow = |((from, to), trips): ((Option<usize>, usize), f64)| Flow {
        from,
        to,
        trips,
        leaves_cell: from.map(cell_of) != Some(cell_of(to)),
    };
    let mut flows: Vec<Flow> = trips.into_iter().map(flow).collect();
    flows.sort_by(|a, b| b.trips.total_cmp(&a.trips));
    flows
}

/// The percentage of trips from machine to machine that go to another cell.
pub(super) fn percent_between_cells(flows: &[Flow]) -> f64 {
    let between_machines = || flows.iter().filter(|flow| flow.from.is_some());
    let leaving = between_machines().filter(|flow| flow.leaves_cell).fold(0.0, |sum, flow| sum + flow.trips);
    100.0 * leaving / between_machines().map(|flow| flow.trips).sum::<f64>().max(f64::MIN_POSITIVE)
}
