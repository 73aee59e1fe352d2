//! What is kept of one run.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use gyre_coordinator::record::{Failure, Improvement, RunRecord, RunState, RunSummary};

/// Written after the run's other files, so a folder that has it is whole.
pub(super) const OUTCOME: &str = "outcome.json";
const FORMAT: u32 = 1;
/// The share of its time that a timed run may miss and still count.
const MOST_MISSED: f64 = 0.2;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outcome {
    format: u32,
    pub summary: RunSummary,
    pub history: Vec<Improvement>,
    /// Release 0.1.0 wrote none.
    #[serde(default)]
    pub origin: Option<Origin>,
}

/// What a run was made from, wherever its folder has been copied since.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// Gyre's release.
    pub version: String,
    /// As the manifest holds them.
    pub settings: Value,
    /// The instance's digest, if it is known.
    pub instance: Option<String>,
}

impl Outcome {
    pub fn new(summary: RunSummary, history: Vec<Improvement>) -> Self {
        Self { format: FORMAT, summary, history, origin: None }
    }

    /// A run that its instance kept from starting.
    pub fn refused(message: String) -> Self {
        Self::new(RunSummary::refused(message), Vec::new())
    }

    /// The outcome in a run's folder. A damaged one counts as none, so that the run is done again.
    pub fn read(folder: &Path) -> Option<Self> {
        let outcome: Self = serde_json::from_slice(&std::fs::read(folder.join(OUTCOME)).ok()?).ok()?;
        (outcome.objective().is_some() && folder.join("result.json").is_file()).then_some(outcome)
    }

    /// The objective of a run that had its whole budget.
    pub fn objective(&self) -> Option<f64> {
        self.summary.objective.filter(|_| self.summary.state == RunState::Finished)
    }

    /// Fails a run that went by the clock and could not search for much of it, since it compares with no other.
    pub fn fail_if_cut_short(&mut self, record: &RunRecord) {
        let summary = &mut self.summary;
        if !matches!(summary.stopped_by.as_deref(), Some("time limit" | "stall")) {
            return;
        }
        let served = || record.islands.iter().filter(|island| !island.worker.is_empty());
        let allowed = summary.time_limit.unwrap_or(f64::INFINITY).min(summary.seconds);
        let missed: f64 =
            served().filter(|island| island.losses > 0).map(|island| allowed - island.wall_seconds).sum();
        let cause = if record.suspended_seconds > MOST_MISSED * allowed {
            "it was suspended"
        } else if missed > MOST_MISSED * allowed * served().count() as f64 {
            "it lost its workers"
        } else {
            return;
        };
        let message = format!("{cause} for over a fifth of its time, so it is left out");
        (summary.state, summary.failure) = (RunState::Failed, Some(Failure { message, is_bad_input: false }));
    }

    /// Why there is no objective.
    pub fn trouble(&self) -> Option<&str> {
        let message = self.summary.failure.as_ref().map_or("it was cancelled", |failure| &failure.message);
        self.objective().is_none().then_some(message)
    }
}

#[cfg(test)]
mod tests {
    use gyre_coordinator::record::IslandRecord;

    use super::*;

    #[test]
    fn a_timed_run_that_missed_much_of_its_time_does_not_count() {
        let counts = |rule: &str, losses, wall_seconds, suspended_seconds| {
            let mut summary = RunSummary::default();
            (summary.state, summary.objective, summary.seconds) = (RunState::Finished, Some(1.0), 10.0);
            summary.stopped_by = Some(rule.into());
            let islands =
                vec![IslandRecord { worker: "a".into(), losses, wall_seconds, ..IslandRecord::default() }];
            let mut outcome = Outcome::new(summary, Vec::new());
            outcome.fail_if_cut_short(&RunRecord { islands, suspended_seconds, ..RunRecord::default() });
            outcome.objective().is_some()
        };
        assert!(counts("time limit", 1, 9.5, 1.0) && counts("generations", 1, 0.7, 9.0));
        assert!(!counts("time limit", 1, 0.7, 0.0) && !counts("stall", 0, 10.0, 9.0));
    }
}
