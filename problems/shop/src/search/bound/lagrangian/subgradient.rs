//! The search for prices: time gets dearer where a pool is overbooked, and cheaper where it idles.
//!
//! The constants were tuned on job shops of 100 to 10,000 operations. The bound is valid whatever they are.

use super::grid::{Grid, Prices};
use super::subproblem::{Starts, Subproblem};
use super::tasks::Relaxation;
use crate::search::bound::clock::Clock;

/// A large shop plans only a sample of its trees for each step.
const TREES_A_SAMPLE: usize = 16;
const MOST_SAMPLES: usize = 30;
const LEAST_STEPS: usize = 140;
/// A sample's noise takes more steps to even out.
const STEPS_A_SAMPLE: usize = 10;
/// A step changes a rate by a share of itself, which falls from the first of these to the second.
const STEP_SIZES: (f64, f64) = (0.8, 0.002);
/// Added to a rate before that share is taken, so that it can leave 0. In order weights for each pool.
const RATE_FLOOR: f64 = 0.1;
/// The newest subgradient's share in the direction. Alone it zigzags, as all orders flee to the same gap.
const FRESHNESS: f64 = 0.1;
/// Overbooking is spread over this share of the horizon, since orders that flee it land nearby.
const SMOOTHING: f64 = 0.1;
/// The weight of a bucket's own overbooking beside the spread one.
const SHARPNESS: f64 = 0.1;
/// The cost of a row apart from its cells, and of a pool's update, both in cells.
const ROW_OVERHEAD: usize = 20;
const ROWS_A_POOL: usize = 4;

fn samples(relaxation: &Relaxation) -> usize {
    (relaxation.trees.len() / TREES_A_SAMPLE).clamp(1, MOST_SAMPLES)
}

fn steps(relaxation: &Relaxation) -> usize {
    LEAST_STEPS + STEPS_A_SAMPLE * samples(relaxation)
}

/// The most buckets with which [`rates`] fills no more than `cells`.
pub fn affordable_buckets(relaxation: &Relaxation, cells: usize) -> usize {
    let rows = relaxation.rows() / samples(relaxation) + ROWS_A_POOL * relaxation.members.len();
    (cells / steps(relaxation) / rows.max(1)).saturating_sub(ROW_OVERHEAD)
}

/// The price of a tick in each bucket, in a row for each pool.
pub fn rates(relaxation: &Relaxation, grid: Grid, clock: &Clock) -> Vec<f64> {
    let (capacity, samples, steps) = (relaxation.capacity(grid), samples(relaxation), steps(relaxation));
    let weight: f64 = relaxation.tasks().filter_map(|task| task.due).map(|(_, weight)| weight).sum();
    let floor = RATE_FLOOR * weight / relaxation.members.len() as f64;
    let [mut rates, mut excess, mut direction] = [(); 3].map(|()| vec![0.0; capacity.len()]);
    let (mut prices, mut subproblem) = (Prices::new(grid, &rates), Subproblem::default());
    for step in 0..steps {
        excess.fill(0.0);
        for tree in relaxation.trees.iter().skip(step % samples).step_by(samples) {
            subproblem.solve(tree, &prices, clock, Starts::First);
            subproblem.add_usage(tree, grid, &mut excess);
        }
        for (pool, row) in excess.chunks_mut(grid.buckets).enumerate() {
            let (first, members) = (pool * grid.buckets, relaxation.members[pool] as f64);
            for ((usage, capacity), &rate) in row.iter_mut().zip(&capacity[first..]).zip(&rates[first..]) {
                let over = (*usage * samples as f64 - capacity) / members;
                // Free time cannot get cheaper, so its idling must not pull its neighbours down.
                *usage = if rate > 0.0 { over } else { over.max(0.0) };
            }
            smooth(row);
        }
        let norm = (excess.iter().map(|over| over * over).sum::<f64>() / excess.len() as f64).sqrt();
        if norm == 0.0 {
            continue;
        }
        let size = STEP_SIZES.0 * (STEP_SIZES.1 / STEP_SIZES.0).powf(step as f64 / steps as f64);
        for ((rate, direction), over) in rates.iter_mut().zip(&mut direction).zip(&excess) {
            *direction += FRESHNESS * (over / norm - *direction);
            *rate = (*rate + size * *direction * (*rate + floor)).max(0.0);
        }
        prices.set(&rates);
    }
    rates
}

/// Exponential smoothing, forward and then backward so that nothing shifts in time.
fn smooth(row: &mut [f64]) {
    let fresh = 1.0 / (1.0 + SMOOTHING * row.len() as f64);
    let blend = |mean: &mut f64, &value: &f64| {
        *mean += fresh * (value - *mean);
        Some(*mean)
    };
    let forward: Vec<f64> = row.iter().scan(0.0, blend).collect();
    for (own, spread) in row.iter_mut().rev().zip(forward.iter().rev().scan(0.0, blend)) {
        *own = spread + SHARPNESS * *own;
    }
}
