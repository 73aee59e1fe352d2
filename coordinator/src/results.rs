//! What the coordinator asks of whoever turns a run's plans into files.

use gyre_shared::catalog::Instance;

use crate::error::Error;
use crate::plan::VerifiedPlan;
use crate::record::{Migration, RunRecord};

/// The file of a result folder that scripts read, and that a run can start from.
pub const RESULT: &str = "result.json";

/// Files as names and contents.
pub type Files = Vec<(String, Vec<u8>)>;

/// All that a result folder is made from.
#[derive(Clone, Copy)]
pub struct Results<'a> {
    /// The run's instance.
    pub instance: &'a dyn Instance,
    /// Its record.
    pub record: &'a RunRecord,
    /// Its best plan.
    pub best: &'a VerifiedPlan,
    /// Its Pareto front; empty with a single objective.
    pub front: &'a [VerifiedPlan],
    /// Its migrations, oldest first.
    pub migrations: &'a [Migration],
}

/// Makes the result folders that a coordinator serves.
#[derive(Clone, Copy)]
pub struct ResultWriter {
    /// The files.
    pub files: fn(Results<'_>) -> Result<Files, Error>,
    /// About how long they take to make and write, which a run keeps back from its time limit.
    pub seconds: fn(rows: usize, front_size: usize) -> f64,
}
