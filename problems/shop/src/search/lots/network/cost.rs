//! The measures of a network's plan.

use super::{Network, Node, ORIGIN};
use crate::model::Ticks;
use crate::search::lots::energy::Measures;

/// A lot of the last operation of an order that ends in the window. An order's lots follow each other.
#[derive(Clone, Copy, Debug)]
pub struct Finish {
    pub lot: Node,
    pub is_last: bool,
    /// When the order's lots before the window end.
    pub floor: Ticks,
    pub due: Ticks,
    pub weight: f64,
}

impl Network {
    /// The measures of window and outlook. They differ from the whole plan's by a constant.
    #[inline]
    pub fn measures(&mut self) -> Measures {
        let mut measures = self.totals;
        measures.makespan = self.sinks.iter().map(|&lot| self.ends[lot]).fold(measures.makespan, Ticks::max);
        let (mut end, mut completion) = (0, 0);
        for finish in &self.finishes {
            end = self.ends[finish.lot].max(end);
            if finish.is_last {
                end = end.max(finish.floor);
                measures.tardiness += finish.weight * (end - finish.due).max(0) as f64;
                completion += std::mem::take(&mut end);
            }
        }
        measures.completion = completion as f64;
        for index in 0..self.pins.len() {
            self.latenesses[index] = self.lateness(self.pins[index]).max(0);
        }
        measures.violation = self.latenesses.iter().sum::<Ticks>() as f64;
        let (lots, Self { outlook, exits, vertices, ends, mountings, changeovers, calendars, .. }) =
            (self.len(), self);
        outlook.complete(&mut measures, calendars, |index, exit| match exits[index] {
            ORIGIN => (exit.time, exit.setup),
            lot if usize::from(lot) < lots => (ends[lot], 0),
            lane => {
                let last = vertices[lane].before[0].node();
                (ends[last], exit.next.map_or(0, |(next, own)| changeovers.setup(mountings[last], next, own)))
            }
        });
        measures
    }

    /// The makespan of the whole plan, as it was surveyed if the window does not reach its end.
    pub fn makespan(&self) -> Ticks {
        let own = self.sinks.iter().map(|&lot| self.ends[lot]).fold(self.totals.makespan, Ticks::max);
        own.max(self.outlook.makespan().unwrap_or(0))
    }

    /// The lot of the window that decided one of the outlook's goals at the last evaluation, if any did.
    pub fn cause_of_goal(&self, goal: usize) -> Option<Node> {
        let node = self.exits[self.outlook.cause_of(goal)?];
        let lot = if self.is_lot(node) { node } else { self.last_on(node) };
        self.is_lot(lot).then_some(lot)
    }

    /// The latest time for each exit at which no later pin is late and the plan ends by `makespan`.
    pub fn deadlines(&self, makespan: Ticks) -> impl Iterator<Item = (Node, Ticks)> {
        let exits = self.exits.iter().enumerate().filter(|&(_, &node)| node != ORIGIN);
        exits.filter_map(move |(exit, &node)| {
            Some((node, self.outlook.deadline(exit, makespan, &self.calendars)?))
        })
    }

    /// The mean working time and setup of a lot.
    pub fn mean_length(&self) -> f64 {
        (self.totals.work + self.totals.setup) as f64 / self.len().max(1) as f64
    }
}
