//! The moves on a critical path, each with an estimate of its makespan in constant time.
//!
//! Within a machine they are N7 (Zhang et al. 2007), estimated as by Balas and Vazacopoulos (1998);
//! between machines, the k-insertions of Mastrolilli and Gambardella (2000).

use gyre_shared::Random;

use super::gaps::Gaps;
use super::network::{BACKWARD, FORWARD, Network, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// The operation at one index of the critical path jumps over all up to and including another.
    Jump { from: u16, over: u16 },
    /// An operation goes right after `anchor` on another machine.
    Reassign { op: Node, mode: u32, anchor: Node },
}

impl Move {
    pub fn apply(self, network: &mut Network, path: &[Node]) {
        match self {
            Self::Jump { from, over } => {
                let (op, passed) = (path[usize::from(from)], path[usize::from(over)]);
                let anchor = if from < over { passed } else { network.machine_before::<FORWARD>(passed) };
                network.relocate(op, network.mode[op], anchor);
            }
            Self::Reassign { op, mode, anchor } => network.relocate(op, mode, anchor),
        }
    }
}

/// Receives the moves.
pub trait Judge {
    /// Moves of a higher cost are of no interest.
    fn cutoff(&self) -> u32;
    fn consider(&mut self, candidate: Move, estimate: u32, cost: u32);
}

/// Fills `path` with one critical path, chosen at random, and returns its length.
pub fn critical_path(network: &Network, path: &mut Vec<Node>, random: &mut Random) -> u32 {
    let (mut longest, mut node) = (0u64, 0);
    let salt = random.bits() as u32 | 1;
    let mut enter = |source: Node, first: Node| {
        let length = network.head::<FORWARD>(source) + network.tail::<FORWARD>(first);
        let key = u64::from(length) << 32 | u64::from(salt.wrapping_mul(u32::from(source)));
        if key >= longest {
            (longest, node) = (key, first);
        }
    };
    network.lanes.iter().for_each(|lane| enter(lane[0], network.machine_after::<FORWARD>(lane[0])));
    network.late_sources.iter().for_each(|&source| enter(source, network.job_after::<FORWARD>(source)));
    path.clear();
    let mut coins = random.bits();
    while network.is_operation(node) {
        path.push(node);
        let (in_job, on_machine) =
            (network.job_after::<FORWARD>(node), network.machine_after::<FORWARD>(node));
        coins = coins.rotate_left(1);
        let by_job = 2 * network.tail::<FORWARD>(in_job) + (coins & 1) as u32;
        node = std::hint::select_unpredictable(
            by_job > 2 * network.tail::<FORWARD>(on_machine),
            in_job,
            on_machine,
        );
    }
    (longest >> 32) as u32
}

/// Offers every N7 move that is sure to close no cycle.
pub fn jumps(network: &Network, path: &[Node], judge: &mut impl Judge) {
    let mut first = 0;
    for last in 0..path.len() {
        if path.get(last + 1) == Some(&network.machine_after::<FORWARD>(path[last])) {
            continue;
        }
        if last > first {
            let has_front = first > 0 || !starts_machine::<FORWARD>(network, path[first]);
            let has_back = last + 1 < path.len() || !starts_machine::<BACKWARD>(network, path[last]);
            let (length, block) = (last - first + 1, Block { network, path });
            if length == 2 && (has_front || has_back) {
                block.end_inward::<FORWARD>(first, 2, judge);
            } else if length > 2 {
                // Each jump over the whole block, and each swap of neighbours, is offered once.
                if has_front {
                    block.end_inward::<FORWARD>(first, length, judge);
                    block.inner_outward::<BACKWARD>(first, length - usize::from(has_back), judge);
                }
                if has_back {
                    block.end_inward::<BACKWARD>(last, length, judge);
                    block.inner_outward::<FORWARD>(last, length - usize::from(has_front), judge);
                }
            }
        }
        first = last + 1;
    }
}

/// Whether `op` starts as early as anything on its machine can, so that no other first operation helps.
fn starts_machine<const WAY: usize>(network: &Network, op: Node) -> bool {
    let source = network.machine_before::<WAY>(op);
    !network.is_operation(source)
        && network.head::<WAY>(source) + network.duration[op] == network.head::<WAY>(op)
}

struct Block<'a> {
    network: &'a Network,
    path: &'a [Node],
}

impl Block<'_> {
    /// Whether no path leads from the job successor of `op` to `over`, so that `op` may follow it.
    #[inline(always)]
    fn may_follow<const WAY: usize>(&self, op: Node, over: Node) -> bool {
        let (net, next) = (self.network, self.network.job_after::<WAY>(op));
        let ends_too_late = net.head::<WAY>(next) > net.head::<WAY>(over) - net.duration[over];
        let has_too_little_tail = net.tail::<WAY>(next) - net.duration[next] < net.tail::<WAY>(over);
        (next != over) & (ends_too_late | has_too_little_tail)
    }

    /// The operation at the block's `end` jumps over the next one, two, and up to `length - 1`.
    #[inline(always)]
    fn end_inward<const WAY: usize>(&self, end: usize, length: usize, judge: &mut impl Judge) {
        let (net, op) = (self.network, self.path[end]);
        let own_head = net.head::<WAY>(net.job_before::<WAY>(op));
        let own_tail = net.tail::<WAY>(net.job_after::<WAY>(op));
        let (mut head, mut longest) = (net.head::<WAY>(net.machine_before::<WAY>(op)), 0);
        for distance in 1..length {
            let index = if WAY == FORWARD { end + distance } else { end - distance };
            let over = self.path[index];
            if !self.may_follow::<WAY>(op, over) {
                break;
            }
            head = head.max(net.head::<WAY>(net.job_before::<WAY>(over))) + net.duration[over];
            longest = longest.max(head + net.tail::<WAY>(net.job_after::<WAY>(over)));
            let tail = own_tail.max(net.tail::<WAY>(net.machine_after::<WAY>(over)));
            let estimate = longest.max(head.max(own_head) + net.duration[op] + tail);
            if estimate <= judge.cutoff() {
                judge.consider(Move::Jump { from: end as u16, over: index as u16 }, estimate, estimate);
            }
        }
    }

    /// Each operation from 2 up to `length - 1` places before the block's `end` jumps over it.
    ///
    /// The operations jumped over are summed up by four longest paths: entering them by machine or by a
    /// job, and leaving them by a job or by machine.
    #[inline(always)]
    fn inner_outward<const WAY: usize>(&self, end: usize, length: usize, judge: &mut impl Judge) {
        let (net, over) = (self.network, self.path[end]);
        let tail_beyond = net.tail::<WAY>(net.machine_after::<WAY>(over));
        let (mut machine_to_job, mut machine_to_machine, mut job_to_job, mut job_to_machine) = (0, 0, 0, 0);
        let mut passed = over;
        for distance in 1..length {
            let entry = net.head::<WAY>(net.job_before::<WAY>(passed));
            machine_to_job =
                net.duration[passed] + net.tail::<WAY>(net.job_after::<WAY>(passed)).max(machine_to_job);
            machine_to_machine += net.duration[passed];
            job_to_job = (entry + machine_to_job).max(job_to_job);
            job_to_machine = (entry + machine_to_machine).max(job_to_machine);
            let index = if WAY == FORWARD { end - distance } else { end + distance };
            let op = self.path[index];
            let machine_ready = net.head::<WAY>(net.machine_before::<WAY>(op));
            let own_head = net.head::<WAY>(net.job_before::<WAY>(op));
            let start = job_to_machine.max(machine_ready + machine_to_machine).max(own_head);
            let tail = net.duration[op] + tail_beyond.max(net.tail::<WAY>(net.job_after::<WAY>(op)));
            let estimate = job_to_job.max(machine_ready + machine_to_job).max(start + tail);
            if estimate <= judge.cutoff() && distance > 1 && self.may_follow::<WAY>(op, over) {
                judge.consider(Move::Jump { from: index as u16, over: end as u16 }, estimate, estimate);
            }
            passed = op;
        }
    }
}

/// Offers the best place on each other machine of each critical operation. A move's cost is its estimate
/// plus `thrift` sixteenths of the work that it adds, since in a full shop all work delays something.
pub fn reassignments(
    network: &Network,
    path: &[Node],
    thrift: i64,
    mut gaps: Option<&mut Gaps>,
    judge: &mut impl Judge,
) {
    let (head, tail) = (|node| network.head::<FORWARD>(node), |node| network.tail::<FORWARD>(node));
    for &op in path {
        let modes = network.modes_of(op);
        if modes.len() == 1 {
            continue;
        }
        let gap = head(network.machine_before::<FORWARD>(op)) + tail(network.machine_after::<FORWARD>(op));
        let (ready, rest) = (head(network.job_before::<FORWARD>(op)), tail(network.job_after::<FORWARD>(op)));
        for (mode, option) in (modes.start as u32..).zip(&network.modes[modes]) {
            let surcharge = ((i64::from(option.duration) - i64::from(network.duration[op])) * thrift) >> 4;
            let cost_of = |estimate: u32| (i64::from(estimate) + surcharge).clamp(0, u32::MAX.into()) as u32;
            if cost_of(gap.max(ready + option.duration + rest)) > judge.cutoff() {
                break;
            }
            if mode == network.mode[op] {
                continue;
            }
            let least = gaps.as_mut().map(|gaps| gaps.least_path(network, option.lane as usize, ready, rest));
            if least.is_some_and(|least| cost_of(least + option.duration) > judge.cutoff()) {
                continue;
            }
            // Places from the last node that ends by `ready` to the last with a tail above `rest` are
            // all feasible, and hold the best one.
            let lane = &network.lanes[option.lane as usize];
            let mut index = lane[1..].partition_point(|&node| head(node) <= ready);
            let (mut shortest, mut anchor) = (u32::MAX, lane[index]);
            loop {
                let length = ready.max(head(lane[index])) + rest.max(tail(lane[index + 1]));
                if length < shortest {
                    (shortest, anchor) = (length, lane[index]);
                }
                index += 1;
                if index + 1 == lane.len() || tail(lane[index]) <= rest {
                    break;
                }
            }
            let estimate = gap.max(shortest + option.duration);
            if cost_of(estimate) <= judge.cutoff() {
                judge.consider(Move::Reassign { op, mode, anchor }, estimate, cost_of(estimate));
            }
        }
    }
}
