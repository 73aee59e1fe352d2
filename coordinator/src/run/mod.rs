//! One run from queue to result: a state machine that the hub drives, and that never blocks.

mod chore;
mod findings;
mod lockstep;
mod news;
mod seat;
mod stopping;
mod traffic;

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Instant;

pub use chore::{Chore, Outcome};
use findings::{Findings, Gain};
use gyre_shared::InputError;
use gyre_shared::currents::Currents;
use gyre_shared::settings::Settings;
use lockstep::Stage;
use seat::Seat;
use serde::{Deserialize, Serialize};
use stopping::Closing;
pub use stopping::Stop;
use tokio::sync::watch;
use traffic::Traffic;

use crate::cargo::{Cargo, settings_of};
use crate::plan::VerifiedPlan;
use crate::record::{Health, IslandRecord, RunId, RunRecord, RunState, RunSummary};
use crate::store::Snapshot;

/// What resuming a run needs beside its record, plans and checkpoints. It is stored as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Bookmark {
    /// Tells this run's tickets from those of any other coordinator's.
    key: u64,
    /// Whether the user left the island count to the cluster.
    is_elastic: bool,
    /// In a deterministic run, the epoch under way or just ended.
    epoch: u64,
    gain: Gain,
    currents: Option<Currents>,
}

impl Bookmark {
    pub fn new(is_elastic: bool) -> Self {
        Self { key: fresh_number(), is_elastic, ..Self::default() }
    }
}

fn fresh_number() -> u64 {
    RandomState::new().hash_one(0)
}

pub struct Run {
    pub key: u64,
    /// Absent while the run is far back in the queue, and after a restart.
    pub cargo: Option<Arc<Cargo>>,
    is_elastic: bool,
    /// Whether an earlier coordinator began it, which may have been of another release.
    is_resumed: bool,
    settings: Settings,
    /// The parts of the record that no other field holds.
    record: RunRecord,
    seats: Vec<Seat>,
    currents: Currents,
    traffic: Traffic,
    findings: Findings,
    epoch: u64,
    stage: Stage,
    /// When the clock was started, with `record.summary.seconds` on it.
    started: Option<Instant>,
    closing: Option<Closing>,
    pace: chore::Pace,
    watchers: watch::Sender<RunSummary>,
}

impl Run {
    /// A run that is new, or that goes on where its last snapshot was taken.
    pub fn new(snapshot: Snapshot, cargo: Option<Arc<Cargo>>) -> Result<Self, InputError> {
        let Snapshot { mut record, bookmark, plans, checkpoints, .. } = snapshot;
        let settings = settings_of(&record)?;
        let mut seats: Vec<Seat> = record.islands.drain(..).map(Seat::resumed).collect();
        for (island, checkpoint) in checkpoints {
            if let Some(seat) = seats.get_mut(island as usize) {
                seat.checkpoint = Some(checkpoint);
            }
        }
        let mut run = Self {
            key: bookmark.key,
            cargo,
            is_elastic: bookmark.is_elastic,
            is_resumed: record.summary.state == RunState::Running,
            seats,
            currents: bookmark.currents.unwrap_or_else(|| Currents::new(&settings)),
            traffic: Traffic::resumed(&mut record),
            findings: Findings::resumed(&mut record, plans.unwrap_or_default(), bookmark.gain),
            epoch: bookmark.epoch,
            stage: Stage::Verifying,
            started: None,
            closing: None,
            pace: chore::Pace::new(),
            watchers: watch::Sender::new(record.summary.clone()),
            settings,
            record,
        };
        run.refresh_currents();
        run.publish();
        Ok(run)
    }

    pub fn id(&self) -> RunId {
        self.record.summary.id
    }

    pub fn state(&self) -> RunState {
        self.record.summary.state
    }

    /// Whether it waits for its first islands.
    pub fn is_queued(&self) -> bool {
        self.state() == RunState::Queued && self.closing.is_none()
    }

    /// Whether it has started, and could use a worker.
    pub fn is_under_way(&self) -> bool {
        self.state() == RunState::Running && self.closing.is_none()
    }

    pub fn islands(&self) -> usize {
        self.settings.islands() as usize
    }

    /// Whether it can only end as asked if every island does its share.
    pub fn needs_every_island(&self) -> bool {
        self.settings.is_counted() || self.settings.is_deterministic()
    }

    /// Leaves the queue, with an island for each idle worker if the count was left open.
    pub fn start(&mut self, idle_workers: usize) {
        self.grow(idle_workers.saturating_sub(self.islands()));
        self.seats.resize_with(self.islands(), Seat::default);
        self.record.summary.state = RunState::Running;
        self.record.summary.waiting_for = None;
        self.refresh_currents();
        if self.settings.is_deterministic() {
            self.begin_epoch(Vec::new());
        }
        tracing::info!(run = self.id(), islands = self.islands(), "run started");
    }

    /// Adds islands, if the count was left open and no work has been shared out by it.
    pub fn grow(&mut self, more: usize) {
        let is_open = self.is_elastic && (self.is_queued() || !self.needs_every_island());
        if more == 0 || !is_open {
            return;
        }
        let wanted = (self.islands() + more) as u32;
        let Ok(settings) = Settings { islands: None, ..self.settings.clone() }.resolved(wanted) else {
            return;
        };
        if settings.islands() > self.settings.islands() {
            (self.record.settings, self.currents) = (settings.to_value(), Currents::new(&settings));
            self.settings = settings;
            self.seats.resize_with(self.islands(), Seat::default);
            self.refresh_currents();
        }
    }

    /// Seconds used.
    fn seconds(&self) -> f64 {
        self.record.summary.seconds + self.started.map_or(0.0, |started| started.elapsed().as_secs_f64())
    }

    /// Does whatever is due, short of a chore.
    pub fn advance(&mut self) {
        if !self.is_under_way() {
            return;
        }
        if self.settings.is_deterministic() {
            return self.advance_in_lockstep();
        }
        match self.rule_met() {
            Some(stop) => self.close(stop),
            None => self.circulate(),
        }
    }

    pub fn wait_for(&mut self, what: &str) {
        if self.record.summary.waiting_for.as_deref() != Some(what) {
            self.record.summary.waiting_for = Some(what.into());
            self.publish();
        }
    }

    fn warn(&mut self, warning: String) {
        const MOST: usize = 20;
        let warnings = &mut self.record.summary.warnings;
        if warnings.len() < MOST && !warnings.contains(&warning) {
            tracing::info!(run = self.record.summary.id, warning);
            warnings.push(warning);
        }
    }

    pub fn watch(&self) -> watch::Receiver<RunSummary> {
        self.watchers.subscribe()
    }

    pub fn publish(&self) {
        let summary = self.summary();
        self.watchers.send_if_modified(|shown| std::mem::replace(shown, summary) != *shown);
    }

    pub fn summary(&self) -> RunSummary {
        let active_islands = self.holders().count() as u32;
        let mut summary = RunSummary {
            islands: self.settings.islands(),
            active_islands,
            seconds: self.seconds(),
            progress: self.progress(),
            evaluations: self.evaluations(),
            migrants_sent: self.traffic.sent,
            migrants_accepted: self.traffic.accepted,
            ..self.record.summary.clone()
        };
        if !self.is_queued() {
            let is_stranded = self.is_under_way() && active_islands == 0;
            summary.waiting_for = is_stranded.then(|| "islands to take over".into());
        }
        self.findings.stamp_summary(&mut summary);
        summary
    }

    pub fn record(&self) -> RunRecord {
        let islands = self.seats.iter().map(|seat| seat.record.clone()).collect();
        let mut record = RunRecord { summary: self.summary(), islands, ..self.record.clone() };
        self.traffic.stamp(&mut record);
        self.findings.stamp(&mut record);
        record
    }

    /// The best plan and then the front.
    pub fn plans(&self) -> Vec<VerifiedPlan> {
        self.findings.plans()
    }

    /// Plans and migrants that were corrupt, stale or wrongly scored.
    pub fn rejected(&self) -> u64 {
        self.record.rejected
    }

    fn island_records(&self) -> impl Iterator<Item = &IslandRecord> {
        self.seats.iter().map(|seat| &seat.record)
    }

    fn evaluations(&self) -> u64 {
        self.island_records().fold(0, |sum, island| sum.saturating_add(island.evaluations))
    }

    /// Tells the currents which islands there are. A deterministic run waits for the absent instead.
    fn refresh_currents(&mut self) {
        for (island, seat) in (0..).zip(&self.seats).filter(|_| !self.settings.is_deterministic()) {
            self.currents.set_alive(island, seat.record.health == Health::Searching);
        }
    }
}
