//! The search for a plan in which no pin is late.

use super::Improvement;
use crate::search::graph::{ORDER_TENURE, thrift_at};
use crate::search::lots::course::Course;
use crate::search::lots::energy::Energy;
use crate::search::lots::tabu::Temperament;
use crate::search::lots::window::Method;

/// The mean first temperature, in mean lots of lateness.
const HEAT: f64 = 0.3;
/// The evaluations of the first searches, for each lot. They double after each round of searches.
const FIRST_EFFORT: u64 = 4;

impl Improvement<'_> {
    /// While pins are late, the searches take turns on the lots around one of them.
    pub fn repair(&mut self) {
        let (energy, size) = (Energy::for_repair(self.plant), self.strategy.window);
        for turn in 0u32.. {
            let lots = &self.bench.decoder.lots;
            let late: Vec<usize> = (0..lots.len()).filter(|&place| lots[place].late > 0).collect();
            if late.is_empty() || self.budget.is_over() {
                return;
            }
            let end = (self.random.pick(&late) + self.random.between(1, size / 2 + 1)).min(lots.len());
            let window = if self.needs_windows() { end.saturating_sub(size)..end } else { 0..lots.len() };
            let thrift = thrift_at(self.random.below(5) as u8);
            let methods = [
                Method::Tabu(Temperament { thrift, order_tenure: ORDER_TENURE }),
                Method::Reorder,
                Method::Resize,
            ];
            let hot = HEAT * self.mean_length() * self.random.exponential();
            let effort = (FIRST_EFFORT * window.len() as u64) << (turn / 3).min(8);
            let evaluations = effort.min(self.budget.remaining() / 3).max(20);
            let course = Course {
                energy,
                heat: (hot, hot / 30.0),
                good_enough: f64::INFINITY,
                keeps_best: true,
                evaluations,
            };
            self.search(window, methods[turn as usize % methods.len()], course);
            // A search that finds nothing to do still costs something, so this ends.
            self.budget.spend(1);
        }
    }
}
