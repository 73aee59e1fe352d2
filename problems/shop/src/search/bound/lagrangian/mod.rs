//! A Lagrangian bound on weighted tardiness.
//!
//! Pools may be overbooked, but their time has a price, so each order can be planned alone. In a valid plan
//! the orders pay at most what all the time is worth. The least that they can pay, tardiness included, less
//! that worth, is therefore a bound at any prices. Subgradient steps look for prices at which it is high.

mod grid;
mod subgradient;
mod subproblem;
mod tasks;

use super::chains::Chains;
use super::clock::Clock;
use super::setups::LeastSetups;
use crate::model::{Model, Ticks};
use grid::{Grid, Prices};
use subproblem::{Starts, Subproblem};
use tasks::Relaxation;

/// Table cells that the search for prices may fill. It takes some 50 ms, for which the first plan waits.
const STEERING_CELLS: usize = 16_000_000;
/// Table cells for the one exact pass, if that can be finer than the search.
const EXACT_CELLS: usize = 2_000_000;
/// Machine options, over all orders, above which those cells buy too few buckets to be of use.
const MOST_OPTIONS: usize = 16_000;
const FEWEST_BUCKETS: usize = 8;
/// More buckets than this in a mean operation raise the bound by under 1 %.
const BUCKETS_AN_OPERATION: f64 = 8.0;
/// How many times finer the exact pass is at most.
const MOST_REFINEMENT: usize = 16;
/// Time is priced up to this multiple of the makespan's bound. Few orders compete for later time.
const HORIZON: f64 = 1.1;
/// The share of the sums that is given up to cover their rounding.
const ROUNDING_MARGIN: f64 = 1e-10;

/// Weighted ticks of tardiness that no plan beats. `makespan` is a bound on the clock's last reading.
pub fn tardiness(
    model: &Model,
    clock: &Clock,
    chains: &Chains<'_>,
    setups: &LeastSetups,
    makespan: Ticks,
) -> f64 {
    let operations = chains.sequence.iter().flat_map(|&order| model.route_of(order));
    if operations.map(|operation| operation.machines.len()).sum::<usize>() > MOST_OPTIONS {
        return 0.0;
    }
    let relaxation = Relaxation::of(model, clock, chains, setups);
    let Some((fine, refinement)) = fine_grid(&relaxation, makespan) else { return 0.0 };
    let coarse = fine.coarser(refinement);
    let rates = coarse.refine(&subgradient::rates(&relaxation, coarse, clock), refinement);

    let (prices, mut subproblem) = (Prices::new(fine, &rates), Subproblem::default());
    let paid: f64 =
        relaxation.trees.iter().map(|tree| subproblem.solve(tree, &prices, clock, Starts::All)).sum();
    let worth: f64 = relaxation.capacity(fine).iter().zip(&rates).map(|(ticks, rate)| ticks * rate).sum();
    let bound = paid - worth - ROUNDING_MARGIN * (paid + worth);
    if model.orders.iter().all(|order| order.weight.fract() == 0.0) { bound.ceil() } else { bound }
}

/// The grid of the exact pass, and how many of its buckets make one in the search for prices.
fn fine_grid(relaxation: &Relaxation, makespan: Ticks) -> Option<(Grid, usize)> {
    let work: f64 = relaxation.tasks().map(|task| task.modes[0].length as f64 * task.count).sum();
    let horizon = (HORIZON * makespan as f64) as usize + 1;
    let useful = BUCKETS_AN_OPERATION * horizon as f64 * relaxation.tasks().count() as f64 / work;
    let affordable = subgradient::affordable_buckets(relaxation, STEERING_CELLS);
    if work == 0.0 || affordable < FEWEST_BUCKETS {
        return None;
    }
    let buckets = (useful as usize).max(FEWEST_BUCKETS).min(affordable).min(horizon);
    // A pool keeps six numbers for each bucket, so counting it six times bounds the memory as well.
    let rows = relaxation.rows() + 6 * relaxation.members.len();
    let refinement = (EXACT_CELLS / (rows * buckets)).clamp(1, MOST_REFINEMENT);
    let refinement = refinement.min(horizon.div_ceil(buckets));
    let width = horizon.div_ceil(buckets * refinement);
    let buckets = horizon.div_ceil(width).next_multiple_of(refinement);
    Some((Grid { width: width as Ticks, buckets }, refinement))
}
