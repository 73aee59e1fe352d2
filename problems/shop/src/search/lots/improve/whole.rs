//! A plan that is small enough to be one window: each search runs once, and keeps its best.

use super::Improvement;
use crate::search::graph::{ORDER_TENURE, thrift_at};
use crate::search::lots::course::Course;
use crate::search::lots::energy::Energy;
use crate::search::lots::list::LotList;
use crate::search::lots::tabu::Temperament;
use crate::search::lots::window::Method;

/// The first and last temperature on a network, in typical costs, and how much hotter pools begin.
const HEAT: (f64, f64) = (1.0, 0.15);
const POOLED_HEAT: (f64, f64) = (3.0, 1.0);
/// A plan with split lots is carried on and not bred, so its network is only warmed.
const STREAMING_HEAT: f64 = 0.1;
/// The first temperature on the list, for each move that it has for each lot.
const RESIZE_HEAT: f64 = 5e-5;
/// Factors on the temperature after no, one, two and three searches in a row that gained nothing.
const REHEATING: [f64; 4] = [1.0, 0.2, 3.0, 9.0];
/// The share of the effort that is kept for repair if a pin is late.
const FOR_REPAIR: f64 = 0.2;
/// With this share of the usual penalty, the search can cross plans with late pins.
const LENIENCE: f64 = 0.025;

impl Improvement<'_> {
    pub(super) fn search_whole(&mut self, list: &LotList) {
        let (shares, energy) =
            (self.strategy.shares(self.plant, self.weights), Energy::new(self.plant, self.weights));
        let kept = if self.bench.decoder.measures.violation > 0.0 { FOR_REPAIR } else { 0.0 };
        let total = (1.0 - kept) * self.budget.remaining() as f64;
        let reheating = REHEATING[usize::from(list.failures) % REHEATING.len()];
        let heat = self.heat_on_network(reheating);
        let polishing = (heat.1, heat.1 / 4.0);
        // The more moves there are for each lot, the more heat can be worked off again.
        let moves_a_lot = (shares.resize * total / self.lots() as f64).min(1500.0);
        let season = (1.3 - self.budget.progress()) * reheating;
        let hot = RESIZE_HEAT * moves_a_lot * season * self.typical_cost(Method::Resize);
        let lenient = Energy { per_violation: LENIENCE * energy.per_violation, ..energy };
        let temperament = Temperament { thrift: thrift_at(list.thrift), order_tenure: ORDER_TENURE };
        let searches = [
            (Method::Tabu(temperament), shares.tabu, energy, (0.0, 0.0)),
            (Method::Interchange, shares.interchange, energy, heat),
            (
                Method::Reorder,
                shares.reorder,
                lenient,
                if shares.interchange > shares.reorder { polishing } else { heat },
            ),
            (Method::Resize, shares.resize, lenient, (hot, hot / 30.0)),
        ];
        for (method, share, energy, heat) in searches {
            let course = Course {
                energy,
                heat,
                good_enough: self.bound,
                keeps_best: true,
                evaluations: (share * total) as u64,
            };
            // At the bound, merging lots is all that is left to gain.
            if course.evaluations > 0 && (matches!(method, Method::Resize) || !self.is_at_bound()) {
                self.search(0..self.lots(), method, course);
            }
        }
    }

    fn heat_on_network(&self, reheating: f64) -> (f64, f64) {
        let shape = &self.strategy.shape;
        let scale = self.typical_cost(Method::Reorder)
            * if shape.streams() { STREAMING_HEAT * reheating } else { 1.0 };
        // Where little is late, the end must be cold enough for what is left of the objective.
        let a_lot = self.bench.decoder.measures.weighted(self.weights) / self.lots() as f64;
        let finest = scale.min((4.0 - 3.5 * shape.hold_of_pins()) * a_lot);
        (
            HEAT.0 * scale * (1.0 + POOLED_HEAT.0 * shape.pooled),
            HEAT.1 * finest * (1.0 + POOLED_HEAT.1 * shape.pooled),
        )
    }
}
