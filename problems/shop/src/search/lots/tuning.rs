//! The search for a better dispatching rule, which in a large plant gains more than moving single lots.
//!
//! At first each trial dispatches the whole plan with other numbers. Then trials favour or slight single
//! orders too, and keep ever more of the best plan's beginning, so that the gains of lucky trials add up.

use gyre_shared::{Budget, Random};
use serde::{Deserialize, Serialize};

use super::booking::book;
use super::decoder::Decoder;
use super::dispatch::dispatch;
use super::list::LotList;
use super::plant::Plant;
use super::rule::{Rule, Urgency};
use super::score_of;

/// The part of tuning in which whole plans are dispatched.
const OPENING: f64 = 0.15;
/// The mean change of an order's bias.
const BIAS_STEP: f64 = 0.7;
/// A look at a lot in a queue, in nanoseconds.
const LOOK_COST: f64 = 5.0;

/// The rule that a plan was dispatched with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    rule: Rule,
    /// By order: what is added to the scores of its lots.
    biases: Vec<f32>,
}

impl Tuning {
    pub fn of(rule: Rule) -> Self {
        Self { rule, biases: Vec::new() }
    }

    /// Tries variations while the budget lasts, and returns the best plan. `stage` runs from 0 to 1 over
    /// the whole tuning, and an evaluation is `unit` nanoseconds.
    pub fn run(
        mut self,
        (plant, list): (&Plant, &LotList),
        (stage, unit): (f64, f64),
        decoder: &mut Decoder,
        random: &mut Random,
        budget: &mut Budget,
    ) -> LotList {
        list.decode(plant, decoder);
        let (mut genes, mut best) = (decoder.genes(), score_of(plant, decoder));
        self.biases.resize(plant.model.orders.len(), 0.0);
        while budget.take() {
            let share = (stage - OPENING) / (1.0 - OPENING) + 0.1 * (random.unit() - 0.5);
            let (kept, rest) = genes.split_at((share.clamp(0.0, 0.98) * genes.len() as f64) as usize);
            let mut trial = self.clone();
            if stage < OPENING || random.chance(0.5) {
                trial.rule = self.rule.varied(random);
            } else {
                for _ in 0..1 + random.below(4).min(rest.len()) {
                    let Some(gene) = rest.get(random.below(rest.len())) else { break };
                    let step = BIAS_STEP * (random.exponential() - random.exponential());
                    trial.biases[plant.tasks[gene.task as usize].order as usize] += step as f32;
                }
            }
            let bookings = book(plant, &trial.rule, 0.0, decoder, random);
            let urgency = Urgency::new(plant, trial.rule, &trial.biases);
            let looks = dispatch(plant, (&urgency, &bookings), (kept, rest), decoder);
            budget.spend((looks as f64 * LOOK_COST / unit) as u64);
            let score = score_of(plant, decoder);
            if score <= best {
                (self, best, genes) = (trial, score, decoder.genes());
            }
        }
        let mut found = LotList::of(genes.into_iter(), decoder);
        found.tuning = Some(self);
        found
    }
}
