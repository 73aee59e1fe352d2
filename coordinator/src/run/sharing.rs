//! Which run passes which, and how a run makes way and goes on.

use std::collections::BTreeSet;
use std::time::Duration;

use gyre_proto::v1::{Recall, order};

use super::event::Effect;
use super::state::{Pause, Run};
use crate::record::Health;

/// A run is short beside one that has this many times its time limit left.
const SHORT_RATIO: f64 = 10.0;
/// A run with fewer seconds left is waited for, since a pause makes its islands read their instance again.
const LEAST_LEFT: f64 = 3.0;
/// After a pause this long, further short runs wait until the paused one has had a turn of the same length.
const TURN: Duration = Duration::from_secs(60);

/// What decides whether a run is passed.
pub struct Standing {
    priority: i32,
    group: String,
    /// None while it is owed a turn.
    seconds_left: Option<f64>,
}

impl Run {
    pub fn priority(&self) -> i32 {
        self.settings.priority.unwrap_or(0)
    }

    pub fn standing(&self, now: Duration) -> Standing {
        let is_owed =
            now < self.turn_until || self.pause.as_ref().is_some_and(|pause| now >= pause.since + TURN);
        // A run without a time limit is expected to last as long again.
        let left = self.settings.time_limit.map_or(self.seconds(), |limit| limit.seconds() - self.seconds());
        let group = self.record.summary.group.clone();
        Standing { priority: self.priority(), group, seconds_left: (!is_owed).then_some(left) }
    }

    /// Runs of one batch are compared with each other, so none of them disturbs another.
    pub fn passes(&self, other: &Standing) -> bool {
        let is_fellow = !other.group.is_empty() && other.group == self.record.summary.group;
        let times = self.settings.time_limit.zip(other.seconds_left);
        let is_short =
            times.is_some_and(|(limit, left)| left >= LEAST_LEFT.max(SHORT_RATIO * limit.seconds()));
        self.priority() > other.priority || (self.priority() == other.priority && is_short && !is_fellow)
    }

    pub fn is_paused(&self) -> bool {
        self.pause.is_some() && self.is_under_way()
    }

    /// How many workers hold its islands.
    pub fn workers(&self) -> usize {
        self.leases().map(|lease| lease.worker.serial).collect::<BTreeSet<_>>().len()
    }

    /// The workers that it needs to start, or to go on after a pause.
    pub fn workers_wanted(&self) -> usize {
        self.pause.as_ref().map_or(self.islands(), |pause| pause.workers)
    }

    /// Whether the user left the island count to the cluster.
    pub fn is_elastic(&self) -> bool {
        self.is_elastic
    }

    /// Whether it has begun to free its workers, and has more to free.
    pub fn is_winding_down(&self) -> bool {
        let has_begun =
            self.closing.is_some() || self.island_records().any(|island| island.health == Health::Done);
        has_begun && self.leases().next().is_some()
    }

    /// Stops the clock, and has every island hand in a checkpoint.
    pub(super) fn pause(&mut self) {
        self.pause = Some(Pause { since: self.now, workers: self.workers() });
        (self.record.summary.seconds, self.started) = (self.seconds(), None);
        for island in 0..self.slots.len() as u32 {
            self.send(island, order::Body::Recall(Recall { is_pause: true }));
        }
        tracing::info!(run = self.id(), "run paused");
        self.effects.push(Effect::Publish);
    }

    /// The clock starts again with the first island that is assigned.
    pub(super) fn resume(&mut self) {
        let Some(pause) = self.pause.take() else { return };
        let length = self.now - pause.since;
        if length >= TURN {
            self.turn_until = self.now + length;
        }
        tracing::info!(run = self.id(), "run resumed");
    }
}
