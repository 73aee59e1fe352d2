//! First schedules in O(n log n): no machine idles while an operation waits for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gyre_shared::Random;

use super::sequence::Sequence;
use super::shop::GraphShop;
use crate::model::Ticks;

/// How a free machine chooses among waiting operations, and an operation among machines.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// An operation's priority is its job's remaining work, less this many times its own duration.
    pub haste: f64,
    /// The share of the priority that is random, from 0 to 1.
    pub noise: f64,
    /// A machine is chosen by when the operation would end there, plus this many times its duration.
    pub thrift: f64,
}

/// Arrivals sort first, so a machine that comes free sees all that arrive at the same time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival { op: u32 },
    Free { machine: u32 },
}

#[derive(Clone, Default)]
struct Station {
    queue: BinaryHeap<(Ticks, u32)>,
    is_busy: bool,
    backlog_end: Ticks,
}

pub fn dispatch(shop: &GraphShop, rule: Rule, random: &mut Random) -> Sequence {
    let mut work_left = vec![0; shop.len()];
    for op in (0..shop.len()).rev() {
        work_left[op] =
            shop.modes_of(op)[0].duration + shop.next_in_job(op).map_or(0, |next| work_left[next]);
    }
    let longest_job = work_left.iter().copied().max().unwrap_or(0) as f64;
    let first_arrival = |job: usize| {
        let op = shop.operations_of(job).next()? as u32;
        Some(Reverse((shop.releases[job], Event::Arrival { op })))
    };
    let mut events: BinaryHeap<_> = (0..shop.jobs()).filter_map(first_arrival).collect();
    let mut stations = vec![Station::default(); shop.machines];
    let mut sequence =
        Sequence { order: Vec::with_capacity(shop.len()), modes: vec![0; shop.len()], thrift: 0 };
    while let Some(Reverse((now, event))) = events.pop() {
        match event {
            Event::Arrival { op } => {
                let modes = shop.modes_of(op as usize);
                let costs = modes.iter().map(|mode| {
                    let wait = (stations[mode.machine as usize].backlog_end - now).max(0) as f64;
                    (wait + (1.0 + rule.thrift) * mode.duration as f64)
                        * (1.0 + 0.5 * rule.noise * random.unit())
                });
                let chosen =
                    costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
                sequence.modes[op as usize] = chosen as u16;
                let mode = modes[chosen];
                let merit = work_left[op as usize] as f64 - rule.haste * mode.duration as f64;
                let priority = (1.0 - rule.noise) * merit + rule.noise * longest_job * random.unit();
                let station = &mut stations[mode.machine as usize];
                station.queue.push(((priority * 16.0) as Ticks, op));
                station.backlog_end = station.backlog_end.max(now) + mode.duration;
                if !std::mem::replace(&mut station.is_busy, true) {
                    events.push(Reverse((now, Event::Free { machine: mode.machine })));
                }
            }
            Event::Free { machine } => {
                let station = &mut stations[machine as usize];
                let Some((_, op)) = station.queue.pop() else {
                    station.is_busy = false;
                    continue;
                };
                sequence.order.push(op);
                let end = now + sequence.mode(shop, op as usize).duration;
                events.push(Reverse((end, event)));
                let next = shop.next_in_job(op as usize);
                events.extend(next.map(|next| Reverse((end, Event::Arrival { op: next as u32 }))));
            }
        }
    }
    sequence
}
