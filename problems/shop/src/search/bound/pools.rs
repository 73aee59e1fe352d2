//! Bounds from the workload on each pool: a machine, a set of alternative machines, or a tool group.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::iter::repeat_n;

use super::chains::{Chains, fastest, least_tails};
use super::clock::Clock;
use super::setups::LeastSetups;
use crate::model::{Model, Operation, Pieces, Ticks};

/// Pools times operations up to which a pool also counts the work of the pools inside it.
const NESTING_LIMIT: usize = 4_000_000;

/// Time for which some member of a pool must be held.
#[derive(Clone, Copy)]
struct Workload {
    head: Ticks,
    work: Ticks,
    /// The least time from its end to the plan's.
    tail: Ticks,
    /// A setup that several orders share belongs to none.
    order: Option<u32>,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Work { most_lots: u32 },
    Setup { after_a_lot: Ticks },
}

/// The workloads of each pool, by its sorted members.
#[derive(Default)]
pub struct Pools {
    workloads: BTreeMap<Vec<u32>, Vec<Workload>>,
    members: Vec<u32>,
}

impl Pools {
    pub fn of(model: &Model, chains: &Chains<'_>, setups: &LeastSetups) -> Self {
        let mut pools = Self::default();
        // For each operation of a product that has a setup, the least head and tails among its orders.
        let mut first_lots: BTreeMap<(u32, usize), Workload> = BTreeMap::new();
        for &index in &chains.sequence {
            let (order, route) = (&model.orders[index], model.route_of(index));
            for (step, (operation, own_tail)) in route.iter().zip(least_tails(order, route)).enumerate() {
                let pieces = order.pieces_left(step);
                let workload = Workload {
                    head: chains.heads[index][step],
                    work: pieces * fastest(operation),
                    tail: own_tail + chains.tails[index],
                    order: Some(index as u32),
                    kind: Kind::Work { most_lots: pieces.min(Pieces::from(operation.max_lots)) as u32 },
                };
                if workload.work == 0 {
                    continue;
                }
                pools.add(operation, workload, workload);
                if setups.at(order.product, step).after_a_lot > 0 {
                    let share = |first: &mut Workload| {
                        (first.head, first.tail) =
                            (first.head.min(workload.head), first.tail.min(workload.tail));
                        first.order = None;
                    };
                    first_lots.entry((order.product, step)).and_modify(share).or_insert(workload);
                }
            }
        }
        for ((product, step), first) in first_lots {
            let setup = setups.at(product, step);
            // A setup may come early, but its lot holds machine and tools from then on.
            let workload = |after_a_lot| Workload {
                head: first.head - setup.anywhere,
                work: setup.anywhere,
                kind: Kind::Setup { after_a_lot },
                ..first
            };
            pools.add(
                &model.products[product as usize].route[step],
                workload(setup.after_a_lot),
                workload(0),
            );
        }
        pools.absorb_inner_pools();
        pools
    }

    fn add(&mut self, operation: &Operation, on_machine: Workload, on_tools: Workload) {
        self.add_to(operation.machines.iter().map(|option| option.machine), on_machine);
        operation.tool_groups.iter().for_each(|group| self.add_to(group.iter().copied(), on_tools));
    }

    fn add_to(&mut self, members: impl Iterator<Item = u32>, workload: Workload) {
        self.members.clear();
        self.members.extend(members);
        self.members.sort_unstable();
        self.members.dedup();
        match self.workloads.get_mut(&self.members) {
            Some(workloads) => workloads.push(workload),
            None => _ = self.workloads.insert(self.members.clone(), vec![workload]),
        }
    }

    /// Adds the pool of all resources, and gives each pool the workloads of those that it contains.
    fn absorb_inner_pools(&mut self) {
        let pools = &mut self.workloads;
        if pools.keys().all(|pool| pool.len() == 1) {
            return;
        }
        let mut everything: Vec<u32> = pools.keys().flatten().copied().collect();
        everything.sort_unstable();
        everything.dedup();
        let workloads: usize = pools.values().map(Vec::len).sum();
        let outers = pools.keys().filter(|pool| pool.len() > 1 && pools.len() * workloads <= NESTING_LIMIT);
        let absorb = |outer: &Vec<u32>| {
            let inner = pools
                .iter()
                .filter(|(pool, _)| pool.iter().all(|member| outer.binary_search(member).is_ok()));
            (outer.clone(), inner.flat_map(|(_, workloads)| workloads).copied().collect())
        };
        let absorbed: Vec<_> = outers.chain([&everything]).map(absorb).collect();
        pools.extend(absorbed);
    }

    /// A reading of the clock before which no plan ends.
    pub fn makespan(&mut self) -> Ticks {
        let of_pool = |(pool, workloads): (&Vec<u32>, &mut Vec<Workload>)| {
            preemptive_makespan(workloads, pool.len()).max(mean_span(workloads, pool.len()))
        };
        self.workloads.iter_mut().map(of_pool).max().unwrap_or(0)
    }

    pub fn tardiness(&self, model: &Model, clock: &Clock, chains: &Chains<'_>) -> f64 {
        self.workloads
            .iter()
            .map(|(pool, workloads)| overdue_work(model, clock, chains, workloads, pool.len()))
            .fold(0.0, f64::max)
    }
}

/// Jackson's preemptive schedule, on one machine as fast as `width` together.
fn preemptive_makespan(workloads: &mut [Workload], width: usize) -> Ticks {
    let width = width as i128;
    workloads.sort_unstable_by_key(|workload| workload.head);
    let mut ready = BinaryHeap::new();
    let (mut now, mut makespan) = (0, 0);
    for (index, workload) in workloads.iter().enumerate() {
        now = now.max(i128::from(workload.head) * width);
        ready.push((workload.tail, Reverse(i128::from(workload.work))));
        let next_release = workloads.get(index + 1).map_or(i128::MAX, |next| i128::from(next.head) * width);
        while let Some((tail, Reverse(work))) = (now < next_release).then(|| ready.pop()).flatten() {
            let done = work.min(next_release - now);
            now += done;
            match work - done {
                0 => makespan = makespan.max(now + i128::from(tail) * width),
                left => ready.push((tail, Reverse(left))),
            }
        }
    }
    ((makespan + width - 1) / width) as Ticks
}

/// Each member that is used has its own first lot with a head, and its own last lot with a tail. Between
/// them lie the work, and every setup but the first. The plan lasts at least the members' mean.
fn mean_span(workloads: &[Workload], width: usize) -> Ticks {
    if width == 1 && workloads.iter().all(|workload| matches!(workload.kind, Kind::Work { .. })) {
        // The preemptive schedule is at least as long.
        return 0;
    }
    let (mut heads, mut tails, mut setups, mut total) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for workload in workloads {
        match workload.kind {
            Kind::Work { most_lots } => {
                heads.extend(repeat_n(workload.head, width.min(most_lots as usize)));
                tails.extend(repeat_n(workload.tail, width.min(most_lots as usize)));
                total += i128::from(workload.work);
            }
            Kind::Setup { after_a_lot } => {
                setups.push(-after_a_lot);
                total += i128::from(after_a_lot);
            }
        }
    }
    let [heads, tails, saved] = [heads, tails, setups].map(|times| smallest(times, width));
    let with_one_more = |used: usize| {
        total += i128::from(heads[used] + tails[used] + saved.get(used).unwrap_or(&0));
        ((total + used as i128) / (used as i128 + 1)).min(Ticks::MAX.into()) as Ticks
    };
    (0..heads.len()).map(with_one_more).min().unwrap_or(0)
}

/// The `count` least, in order.
fn smallest(mut times: Vec<Ticks>, count: usize) -> Vec<Ticks> {
    if count < times.len() {
        times.select_nth_unstable(count);
        times.truncate(count);
    }
    times.sort_unstable();
    times
}

/// From each due date until the pool can have done all work due by then, some order is late.
fn overdue_work(
    model: &Model,
    clock: &Clock,
    chains: &Chains<'_>,
    workloads: &[Workload],
    width: usize,
) -> f64 {
    let dated = workloads.iter().filter(|workload| workload.work > 0).filter_map(|workload| {
        let index = workload.order? as usize;
        let order = &model.orders[index];
        Some((order.due?, order.weight, workload.tail - chains.tails[index], workload))
    });
    let mut dated: Vec<_> = dated.collect();
    dated.sort_by_key(|&(due, ..)| due);
    let (mut head, mut tail, mut work, mut weight) = (Ticks::MAX, Ticks::MAX, 0, f64::INFINITY);
    let (mut counted_until, mut tardiness) = (Ticks::MIN, 0.0);
    for (due, own_weight, own_tail, workload) in dated {
        (head, tail, work) = (head.min(workload.head), tail.min(own_tail), work + workload.work);
        weight = weight.min(own_weight);
        let done = clock.time(head + (work + width as Ticks - 1) / width as Ticks + tail);
        tardiness += weight * (done - due.max(counted_until)).max(0) as f64;
        counted_until = counted_until.max(done);
    }
    tardiness
}
