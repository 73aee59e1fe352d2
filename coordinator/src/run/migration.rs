//! Carries migrants along the currents.

use gyre_proto::v1::{Arrivals, Individual, Summons, Verdict, order};
use gyre_shared::currents::Emigration;
use gyre_shared::migration::Admission;

use super::state::Run;

/// What may wait for one slow island: so many bytes, but within these numbers of migrants.
const BACKLOG_BYTES: usize = 32 << 20;
const BACKLOG: (usize, usize) = (4, 256);

impl Run {
    /// Asks for emigrants wherever a current is due.
    pub(super) fn circulate(&mut self) {
        for emigration in self.currents.tick(self.seconds()) {
            let slot = &mut self.slots[emigration.from as usize];
            // A sender that has yet to answer is not asked twice: its answer serves both.
            if let Some(waiting) = &mut slot.emigration {
                waiting.to.extend(emigration.to);
                waiting.to.sort_unstable();
                waiting.to.dedup_by_key(|(receiver, _)| *receiver);
                continue;
            }
            let summons = order::Body::Summons(Summons { count: emigration.migrants() });
            slot.replay.extend(self.settings.is_deterministic().then(|| summons.clone()));
            let sender = slot.emigration.insert(emigration).from;
            self.send(sender, summons);
        }
    }

    /// Passes on the emigrants with which an island has answered its summons.
    pub(super) fn send_on(&mut self, from: u32, emigrants: Vec<Individual>) {
        match self.slots[from as usize].emigration.take() {
            Some(emigration) if self.settings.is_deterministic() => {
                self.slots[from as usize].emigrants = Some((emigration, emigrants));
            }
            Some(emigration) if self.closing.is_none() => self.deliver(&emigration, &emigrants),
            _ => {}
        }
    }

    fn deliver(&mut self, emigration: &Emigration, emigrants: &[Individual]) {
        let bytes = emigrants.first().map_or(1, |first| first.genome.len().max(1));
        let (seconds, most) = (self.seconds(), (BACKLOG_BYTES / bytes).clamp(BACKLOG.0, BACKLOG.1));
        for &(to, count) in &emigration.to {
            let arrivals = self.traffic.depart(emigration.from, (to, count), emigrants);
            let receiver = &mut self.slots[to as usize];
            if receiver.lease.is_some() && receiver.backlog < most {
                receiver.backlog += arrivals.len();
                self.send(to, order::Body::Arrivals(Arrivals { arrivals }));
                continue;
            }
            for migrant in arrivals.iter().filter_map(|arrival| arrival.individual.as_ref()) {
                self.traffic.log(seconds, (emigration.from, to), migrant.claimed().objective, "dropped");
            }
        }
    }

    pub(super) fn note_verdicts(&mut self, to: u32, verdicts: &[Verdict], credits: &[u32]) {
        let (seconds, slot) = (self.seconds(), &mut self.slots[to as usize]);
        slot.backlog = slot.backlog.saturating_sub(verdicts.len());
        for verdict in verdicts {
            let Some(admission) = self.traffic.arrive(seconds, to, verdict) else { continue };
            self.record.rejected +=
                u64::from(matches!(admission, Admission::Corrupt | Admission::WronglyScored));
            self.currents.admitted(verdict.sender, to, admission);
        }
        for &from in credits {
            if self.traffic.credit(from, to) {
                self.currents.credit(from, to);
            }
        }
    }
}
