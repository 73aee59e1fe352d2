//! Carries migrants along the currents, and keeps count of what becomes of them.

use std::collections::{BTreeMap, VecDeque};

use gyre_proto::v1::{Arrival, Arrivals, Individual, Outcome, Summons, Verdict, order};
use gyre_shared::currents::Flow;
use gyre_shared::migration::Admission;

use super::Run;
use super::news::finite;
use crate::record::{CurrentRecord, Migration, RunRecord};

/// Migrations that a record shows.
const RECENT: usize = 200;
/// What may wait for one slow island: so many bytes, but within these numbers of migrants.
const BACKLOG_BYTES: usize = 32 << 20;
const BACKLOG: (usize, usize) = (4, 256);

#[derive(Default)]
pub struct Traffic {
    pub sent: u64,
    pub accepted: u64,
    pub unsaved: Vec<Migration>,
    currents: BTreeMap<(u32, u32), CurrentRecord>,
    recent: VecDeque<Migration>,
}

impl Traffic {
    /// Takes its parts out of a record.
    pub fn resumed(record: &mut RunRecord) -> Self {
        Self {
            sent: record.summary.migrants_sent,
            accepted: record.summary.migrants_accepted,
            unsaved: Vec::new(),
            currents: record
                .currents
                .drain(..)
                .map(|current| ((current.from, current.to), current))
                .collect(),
            recent: std::mem::take(&mut record.recent_migrations).into(),
        }
    }

    pub fn stamp(&self, record: &mut RunRecord) {
        record.currents = self.currents.values().copied().collect();
        record.recent_migrations = self.recent.iter().cloned().collect();
    }

    /// The first `count` of an island's emigrants, counted as sent.
    pub fn embark(&mut self, from: u32, (to, count): (u32, u32), emigrants: &[Individual]) -> Vec<Arrival> {
        let party = &emigrants[..emigrants.len().min(count as usize)];
        self.currents.entry((from, to)).or_insert(CurrentRecord { from, to, ..Default::default() }).sent +=
            party.len() as u64;
        self.sent += party.len() as u64;
        party.iter().map(|member| Arrival { sender: from, individual: Some(member.clone()) }).collect()
    }

    fn log(&mut self, seconds: f64, (from, to): (u32, u32), objective: f64, outcome: &str) {
        let migration =
            Migration { seconds, from, to, objective: finite(objective), outcome: outcome.into() };
        if self.recent.len() >= RECENT {
            self.recent.pop_front();
        }
        self.recent.push_back(migration.clone());
        self.unsaved.push(migration);
    }
}

impl Run {
    /// Asks for emigrants wherever a current is due.
    pub(super) fn circulate(&mut self) {
        for flow in self.currents.tick(self.seconds()) {
            let seat = &mut self.seats[flow.from as usize];
            // A sender that has yet to answer is not asked twice: its answer serves both.
            if let Some(waiting) = &mut seat.flow {
                waiting.to.extend(flow.to);
                waiting.to.sort_unstable();
                waiting.to.dedup_by_key(|(receiver, _)| *receiver);
                continue;
            }
            let summons = order::Body::Summons(Summons { count: flow.migrants() });
            seat.send(summons.clone());
            seat.script.extend(self.settings.is_deterministic().then_some(summons));
            seat.flow = Some(flow);
        }
    }

    /// Passes on the emigrants with which an island has answered its summons.
    pub(super) fn send_on(&mut self, from: u32, emigrants: Vec<Individual>) {
        match self.seats[from as usize].flow.take() {
            Some(flow) if self.settings.is_deterministic() => {
                self.seats[from as usize].party = Some((flow, emigrants));
            }
            Some(flow) if self.closing.is_none() => self.deliver(&flow, &emigrants),
            _ => {}
        }
    }

    fn deliver(&mut self, flow: &Flow, emigrants: &[Individual]) {
        let bytes = emigrants.first().map_or(1, |first| first.genome.len().max(1));
        let (seconds, most) = (self.seconds(), (BACKLOG_BYTES / bytes).clamp(BACKLOG.0, BACKLOG.1));
        for &(to, count) in &flow.to {
            let arrivals = self.traffic.embark(flow.from, (to, count), emigrants);
            let receiver = &mut self.seats[to as usize];
            if receiver.holder.is_some() && receiver.backlog < most {
                receiver.backlog += arrivals.len();
                receiver.send(order::Body::Arrivals(Arrivals { arrivals }));
                continue;
            }
            for migrant in arrivals.iter().filter_map(|arrival| arrival.individual.as_ref()) {
                self.traffic.log(seconds, (flow.from, to), migrant.claimed().objective, "dropped");
            }
        }
    }

    pub(super) fn note_verdicts(&mut self, to: u32, verdicts: &[Verdict], credits: &[u32]) {
        let (seconds, seat) = (self.seconds(), &mut self.seats[to as usize]);
        seat.backlog = seat.backlog.saturating_sub(verdicts.len());
        for verdict in verdicts {
            let Some(current) = self.traffic.currents.get_mut(&(verdict.sender, to)) else { continue };
            let (admission, outcome, count) = match verdict.outcome() {
                Outcome::Accepted => (Admission::Accepted, "accepted", &mut current.accepted),
                Outcome::Duplicate => (Admission::Duplicate, "duplicate", &mut current.declined),
                Outcome::Outclassed => (Admission::Outclassed, "outclassed", &mut current.declined),
                Outcome::WronglyScored => (Admission::WronglyScored, "wrongly-scored", &mut current.rejected),
                Outcome::Corrupt | Outcome::Unspecified => {
                    (Admission::Corrupt, "corrupt", &mut current.rejected)
                }
            };
            *count += 1;
            self.traffic.accepted += u64::from(admission == Admission::Accepted);
            self.record.rejected +=
                u64::from(matches!(admission, Admission::Corrupt | Admission::WronglyScored));
            self.traffic.log(seconds, (verdict.sender, to), verdict.objective, outcome);
            self.currents.admitted(verdict.sender, to, admission);
        }
        for &from in credits {
            if let Some(current) = self.traffic.currents.get_mut(&(from, to)) {
                current.improvements += 1;
                self.currents.credit(from, to);
            }
        }
    }
}
