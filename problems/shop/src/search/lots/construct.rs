//! Plans by a dispatching rule: the lot that could start first is listed next, urgent ones ahead of their turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gyre_shared::Random;

use super::calendar::{ALWAYS, NEVER};
use super::decoder::Decoder;
use super::list::dependents;
use super::plant::{Plant, Task};
use super::rule::{Rule, Urgency};
use super::sizes::equal_sizes;
use super::slot::{Gene, Kits, Slot};
use crate::model::{LotSizes, MachineOption, Ticks};

/// The mean number of times that a lot may be sent back to the queue, which keeps the cost O(n log n).
const DEFERRALS_A_LOT: usize = 24;
/// Choosing a lot's machine and tools costs as much as this many looks at when its machines come free.
const CHOICE_LOOKS: usize = 4;

struct Builder<'a> {
    plant: &'a Plant,
    decoder: &'a mut Decoder,
    urgency: Urgency,
    /// By order: whether it has a pin, or one waits for it.
    is_rushed: Vec<bool>,
    /// How often lots have been looked at, and may still be sent back.
    looks: usize,
    deferrals_left: usize,
    /// By task: the lots still to list, the next one last.
    lots: Vec<Vec<Gene>>,
    is_queued: Vec<bool>,
    queue: BinaryHeap<Reverse<(Ticks, usize)>>,
    /// By resource: `(when its setup may begin, pin)` of the pins still to list, the next one last.
    pins: Vec<Vec<(Ticks, u32)>>,
    /// By resource: tasks that wait for its next pin.
    parked: Vec<Vec<usize>>,
}

/// Leaves a complete plan in the decoder. `noise` is the share of each order's date that is random.
pub fn construct(plant: &Plant, rule: Rule, noise: f64, decoder: &mut Decoder, random: &mut Random) {
    decoder.begin(plant);
    complete(plant, Urgency::new(plant, rule, noise, random), (&[], &[]), decoder);
}

/// Keeps the first part of a list, dispatches the second anew, and returns how often it looked at a lot.
pub fn complete(
    plant: &Plant,
    urgency: Urgency,
    (kept, rest): (&[Gene], &[Gene]),
    decoder: &mut Decoder,
) -> usize {
    decoder.rewind(plant, 0);
    decoder.thrift = urgency.rule.thrift.max(0.0);
    let mut builder = Builder {
        plant,
        lots: lots_to_list(plant, &urgency.rule, (kept, rest), &mut decoder.kits),
        urgency,
        is_rushed: vec![false; plant.model.orders.len()],
        looks: 0,
        deferrals_left: DEFERRALS_A_LOT * plant.model.orders.len(),
        is_queued: vec![false; plant.tasks.len()],
        queue: BinaryHeap::new(),
        pins: vec![Vec::new(); plant.model.resources.len()],
        parked: vec![Vec::new(); plant.model.resources.len()],
        decoder,
    };
    builder.reserve_pins();
    kept.iter().for_each(|&gene| builder.list(gene));
    (0..plant.tasks.len()).for_each(|task| builder.wake(task));
    builder.run();
    let looks = builder.looks;
    decoder.curfews.clear();
    decoder.thrift = 0.0;
    looks
}

/// By task, the next one last. Sizes that a kept lot ties down stay, and the rule chooses the others.
fn lots_to_list(
    plant: &Plant,
    rule: &Rule,
    (kept, rest): (&[Gene], &[Gene]),
    kits: &mut Kits,
) -> Vec<Vec<Gene>> {
    let mut is_begun = vec![false; plant.tasks.len()];
    for task in kept.iter().map(|gene| gene.task as usize) {
        let is_tied = plant.model.lot_sizes == LotSizes::Consistent;
        is_begun[if is_tied { plant.tasks_of(plant.tasks[task].order) } else { task..task + 1 }].fill(true);
    }
    let by_rule = |(index, task): (usize, &Task)| {
        if is_begun[index] {
            return Vec::new();
        }
        let pinned = task.pins.iter().map(|&pin| Gene::pinned(plant, pin, kits));
        let sizes = equal_sizes(task.loose_pieces, rule.lot_count(plant, task));
        pinned.chain(sizes.map(|size| Gene::open(index, size))).collect()
    };
    let mut lots: Vec<Vec<Gene>> = plant.tasks.iter().enumerate().map(by_rule).collect();
    for &gene in rest.iter().filter(|gene| is_begun[gene.task as usize]) {
        let task = gene.task as usize;
        lots[task].push(if gene.is_loose() { Gene::open(task, gene.quantity) } else { gene });
    }
    lots.iter_mut().for_each(|lots| lots.reverse());
    lots
}

impl<'a> Builder<'a> {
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
            if !std::mem::replace(&mut self.is_rushed[order], true) {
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
        let key = match (self.plant.model.pins.get(gene.pin as usize), self.is_rushed[task.order as usize]) {
            (Some(pin), _) => pin.start,
            (None, false) => self.urgency.least_turn(index, ready),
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
            let own = &self.plant.tasks[task];
            let free = |option: &MachineOption| self.decoder.uses[option.machine as usize].end;
            let soonest = self.plant.operation(own).machines.iter().map(free).min().unwrap_or(0);
            self.looks += 1;
            if may_wait && self.defers(task, self.urgency.least_turn(task, soonest)) {
                return;
            }
            let gate = self.decoder.gate(self.plant, own, gene.quantity);
            let lot = self.decoder.best_choice(self.plant, gene, gate);
            self.looks += CHOICE_LOOKS;
            if may_wait && self.defers(task, self.urgency.turn(&lot)) {
                return;
            }
            (gene, obstacle) = (lot.gene, self.decoder.breaks_curfew(self.plant, &lot));
        }
        if !gene.is_loose() {
            let is_for_another =
                |&held: &u32| self.pins[held as usize].last().is_some_and(|p| p.1 != gene.pin);
            obstacle = self.held_by_pin(gene).find(is_for_another);
        }
        if let Some(resource) = obstacle.filter(|_| may_wait) {
            return self.parked[resource as usize].push(task);
        }
        self.lots[task].pop();
        self.is_queued[task] = false;
        self.deferrals_left += DEFERRALS_A_LOT;
        self.list(gene);
        dependents(self.plant, task).chain([task]).for_each(|next| self.wake(next));
    }

    fn list(&mut self, gene: Gene) {
        self.decoder.append(self.plant, &gene.into());
        if !gene.is_loose() {
            self.held_by_pin(gene).for_each(|resource| self.lift_curfew(resource as usize, gene.pin));
        }
    }

    fn held_by_pin(&self, gene: Gene) -> impl Iterator<Item = u32> + use<'a> {
        let option =
            self.plant.operation(&self.plant.tasks[gene.task as usize]).machines[gene.option as usize];
        self.plant.model.pins[gene.pin as usize].tools.iter().copied().chain([option.machine])
    }

    /// A lot is queued by a turn that it cannot beat. It goes back if its true turn lets another go first.
    fn defers(&mut self, task: usize, turn: Ticks) -> bool {
        let is_overtaken = self.queue.peek().is_some_and(|&Reverse((next, _))| next < turn);
        let is_rushed = self.is_rushed[self.plant.tasks[task].order as usize];
        if !is_overtaken || is_rushed || self.deferrals_left == 0 {
            return false;
        }
        self.deferrals_left -= 1;
        self.queue.push(Reverse((turn, task)));
        true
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
