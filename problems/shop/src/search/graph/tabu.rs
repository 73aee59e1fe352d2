//! Tabu search on a [`Network`]. The loop allocates nothing.

use gyre_shared::{Budget, Random};

use super::gaps::Gaps;
use super::memory::{Memory, ORDER_TENURE};
use super::moves::{Judge, Move, critical_path, jumps, reassignments};
use super::network::{Network, Node};

/// How one search goes.
#[derive(Clone, Copy, Debug)]
pub struct Course {
    pub steps: u32,
    /// The makespan at which to stop.
    pub good_enough: u32,
    /// What a tick more of total work counts for in a move's cost, in sixteenths of a tick of makespan.
    pub thrift: i64,
    /// The least and most steps for which a change of order must stand.
    pub order_tenure: (usize, usize),
    pub setback: Option<Setback>,
}

/// From `step` on, a schedule takes the place of the best before it even if it is `most` longer.
#[derive(Clone, Copy, Debug)]
pub struct Setback {
    pub step: u32,
    pub most: u32,
}

impl Course {
    /// A search that lasts as long as its budget, and gives up nothing.
    pub fn plain(good_enough: u32, thrift: i64) -> Self {
        Self { steps: u32::MAX / 2, good_enough, thrift, order_tenure: ORDER_TENURE, setback: None }
    }
}

/// Picks the cheapest move that is allowed, ties at random, or failing that a forbidden one.
struct Choice<'a> {
    memory: &'a Memory,
    path: &'a [Node],
    random: &'a mut Random,
    /// A forbidden move is allowed if it promises a makespan below this.
    aspiration: u32,
    /// The best move's cost, and below it the lot that it drew.
    key: u64,
    best: Option<Move>,
    fallback: (u32, Option<Move>),
}

impl Judge for Choice<'_> {
    #[inline(always)]
    fn cutoff(&self) -> u32 {
        (self.key >> 32) as u32
    }

    #[inline(always)]
    fn consider(&mut self, candidate: Move, estimate: u32, cost: u32) {
        let lot = self.random.bits() as u32;
        let key = u64::from(cost) << 32 | u64::from(lot);
        if key >= self.key {
            return;
        }
        if estimate < self.aspiration || !self.memory.forbids(candidate, self.path) {
            (self.key, self.best) = (key, Some(candidate));
        } else if lot >= self.fallback.0 {
            self.fallback = (lot, Some(candidate));
        }
    }
}

/// The reusable memory of a tabu search.
#[derive(Default)]
pub struct Tabu {
    memory: Memory,
    path: Vec<Node>,
    gaps: Gaps,
    best_order: Vec<Node>,
    best_modes: Vec<u32>,
}

impl Tabu {
    /// Leaves the network at the best schedule seen, but for the course's setback.
    pub fn search(
        &mut self,
        network: &mut Network,
        course: Course,
        random: &mut Random,
        budget: &mut Budget,
    ) {
        self.memory.forget(network.order.len());
        let mut best = u32::MAX;
        loop {
            let makespan = critical_path(network, &mut self.path, random);
            if let Some(setback) = course.setback.filter(|setback| setback.step == self.memory.step) {
                best = best.saturating_add(setback.most).saturating_add(1);
            }
            if makespan < best {
                best = makespan;
                self.remember(network);
            }
            if best <= course.good_enough || self.memory.step >= course.steps || !budget.take() {
                break;
            }
            self.memory.step += 1;
            let (memory, path) = (&self.memory, &self.path[..]);
            let mut choice = Choice {
                memory,
                path,
                random,
                aspiration: best,
                key: u64::MAX,
                best: None,
                fallback: (0, None),
            };
            jumps(network, path, &mut choice);
            if network.is_flexible() {
                reassignments(network, path, course.thrift, self.gaps.renewed(network), &mut choice);
            }
            let Some(chosen) = choice.best.or(choice.fallback.1) else { break };
            self.memory.note(chosen, path, course.order_tenure, random);
            chosen.apply(network, path);
        }
        self.recall(network);
    }

    fn remember(&mut self, network: &Network) {
        self.best_order.clone_from(&network.order);
        self.best_modes.clear();
        self.best_modes.extend((0..network.order.len()).map(|op| network.mode[op as Node]));
    }

    fn recall(&self, network: &mut Network) {
        network.order.clone_from(&self.best_order);
        self.best_modes.iter().enumerate().for_each(|(op, &mode)| network.mode[op as Node] = mode);
        network.rebuild();
    }
}
