//! How much searching is allowed, for a whole run and for one child.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

/// What one island may spend on a run, so that a problem can fit its parameters to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Allowance {
    /// Seconds of search, times the island's threads.
    pub seconds: Option<f64>,
    /// This island's share of the run's evaluations.
    pub evaluations: Option<u64>,
    /// Generations.
    pub generations: Option<u64>,
}

impl Allowance {
    /// Seconds that are planned for when neither time nor work is limited.
    const ASSUMED_SECONDS: f64 = 30.0;

    /// An allowance with the given limits.
    pub fn new(seconds: Option<f64>, evaluations: Option<u64>, generations: Option<u64>) -> Self {
        Self { seconds, evaluations, generations }
    }

    /// The evaluations that the island can expect to do, at the given estimate of its speed.
    pub fn expected_evaluations(&self, per_second: f64) -> f64 {
        let by_clock = self.seconds.map(|seconds| seconds * per_second);
        let by_count = self.evaluations.map(|count| count as f64);
        by_clock.into_iter().chain(by_count).reduce(f64::min).unwrap_or(Self::ASSUMED_SECONDS * per_second)
    }
}

/// The work allowed for one child, counted in evaluations: decodes, moves tried or tabu steps.
#[derive(Clone, Debug)]
pub struct Budget {
    limit: u64,
    spent: u64,
    progress: f64,
    halt: Arc<AtomicBool>,
}

impl Budget {
    /// A budget of `limit` evaluations at the start of a run that nothing interrupts.
    pub fn new(limit: u64) -> Self {
        Self::within_run(limit, 0.0, Arc::default())
    }

    /// A budget that also ends as soon as `halt` is raised.
    pub fn within_run(limit: u64, progress: f64, halt: Arc<AtomicBool>) -> Self {
        Self { limit, spent: 0, progress, halt }
    }

    /// Takes one evaluation, or returns `false` if the search must stop: `while budget.take() { … }`.
    #[inline]
    pub fn take(&mut self) -> bool {
        let allowed = !self.is_over();
        self.spent += u64::from(allowed);
        allowed
    }

    /// Records evaluations that were done in bulk.
    #[inline]
    pub fn spend(&mut self, evaluations: u64) {
        self.spent += evaluations;
    }

    /// Whether the search must stop now.
    #[inline]
    pub fn is_over(&self) -> bool {
        self.spent >= self.limit || self.is_halted()
    }

    /// Whether the whole run is ending.
    #[inline]
    pub fn is_halted(&self) -> bool {
        self.halt.load(Ordering::Relaxed)
    }

    /// Evaluations done so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Evaluations still allowed.
    pub fn remaining(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// How far the run had come when this child was begun, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.progress
    }
}
