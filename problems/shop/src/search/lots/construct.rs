//! First plans: lots are listed as their pieces become ready, urgent orders ahead of their turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gyre_shared::Random;

use super::calendar::{ALWAYS, NEVER};
use super::decoder::Decoder;
use super::list::dependents;
use super::plant::{Plant, Task};
use super::sizes::equal_sizes;
use super::slot::{Gene, Slot};
use crate::model::{LotSizes, Ticks};

#[derive(Clone, Copy, Debug)]
pub enum Splitting {
    None,
    /// As many lots as can run at once, while each is worth its setup.
    Parallel,
    /// As many as are allowed, while each is worth its setup.
    Full,
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub splitting: Splitting,
    /// How much an order's urgency counts against the time at which its lots are ready.
    pub favour: f64,
    /// How much of an order's length is taken from its due date to give its urgency, from 0 to 1.
    pub foresight: f64,
    /// The share of urgency that is random, from 0 to 1.
    pub noise: f64,
}

/// The number of lots to make of a task beside its pins.
pub fn lot_count(plant: &Plant, task: &Task, splitting: Splitting) -> usize {
    let worthwhile = |task: &Task| {
        let setup = plant.operation(task).machines.iter().map(|option| option.setup).min().unwrap_or(0);
        plant.least_work(task).checked_div(3 * setup).map_or(usize::MAX, |lots| lots as usize)
    };
    let wanted = |task: &Task| match splitting {
        Splitting::None => 1,
        Splitting::Parallel => plant.width(task).min(worthwhile(task)),
        Splitting::Full => worthwhile(task),
    };
    let is_tied = plant.model.lot_sizes == LotSizes::Consistent && task.is_size_bound;
    let count = if is_tied { plant.tasks[plant.tasks_of(task.order)].iter().map(wanted).min() } else { None };
    count.unwrap_or_else(|| wanted(task)).max(1).min(plant.most_lots(task))
}

/// By order: how long its lots stand back. Late starts by due date come last, or else short orders.
fn reluctance(plant: &Plant, rule: Rule, random: &mut Random) -> Vec<f64> {
    let model = &plant.model;
    let latest_start = |(index, order): (u32, &crate::model::Order)| {
        let tasks = plant.tasks[plant.tasks_of(index)].iter();
        let work: Ticks = tasks.map(|task| plant.least_work(task) / plant.width(task) as Ticks).sum();
        (order.due.filter(|_| model.weights.tardiness > 0.0), work as f64)
    };
    let orders: Vec<_> = (0..).zip(&model.orders).map(latest_start).collect();
    let last_due = orders.iter().filter_map(|order| order.0).max().unwrap_or(0);
    let starts: Vec<f64> =
        orders.iter().map(|&(due, work)| due.unwrap_or(last_due) as f64 - rule.foresight * work).collect();
    let least = starts.iter().copied().fold(f64::INFINITY, f64::min);
    let longest = orders.iter().map(|order| order.1).fold(0.0, f64::max);
    let spread = starts.iter().fold(longest, |spread, start| spread.max(start - least));
    let blend = |start: &f64| (1.0 - rule.noise) * (start - least) + rule.noise * spread * random.unit();
    starts.iter().map(blend).map(|value| rule.favour * value).collect()
}

struct Builder<'a> {
    plant: &'a Plant,
    decoder: &'a mut Decoder,
    reluctance: Vec<f64>,
    /// By task: the lots still to list, the next one last.
    lots: Vec<Vec<Gene>>,
    is_queued: Vec<bool>,
    queue: BinaryHeap<Reverse<(Ticks, usize)>>,
    /// By resource: `(when its setup may begin, pin)` of the pins still to list, the next one last.
    pins: Vec<Vec<(Ticks, u32)>>,
    /// By resource: tasks that wait for its next pin.
    parked: Vec<Vec<usize>>,
}

/// Leaves a complete plan in the decoder.
pub fn construct(plant: &Plant, rule: Rule, decoder: &mut Decoder, random: &mut Random) {
    decoder.begin(plant);
    let lots_of = |(index, task): (usize, &Task)| {
        let pinned = task.pins.iter().map(|&pin| Gene::pinned(plant, pin, &mut decoder.kits));
        let sizes = equal_sizes(task.loose_pieces, lot_count(plant, task, rule.splitting));
        let mut lots: Vec<Gene> = pinned.chain(sizes.map(|size| Gene::open(index, size))).collect();
        lots.reverse();
        lots
    };
    let mut builder = Builder {
        plant,
        reluctance: reluctance(plant, rule, random),
        lots: plant.tasks.iter().enumerate().map(lots_of).collect(),
        is_queued: vec![false; plant.tasks.len()],
        queue: BinaryHeap::new(),
        pins: vec![Vec::new(); plant.model.resources.len()],
        parked: vec![Vec::new(); plant.model.resources.len()],
        decoder,
    };
    builder.reserve_pins();
    (0..plant.tasks.len()).for_each(|task| builder.wake(task));
    builder.run();
    decoder.curfews.clear();
}

impl Builder<'_> {
    fn reserve_pins(&mut self) {
        let model = &self.plant.model;
        let mut rushed = Vec::new();
        for (index, pin) in (0..).zip(&model.pins) {
            let option = model.route_of(pin.order as usize)[pin.step as usize].machines[pin.option as usize];
            let product = model.orders[pin.order as usize].product;
            let changeovers = (0..model.products.len() as u32)
                .map(|from| self.plant.changeover(option.machine, from, product));
            let setup = changeovers.flatten().fold(option.setup, Ticks::max);
            let held = || pin.tools.iter().chain([&option.machine]);
            let joined =
                held().try_fold(ALWAYS, |calendar, &held| self.decoder.calendars.with(model, calendar, held));
            let calendar = self.decoder.calendars.get(joined.unwrap_or(ALWAYS));
            let curfew = calendar.start_after((calendar.work_before(pin.start) - setup).max(0));
            held().for_each(|&held| self.pins[held as usize].push((curfew, index)));
            rushed.push(pin.order as usize);
        }
        // All that a pin waits for goes first.
        while let Some(order) = rushed.pop() {
            if std::mem::replace(&mut self.reluctance[order], f64::NEG_INFINITY).is_finite() {
                rushed.extend(model.orders[order].after.iter().map(|&earlier| earlier as usize));
            }
        }
        for pins in &mut self.pins {
            pins.sort_by_key(|&(_, pin)| Reverse((model.pins[pin as usize].start, pin)));
            self.decoder.curfews.push(pins.last().map_or(NEVER, |&(curfew, _)| curfew));
        }
    }

    /// Queues a task's next lot if what it needs has been listed.
    fn wake(&mut self, index: usize) {
        let Some(gene) = self.lots[index].last().filter(|gene| self.decoder.may_list(self.plant, gene))
        else {
            return;
        };
        if std::mem::replace(&mut self.is_queued[index], true) {
            return;
        }
        let task = &self.plant.tasks[index];
        let latest = |task: usize| self.decoder.lots.get(self.decoder.progress[task].latest as usize);
        let handed_on =
            |lot: &Slot| lot.end.min(lot.start + self.plant.tasks[index - 1].transfer * lot.unit_time);
        let by_supplier = if task.is_entry { None } else { latest(index - 1).map(handed_on) };
        let by_sibling =
            latest(index).map(|lot| if self.plant.width(task) > 1 { lot.start } else { lot.end });
        let ready =
            by_supplier.max(by_sibling).unwrap_or(0).max(self.decoder.gate(self.plant, task, gene.quantity));
        let key = match (self.plant.model.pins.get(gene.pin as usize), self.reluctance[task.order as usize]) {
            (Some(pin), _) => pin.start,
            (None, reluctance) if reluctance.is_finite() => ready + reluctance as Ticks,
            (None, _) if self.feeds_pin(index) => ready - NEVER,
            (None, _) => ready,
        };
        self.queue.push(Reverse((key, index)));
    }

    fn feeds_pin(&self, index: usize) -> bool {
        let order = self.plant.tasks[index].order;
        let has_pin = |task: usize| self.lots[task].iter().any(|gene| !gene.is_loose());
        (index + 1..self.plant.tasks_of(order).end).any(has_pin)
            || !self.plant.followers[order as usize].is_empty()
    }

    fn run(&mut self) {
        loop {
            let (task, may_wait) = match self.queue.pop() {
                Some(Reverse((_, task))) => (task, true),
                // The pins that are waited for cannot come first, so one of those waiting must.
                None => match self.parked.iter_mut().find_map(Vec::pop) {
                    Some(task) => (task, false),
                    None => return,
                },
            };
            self.list_next(task, may_wait);
        }
    }

    fn list_next(&mut self, task: usize, may_wait: bool) {
        let Some(&(mut gene)) = self.lots[task].last() else { return };
        let mut obstacle = None;
        if gene.is_loose() {
            let gate = self.decoder.gate(self.plant, &self.plant.tasks[task], gene.quantity);
            let lot = self.decoder.best_choice(self.plant, gene, gate);
            (gene, obstacle) = (lot.gene, self.decoder.breaks_curfew(self.plant, &lot));
        }
        let lot = self.decoder.equipped(self.plant, gene, 0);
        let held: Vec<u32> = self.decoder.kits.tools(gene.kit).iter().copied().chain([lot.machine]).collect();
        if !gene.is_loose() {
            obstacle = held
                .iter()
                .copied()
                .find(|&held| self.pins[held as usize].last().is_some_and(|p| p.1 != gene.pin));
        }
        if let Some(resource) = obstacle.filter(|_| may_wait) {
            return self.parked[resource as usize].push(task);
        }
        self.decoder.append(self.plant, &gene.into());
        self.lots[task].pop();
        self.is_queued[task] = false;
        if !gene.is_loose() {
            held.into_iter().for_each(|resource| self.lift_curfew(resource as usize, gene.pin));
        }
        dependents(self.plant, task).chain([task]).for_each(|next| self.wake(next));
    }

    fn lift_curfew(&mut self, resource: usize, pin: u32) {
        self.pins[resource].retain(|&(_, other)| other != pin);
        self.decoder.curfews[resource] = self.pins[resource].last().map_or(NEVER, |&(curfew, _)| curfew);
        for task in std::mem::take(&mut self.parked[resource]) {
            self.is_queued[task] = false;
            self.wake(task);
        }
    }
}
