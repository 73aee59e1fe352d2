//! What is kept of one run.

use std::path::Path;

use serde::{Deserialize, Serialize};

use gyre_coordinator::record::{Improvement, RunState, RunSummary};

/// Written after the run's other files, so a folder that has it is whole.
pub(super) const OUTCOME: &str = "outcome.json";
const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outcome {
    format: u32,
    pub summary: RunSummary,
    pub history: Vec<Improvement>,
}

impl Outcome {
    pub fn new(summary: RunSummary, history: Vec<Improvement>) -> Self {
        Self { format: FORMAT, summary, history }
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

    /// Why there is no objective.
    pub fn trouble(&self) -> Option<&str> {
        let message = self.summary.failure.as_ref().map_or("it was cancelled", |failure| &failure.message);
        self.objective().is_none().then_some(message)
    }
}
