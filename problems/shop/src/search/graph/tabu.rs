//! Tabu search on a [`Network`]. The loop allocates nothing.

use gyre_shared::{Budget, Random};

use super::moves::{Judge, Move, critical_path, jumps, reassignments};
use super::network::{FORWARD, Network, Node};
use crate::search::knob;

const PAIR_SLOTS: usize = 1 << 14;

/// What may not be undone, and until which step.
#[derive(Default)]
struct Memory {
    step: u32,
    /// By a hash of two operations: the first may not come before the second again.
    pairs: Vec<u32>,
    /// By mode: the operation may not return to that machine.
    modes: Vec<u32>,
    style: u32,
}

impl Memory {
    #[inline(always)]
    fn slot(first: Node, second: Node) -> usize {
        ((u32::from(first).wrapping_mul(0x9E37_79B1) >> 16) as usize + usize::from(second)) % PAIR_SLOTS
    }

    /// The pairs whose order a jump reverses, each in its present order.
    #[inline(always)]
    fn reversed(path: &[Node], from: u16, over: u16) -> impl Iterator<Item = (Node, Node)> {
        let (from, over) = (usize::from(from), usize::from(over));
        let (op, passed) = (path[from], if from < over { &path[from + 1..=over] } else { &path[over..from] });
        passed.iter().map(move |&other| if from < over { (op, other) } else { (other, op) })
    }

    #[inline(always)]
    fn forbids(&self, candidate: Move, path: &[Node]) -> bool {
        match candidate {
            Move::Jump { from, over } if self.style == 1 => {
                self.pairs[Self::slot(path[from.max(over) as usize], path[from.min(over) as usize])]
                    > self.step
            }
            Move::Jump { from, over } => {
                Self::reversed(path, from, over).any(|(a, b)| self.pairs[Self::slot(b, a)] > self.step)
            }
            Move::Reassign { mode, .. } => self.modes[mode as usize] > self.step,
        }
    }
}

/// Picks the best move that is allowed, ties at random.
struct Choice<'a> {
    network: &'a Network,
    memory: &'a Memory,
    path: &'a [Node],
    random: &'a mut Random,
    /// A forbidden move is allowed if it promises less than this.
    aspiration: u32,
    key: u64,
    best: Option<Move>,
    fallback: (u32, Option<Move>),
    thrifty: bool,
}

impl Judge for Choice<'_> {
    #[inline(always)]
    fn cutoff(&self) -> u32 {
        (self.key >> 32) as u32
    }

    #[inline(always)]
    fn consider(&mut self, candidate: Move, estimate: u32) {
        let lot = self.random.bits() as u32;
        if estimate >= self.aspiration && self.memory.forbids(candidate, self.path) {
            if lot >= self.fallback.0 {
                self.fallback = (lot, Some(candidate));
            }
            return;
        }
        let load = match candidate {
            Move::Reassign { op, mode, .. } if self.thrifty => {
                (1 + self.network.modes[mode as usize].duration.cmp(&self.network.duration[op]) as i32) as u32
            }
            _ => 1,
        };
        let key = u64::from(estimate) << 32 | u64::from(load << 30 | lot >> 2);
        if key < self.key {
            (self.key, self.best) = (key, Some(candidate));
        }
    }
}

/// The reusable memory of a tabu search.
#[derive(Default)]
pub struct Tabu {
    memory: Memory,
    path: Vec<Node>,
    best_order: Vec<Node>,
    best_modes: Vec<u32>,
}

impl Tabu {
    /// Takes up to `steps` steps, stopping early at `good_enough`. Leaves the network at the best
    /// schedule seen, and returns its makespan.
    pub fn search(
        &mut self,
        network: &mut Network,
        steps: u64,
        good_enough: u32,
        random: &mut Random,
        budget: &mut Budget,
    ) -> u32 {
        self.forget(network);
        let (t0, t1) = (knob("T0", 4.0) as usize, knob("T1", 10.0) as usize);
        let (m0, m1) = (knob("M0", 10.0) as usize, knob("M1", 30.0) as usize);
        let (gap_counts, thrifty) = (knob("GAP", 1.0) > 0.0, knob("THRIFTY", 1.0) > 0.0);
        let (equal, all) = (knob("EQ", 0.0) > 0.0, knob("ALL", 0.0) > 0.0);
        self.memory.style = knob("STYLE", 0.0) as u32;
        let mut best = u32::MAX;
        loop {
            let makespan = critical_path(network, &mut self.path, random);
            if makespan < best || (equal && makespan == best) {
                best = makespan;
                self.remember(network);
            }
            if best <= good_enough || u64::from(self.memory.step) >= steps || !budget.take() {
                break;
            }
            self.memory.step += 1;
            let mut choice = Choice {
                network,
                memory: &self.memory,
                path: &self.path,
                random,
                aspiration: best,
                key: u64::MAX,
                best: None,
                fallback: (0, None),
                thrifty,
            };
            jumps(network, &self.path, &mut choice);
            if network.is_flexible() {
                reassignments(network, &self.path, gap_counts, &mut choice);
            }
            match choice.best.or(choice.fallback.1) {
                Some(Move::Jump { from, over }) => {
                    let until = self.memory.step + random.between(t0, t1) as u32;
                    if self.memory.style == 2 {
                        let (a, b) = (self.path[from.min(over) as usize], self.path[from.max(over) as usize]);
                        self.memory.pairs[Memory::slot(a, b)] = until;
                    } else {
                        for (a, b) in Memory::reversed(&self.path, from, over) {
                            self.memory.pairs[Memory::slot(a, b)] = until;
                        }
                    }
                    let (op, passed) = (self.path[usize::from(from)], self.path[usize::from(over)]);
                    let anchor = if from < over { passed } else { network.machine_before::<FORWARD>(passed) };
                    network.relocate(op, network.mode[op], anchor);
                }
                Some(Move::Reassign { op, mode, anchor }) => {
                    let until = self.memory.step + random.between(m0, m1) as u32;
                    self.memory.modes[network.mode[op] as usize] = until;
                    if all {
                        self.memory.modes[network.modes_of(op)].fill(until);
                    }
                    network.relocate(op, mode, anchor);
                }
                None => break,
            }
        }
        self.recall(network);
        best
    }

    fn forget(&mut self, network: &Network) {
        self.memory.step = 0;
        for (list, length) in
            [(&mut self.memory.pairs, PAIR_SLOTS), (&mut self.memory.modes, network.modes.len())]
        {
            list.clear();
            list.resize(length, 0);
        }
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
