//! Dispatching rules: how many lots to make, and how long each stands back from a machine that it could take.

use gyre_shared::Random;
use serde::{Deserialize, Serialize};

use super::calendar::NEVER;
use super::plant::{Plant, Task};
use super::slot::Slot;
use crate::model::{LotSizes, Ticks};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Splitting {
    None,
    /// As many lots as can run at once, while each is worth its setup.
    Parallel,
    /// As many as are allowed, while each is worth its setup.
    Full,
}

pub const SPLITTINGS: [Splitting; 3] = [Splitting::Parallel, Splitting::Full, Splitting::None];

/// Any numbers give a valid plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rule {
    pub splitting: Splitting,
    /// The least work of a lot that is split off, in setups.
    pub worth: f64,
    /// The multiple of an order's remaining work that is taken from its due date to give a latest start.
    pub foresight: f64,
    /// A lot stands back by this share of its latest start,
    pub favour: f64,
    /// by this share of the time that is left until then,
    pub patience: f64,
    /// by this many typical lots for each doubling of its order's remaining work over its weight,
    pub triage: f64,
    /// by this share of its own work,
    pub haste: f64,
    /// and by this multiple of its setup.
    pub batching: f64,
    /// What a tick of work or setup counts for against a tick of the lot's end, in choosing its machine.
    pub thrift: f64,
}

impl Rule {
    /// First come, first served.
    pub const NEUTRAL: Self = Self {
        splitting: Splitting::Full,
        worth: 3.0,
        foresight: 0.0,
        favour: 0.0,
        patience: 0.0,
        triage: 0.0,
        haste: 0.0,
        batching: 0.0,
        thrift: 0.0,
    };

    /// By latest start alone.
    pub const fn by_date(splitting: Splitting, favour: f64, foresight: f64) -> Self {
        Self { splitting, favour, foresight, ..Self::NEUTRAL }
    }

    /// For a full plant, where not every order can be on time and no machine should idle.
    pub const fn for_crowds(splitting: Splitting) -> Self {
        Self {
            splitting,
            worth: 8.0,
            foresight: 3.0,
            favour: 0.003,
            patience: 0.05,
            triage: 0.2,
            haste: 0.05,
            batching: 0.7,
            thrift: 0.7,
        }
    }

    /// A rule that differs in a few of its numbers.
    pub fn varied(mut self, random: &mut Random) -> Self {
        if random.chance(0.1) {
            self.splitting = *random.pick(&SPLITTINGS);
        }
        // Each with its least value above 0, and its greatest.
        let mut dials = [
            (&mut self.worth, 0.5, 100.0),
            (&mut self.foresight, 0.05, 30.0),
            (&mut self.favour, 0.001, 10.0),
            (&mut self.patience, 0.005, 1.0),
            (&mut self.triage, 0.05, 30.0),
            (&mut self.haste, 0.02, 3.0),
            (&mut self.batching, 0.1, 100.0),
            (&mut self.thrift, 0.1, 30.0),
        ];
        random.shuffle(&mut dials);
        for (value, least, most) in dials.into_iter().take(random.between(1, 3)) {
            let factor = 1.0 + 0.8 * random.exponential();
            let turned = if random.chance(0.5) { value.max(least) * factor } else { *value / factor };
            *value = if turned < least { 0.0 } else { turned.min(most) };
        }
        self
    }

    /// The number of lots to make of a task beside its pins.
    pub fn lot_count(&self, plant: &Plant, task: &Task) -> usize {
        let worthwhile = |task: &Task| {
            let setup = plant.operation(task).machines.iter().map(|option| option.setup).min().unwrap_or(0);
            let least = (self.worth * setup as f64) as Ticks;
            plant.least_work(task).checked_div(least.max(0)).map_or(usize::MAX, |lots| lots as usize)
        };
        let wanted = |task: &Task| match self.splitting {
            Splitting::None => 1,
            Splitting::Parallel => plant.width(task).min(worthwhile(task)),
            Splitting::Full => worthwhile(task),
        };
        let is_tied = plant.model.lot_sizes == LotSizes::Consistent && task.is_size_bound;
        let count =
            if is_tied { plant.tasks[plant.tasks_of(task.order)].iter().map(wanted).min() } else { None };
        count.unwrap_or_else(|| wanted(task)).max(1).min(plant.most_lots(task))
    }
}

/// A rule applied to a plant.
pub struct Urgency {
    pub rule: Rule,
    /// By task: its latest start, and the part of its standing back that does not change with time.
    tasks: Vec<(f64, f64)>,
}

/// Close to the logarithm to base 2, and the same on every machine.
fn doublings(value: f64) -> f64 {
    value.max(1e-9).to_bits() as f64 / (1u64 << 52) as f64 - 1023.0
}

impl Urgency {
    /// `noise` is the share of each order's date that is random, from 0 to 1.
    pub fn new(plant: &Plant, rule: Rule, noise: f64, random: &mut Random) -> Self {
        let model = &plant.model;
        let mut work_left = vec![0.0; plant.tasks.len()];
        for (index, task) in plant.tasks.iter().enumerate().rev() {
            let later = if task.is_last { 0.0 } else { work_left[index + 1] };
            work_left[index] = later + plant.least_work(task) as f64 / plant.width(task) as f64;
        }
        let mut stakes = stakes(plant, |order| rule.foresight * work_left[plant.tasks_of(order).start]);
        let least = stakes.iter().map(|stake| stake.due).fold(f64::INFINITY, f64::min);
        let longest = work_left.iter().copied().fold(0.0, f64::max);
        let spread = stakes.iter().fold(longest, |spread, stake| spread.max(stake.due - least));
        for stake in &mut stakes {
            stake.due += noise * (least + spread * random.unit() - stake.due);
        }
        let all_work: f64 = plant.tasks.iter().map(|task| plant.least_work(task) as f64).sum();
        let typical = all_work / plant.tasks.len() as f64;
        let triage = if model.weights.tardiness > 0.0 { rule.triage * typical } else { 0.0 };
        let of_task = |(task, left): (&Task, f64)| {
            let Stake { due, weight } = stakes[task.order as usize];
            let latest = due - rule.foresight * left;
            let burden = doublings((1.0 + left / typical.max(1.0)) / weight.max(1e-9));
            (latest, rule.favour * (latest - least) + triage * burden)
        };
        Self { rule, tasks: plant.tasks.iter().zip(work_left).map(of_task).collect() }
    }

    /// The earliest turn of a task's lot that cannot start before `start`.
    pub fn least_turn(&self, task: usize, start: Ticks) -> Ticks {
        let (latest, fixed) = self.tasks[task];
        delayed(start, fixed + self.rule.patience * (latest - start as f64).max(0.0))
    }

    /// Of all lots that could be listed next, that with the earliest turn is.
    pub fn turn(&self, lot: &Slot) -> Ticks {
        let own = self.rule.haste * lot.work() as f64 + self.rule.batching * lot.setup as f64;
        delayed(self.least_turn(lot.gene.task as usize, lot.start), own)
    }
}

/// Never far enough to overflow, whatever `by` is.
pub fn delayed(time: Ticks, by: f64) -> Ticks {
    time + (by as Ticks).clamp(-NEVER / 4, NEVER / 4)
}

#[derive(Clone, Copy)]
struct Stake {
    due: f64,
    weight: f64,
}

/// By order: its date and weight, or those that the orders waiting for it need if they are more pressing.
fn stakes(plant: &Plant, lead_time: impl Fn(u32) -> f64) -> Vec<Stake> {
    let model = &plant.model;
    let dues = || model.orders.iter().map(|order| order.due.filter(|_| model.weights.tardiness > 0.0));
    let last_due = dues().flatten().max().unwrap_or(0);
    let mut stakes: Vec<Stake> = (dues().zip(&model.orders))
        .map(|(due, order)| Stake { due: due.unwrap_or(last_due) as f64, weight: order.weight })
        .collect();
    let mut unsettled: Vec<usize> = plant.followers.iter().map(Vec::len).collect();
    let mut settled: Vec<u32> = (0..).zip(&unsettled).filter(|(_, n)| **n == 0).map(|(o, _)| o).collect();
    while let Some(order) = settled.pop() {
        let Stake { due, weight } = stakes[order as usize];
        for &earlier in &model.orders[order as usize].after {
            let stake = &mut stakes[earlier as usize];
            *stake = Stake { due: stake.due.min(due - lead_time(order)), weight: stake.weight.max(weight) };
            unsettled[earlier as usize] -= 1;
            settled.extend((unsettled[earlier as usize] == 0).then_some(earlier));
        }
    }
    stakes
}
