//! The figures that a coordinator gives for monitoring.

use crate::record::WorkerRecord;
use crate::run::Run;

/// Counts since the coordinator started.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// Runs that finished, failed or were cancelled.
    pub runs_ended: u64,
    /// Workers that left, died or fell silent.
    pub workers_lost: u64,
    /// Evaluations on all islands.
    pub evaluations: u64,
    /// Migrants sent.
    pub migrants_sent: u64,
    /// Migrants that joined a population.
    pub migrants_accepted: u64,
    /// Plans and migrants that were corrupt, stale or wrongly scored.
    pub rejected: u64,
}

impl Totals {
    pub(crate) fn add(&mut self, run: &Run) {
        let summary = run.summary();
        self.evaluations = self.evaluations.saturating_add(summary.evaluations);
        self.migrants_sent += summary.migrants_sent;
        self.migrants_accepted += summary.migrants_accepted;
        self.rejected += run.rejected();
    }
}

/// A coordinator's figures at one moment.
#[derive(Clone, Debug)]
pub struct Metrics {
    /// Its counts.
    pub totals: Totals,
    /// Its workers.
    pub workers: Vec<WorkerRecord>,
    /// Runs that wait for islands.
    pub queued: usize,
    /// Runs under way.
    pub running: usize,
}
