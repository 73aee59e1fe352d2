//! The cheapest way through one tree at given prices, by dynamic programming.
//!
//! A task's cell `d` holds the starts that lie `d` to `d + 1` bucket widths after its own head. Counting from
//! the head loses nothing to rounding along a route, however wide the buckets are. The last cell lies past
//! the horizon and has no end.

use super::grid::{Grid, Prices};
use super::tasks::{Mode, Task};
use crate::model::Ticks;
use crate::search::bound::clock::Clock;

/// Which starts of a cell are priced.
#[derive(Clone, Copy, PartialEq)]
pub enum Starts {
    /// The first only. That is enough to steer the prices, but gives no bound.
    First,
    /// Each at which the price can be least.
    All,
}

#[derive(Default)]
pub struct Subproblem {
    cells: usize,
    /// A row for each mode of each task: the least cost, inputs included, of starting in or before a cell.
    table: Vec<f64>,
    first_rows: Vec<usize>,
    /// The cost of the present task's inputs and tardiness, by its cell.
    ready: Vec<f64>,
    spare: Vec<f64>,
    /// For each task, the cell and the head of the task that waits for it.
    limits: Vec<(usize, Ticks)>,
}

/// By how many cells the next task, with this head, lies later at least.
fn shift(task: &Task, mode: &Mode, next_head: Ticks, grid: Grid) -> isize {
    let most = grid.buckets as Ticks;
    (task.head + mode.lag - next_head).div_euclid(grid.width).clamp(-most, most) as isize
}

fn lesser(a: f64, b: f64) -> f64 {
    // Unlike `f64::min`, this is one instruction, as it need not look for NaN.
    if a < b { a } else { b }
}

impl Subproblem {
    fn row(&self, task: usize, mode: usize) -> &[f64] {
        &self.table[(self.first_rows[task] + mode) * self.cells..][..self.cells]
    }

    /// The least sum of tardiness and prices.
    pub fn solve(&mut self, tree: &[Task], prices: &Prices, clock: &Clock, starts: Starts) -> f64 {
        let (grid, cells) = (prices.grid, prices.grid.buckets + 1);
        self.cells = cells;
        self.table.clear();
        self.first_rows.clear();
        self.spare.resize(cells, 0.0);
        for task in tree {
            self.ready.clear();
            match task.due {
                None => self.ready.resize(cells, 0.0),
                Some((due, weight)) => {
                    let ends = (0..cells as Ticks).map(|cell| clock.time(task.head + cell * grid.width));
                    self.ready.extend(ends.map(|end| weight * (end - due).max(0) as f64));
                }
            }
            task.inputs.iter().for_each(|&input| self.add_input(tree, input, task.head, grid));
            self.first_rows.push(self.table.len() / cells);
            task.modes.iter().for_each(|mode| self.add_row(task, mode, prices, starts));
        }
        self.table[self.table.len() - 1]
    }

    fn add_input(&mut self, tree: &[Task], input: usize, head: Ticks, grid: Grid) {
        let (task, last) = (&tree[input], grid.buckets);
        let mut least = std::mem::take(&mut self.spare);
        least.fill(f64::INFINITY);
        for (number, mode) in task.modes.iter().enumerate() {
            let (row, shift) = (self.row(input, number), shift(task, mode, head, grid));
            let (later, earlier) = (shift.max(0) as usize, (-shift).max(0) as usize);
            least[later..]
                .iter_mut()
                .zip(&row[earlier..])
                .for_each(|(least, &cost)| *least = lesser(*least, cost));
            least[last - earlier..].iter_mut().for_each(|least| *least = lesser(*least, row[last]));
        }
        self.ready.iter_mut().zip(&least).for_each(|(ready, least)| *ready += least);
        self.spare = least;
    }

    fn add_row(&mut self, task: &Task, mode: &Mode, prices: &Prices, starts: Starts) {
        let (from, to, width) = (task.head - task.setup, task.head + mode.length, prices.grid.width);
        let charge = |costs: &mut [f64], offset: Ticks| {
            mode.pools
                .iter()
                .for_each(|&pool| prices.charge(costs, pool, from + offset, to + offset, task.count));
        };
        let begin = self.table.len();
        self.table.extend_from_slice(&self.ready);
        let row = &mut self.table[begin..];
        charge(row, 0);
        if starts == Starts::All {
            // The price is linear in the start, except where an end of the span crosses into a new bucket.
            for offset in [(-from).rem_euclid(width), (-to).rem_euclid(width), width - 1] {
                self.spare.copy_from_slice(&self.ready);
                charge(&mut self.spare, offset);
                row.iter_mut().zip(&self.spare).for_each(|(least, &cost)| *least = lesser(*least, cost));
            }
        }
        let mut least = f64::INFINITY;
        for cost in row {
            least = lesser(least, *cost);
            *cost = least;
        }
    }

    /// Adds the time that the way just found holds each pool in each bucket.
    pub fn add_usage(&mut self, tree: &[Task], grid: Grid, usage: &mut [f64]) {
        let last = grid.buckets;
        self.limits.clear();
        self.limits.resize(tree.len(), (last, 0));
        for (index, task) in tree.iter().enumerate().rev() {
            let (next_cell, next_head) = self.limits[index];
            let allowed = task.modes.iter().enumerate().filter_map(|(number, mode)| {
                let latest = next_cell.checked_add_signed(-shift(task, mode, next_head, grid));
                let latest = if next_cell == last { last } else { latest?.min(last) };
                Some((self.row(index, number), latest, mode))
            });
            let Some((row, latest, mode)) = allowed.min_by(|a, b| a.0[a.1].total_cmp(&b.0[b.1])) else {
                continue;
            };
            let cell = row[..latest].partition_point(|&cost| cost > row[latest]);
            let start = task.head + cell as Ticks * grid.width;
            for &pool in &mode.pools {
                grid.spread(&mut usage[pool * last..], start - task.setup, start + mode.length, task.count);
            }
            task.inputs.iter().for_each(|&input| self.limits[input] = (cell, task.head));
        }
    }
}

#[cfg(test)]
mod tests {
    use gyre_shared::Random;

    use super::*;
    use crate::model::Model;

    #[test]
    fn no_start_within_a_wide_bucket_is_cheaper_than_the_exact_pass_says() {
        let (clock, mut missed_by_first_starts) = (Clock::of(&Model::default()), 0);
        for seed in 0..300 {
            let random = &mut Random::new(seed);
            let grid = Grid { width: random.between(1, 9) as Ticks, buckets: 5 };
            let rates: Vec<f64> = (0..10).map(|_| random.below(6) as f64).collect();
            let [release, first, second, due] = [(); 4].map(|()| random.below(12) as Ticks);
            let task = |head, pool, length, inputs| {
                let modes = vec![Mode { pools: vec![pool], length, lag: length }];
                Task { head, count: 1.0, modes, inputs, ..Task::default() }
            };
            let end = Task { due: Some((due, 0.25)), ..task(release + first + second, 0, 0, vec![1]) };
            let tree = [task(release, 0, first, vec![]), task(release + first, 1, second, vec![0]), end];

            let price = |pool: usize, start: Ticks, length: Ticks| -> f64 {
                let ticks = start..(start + length).min(grid.horizon());
                ticks.map(|tick| rates[pool * grid.buckets + (tick / grid.width) as usize]).sum()
            };
            let cost = |(a, b): (Ticks, Ticks)| {
                price(0, a, first) + price(1, b, second) + 0.25 * (b + second - due).max(0) as f64
            };
            let plans = (release..50).flat_map(|a| (a + first..70).map(move |b| (a, b)));
            let cheapest = plans.map(cost).fold(f64::INFINITY, f64::min);

            let solve =
                |starts| Subproblem::default().solve(&tree, &Prices::new(grid, &rates), &clock, starts);
            assert!(solve(Starts::All) <= cheapest, "seed {seed}");
            assert!(grid.width > 1 || solve(Starts::All) == cheapest, "seed {seed}");
            missed_by_first_starts += usize::from(solve(Starts::First) > cheapest);
        }
        assert!(missed_by_first_starts > 30, "{missed_by_first_starts}");
    }
}
