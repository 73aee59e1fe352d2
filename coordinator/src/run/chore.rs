//! A run's slow work, which is done outside the hub's lock and one piece at a time.
//!
//! A chore works on copies. The run takes them over only once they are saved, so no one hears of a plan
//! that a crash could lose.

use std::sync::Arc;
use std::time::{Duration, Instant};

use gyre_shared::catalog::Catalog;

use super::findings::{Audit, Claim, Findings, Moment};
use super::lockstep::Stage;
use super::{Bookmark, Run, Stop};
use crate::Error;
use crate::cargo::Cargo;
use crate::record::{Failure, Health, RunRecord, RunState};
use crate::store::{Snapshot, Store};

const SAVE_INTERVAL: Duration = Duration::from_secs(1);
/// After a chore the next waits this many times as long as it took, which leaves the cores to the islands.
const REST_RATIO: u32 = 30;
const LONGEST_REST: Duration = Duration::from_secs(15);

pub struct Pace {
    pub is_busy: bool,
    /// Whether the chore under way has claims to verify.
    pub has_claims: bool,
    /// Seconds for verifying one plan, without the noise of a busy machine.
    pub quickest_check: Option<f64>,
    last_effort: Duration,
    rested: Instant,
    next_save: Instant,
}

impl Pace {
    pub fn new() -> Self {
        let now = Instant::now();
        Self {
            is_busy: false,
            has_claims: false,
            quickest_check: None,
            last_effort: Duration::ZERO,
            rested: now,
            next_save: now + SAVE_INTERVAL,
        }
    }
}

pub enum Chore {
    Load(u64),
    Settle(Box<Settlement>),
}

/// Verifies claims, saves the run, and ends it if there is a `stop`.
pub struct Settlement {
    cargo: Option<Arc<Cargo>>,
    snapshot: Snapshot,
    findings: Findings,
    claims: Vec<Claim>,
    stop: Option<Stop>,
}

pub enum Outcome {
    Loaded(Result<Cargo, Error>),
    Settled { findings: Box<Findings>, audit: Audit, ending: Option<Box<RunRecord>>, effort: Duration },
}

impl Chore {
    pub fn perform(self, catalog: &Catalog, store: &Store) -> Result<Outcome, Error> {
        match self {
            Self::Load(id) => Ok(Outcome::Loaded(Cargo::load(catalog, store, id))),
            Self::Settle(settlement) => settlement.perform(store),
        }
    }
}

impl Settlement {
    fn perform(self, store: &Store) -> Result<Outcome, Error> {
        let Self { cargo, mut snapshot, mut findings, claims, stop } = self;
        let (began, record) = (Instant::now(), &mut snapshot.record);
        let generations = record.islands.iter().map(|island| island.generations).collect();
        let moment = Moment { evaluations: record.summary.evaluations, generations };
        let audit =
            cargo.as_ref().map(|cargo| findings.absorb(&*cargo.instance, claims, moment)).unwrap_or_default();
        if let Some(cargo) = cargo.as_ref().filter(|_| store.is_durable() && audit.has_changed) {
            findings.make_durable(&*cargo.instance)?;
        }
        let checking = began.elapsed();
        findings.stamp(record);
        record.rejected += audit.rejections.len() as u64;
        if let Some(stop) = &stop {
            let conflict = cargo.and_then(|cargo| findings.conflict(&*cargo.instance));
            record.summary.warnings.extend(warning_of(&audit));
            conclude(record, stop, conflict);
        }
        if store.is_durable() || stop.is_some() {
            snapshot.plans = (audit.has_changed || !store.is_durable()).then(|| findings.plans());
        } else {
            // Nothing resumes from a store in memory.
            snapshot.checkpoints.clear();
        }
        snapshot.bookmark.gain = findings.gain.clone();
        store.save(&snapshot)?;
        // Most of the time spent saving is spent waiting for the disk, which costs the islands nothing.
        let effort = checking + (began.elapsed() - checking) / 4;
        let ending = stop.map(|_| Box::new(snapshot.record));
        Ok(Outcome::Settled { findings: Box::new(findings), audit, ending, effort })
    }
}

fn warning_of(audit: &Audit) -> Option<String> {
    audit.rejections.first().map(|(island, why)| format!("a plan from island {island} was rejected: {why}"))
}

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

impl Run {
    pub(super) fn has_claims(&self) -> bool {
        self.seats.iter().any(|seat| seat.claims.best.is_some())
    }

    pub(super) fn is_chore_due(&self) -> bool {
        let now = Instant::now();
        if let Some(closing) = &self.closing {
            return self.holders().next().is_none() || now >= closing.deadline;
        }
        let is_save_due = self.started.is_some() && now >= self.pace.next_save;
        if self.settings.is_deterministic() {
            return self.stage == Stage::Verifying && (is_save_due || self.has_claims());
        }
        let is_urgent = |claim: &Claim| {
            claim.score.is_valid()
                && (self.findings.objective().is_none() || self.goal_met_by(claim.score.objective).is_some())
        };
        let mut claims = self.seats.iter().filter_map(|seat| seat.claims.best.as_ref());
        is_save_due
            || (self.has_claims()
                && (now >= self.pace.rested || claims.any(is_urgent) || self.stall_met().is_some()))
    }

    /// The next piece of slow work, if one is due. [`Self::complete`] must follow.
    pub fn next_chore(&mut self) -> Option<Chore> {
        if self.pace.is_busy || self.state().is_over() {
            return None;
        }
        let chore = if self.cargo.is_none() && self.closing.is_none() {
            Chore::Load(self.id())
        } else if self.is_chore_due() {
            Chore::Settle(Box::new(self.settlement()))
        } else {
            return None;
        };
        self.pace.is_busy = true;
        Some(chore)
    }

    fn settlement(&mut self) -> Settlement {
        let stop = self.closing.as_ref().map(|closing| closing.stop.clone());
        stop.iter().for_each(|stop| self.review(stop));
        let claims: Vec<Claim> = self.seats.iter_mut().flat_map(|seat| seat.claims.take()).collect();
        self.pace.has_claims = !claims.is_empty();
        let mut checkpoints = Vec::new();
        for (island, seat) in (0..).zip(&mut self.seats) {
            if std::mem::take(&mut seat.has_unsaved_checkpoint) && stop.is_none() {
                checkpoints.extend(seat.checkpoint.clone().map(|checkpoint| (island, checkpoint)));
            }
        }
        let currents = stop.is_none().then(|| self.currents.clone());
        let snapshot = Snapshot {
            record: self.record(),
            bookmark: Bookmark {
                key: self.key,
                is_elastic: self.is_elastic,
                epoch: self.epoch,
                currents,
                ..Bookmark::default()
            },
            plans: None,
            checkpoints,
            migrations: std::mem::take(&mut self.traffic.unsaved),
        };
        Settlement { cargo: self.cargo.clone(), snapshot, findings: self.findings.clone(), claims, stop }
    }

    /// Takes over what a chore has done, and says whether the run is over and saved.
    pub fn complete(&mut self, outcome: Result<Outcome, Error>) -> bool {
        (self.pace.is_busy, self.pace.has_claims) = (false, false);
        match outcome {
            Ok(Outcome::Loaded(Ok(cargo))) => self.cargo = Some(Arc::new(cargo)),
            Ok(Outcome::Loaded(Err(error))) => self.close(Stop::breakdown(error.to_string())),
            Ok(Outcome::Settled { ending: Some(record), .. }) => {
                self.watchers.send_replace(record.summary);
                return true;
            }
            Ok(Outcome::Settled { findings, audit, effort, ending: None }) => {
                self.findings = *findings;
                self.record.rejected += audit.rejections.len() as u64;
                warning_of(&audit).into_iter().for_each(|warning| self.warn(warning));
                let pace = &mut self.pace;
                pace.quickest_check = pace.quickest_check.into_iter().chain(audit.quickest).reduce(f64::min);
                if audit.quickest.is_some() {
                    // One slow chore may only mean that its thread had to wait for a core.
                    let usual = effort.min(std::mem::replace(&mut pace.last_effort, effort));
                    pace.rested = Instant::now() + (usual * REST_RATIO).min(LONGEST_REST);
                }
                pace.next_save = pace.rested.max(Instant::now() + SAVE_INTERVAL);
            }
            Err(error @ Error::Store(_)) => self.abandon(&error),
            Err(error)
                if self.closing.as_ref().is_some_and(|closing| matches!(closing.stop, Stop::Failed(_))) =>
            {
                self.abandon(&error);
            }
            Err(error) => {
                self.closing = None;
                self.close(Stop::breakdown(error.to_string()));
            }
        }
        self.publish();
        false
    }

    /// Ends a run that cannot be saved. The store still has it as it last was, so a restart resumes it.
    fn abandon(&mut self, error: &Error) {
        tracing::error!(run = self.id(), %error, "the run cannot be saved");
        self.close(Stop::breakdown(error.to_string()));
        self.seats.iter_mut().for_each(|seat| seat.holder = None);
        self.record.summary.seconds = self.seconds();
        self.started = None;
        self.record.summary.state = RunState::Failed;
        self.record.summary.failure = Some(Failure { message: error.to_string(), is_bad_input: false });
    }

    /// Makes the next chore due as soon as the run can be saved.
    pub fn hurry(&mut self) {
        self.pace.next_save = Instant::now();
    }

    /// Whether a save that [`Self::hurry`] asked for is still to come.
    pub fn is_saving(&self) -> bool {
        self.pace.is_busy || (!self.state().is_over() && self.is_chore_due())
    }
}
