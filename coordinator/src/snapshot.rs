//! What passes between a run and the store.

use bytes::Bytes;
use gyre_shared::currents::Currents;
use serde::{Deserialize, Serialize};

use crate::plan::VerifiedPlan;
use crate::record::{Migration, RunRecord};

/// The state of a run, or the parts of it that have changed.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    pub record: RunRecord,
    pub resume: ResumeState,
    /// The best and then the front, if they have changed.
    pub plans: Option<Vec<VerifiedPlan>>,
    pub checkpoints: Vec<(u32, Bytes)>,
    /// Those since the last snapshot.
    pub migrations: Vec<Migration>,
}

/// What resuming a run needs beside its record, plans and checkpoints. It is stored as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ResumeState {
    /// Drawn at random, to tell this run's tickets from those of any other coordinator's.
    pub key: u64,
    /// Whether the user left the island count to the cluster.
    pub is_elastic: bool,
    /// In a deterministic run, the epoch under way or just ended.
    pub epoch: u64,
    pub gain: Gain,
    pub currents: Option<Currents>,
}

/// When the run last gained, which is where a stall is measured from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Gain {
    pub seconds: f64,
    /// By island.
    pub generations: Vec<u64>,
    /// The least violation and objective so far, which matter while no plan is valid.
    pub level: Option<(f64, f64)>,
}
