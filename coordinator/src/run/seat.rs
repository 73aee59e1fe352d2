//! The places in a run, and the workers that take and leave them.

use std::time::Instant;

use bytes::Bytes;
use gyre_proto::v1::{self, Assignment, Individual, Limit, Recall, Ticket, order};
use gyre_shared::currents::Flow;

use super::findings::Claims;
use super::{Run, Stop, fresh_number};
use crate::hub::Link;
use crate::plan::Form;
use crate::record::{Health, IslandRecord, RunState};

const CHECKPOINT_SECONDS: f64 = 2.0;
/// The least seconds between an island's statuses, and the most statuses a second from all of a run's.
const STATUS_SECONDS: f64 = 0.05;
const STATUS_RATE: f64 = 1000.0;
/// An island may lose its worker this often without getting any further before its run is given up.
pub const MOST_STRIKES: u32 = 24;

pub struct Holder {
    pub link: Link,
    pub ticket: Ticket,
    pub since: Instant,
}

/// One island of a run, which outlives the workers that hold it.
#[derive(Default)]
pub struct Seat {
    pub record: IslandRecord,
    pub holder: Option<Holder>,
    pub checkpoint: Option<Bytes>,
    pub has_unsaved_checkpoint: bool,
    /// What it has found and the coordinator has yet to verify.
    pub claims: Claims,
    pub exhausted: Limit,
    /// Where its emigrants go when it answers its summons.
    pub flow: Option<Flow>,
    /// Immigrants on which it has given no verdict.
    pub backlog: usize,
    /// Losses since its last checkpoint.
    pub strikes: u32,
    /// In a deterministic run, the orders since its checkpoint, which a successor replays.
    pub script: Vec<order::Body>,
    /// In a deterministic run, its emigrants and their destinations, until all islands have chosen theirs.
    pub party: Option<(Flow, Vec<Individual>)>,
}

impl Seat {
    pub fn resumed(mut record: IslandRecord) -> Self {
        if record.health == Health::Searching {
            record.health = Health::Lost;
        }
        Self { record, ..Self::default() }
    }

    pub fn send(&self, body: order::Body) {
        if let Some(holder) = &self.holder {
            holder.link.send(Some(holder.ticket), body);
        }
    }

    pub fn recall(&self) {
        self.send(order::Body::Recall(Recall {}));
    }

    fn is_vacant(&self) -> bool {
        self.holder.is_none() && self.record.health != Health::Done
    }
}

impl Run {
    /// For each island that has a worker, its number, the worker, and since when.
    pub fn holders(&self) -> impl Iterator<Item = (u32, &Link, Instant)> {
        let seats = (0..).zip(&self.seats);
        seats.filter_map(|(island, seat)| seat.holder.as_ref().map(|held| (island, &held.link, held.since)))
    }

    pub fn vacancies(&self) -> Vec<u32> {
        (0..).zip(&self.seats).filter(|(_, seat)| seat.is_vacant()).map(|(island, _)| island).collect()
    }

    /// Gives an island to a worker, in place of any that has it.
    pub fn assign(&mut self, island: u32, link: &Link) {
        let Some(cargo) = self.cargo.clone() else { return };
        self.seats[island as usize].recall();
        self.seat(Ticket { run: self.key, island, lease: fresh_number() }, link);
        let (seat, seconds) = (&self.seats[island as usize], self.seconds());
        let IslandRecord { generations, evaluations, restarts, search_seconds, wall_seconds, .. } =
            seat.record;
        let earlier = v1::Status {
            generations,
            evaluations,
            restarts,
            search_seconds,
            wall_seconds,
            ..Default::default()
        };
        seat.send(order::Body::Assignment(Assignment {
            run_id: self.id(),
            problem: cargo.instance.problem().into(),
            instance: Some(cargo.source.clone()),
            settings: self.settings.to_json(),
            earlier: Some(earlier),
            initial: cargo.initial.clone(),
            checkpoint: seat.checkpoint.clone(),
            best: self.findings.best().filter(|_| self.is_resumed).and_then(|best| match &best.form {
                Form::Solution(solution) => Some(solution.clone()),
                Form::Genome(_) => None,
            }),
            seconds_used: seconds,
            seconds_left: self.search_deadline().map(|deadline| (deadline - seconds).max(0.0)),
            status_seconds: STATUS_SECONDS.max(self.seats.len() as f64 / STATUS_RATE),
            checkpoint_seconds: CHECKPOINT_SECONDS.max(self.seats.len() as f64 / 50.0),
        }));
        seat.script.iter().for_each(|order| seat.send(order.clone()));
    }

    /// Lets a worker that was cut off keep its island, if no other has taken it. A deterministic island
    /// may have missed orders, so it replays from its checkpoint instead.
    pub fn readmit(&mut self, ticket: Ticket, link: &Link) -> bool {
        let is_free = self.seats.get(ticket.island as usize).is_some_and(Seat::is_vacant);
        let is_welcome = is_free && self.is_under_way() && !self.settings.is_deterministic();
        if is_welcome {
            self.seat(ticket, link);
        }
        is_welcome
    }

    fn seat(&mut self, ticket: Ticket, link: &Link) {
        self.started.get_or_insert_with(Instant::now);
        let seat = &mut self.seats[ticket.island as usize];
        seat.holder = Some(Holder { link: link.clone(), ticket, since: Instant::now() });
        seat.record.worker = link.name.to_string();
        self.set_health(ticket.island, Health::Searching);
    }

    /// Frees the islands of a worker that is gone.
    pub fn lose(&mut self, link: &Link) {
        let held = self.holders().filter(|(_, holder, _)| holder.serial == link.serial);
        for island in held.map(|(island, ..)| island).collect::<Vec<_>>() {
            self.vacate(island, 1, "its workers keep dying; they may be out of memory");
        }
    }

    /// Frees an island that has not done its part, and gives the run up if that keeps happening.
    pub(super) fn vacate(&mut self, island: u32, strikes: u32, cause: &str) {
        let seat = &mut self.seats[island as usize];
        seat.holder = None;
        seat.strikes += strikes;
        seat.record.losses += u32::from(self.closing.is_none() && strikes > 0);
        let is_hopeless = seat.strikes >= MOST_STRIKES;
        self.set_health(island, Health::Lost);
        if is_hopeless && self.state() == RunState::Running {
            self.close(Stop::breakdown(format!("island {island} cannot search: {cause}")));
        }
    }

    pub(super) fn set_health(&mut self, island: u32, health: Health) {
        let seat = &mut self.seats[island as usize];
        seat.record.health = health;
        if !self.settings.is_deterministic() {
            (seat.flow, seat.backlog) = (None, 0);
            self.currents.set_alive(island, health == Health::Searching);
        }
    }
}
