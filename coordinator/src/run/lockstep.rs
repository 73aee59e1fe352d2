//! The epochs of a deterministic run.
//!
//! Nothing is decided until every island has ended the epoch, and then in the order of their numbers.
//! Snapshots are only taken at that point, so a restarted coordinator decides the same again.

use gyre_proto::v1::{Arrival, Epoch, order};

use super::state::{Run, Stage};

impl Run {
    pub(super) fn advance_in_lockstep(&mut self) {
        if self.stage == Stage::Searching && self.slots.iter().all(|slot| slot.replay.is_empty()) {
            self.stage = Stage::Verifying;
        }
        if self.stage == Stage::Verifying && !self.tasks.is_busy && !self.is_save_due() {
            if let Some(stop) = self.rule_met() {
                return self.close(stop);
            }
            self.circulate();
            self.stage = Stage::Gathering;
        }
        if self.stage == Stage::Gathering && self.slots.iter().all(|slot| slot.emigration.is_none()) {
            let arrivals = self.exchange();
            self.epoch += 1;
            self.begin_epoch(arrivals);
        }
    }

    /// Each island's immigrants, by rising sender.
    fn exchange(&mut self) -> Vec<Vec<Arrival>> {
        let mut arrivals = vec![Vec::new(); self.slots.len()];
        for (emigration, emigrants) in self.slots.iter_mut().filter_map(|slot| slot.emigrants.take()) {
            for (to, count) in emigration.to {
                arrivals[to as usize].extend(self.traffic.depart(emigration.from, (to, count), &emigrants));
            }
        }
        arrivals
    }

    pub(super) fn begin_epoch(&mut self, arrivals: Vec<Vec<Arrival>>) {
        self.stage = Stage::Searching;
        let mut arrivals = arrivals.into_iter();
        for island in 0..self.slots.len() as u32 {
            let epoch = order::Body::Epoch(Epoch {
                number: self.epoch,
                arrivals: arrivals.next().unwrap_or_default(),
            });
            self.send(island, epoch.clone());
            self.slots[island as usize].replay.push(epoch);
        }
    }
}
