//! Time cut into buckets, and a price for each pool in each.

use crate::model::Ticks;

/// Buckets of one width, from time 0.
#[derive(Clone, Copy)]
pub struct Grid {
    pub width: Ticks,
    pub buckets: usize,
}

impl Grid {
    pub fn horizon(self) -> Ticks {
        self.width * self.buckets as Ticks
    }

    /// The same horizon in buckets that are `factor` times as wide. It divides the number of buckets.
    pub fn coarser(self, factor: usize) -> Self {
        Self { width: self.width * factor as Ticks, buckets: self.buckets / factor }
    }

    /// Rows of rates in buckets that are `factor` times as fine, on straight lines between the middles.
    pub fn refine(self, rates: &[f64], factor: usize) -> Vec<f64> {
        let last = self.buckets - 1;
        let rate_at = |row: &[f64], fine: usize| {
            let place = ((fine as f64 + 0.5) / factor as f64 - 0.5).clamp(0.0, last as f64);
            let (before, share) = (place as usize, place.fract());
            (1.0 - share) * row[before] + share * row[last.min(before + 1)]
        };
        let rows = rates.chunks(self.buckets);
        rows.flat_map(|row| (0..row.len() * factor).map(move |fine| rate_at(row, fine))).collect()
    }

    /// Adds `rate` for each tick of `from..to` to its bucket in a pool's row.
    pub fn spread(self, row: &mut [f64], mut from: Ticks, to: Ticks, rate: f64) {
        let mut bucket = (from / self.width) as usize;
        while from < to && bucket < self.buckets {
            let until = to.min((bucket as Ticks + 1) * self.width);
            row[bucket] += rate * (until - from) as f64;
            (from, bucket) = (until, bucket + 1);
        }
    }
}

/// What a tick of each pool costs in each bucket. Time past the horizon is free.
pub struct Prices {
    pub grid: Grid,
    /// A row for each pool, with as many free buckets again so that a span can slide past the horizon.
    rates: Vec<f64>,
    /// The cost of all time before each bucket, in the same rows.
    sums: Vec<f64>,
}

impl Prices {
    /// `rates` has a row of the grid's buckets for each pool.
    pub fn new(grid: Grid, rates: &[f64]) -> Self {
        let size = rates.len() / grid.buckets * Self::row_length(grid);
        let mut prices = Self { grid, rates: vec![0.0; size], sums: vec![0.0; size] };
        prices.set(rates);
        prices
    }

    fn row_length(grid: Grid) -> usize {
        2 * grid.buckets + 1
    }

    pub fn set(&mut self, rates: &[f64]) {
        let (Grid { width, buckets }, length) = (self.grid, Self::row_length(self.grid));
        let rows = self.rates.chunks_mut(length).zip(self.sums.chunks_mut(length));
        for ((own, sums), rates) in rows.zip(rates.chunks(buckets)) {
            own[..buckets].copy_from_slice(rates);
            let mut sum = 0.0;
            for (before, rate) in sums.iter_mut().zip(rates) {
                *before = sum;
                sum += rate * width as f64;
            }
            sums[buckets..].fill(sum);
        }
    }

    /// Adds to each `costs[d]` the price of holding a pool `count` times for `from..to`, `d` buckets later.
    pub fn charge(&self, costs: &mut [f64], pool: usize, from: Ticks, to: Ticks, count: f64) {
        let (Grid { width, buckets }, to) = (self.grid, to.min(self.grid.horizon()));
        if from >= to {
            return;
        }
        // The ends are priced apart from the whole buckets between them. A difference of two sums would
        // lose a short span to rounding, which a large count then multiplies.
        let first = from / width;
        let last = (to / width).max(first + 1);
        let in_first = (to.min((first + 1) * width) - from) as f64;
        let in_last = (to - last * width).max(0) as f64;
        let (row, cells) = (pool * Self::row_length(self.grid), buckets - first as usize);
        let [first, last] = [first, last].map(|bucket| row + bucket as usize);
        let (first_rates, last_rates) = (&self.rates[first..][..cells], &self.rates[last..][..cells]);
        let (before, through) = (&self.sums[first + 1..][..cells], &self.sums[last..][..cells]);
        for (d, cost) in costs[..cells].iter_mut().enumerate() {
            *cost += count * (in_first * first_rates[d] + (through[d] - before[d]) + in_last * last_rates[d]);
        }
    }
}
