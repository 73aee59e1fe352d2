//! First schedules in O(n log n), by dispatching rules.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gyre_shared::Random;

use super::sequence::Sequence;
use super::shop::GraphShop;
use crate::model::Ticks;

/// Which operation goes first.
#[derive(Clone, Copy, Debug)]
pub enum Priority {
    /// That with the most work left in its job, less this many times its own duration.
    WorkLeft { haste: f64 },
    /// That of the job whose operations grow most in length (Palmer 1965). It suits shops that flow one way.
    Slope,
    /// As `WorkLeft`, but a machine waits for it. It suits shops whose jobs are longer than their queues.
    LatestStart,
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub priority: Priority,
    /// The share of the priority that is random, from 0 to 1.
    pub noise: f64,
    /// A machine is chosen by when the operation would end there, plus this many times its duration.
    pub thrift: f64,
}

pub fn dispatch(shop: &GraphShop, rule: Rule, random: &mut Random) -> Sequence {
    let merits = merits(shop, rule, random);
    let mut sequence =
        Sequence { order: Vec::with_capacity(shop.len()), modes: vec![0; shop.len()], thrift: 0 };
    let mut choose = |op: usize, now: Ticks, backlog_ends: &mut [Ticks]| {
        let modes = shop.modes_of(op);
        let costs = modes.iter().map(|mode| {
            let wait = (backlog_ends[mode.machine as usize] - now).max(0) as f64;
            (wait + (1.0 + rule.thrift) * mode.duration as f64) * (1.0 + 0.5 * rule.noise * random.unit())
        });
        let chosen = costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
        let end = &mut backlog_ends[modes[chosen].machine as usize];
        *end = now.max(*end) + modes[chosen].duration;
        chosen as u16
    };
    match rule.priority {
        Priority::LatestStart => list_by_merit(shop, &merits, &mut choose, &mut sequence),
        _ => keep_machines_busy(shop, &merits, &mut choose, &mut sequence),
    }
    sequence
}

/// By operation; the higher goes first.
fn merits(shop: &GraphShop, rule: Rule, random: &mut Random) -> Vec<i64> {
    let duration = |op: usize| shop.modes_of(op)[0].duration as f64;
    let length = |job: usize| shop.operations_of(job).map(duration).sum::<f64>();
    let longest = (0..shop.jobs()).map(length).fold(1.0, f64::max);
    let mut merits = Vec::with_capacity(shop.len());
    for job in 0..shop.jobs() {
        let (ops, luck) = (shop.operations_of(job), random.unit());
        let lean = |op: usize| if 2 * (op - ops.start) < ops.len() { -duration(op) } else { duration(op) };
        let (slope, mut left) = (ops.clone().map(lean).sum::<f64>(), length(job));
        for op in ops.clone() {
            let (merit, luck) = match rule.priority {
                Priority::WorkLeft { haste } => (left - haste * duration(op), random.unit()),
                Priority::Slope => (slope, luck),
                Priority::LatestStart => (left - duration(op) / 2.0, luck),
            };
            merits.push((((1.0 - rule.noise) * merit / longest + rule.noise * luck) * 1e15) as i64);
            left -= duration(op);
        }
    }
    merits
}

/// Takes an operation, when it is ready, and each machine's backlog; returns its mode.
trait Chooser: FnMut(usize, Ticks, &mut [Ticks]) -> u16 {}
impl<F: FnMut(usize, Ticks, &mut [Ticks]) -> u16> Chooser for F {}

/// Merits must not rise along a job.
fn list_by_merit(shop: &GraphShop, merits: &[i64], choose: &mut impl Chooser, sequence: &mut Sequence) {
    sequence.order.extend(0..shop.len() as u32);
    sequence.order.sort_by_cached_key(|&op| Reverse(merits[op as usize]));
    let (mut job_ready, mut backlog_ends) = (shop.releases.clone(), vec![0; shop.machines]);
    for op in sequence.order.iter().map(|&op| op as usize) {
        let ready = &mut job_ready[shop.job_of[op] as usize];
        sequence.modes[op] = choose(op, *ready, &mut backlog_ends);
        *ready = backlog_ends[sequence.mode(shop, op).machine as usize];
    }
}

/// Arrivals sort first, so a machine that comes free sees all that arrive at the same time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival { op: u32 },
    Free { machine: u32 },
}

/// No machine idles while an operation waits for it.
fn keep_machines_busy(shop: &GraphShop, merits: &[i64], choose: &mut impl Chooser, sequence: &mut Sequence) {
    let first_arrival = |job: usize| {
        let op = shop.operations_of(job).next()? as u32;
        Some(Reverse((shop.releases[job], Event::Arrival { op })))
    };
    let mut events: BinaryHeap<_> = (0..shop.jobs()).filter_map(first_arrival).collect();
    let mut queues = vec![BinaryHeap::new(); shop.machines];
    let (mut is_busy, mut backlog_ends) = (vec![false; shop.machines], vec![0; shop.machines]);
    while let Some(Reverse((now, event))) = events.pop() {
        match event {
            Event::Arrival { op } => {
                sequence.modes[op as usize] = choose(op as usize, now, &mut backlog_ends);
                let machine = sequence.mode(shop, op as usize).machine;
                queues[machine as usize].push((merits[op as usize], op));
                if !std::mem::replace(&mut is_busy[machine as usize], true) {
                    events.push(Reverse((now, Event::Free { machine })));
                }
            }
            Event::Free { machine } => {
                let Some((_, op)) = queues[machine as usize].pop() else {
                    is_busy[machine as usize] = false;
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
}
