//! The discrete-event simulation of the paper's section 3.4, written to be read.

use std::collections::{BTreeMap, BTreeSet};

use super::resolve::Route;
use crate::model::{Plant, Point, TICKS_PER_SECOND, Ticks};

/// One machine's share of one operation of an order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lot {
    pub order: usize,
    /// Counted from 0.
    pub operation: usize,
    pub position: usize,
    pub pieces: u64,
    /// The positions from which its pieces come in equal parts; none for a first operation.
    pub sources: Vec<usize>,
    pub trips: u64,
    pub start: Ticks,
    pub fetching: Ticks,
    pub setup: Ticks,
    pub processing: Ticks,
}

impl Lot {
    pub fn end(&self) -> Ticks {
        self.start + self.fetching + self.setup + self.processing
    }
}

/// Every lot, in order of start.
pub(super) fn simulate(plant: &Plant, routes: &[Vec<Route>]) -> Vec<Lot> {
    let mut queues: Vec<BTreeMap<usize, Lot>> = vec![BTreeMap::new(); plant.positions.len()];
    let mut running: Vec<Option<Lot>> = vec![None; plant.positions.len()];
    let mut unfinished = vec![0; plant.orders.len()];
    let mut endings = BTreeSet::new();
    let mut released: Vec<(usize, usize)> = (0..plant.orders.len()).map(|order| (order, 0)).collect();
    let (mut now, mut started) = (0, Vec::new());
    loop {
        for (order, operation) in released.drain(..) {
            for lot in lots_of(plant, &routes[plant.orders[order].part], order, operation) {
                unfinished[order] += 1;
                queues[lot.position].insert(order, lot);
            }
        }
        // Orders are numbered by priority, so the first of a queue is the one to serve.
        for (machine, queue) in running.iter_mut().zip(&mut queues).filter(|(machine, _)| machine.is_none()) {
            if let Some((_, lot)) = queue.pop_first() {
                let lot = Lot { start: now, ..lot };
                endings.insert(lot.end());
                started.push(lot.clone());
                *machine = Some(lot);
            }
        }
        let Some(next) = endings.pop_first() else { return started };
        now = next;
        // All that ends at this instant ends before anything starts.
        for lot in running.iter_mut().filter_map(|machine| machine.take_if(|lot| lot.end() == now)) {
            unfinished[lot.order] -= 1;
            if unfinished[lot.order] == 0 {
                released.push((lot.order, lot.operation + 1));
            }
        }
    }
}

/// The lots of one operation, not yet started; none after the last operation.
fn lots_of(plant: &Plant, routes: &[Route], order: usize, operation: usize) -> Vec<Lot> {
    let Some(route) = routes.get(operation) else { return Vec::new() };
    let quantity = plant.orders[order].quantity;
    let pieces_per_trip = plant.parts[plant.orders[order].part].pieces_per_trip;
    let sources: Vec<usize> = match operation {
        0 => Vec::new(),
        _ => shares(&routes[operation - 1], quantity).map(|(position, _)| position).collect(),
    };
    let lots = shares(route, quantity).map(|(position, pieces)| {
        let trips = pieces_per_trip.map_or(1, |load| pieces.div_ceil(load));
        let target = &plant.positions[position];
        let mut ways: Vec<Ticks> = Vec::new();
        for source in sources.iter().map(|&source| &plant.positions[source]) {
            ways.push(travel(plant, source.point, target.point, source.cell != target.cell));
        }
        if operation == 0 {
            ways.push(plant.store.map_or(0, |store| travel(plant, store, target.point, true)));
        }
        Lot {
            order,
            operation,
            position,
            pieces,
            sources: sources.clone(),
            trips,
            start: 0,
            fetching: trips * ways.iter().sum::<Ticks>() / ways.len() as u64,
            setup: ticks(route.method.setup_seconds),
            processing: ticks(pieces as f64 * route.method.seconds_per_piece).max(1),
        }
    });
    lots.collect()
}

/// The positions that get pieces when they are dealt out one at a time, and how many each gets.
fn shares(route: &Route, quantity: u64) -> impl Iterator<Item = (usize, u64)> {
    let machines = route.positions.len() as u64;
    let dealt = route.positions.iter().zip(0..quantity);
    dealt.map(move |(&position, turn)| (position, (quantity - turn).div_ceil(machines)))
}

fn travel(plant: &Plant, from: Point, to: Point, leaves_cell: bool) -> Ticks {
    let metres = ((from.x - to.x) * (from.x - to.x) + (from.y - to.y) * (from.y - to.y)).sqrt();
    let seconds = metres / plant.metres_per_second;
    ticks(if leaves_cell { seconds * plant.inter_cell_factor } else { seconds })
}

fn ticks(seconds: f64) -> Ticks {
    (seconds * TICKS_PER_SECOND + 0.5).floor() as Ticks
}
