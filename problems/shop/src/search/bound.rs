//! A lower bound on the objective, from the length of each order and the load on each pool of resources.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::lots::Calendar;
use crate::model::{Model, Operation, Order, Pieces, Ticks};

/// Pools times operations up to which a pool also counts the work of the pools inside it.
const NESTING_LIMIT: usize = 4_000_000;

/// Work that a pool must do for an order, with the least time before and after it.
#[derive(Clone, Copy)]
struct Load {
    head: Ticks,
    work: Ticks,
    tail: Ticks,
    order: u32,
}

fn fastest(operation: &Operation) -> Ticks {
    operation.machines.iter().map(|option| option.unit_time).min().unwrap_or(0)
}

/// The least time in which an operation makes some pieces.
fn least_time(operation: &Operation, pieces: Pieces) -> Ticks {
    let parallel = operation.machines.len().min(operation.max_lots as usize) as Pieces;
    fastest(operation) * ((pieces + parallel - 1) / parallel)
}

/// For each step, the least time from its end to the order's: its last hand-over must still be worked.
pub fn least_tails(order: &Order, route: &[Operation]) -> Vec<Ticks> {
    let mut tails = vec![0; route.len()];
    for step in (1..route.len()).rev() {
        let (before, pieces) = (&route[step - 1], order.pieces_left(step - 1));
        let is_whole = before.max_lots == 1 && before.transfer_lot.is_none_or(|size| size >= pieces);
        tails[step - 1] =
            tails[step] + least_time(&route[step], if is_whole { pieces } else { pieces.min(1) });
    }
    tails
}

/// Weighted ticks that no plan beats.
pub fn lower_bound(model: &Model) -> f64 {
    let clock = common_calendar(model);
    let as_time = |work: Ticks| if work > 0 { clock.end_of(work) } else { 0 };
    let (mut pools, order_ends) = loads(model, &clock);
    absorb_inner_pools(&mut pools);
    let by_pools = pools.iter_mut().map(|(pool, loads)| preemptive_makespan(loads, pool.len()));
    let makespan = as_time(by_pools.chain(order_ends.iter().copied()).max().unwrap_or(0));
    let mut tardiness = 0.0;
    if model.weights.tardiness > 0.0 {
        let lateness = |(order, &end): (&Order, &Ticks)| {
            let due = order.due.filter(|_| end > 0);
            due.map_or(0.0, |due| order.weight * (as_time(end) - due).max(0) as f64)
        };
        let by_orders = model.orders.iter().zip(&order_ends).map(lateness).sum();
        let by_pools = pools.iter().map(|(pool, loads)| pooled_tardiness(model, loads, pool.len(), &as_time));
        tardiness = by_pools.fold(by_orders, f64::max);
    }
    model.weights.makespan * makespan as f64 + model.weights.tardiness * tardiness
}

/// The calendar of all machines if they share one, in whose working time the bound is then reckoned.
fn common_calendar(model: &Model) -> Calendar {
    let options = model.products.iter().flat_map(|product| &product.route).flat_map(|step| &step.machines);
    let mut is_machine = vec![false; model.resources.len()];
    options.for_each(|option| is_machine[option.machine as usize] = true);
    let mut downtimes =
        model.resources.iter().zip(is_machine).filter(|pair| pair.1).map(|pair| &pair.0.downtime);
    let shared = downtimes.next().filter(|&first| downtimes.all(|other| other == first));
    shared.and_then(|downtime| Calendar::of(&[downtime])).unwrap_or_default()
}

/// The loads of each set of machines and each tool group, and each order's earliest end.
fn loads(model: &Model, clock: &Calendar) -> (BTreeMap<Vec<u32>, Vec<Load>>, Vec<Ticks>) {
    let starts_cold = model.changeovers.is_empty() && model.resources.iter().all(|r| r.set_up_for.is_none());
    let mut pools: BTreeMap<Vec<u32>, Vec<Load>> = BTreeMap::new();
    let (mut ends, mut pool) = (vec![0; model.orders.len()], Vec::new());
    let mut add = |members: &mut dyn Iterator<Item = u32>, load: Load| {
        pool.clear();
        pool.extend(members);
        pool.sort_unstable();
        pool.dedup();
        match pools.get_mut(&pool) {
            Some(loads) => loads.push(load),
            None => _ = pools.insert(pool.clone(), vec![load]),
        }
    };
    for (index, order) in model.orders.iter().enumerate() {
        let route = model.route_of(index);
        let mut head = clock.work_before(order.release);
        for (step, (operation, tail)) in route.iter().zip(least_tails(order, route)).enumerate() {
            let pieces = order.pieces_left(step);
            if pieces == 0 {
                continue;
            }
            if starts_cold {
                head = head.max(operation.machines.iter().map(|option| option.setup).min().unwrap_or(0));
            }
            ends[index] = ends[index].max(head + least_time(operation, pieces) + tail);
            let load = Load { head, work: pieces * fastest(operation), tail, order: index as u32 };
            if load.work > 0 {
                add(&mut operation.machines.iter().map(|option| option.machine), load);
                operation.tool_groups.iter().for_each(|group| add(&mut group.iter().copied(), load));
            }
            let first = if operation.max_lots == 1 {
                operation.transfer_lot.unwrap_or(pieces).min(pieces)
            } else {
                1
            };
            let has_stock = step + 1 < route.len() && order.pieces_left(step + 1) > pieces;
            head = if has_stock { 0 } else { head + first * fastest(operation) };
        }
    }
    (pools, ends)
}

/// Adds the pool of all resources, and gives each pool the loads of those that it contains.
fn absorb_inner_pools(pools: &mut BTreeMap<Vec<u32>, Vec<Load>>) {
    if pools.keys().all(|pool| pool.len() == 1) {
        return;
    }
    let mut everything: Vec<u32> = pools.keys().flatten().copied().collect();
    everything.sort_unstable();
    everything.dedup();
    let loads: usize = pools.values().map(Vec::len).sum();
    let outers = pools.keys().filter(|pool| pool.len() > 1 && pools.len() * loads <= NESTING_LIMIT);
    let absorb = |outer: &Vec<u32>| {
        let inner =
            pools.iter().filter(|(pool, _)| pool.iter().all(|member| outer.binary_search(member).is_ok()));
        (outer.clone(), inner.flat_map(|(_, loads)| loads).copied().collect())
    };
    let absorbed: Vec<_> = outers.chain([&everything]).map(absorb).collect();
    pools.extend(absorbed);
}

/// Jackson's preemptive schedule, on one machine as fast as `width` together.
fn preemptive_makespan(loads: &mut [Load], width: usize) -> Ticks {
    let width = width as i128;
    loads.sort_unstable_by_key(|load| load.head);
    let mut ready = BinaryHeap::new();
    let (mut now, mut makespan) = (0, 0);
    for (index, load) in loads.iter().enumerate() {
        now = now.max(i128::from(load.head) * width);
        ready.push((load.tail, Reverse(i128::from(load.work))));
        let next_release = loads.get(index + 1).map_or(i128::MAX, |next| i128::from(next.head) * width);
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

/// From each due date until the pool can have done all work due by then, some order is late.
fn pooled_tardiness(model: &Model, loads: &[Load], width: usize, as_time: &impl Fn(Ticks) -> Ticks) -> f64 {
    let order = |load: &Load| &model.orders[load.order as usize];
    let mut dated: Vec<(Ticks, &Load)> =
        loads.iter().filter_map(|load| Some((order(load).due?, load))).collect();
    dated.sort_by_key(|&(due, _)| due);
    let (mut head, mut tail, mut work, mut weight) = (Ticks::MAX, Ticks::MAX, 0, f64::INFINITY);
    let (mut counted_until, mut tardiness) = (Ticks::MIN, 0.0);
    for (due, load) in dated {
        (head, tail, work) = (head.min(load.head), tail.min(load.tail), work + load.work);
        weight = weight.min(order(load).weight);
        let done = as_time(head + (work + width as Ticks - 1) / width as Ticks + tail);
        tardiness += weight * (done - due.max(counted_until)).max(0) as f64;
        counted_until = counted_until.max(done);
    }
    tardiness
}
