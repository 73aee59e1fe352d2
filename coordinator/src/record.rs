//! All that is known about a run, as reports, the panel and the store see it.
//!
//! Records are stored as JSON, so fields may be added but never renamed.

use std::fmt;

use gyre_shared::{Criterion, Parameters};
use serde::{Deserialize, Serialize};

/// A run's number on its coordinator, from 1 and never used twice.
pub type RunId = u64;

/// Where a run is in its life.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RunState {
    /// It waits for islands.
    #[default]
    Queued,
    /// It has started.
    Running,
    /// A stopping rule ended it, and it has a checked plan.
    Finished,
    /// A user stopped it. It keeps its best plan, if it had one.
    Cancelled,
    /// It ended without a plan; see [`RunSummary::failure`].
    Failed,
}

impl RunState {
    /// Whether the run will change no more.
    pub fn is_over(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

impl fmt::Display for RunState {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Finished => "finished",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        })
    }
}

/// Why a run has no plan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Failure {
    /// What went wrong, for the user.
    pub message: String,
    /// Whether the instance or the settings are to blame, which means exit status 2.
    pub is_bad_input: bool,
}

/// A run in one line: what lists and progress displays show.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RunSummary {
    /// The run's number.
    pub id: RunId,
    /// The instance's name.
    pub name: String,
    /// The batch, experiment or scenario that it belongs to; may be empty.
    pub group: String,
    /// The problem's name.
    pub problem: String,
    /// The instance in a few words.
    pub description: String,
    /// Where it is in its life.
    pub state: RunState,
    /// What it waits for, if it is not searching.
    pub waiting_for: Option<String>,
    /// When it was submitted, in seconds since 1970.
    pub submitted_at: u64,
    /// The seed, given or drawn.
    pub seed: u64,
    /// Its islands.
    pub islands: u32,
    /// Those that are connected and searching.
    pub active_islands: u32,
    /// Seconds used.
    pub seconds: f64,
    /// The time limit in seconds.
    pub time_limit: Option<f64>,
    /// The share of its budget that is used, from 0 to 1, if it has one.
    pub progress: Option<f64>,
    /// The best checked objective.
    pub objective: Option<f64>,
    /// An objective that no plan beats.
    pub lower_bound: Option<f64>,
    /// The share of the criteria's box that the front dominates, if there are several criteria.
    pub hypervolume: Option<f64>,
    /// Rises whenever the best plan or the front changes.
    pub revision: u64,
    /// Evaluations on all islands.
    pub evaluations: u64,
    /// Migrants sent.
    pub migrants_sent: u64,
    /// Migrants that joined a population.
    pub migrants_accepted: u64,
    /// The rule that ended it, such as "time limit" or "lower bound".
    pub stopped_by: Option<String>,
    /// Why it failed.
    pub failure: Option<Failure>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl RunSummary {
    /// A run that could not start because of its input.
    #[doc(hidden)]
    pub fn refused(message: String) -> Self {
        Self {
            state: RunState::Failed,
            failure: Some(Failure { message, is_bad_input: true }),
            ..Self::default()
        }
    }

    /// How far the objective is above the lower bound, in percent of the bound.
    pub fn gap_percent(&self) -> Option<f64> {
        let (objective, bound) = self.objective.zip(self.lower_bound)?;
        if objective <= bound { Some(0.0) } else { (bound > 0.0).then(|| 100.0 * (objective / bound - 1.0)) }
    }

    /// The gap, if it is worth showing to a person. A wider one measures the bound's weakness, not the plan's.
    pub fn shown_gap_percent(&self) -> Option<f64> {
        // The panel's `runs.js` has the same limit.
        const WIDEST: f64 = 50.0;
        self.gap_percent().filter(|&gap| gap <= WIDEST)
    }
}

/// A step in a run's convergence.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Improvement {
    /// When it was found.
    pub seconds: f64,
    /// The best objective from then on.
    pub objective: f64,
    /// The run's evaluations until then.
    pub evaluations: u64,
    /// The island that found it.
    pub island: u32,
    /// The front's hypervolume from then on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hypervolume: Option<f64>,
}

/// How an island is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Health {
    /// No worker has taken it yet.
    #[default]
    Waiting,
    /// It is searching.
    Searching,
    /// Its worker died, froze or was cut off, and no other has taken over.
    Lost,
    /// It has done its part.
    Done,
}

/// An island's population at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sample {
    /// When.
    pub seconds: f64,
    /// The generations that the island had completed.
    pub generations: Option<u64>,
    /// The evaluations that it had done.
    pub evaluations: Option<u64>,
    /// The island's best objective.
    pub best: f64,
    /// Its mean objective.
    pub mean: f64,
    /// The mean distance between its members, as a share of its founders'.
    pub diversity: f64,
}

/// One island of a run. Its number is its place in [`RunRecord::islands`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct IslandRecord {
    /// The name of the worker that last ran it.
    pub worker: String,
    /// How it is doing.
    pub health: Health,
    /// Its parameters, once it has started.
    pub parameters: Option<Parameters>,
    /// Generations completed.
    pub generations: u64,
    /// Evaluations done.
    pub evaluations: u64,
    /// Generations since its best last changed.
    pub stalled_generations: u64,
    /// Times that it founded its population anew.
    pub restarts: u64,
    /// Times that it lost its worker.
    pub losses: u32,
    /// Seconds spent searching.
    pub search_seconds: f64,
    /// Seconds spent on anything, reading the instance included.
    pub wall_seconds: f64,
    /// Its convergence, thinned to a few hundred samples; the last is the latest.
    pub samples: Vec<Sample>,
}

/// What travelled from one island to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct CurrentRecord {
    /// The sender.
    pub from: u32,
    /// The receiver.
    pub to: u32,
    /// Migrants sent.
    pub sent: u64,
    /// Those that joined the population.
    pub accepted: u64,
    /// Those that the receiver had already, or that were not good enough.
    pub declined: u64,
    /// Those that were corrupt or wrongly scored.
    pub rejected: u64,
    /// Times that a child of one of them improved the receiver's best.
    pub improvements: u64,
}

/// One migrant's journey.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Migration {
    /// When it ended.
    pub seconds: f64,
    /// The sender.
    pub from: u32,
    /// The receiver.
    pub to: u32,
    /// The migrant's objective.
    pub objective: f64,
    /// "accepted", "duplicate", "outclassed", "corrupt", "wrongly-scored" or "dropped".
    pub outcome: String,
}

/// A plan on the Pareto front.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FrontPoint {
    /// Its objective.
    pub objective: f64,
    /// One value for each of [`RunRecord::criteria`].
    pub criteria: Vec<f64>,
}

/// All that is known about a run, apart from its instance and its plans.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RunRecord {
    /// The headline figures.
    pub summary: RunSummary,
    /// The settings, with the keys of the config file.
    pub settings: serde_json::Value,
    /// The topology's name.
    pub topology: String,
    /// Each improvement.
    pub history: Vec<Improvement>,
    /// The islands.
    pub islands: Vec<IslandRecord>,
    /// The currents along which anything was sent, ordered by sender and receiver.
    pub currents: Vec<CurrentRecord>,
    /// The latest migrations, oldest first. The result folder's migrations.csv has them all.
    pub recent_migrations: Vec<Migration>,
    /// Plans and migrants that the coordinator refused as corrupt, stale or wrongly scored.
    pub rejected: u64,
    /// Seconds of a timed run in which its coordinator stood still.
    pub suspended_seconds: f64,
    /// The islands through which the best plan descended, oldest first.
    pub lineage: Vec<u32>,
    /// The axes of the front; none with a single objective.
    pub criteria: Vec<Criterion>,
    /// The front, with the picked plan first.
    pub front: Vec<FrontPoint>,
}

/// A connected worker process.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct WorkerRecord {
    /// Its host and process number.
    pub name: String,
    /// Its threads.
    pub threads: u32,
    /// The run that it works on.
    pub run: Option<RunId>,
}

/// The value, or 0 in place of one that JSON, in which records are stored, cannot hold.
pub(crate) fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::RunSummary;

    #[test]
    fn a_gap_to_a_weak_bound_is_known_but_not_shown() {
        let gaps = |objective, bound| {
            let run =
                RunSummary { objective: Some(objective), lower_bound: Some(bound), ..RunSummary::default() };
            (run.gap_percent(), run.shown_gap_percent())
        };
        assert_eq!(gaps(100.0, 100.0), (Some(0.0), Some(0.0)));
        assert_eq!(gaps(150.0, 100.0), (Some(50.0), Some(50.0)));
        assert_eq!(gaps(800.0, 100.0), (Some(700.0), None));
        assert_eq!(gaps(800.0, 0.0), (None, None));
    }
}
