//! The disjunctive graph of a window of operations, with heads and tails kept up to date.
//!
//! Time runs both ways here: whatever holds for heads and predecessors holds for tails and successors.
//! Code is written once, for a `const WAY` that is [`FORWARD`] or [`BACKWARD`].

use std::ops::{Index, IndexMut, Range};

/// An operation, or a fixed source or sink that stands for everything outside the window.
pub type Node = u16;
pub const MAX_NODES: usize = 1 << Node::BITS;

pub const FORWARD: usize = 0;
pub const BACKWARD: usize = 1;

/// A value for every possible [`Node`], which needs no bounds checks. Only the pages in use take memory.
pub struct PerNode<T>(Box<[T; MAX_NODES]>);

impl<T: Clone + Default> Default for PerNode<T> {
    fn default() -> Self {
        Self(
            vec![T::default(); MAX_NODES]
                .try_into()
                .unwrap_or_else(|_| unreachable!("the length is the type's")),
        )
    }
}

impl<T> Index<Node> for PerNode<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, node: Node) -> &T {
        &self.0[usize::from(node)]
    }
}

impl<T> IndexMut<Node> for PerNode<T> {
    #[inline(always)]
    fn index_mut(&mut self, node: Node) -> &mut T {
        &mut self.0[usize::from(node)]
    }
}

/// A way to do an operation, with the machine as an index into [`Network::lanes`].
#[derive(Clone, Copy, Debug)]
pub struct LaneMode {
    pub lane: u32,
    pub duration: u32,
}

/// Operations are the nodes below `order.len()`; sources and sinks follow.
#[derive(Default)]
pub struct Network {
    /// `[FORWARD]` is the node's end, `[BACKWARD]` the longest path from its start to the very end.
    pub reach: PerNode<[u32; 2]>,
    /// `[WAY]` is the neighbour in the job and the one on the machine that come before, going that way.
    pub before: PerNode<[[Node; 2]; 2]>,
    pub duration: PerNode<u32>,
    /// The index in `modes` of the mode in use.
    pub mode: PerNode<u32>,
    pub modes: Vec<LaneMode>,
    pub mode_starts: Vec<u32>,
    /// Each machine's source, operations and sink.
    pub lanes: Vec<Vec<Node>>,
    /// The source of each job that is released after time 0.
    pub late_sources: Vec<Node>,
    /// A topological order of the operations.
    pub order: Vec<Node>,
    place: PerNode<Node>,
    is_dragged: PerNode<bool>,
    dragged: Vec<Node>,
}

const JOB: usize = 0;
const MACHINE: usize = 1;

impl Network {
    #[inline(always)]
    pub fn job_before<const WAY: usize>(&self, node: Node) -> Node {
        self.before[node][WAY][JOB]
    }

    #[inline(always)]
    pub fn job_after<const WAY: usize>(&self, node: Node) -> Node {
        self.before[node][1 - WAY][JOB]
    }

    #[inline(always)]
    pub fn machine_before<const WAY: usize>(&self, node: Node) -> Node {
        self.before[node][WAY][MACHINE]
    }

    #[inline(always)]
    pub fn machine_after<const WAY: usize>(&self, node: Node) -> Node {
        self.before[node][1 - WAY][MACHINE]
    }

    /// The longest path up to and including a node.
    #[inline(always)]
    pub fn head<const WAY: usize>(&self, node: Node) -> u32 {
        self.reach[node][WAY]
    }

    /// The longest path from a node on, including it.
    #[inline(always)]
    pub fn tail<const WAY: usize>(&self, node: Node) -> u32 {
        self.reach[node][1 - WAY]
    }

    #[inline(always)]
    pub fn is_operation(&self, node: Node) -> bool {
        usize::from(node) < self.order.len()
    }

    #[inline(always)]
    pub fn modes_of(&self, op: Node) -> Range<usize> {
        self.mode_starts[usize::from(op)] as usize..self.mode_starts[usize::from(op) + 1] as usize
    }

    pub fn is_flexible(&self) -> bool {
        self.modes.len() > self.order.len()
    }

    pub fn link_in_job(&mut self, first: Node, second: Node) {
        self.before[second][FORWARD][JOB] = first;
        self.before[first][BACKWARD][JOB] = second;
    }

    #[inline(always)]
    fn link_on_machine(&mut self, first: Node, second: Node) {
        self.before[second][FORWARD][MACHINE] = first;
        self.before[first][BACKWARD][MACHINE] = second;
    }

    /// Makes a node a source (going `FORWARD`) or a sink, at the end of a fixed path of `length`.
    pub fn fix_terminal<const WAY: usize>(&mut self, node: Node, length: u32) {
        self.duration[node] = 0;
        self.reach[node][WAY] = length;
        // Nothing leads to a source, which the tests for cycles read from an endless tail.
        self.reach[node][1 - WAY] = u32::MAX;
    }

    /// Derives everything else from `order`, `mode`, the job links and the ends of the lanes.
    pub fn rebuild(&mut self) {
        for lane in &mut self.lanes {
            lane.drain(1..lane.len() - 1);
        }
        for (place, &op) in self.order.iter().enumerate() {
            let mode = self.modes[self.mode[op] as usize];
            let lane = &mut self.lanes[mode.lane as usize];
            lane.insert(lane.len() - 1, op);
            (self.place[op], self.duration[op]) = (place as Node, mode.duration);
        }
        for lane in 0..self.lanes.len() {
            for index in 1..self.lanes[lane].len() {
                self.link_on_machine(self.lanes[lane][index - 1], self.lanes[lane][index]);
            }
        }
        self.refresh(0, self.order.len());
    }

    /// Recomputes heads from place `first` on, and tails up to place `end`.
    fn refresh(&mut self, first: usize, end: usize) {
        let Self { reach, before, duration, order, .. } = self;
        propagate::<FORWARD>(order[first..].iter(), &mut reach.0, &before.0, &duration.0);
        propagate::<BACKWARD>(order[..end].iter().rev(), &mut reach.0, &before.0, &duration.0);
    }

    /// Puts `op` right after `anchor` on the machine of `mode`. The move must close no cycle.
    pub fn relocate(&mut self, op: Node, mode: u32, anchor: Node) {
        let (left, right) = (self.machine_before::<FORWARD>(op), self.machine_after::<FORWARD>(op));
        self.link_on_machine(left, right);
        let follower = self.machine_after::<FORWARD>(anchor);
        self.link_on_machine(anchor, op);
        self.link_on_machine(op, follower);
        if self.is_flexible() {
            self.change_lane(op, mode, anchor);
        }
        let own = usize::from(self.place[op]);
        let place_of = |node: Node| self.is_operation(node).then(|| usize::from(self.place[node]));
        let (first, last) = match (place_of(anchor), place_of(follower)) {
            (Some(last), _) if last > own => (own, self.drag::<FORWARD>(own, last)),
            (_, Some(first)) if first < own => (self.drag::<BACKWARD>(own, first), own),
            _ => (own, own),
        };
        // The old and new neighbours lie on the right sides of these places, so they are covered too.
        self.refresh(first, last + 1);
    }

    fn change_lane(&mut self, op: Node, mode: u32, anchor: Node) {
        let (old, new) = (self.modes[self.mode[op] as usize], self.modes[mode as usize]);
        self.lanes[old.lane as usize].retain(|&node| node != op);
        let lane = &mut self.lanes[new.lane as usize];
        let index = lane.iter().position(|&node| node == anchor).unwrap_or(0);
        lane.insert(index + 1, op);
        (self.mode[op], self.duration[op]) = (mode, new.duration);
    }

    /// Repairs the order: the operation at `from`, and all that depend on it, move just past `to`.
    fn drag<const WAY: usize>(&mut self, from: usize, to: usize) -> usize {
        let step = |place: usize| if WAY == FORWARD { place + 1 } else { place.wrapping_sub(1) };
        self.dragged.clear();
        self.dragged.push(self.order[from]);
        self.is_dragged[self.order[from]] = true;
        let (mut read, mut write) = (from, from);
        while read != to {
            read = step(read);
            let node = self.order[read];
            let [in_job, on_machine] = self.before[node][WAY];
            if self.is_dragged[in_job] | self.is_dragged[on_machine] {
                self.is_dragged[node] = true;
                self.dragged.push(node);
            } else {
                (self.order[write], self.place[node]) = (node, write as Node);
                write = step(write);
            }
        }
        for &node in &self.dragged {
            (self.order[write], self.place[node], self.is_dragged[node]) = (node, write as Node, false);
            write = step(write);
        }
        to
    }
}

/// The search's hottest loop. Taking the arrays as arguments tells the compiler that they do not overlap.
#[inline(never)]
fn propagate<'a, const WAY: usize>(
    order: impl Iterator<Item = &'a Node>,
    reach: &mut [[u32; 2]; MAX_NODES],
    before: &[[[Node; 2]; 2]; MAX_NODES],
    duration: &[u32; MAX_NODES],
) {
    for node in order.map(|&node| usize::from(node)) {
        let [in_job, on_machine] = &before[node][WAY];
        let ready = reach[usize::from(*in_job)][WAY].max(reach[usize::from(*on_machine)][WAY]);
        reach[node][WAY] = ready + duration[node];
    }
}
