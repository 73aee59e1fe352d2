//! The epochs of a deterministic run.
//!
//! Nothing is decided until every island has ended the epoch, and then in the order of their numbers.
//! Snapshots are only taken at that point, so a restarted coordinator decides the same again.

use gyre_proto::v1::{Arrival, Epoch, order};

use super::Run;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Some island has yet to end the epoch.
    Searching,
    /// The epoch's plans are being verified and saved.
    Verifying,
    /// Some island has yet to choose its emigrants.
    Gathering,
}

impl Run {
    pub(super) fn advance_in_lockstep(&mut self) {
        if self.stage == Stage::Searching && self.seats.iter().all(|seat| seat.script.is_empty()) {
            self.stage = Stage::Verifying;
        }
        if self.stage == Stage::Verifying && !self.pace.is_busy && !self.is_chore_due() {
            if let Some(stop) = self.rule_met() {
                return self.close(stop);
            }
            self.circulate();
            self.stage = Stage::Gathering;
        }
        if self.stage == Stage::Gathering && self.seats.iter().all(|seat| seat.flow.is_none()) {
            let arrivals = self.exchange();
            self.epoch += 1;
            self.begin_epoch(arrivals);
        }
    }

    /// Each island's immigrants, by rising sender.
    fn exchange(&mut self) -> Vec<Vec<Arrival>> {
        let mut arrivals = vec![Vec::new(); self.seats.len()];
        for (flow, emigrants) in self.seats.iter_mut().filter_map(|seat| seat.party.take()) {
            for (to, count) in flow.to {
                arrivals[to as usize].extend(self.traffic.embark(flow.from, (to, count), &emigrants));
            }
        }
        arrivals
    }

    pub(super) fn begin_epoch(&mut self, arrivals: Vec<Vec<Arrival>>) {
        self.stage = Stage::Searching;
        let mut arrivals = arrivals.into_iter();
        for seat in &mut self.seats {
            let epoch = order::Body::Epoch(Epoch {
                number: self.epoch,
                arrivals: arrivals.next().unwrap_or_default(),
            });
            seat.send(epoch.clone());
            seat.script.push(epoch);
        }
    }
}
