//! Simulated annealing that cools over the whole run, a stretch at a time.

use gyre_shared::{Budget, Random, Score};

use super::genome::Genome;
use super::space::Space;
use super::walk::{Estimate, Walk};
use crate::model::Ticks;

/// The first and the last temperature, as shares of the cost of a plant of `USUAL_SIZE`.
const HOT: f64 = 3e-3;
const COLD: f64 = 6e-5;
/// Steps and positions. In a larger plant one move changes a smaller share of the cost.
const USUAL_SIZE: f64 = 430.0;
/// The temperature, relative to the walk's, at which the estimate picks the moves to simulate.
const SCREENING: f64 = 0.5;
/// The weight of the estimate beside the simulation. The production time jumps at the least change of a
/// lot's length, which hides the small gains that a good layout is made of; the estimate shows them.
const SMOOTHING: f64 = 0.4;
/// The mean rise of an overload that is accepted, as a share of the production time.
const OVERLOAD_LEEWAY: f64 = 0.002;

/// Anneals at the temperature that suits the run's progress.
///
/// It returns the best design that it met if that beats the first. Otherwise it returns where the walk
/// ended, which may be worse than the first, so that the next stretch goes on from there.
pub(super) fn anneal(
    space: &Space,
    mut walk: Walk,
    random: &mut Random,
    budget: &mut Budget,
) -> (Genome, Score) {
    let size = (space.steps.len() + space.plant.positions.len()) as f64;
    let judge = Judge {
        heat: walk.scale() * temperature(budget.progress()) * (USUAL_SIZE / size).min(10.0),
        tick_price: space.prices.labour_per_tick(),
        ticks_per_pressure: walk.production_time as f64 / walk.estimate.pressure,
    };
    let (mut record, mut best) = ((walk.estimate.overload, walk.cost()), None);
    while budget.take() {
        let Some(trial) = walk.propose(random) else { continue };
        let Some(deadline) = judge.deadline(&walk, &trial, random) else {
            walk.take_back();
            continue;
        };
        if walk.keep_if_done_by(trial, deadline) && (trial.overload, walk.cost()) < record {
            record = (trial.overload, walk.cost());
            best = Some((walk.genome().clone(), walk.score()));
        }
    }
    best.unwrap_or_else(|| (walk.genome().clone(), walk.score()))
}

/// Nearly geometric, without `powf`, whose results differ between platforms.
fn temperature(progress: f64) -> f64 {
    let root = 1.0 + progress * ((COLD / HOT).sqrt().sqrt().sqrt() - 1.0);
    let square = root * root;
    HOT * (square * square) * (square * square)
}

/// Metropolis's rule, in cents.
struct Judge {
    heat: f64,
    tick_price: f64,
    ticks_per_pressure: f64,
}

impl Judge {
    /// The latest end of production at which a move is kept, or `None` if it is not worth simulating.
    /// Drawing the threshold first lets the simulation give up early.
    fn deadline(&self, walk: &Walk, trial: &Estimate, random: &mut Random) -> Option<Ticks> {
        let (now, production_time) = (&walk.estimate, walk.production_time as f64);
        if trial.overload != now.overload {
            let leeway = if now.overload > 0 { OVERLOAD_LEEWAY * production_time } else { 0.0 };
            let most = now.overload as f64 + leeway * random.exponential();
            return (trial.overload as f64 <= most).then_some(Ticks::MAX);
        }
        let equipment = (trial.equipment - now.equipment) as f64;
        let labour = self.tick_price * self.ticks_per_pressure * (trial.pressure - now.pressure);
        if equipment + labour > SCREENING * self.heat * random.exponential() {
            return None;
        }
        let allowance = self.heat * random.exponential() - equipment - SMOOTHING * labour;
        // Where labour is free the quotient is infinite, and its sign alone decides.
        let deadline = production_time + allowance / self.tick_price;
        (deadline >= 0.0).then_some(deadline as Ticks)
    }
}
