//! The search for a better dispatching rule, which in a large plant gains more than moving single lots.
//!
//! At first each trial dispatches the whole plan. Then ever more of the best plan's beginning is kept, so
//! that the rule can change along the plan and the gains of lucky trials add up.

use gyre_shared::{Budget, Random};
use serde::{Deserialize, Serialize};

use super::construct::complete;
use super::decoder::Decoder;
use super::list::LotList;
use super::plant::Plant;
use super::rule::{Rule, Urgency};
use super::score_of;
use super::slot::Gene;

/// The share of a run that goes to tuning if a search has one move for each lot. It falls with the root.
const SHARE: f64 = 0.12;
const GREATEST_SHARE: f64 = 0.9;
/// With more moves for each lot than this, annealing alone does as well.
const AMPLE_MOVES: f64 = 20.0;
/// The part of tuning in which whole plans are dispatched.
const OPENING: f64 = 0.5;
/// After this many searches in a row that gain nothing, tuning skips ahead by [`SKIP`] of its course.
const PATIENCE: u8 = 4;
const SKIP: f64 = 0.1;
/// A move costs about as much as this many looks of the dispatcher, for each lot of the plan.
const LOOKS_A_MOVE: f64 = 1.0;

/// Where the tuning of a dispatched plan stands.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    rule: Rule,
    /// From 0 to 1, where it ends.
    stage: f64,
}

impl Tuning {
    pub fn of(rule: Rule) -> Self {
        Self { rule, stage: 0.0 }
    }

    /// The tuning that `list` should get with this budget, if any.
    pub fn due(list: &LotList, budget: &Budget) -> Option<Self> {
        let Self { rule, stage } = list.tuning?;
        let moves_a_lot = budget.remaining() as f64 / list.len() as f64;
        let share = (SHARE / moves_a_lot.sqrt()).min(GREATEST_SHARE);
        let stage = stage.max(budget.progress() / share);
        (moves_a_lot < AMPLE_MOVES && stage < 1.0).then_some(Self { rule, stage })
    }

    /// Tries variations of the rule while the budget lasts, and returns the best plan.
    pub fn run(
        mut self,
        plant: &Plant,
        list: &LotList,
        decoder: &mut Decoder,
        random: &mut Random,
        budget: &mut Budget,
    ) -> LotList {
        list.decode(plant, decoder);
        let genes_in = |decoder: &Decoder| decoder.lots.iter().map(|lot| lot.gene).collect::<Vec<Gene>>();
        let (mut genes, before) = (genes_in(decoder), score_of(plant, decoder));
        let mut best = before.clone();
        while budget.take() {
            let share = (self.stage - OPENING) / (1.0 - OPENING) + 0.1 * (random.unit() - 0.5);
            let kept = (share.clamp(0.0, 0.98) * genes.len() as f64) as usize;
            let rule = self.rule.varied(random);
            let looks =
                complete(plant, Urgency::new(plant, rule, 0.0, random), genes.split_at(kept), decoder);
            budget.spend((looks as f64 / (LOOKS_A_MOVE * genes.len() as f64)) as u64 + 2);
            let score = score_of(plant, decoder);
            if score <= best {
                (self.rule, best, genes) = (rule, score, genes_in(decoder));
            }
        }
        let mut found = LotList::of(genes.into_iter(), decoder);
        if best == before {
            found.failures = list.failures.wrapping_add(1) % PATIENCE;
            self.stage += if found.failures == 0 { SKIP } else { 0.0 };
        }
        found.tuning = Some(self);
        found
    }
}
