//! A run's slow work: verifying claims and preparing a snapshot.
//!
//! A job works on copies. The run takes them over only once they are stored, so no one hears of a plan
//! that a crash could lose.

use std::sync::Arc;
use std::time::Duration;

use super::incumbent::{Audit, Claim, Counts, Incumbent};
use super::stop::Stop;
use crate::error::Error;
use crate::input::RunInput;
use crate::record::{Failure, Health, RunRecord, RunState, RunSummary};
use crate::snapshot::Snapshot;

pub struct SaveJob {
    pub(super) input: Option<Arc<RunInput>>,
    pub(super) snapshot: Snapshot,
    pub(super) incumbent: Incumbent,
    pub(super) claims: Vec<Claim>,
    /// Set if this save ends the run.
    pub(super) stop: Option<Stop>,
}

/// What a job has done.
pub struct Saved {
    pub(super) incumbent: Incumbent,
    pub(super) audit: Audit,
    pub(super) ending: Option<RunSummary>,
    /// About how long it kept a core busy.
    pub(super) effort: Duration,
}

impl SaveJob {
    /// Verifies the claims, and hands the snapshot to `store`. Only a durable store outlives the process.
    pub fn perform(
        self,
        is_durable: bool,
        clock: &dyn Fn() -> Duration,
        store: &mut dyn FnMut(&Snapshot) -> Result<(), Error>,
    ) -> Result<Saved, Error> {
        let Self { input, mut snapshot, mut incumbent, claims, stop } = self;
        let (began, record) = (clock(), &mut snapshot.record);
        let generations = record.islands.iter().map(|island| island.generations).collect();
        let counts = Counts { evaluations: record.summary.evaluations, generations };
        let instance = input.as_ref().map(|input| &*input.instance);
        let audit =
            instance.map(|instance| incumbent.verify(instance, claims, counts, clock)).unwrap_or_default();
        if let Some(instance) = instance.filter(|_| is_durable && audit.has_changed) {
            incumbent.make_durable(instance)?;
        }
        let verified = clock();
        incumbent.fill(record);
        record.rejected += audit.rejections.len() as u64;
        if let Some(stop) = &stop {
            record.summary.warnings.extend(audit.warning());
            conclude(record, stop, instance.and_then(|instance| incumbent.conflict(instance)));
        }
        if is_durable || stop.is_some() {
            snapshot.plans = (audit.has_changed || !is_durable).then(|| incumbent.plans());
        } else {
            // Nothing resumes from a store in memory.
            snapshot.checkpoints.clear();
        }
        snapshot.resume.gain = incumbent.gain.clone();
        store(&snapshot)?;
        // Most of the time spent storing is spent waiting for the disk, which costs the islands nothing.
        let effort = (verified - began) + (clock() - verified) / 4;
        Ok(Saved { incumbent, audit, ending: stop.map(|_| snapshot.record.summary), effort })
    }
}

/// Writes into the record how the run ended. `conflict` explains why no plan keeps every rule.
fn conclude(record: &mut RunRecord, stop: &Stop, conflict: Option<Failure>) {
    let summary = &mut record.summary;
    (summary.stopped_by, summary.active_islands) = (Some(stop.name().into()), 0);
    summary.state = match (stop, summary.objective) {
        (Stop::Cancelled, _) => RunState::Cancelled,
        (Stop::Failed(failure), Some(_)) if !failure.is_bad_input => {
            summary.warnings.push(format!("the run ended early: {}", failure.message));
            RunState::Finished
        }
        (Stop::Failed(failure), _) => {
            summary.failure = Some(failure.clone());
            RunState::Failed
        }
        (_, Some(_)) => RunState::Finished,
        (_, None) => {
            let message = summary
                .warnings
                .iter()
                .fold("no plan passed the checker".into(), |all, next| format!("{all}; {next}"));
            summary.failure = Some(conflict.unwrap_or(Failure { message, is_bad_input: false }));
            RunState::Failed
        }
    };
    for island in record.islands.iter_mut().filter(|island| island.health == Health::Searching) {
        island.health = Health::Lost;
    }
}
