//! When currents are due, and where the epochs of a deterministic run end.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::settings::{Interval, Settings, Span};

const DEFAULT_PERCENT: f64 = 5.0;
const DEFAULT_GENERATIONS: u64 = 5;
/// Keeps a count that lands exactly on a share from falling short of it by rounding.
pub(super) const ROUNDING: f64 = 1e-9;

/// The paper's one second where the clock ends the run, and a share of the work where work does, so
/// that such a run migrates as often on slow or crowded cores as on fast ones.
pub(super) fn default_interval(settings: &Settings) -> Interval {
    if settings.is_counted() {
        return Interval::Percent(DEFAULT_PERCENT);
    }
    if settings.is_deterministic()
        || settings.time_limit.or(settings.stall).is_none() && settings.stall_generations.is_some()
    {
        let patience = settings.stall_generations.unwrap_or(u64::MAX);
        return Interval::Generations((patience / 3).clamp(1, DEFAULT_GENERATIONS));
    }
    let tenths = [settings.time_limit, settings.stall].into_iter().flatten().map(|span| span.0 / 10);
    let period = tenths.fold(Duration::from_secs(1), Duration::min);
    Interval::Time(Span(period.max(Duration::from_millis(1))))
}

/// Where an island pauses: in its first settled state that has reached either count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EpochEnd {
    /// Generations since the run began.
    pub generations: Option<u64>,
    /// The island's evaluations since the run began.
    pub evaluations: Option<u64>,
}

impl EpochEnd {
    /// The end of an island's epoch, counted from 1. Epochs are as long as the run's intervals allow.
    pub fn of(settings: &Settings, island: u32, epoch: u64) -> Self {
        let listed = settings.currents.iter().map(|current| current.interval);
        let others = listed.chain(settings.tides.iter().map(|tide| tide.interval)).flatten();
        let (mut stride, mut percent) = (0, 100.0_f64);
        for interval in others.chain([settings.migration.interval.unwrap_or(default_interval(settings))]) {
            match interval {
                Interval::Generations(count) => stride = greatest_common_divisor(stride, count),
                Interval::Percent(share) => percent = percent.min(share),
                // A stall can begin in any generation.
                Interval::Stalled(_) | Interval::Time(_) => stride = 1,
            }
        }
        if stride > 0 {
            let stride = if percent < 100.0 { 1 } else { stride };
            return Self { generations: Some(stride.saturating_mul(epoch)), evaluations: None };
        }
        let part = |limit: u64| ((limit as f64 * percent * epoch as f64 / 100.0).ceil() as u64).max(epoch);
        Self {
            generations: settings.generations.map(part),
            evaluations: settings.evaluations_of(island).map(part),
        }
    }

    /// Whether an island with these counters has reached it.
    pub fn is_reached(&self, generations: u64, evaluations: u64) -> bool {
        self.generations.is_some_and(|end| generations >= end)
            || self.evaluations.is_some_and(|end| evaluations >= end)
    }
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
