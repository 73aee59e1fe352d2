//! Simulated annealing on a list of lots.

use gyre_shared::{Budget, Random};

use super::critical::Critical;
use super::current::{Current, Energy};
use super::decoder::{Decoder, Measures};
use super::edit::{Edit, Repair};
use super::list::LotList;
use super::moves::Proposal;
use super::plant::Plant;
use super::slot::Gene;
use crate::model::Weights;

/// Moves between two searches for the critical chains.
const CRITICAL_REFRESH: u64 = 16;
/// The share of moves made on a critical lot. The others make room where it may be needed later.
const FOCUS: f64 = 0.9;
/// What the mean end of the orders, and the mean load of the resources, count beside the objective.
const COMPLETION_SLOPE: f64 = 0.03;
const WORK_SLOPE: f64 = 0.02;

/// How one annealing run goes.
#[derive(Clone, Copy, Debug)]
pub struct Cooling {
    pub weights: Weights,
    /// The first and the last temperature, as shares of what a typical lot's time costs.
    pub heat: (f64, f64),
    /// The weighted ticks at which there is nothing left to gain.
    pub bound: f64,
}

#[derive(Default)]
pub struct Annealer {
    pub decoder: Decoder,
    current: Current,
    edit: Edit,
    critical: Critical,
    best: Vec<Gene>,
}

/// Violation, objective, and then the number of lots.
fn merit(measures: &Measures, lots: usize, weights: Weights) -> (f64, f64, usize) {
    (measures.violation, measures.weighted(weights), lots)
}

impl Annealer {
    /// Returns the best list met while the budget lasts.
    pub fn run(
        &mut self,
        plant: &Plant,
        list: &LotList,
        cooling: Cooling,
        random: &mut Random,
        budget: &mut Budget,
    ) -> LotList {
        if list.len() == 0 {
            return list.clone();
        }
        list.decode(plant, &mut self.decoder);
        self.current.accept(&mut self.decoder, 0);
        let (before, reserve) = (merit(&self.current.measures, 0, cooling.weights), budget.remaining() / 50);
        self.anneal(plant, cooling, reserve, random, budget);
        self.decoder.rewind(plant, 0);
        self.best.iter().for_each(|&gene| self.decoder.append(plant, &gene.into()));
        self.current.accept(&mut self.decoder, 0);
        self.merge_needless_lots(plant, cooling.weights, random, budget);
        let mut found = LotList::of(self.current.lots.iter().map(|lot| lot.gene), &self.decoder);
        if merit(&self.current.measures, 0, cooling.weights) >= before {
            found.failures = list.failures.wrapping_add(1);
        }
        found
    }

    fn remember(&mut self) {
        self.best.clear();
        self.best.extend(self.current.lots.iter().map(|lot| lot.gene));
    }

    /// What it costs when a lot of mean length is in the way.
    fn typical_cost(&self, plant: &Plant, weights: Weights) -> f64 {
        let (lots, orders) = (&self.current.lots, &plant.model.orders);
        let length =
            lots.iter().map(|lot| (lot.work() + lot.setup) as f64).sum::<f64>() / plant.tasks.len() as f64;
        let order_weight = orders.iter().map(|order| order.weight).sum::<f64>() / orders.len() as f64;
        let lateness =
            if self.current.measures.tardiness > 0.0 { weights.tardiness * order_weight } else { 0.0 };
        let setup = weights.setup * self.current.measures.setup as f64 / lots.len() as f64;
        (length * (weights.makespan + lateness) + setup).max(1e-9)
    }

    fn anneal(
        &mut self,
        plant: &Plant,
        cooling: Cooling,
        reserve: u64,
        random: &mut Random,
        budget: &mut Budget,
    ) {
        let Cooling { weights, heat, bound } = cooling;
        let scale = self.typical_cost(plant, weights);
        let slope = weights.makespan + weights.tardiness;
        let energy = Energy {
            weights,
            per_completion: COMPLETION_SLOPE * slope / plant.model.orders.len() as f64,
            per_work: WORK_SLOPE * slope / plant.model.resources.len() as f64,
        };
        let mut best = merit(&self.current.measures, self.current.lots.len(), weights);
        self.remember();
        let (steps, mut level) = (budget.remaining().saturating_sub(reserve), 0.0);
        let sort_every = 4 * self.current.lots.len() as u64 + 100;
        for step in 0..steps {
            if (best.0 == 0.0 && best.1 <= bound) || !budget.take() {
                break;
            }
            if step % sort_every == 0 {
                self.current.sort_by_time(plant, &mut self.decoder);
                level = energy.of(&self.decoder);
            }
            if step % CRITICAL_REFRESH == 0 {
                self.critical.find(plant, &self.current, &self.decoder.kits, weights);
            }
            let left = 1.0 - step as f64 / steps as f64;
            let limit = level + scale * (heat.1 + (heat.0 - heat.1) * left * left) * random.exponential();
            let Some(from) =
                (0..8).find_map(|_| self.propose(plant, FOCUS, random, |proposal| proposal.any()))
            else {
                continue;
            };
            // The slopes change little with one move, so the objective alone may use up the allowance.
            let ceiling = limit - 0.98 * (level - energy.of_measures(&self.current.measures));
            if !self.current.try_edit(plant, &self.edit, from, (&energy, ceiling), &mut self.decoder) {
                continue;
            }
            let reached = energy.of(&self.decoder);
            if reached <= limit {
                level = reached;
                self.current.accept(&mut self.decoder, from);
                let now = merit(&self.current.measures, self.current.lots.len(), weights);
                if now <= best {
                    best = now;
                    self.remember();
                }
            }
        }
    }

    /// Draws a lot, with probability `focus` a critical one, and returns the first place that a move on
    /// it changes.
    fn propose(
        &mut self,
        plant: &Plant,
        focus: f64,
        random: &mut Random,
        make: impl FnOnce(&mut Proposal) -> Option<Repair>,
    ) -> Option<usize> {
        let (list, critical) = (&self.current.lots, &self.critical.places);
        let place = match !critical.is_empty() && random.chance(focus) {
            true => (*random.pick(critical) as usize).min(list.len() - 1),
            false => random.below(list.len()),
        };
        let index = self.edit.begin(plant, list, &self.current.latest, place);
        let (edit, decoder) = (&mut self.edit, &mut self.decoder);
        let repair = make(&mut Proposal { plant, list, edit, decoder, random, place, index })?;
        self.edit.finish(plant, list, repair)
    }

    /// Among equally good plans, one with fewer lots is better.
    fn merge_needless_lots(
        &mut self,
        plant: &Plant,
        weights: Weights,
        random: &mut Random,
        budget: &mut Budget,
    ) {
        let energy = Energy::plain(weights);
        let needed =
            plant.tasks.iter().map(|task| task.pins.len() + usize::from(task.loose_pieces > 0)).sum();
        self.critical.places.clear();
        let mut failures = 0;
        while self.current.lots.len() > needed && failures < 16 * self.current.lots.len() && budget.take() {
            failures += 1;
            let Some(from) = self.propose(plant, 0.0, random, |proposal| proposal.resize(true)) else {
                continue;
            };
            let limit = energy.of_measures(&self.current.measures);
            if self.current.try_edit(plant, &self.edit, from, (&energy, limit), &mut self.decoder)
                && merit(&self.decoder.measures, 0, weights) <= merit(&self.current.measures, 0, weights)
            {
                self.current.accept(&mut self.decoder, from);
                failures = 0;
            }
        }
    }

    /// Makes a few random moves, whatever they cost.
    pub fn shake(&mut self, plant: &Plant, list: &LotList, random: &mut Random) -> LotList {
        list.decode(plant, &mut self.decoder);
        self.current.accept(&mut self.decoder, 0);
        self.critical.places.clear();
        let weights = plant.model.weights;
        let energy = Energy::plain(weights);
        for _ in 0..list.len().min(random.between(2, 8)) {
            let Some(from) = self.propose(plant, 0.0, random, |proposal| proposal.any()) else { continue };
            if self.current.try_edit(plant, &self.edit, from, (&energy, f64::INFINITY), &mut self.decoder) {
                self.current.accept(&mut self.decoder, from);
            }
        }
        LotList::of(self.current.lots.iter().map(|lot| lot.gene), &self.decoder)
    }
}
