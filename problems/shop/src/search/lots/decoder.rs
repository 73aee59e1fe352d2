//! Turns a list of lots into a schedule: each goes after the earlier ones on its machine and tools, as
//! early as setup, calendar, materials and flow allow.

use super::calendar::{ALWAYS, Calendars};
use super::flow::{Demand, Flow, Pool};
use super::plant::{Plant, Task};
use super::slot::{Gene, Kit, Kits, NONE, Slot};
use crate::model::{Lot, Pieces, Ticks, Weights};

/// The last use of a resource.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub end: Ticks,
    /// The working time of all lots so far on this machine.
    pub load: Ticks,
    pub machine: u32,
    pub kind: u32,
    pub product: u32,
    pub kit: Kit,
}

const UNUSED: Use = Use { end: 0, load: 0, machine: NONE, kind: NONE, product: NONE, kit: 0 };

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub made: Pieces,
    pub end: Ticks,
    /// The place of the task's latest lot.
    pub latest: u32,
    /// Whether any of its lots differs from the list that the remembered times come from.
    pub has_changed: bool,
}

/// The sums that an objective is made of, in ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measures {
    pub makespan: Ticks,
    pub tardiness: f64,
    pub setup: Ticks,
    /// How late pins are, in all. A plan is valid only if this is 0.
    pub violation: f64,
    /// The sum of the orders' ends.
    pub completion: f64,
}

impl Measures {
    #[inline]
    pub fn weighted(&self, weights: Weights) -> f64 {
        weights.makespan * self.makespan as f64
            + weights.tardiness * self.tardiness
            + weights.setup * self.setup as f64
    }
}

#[derive(Default)]
pub struct Decoder {
    pub lots: Vec<Slot>,
    pub uses: Vec<Use>,
    pub progress: Vec<Progress>,
    pub measures: Measures,
    pub kits: Kits,
    pub calendars: Calendars,
    /// By resource, when lots should have left it for a pin. Empty except while a first plan is built.
    pub curfews: Vec<Ticks>,
    /// What a tick of work or setup counts for in choosing a machine; 0 except while a rule builds a plan.
    pub thrift: f64,
    pub(super) chosen_tools: Vec<u32>,
    first_uses: Vec<Use>,
    materials_taken: Vec<i64>,
    flow: Flow,
}

/// The lots of one task, the last listed first.
#[derive(Clone)]
pub struct Siblings<'a> {
    lots: &'a [Slot],
    next: u32,
}

impl<'a> Iterator for Siblings<'a> {
    type Item = &'a Slot;

    #[inline]
    fn next(&mut self) -> Option<&'a Slot> {
        let lot = self.lots.get(self.next as usize)?;
        self.next = lot.sibling;
        Some(lot)
    }
}

impl Decoder {
    /// Prepares for a new genome; the kits of earlier ones are forgotten.
    pub fn begin(&mut self, plant: &Plant) {
        if self.calendars.of_resource.is_empty() {
            self.calendars = plant.calendars.clone();
        }
        self.kits.reset(plant.model.resources.len());
        self.first_uses.clear();
        self.first_uses.resize(plant.model.resources.len(), UNUSED);
        for (machine, resource) in (0..).zip(&plant.model.resources) {
            let Some(state) = &resource.set_up_for else { continue };
            let (kind, kit) =
                (plant.first_kinds[state.product as usize] + state.step, self.kits.of(&state.tools));
            for held in state.tools.iter().chain([&machine]) {
                self.first_uses[*held as usize] =
                    Use { machine, kind, product: state.product, kit, ..UNUSED };
            }
        }
        self.rewind(plant, 0);
    }

    /// Keeps the first `count` lots with their times, and forgets the rest.
    pub fn rewind(&mut self, plant: &Plant, count: usize) {
        self.lots.truncate(count);
        self.uses.clone_from(&self.first_uses);
        self.progress.clear();
        self.progress
            .resize(plant.tasks.len(), Progress { made: 0, end: 0, latest: NONE, has_changed: false });
        self.materials_taken.clear();
        self.materials_taken.resize(plant.model.materials.len(), 0);
        self.measures = Measures::default();
        (0..count).for_each(|place| self.record(plant, place));
    }

    /// Whether an order's last lot has been listed.
    pub fn is_complete(&self, plant: &Plant, order: u32) -> bool {
        let last = plant.tasks_of(order).end - 1;
        self.progress[last].made == plant.tasks[last].pieces
    }

    /// Whether the pieces and the orders that a lot needs have been listed.
    #[inline]
    pub fn may_list(&self, plant: &Plant, gene: &Gene) -> bool {
        let (index, task) = (gene.task as usize, &plant.tasks[gene.task as usize]);
        if task.is_entry {
            return plant.model.orders[task.order as usize]
                .after
                .iter()
                .all(|&order| self.is_complete(plant, order));
        }
        self.progress[index].made + gene.quantity <= task.stock + self.progress[index - 1].made
    }

    /// Schedules a lot for which [`Self::may_list`] holds. Times that it brings along are kept if nothing
    /// that they depend on has changed.
    #[inline]
    pub fn append(&mut self, plant: &Plant, lot: &Slot) {
        let index = lot.gene.task as usize;
        let task = &plant.tasks[index];
        let gate = self.gate(plant, task, lot.gene.quantity);
        let has_changed =
            self.progress[index].has_changed || (!task.is_entry && self.progress[index - 1].has_changed);
        let is_current = lot.free >= 0
            && !has_changed
            && gate == lot.gate
            && (lot.free, lot.setup) == self.free_and_setup(plant, task, lot);
        if is_current {
            self.lots.push(*lot);
        } else {
            let timed = match lot.gene.option {
                NONE => self.best_choice(plant, lot.gene, gate),
                _ => self.timed(plant, self.equipped(plant, lot.gene, gate)),
            };
            self.progress[index].has_changed |= lot.free < 0 || timed.start != lot.start;
            self.lots.push(timed);
        }
        self.record(plant, self.lots.len() - 1);
    }

    #[inline]
    pub(super) fn gate(&self, plant: &Plant, task: &Task, quantity: Pieces) -> Ticks {
        let mut gate = 0;
        if task.is_entry {
            let order = &plant.model.orders[task.order as usize];
            let ends = order.after.iter().map(|&earlier| self.progress[plant.tasks_of(earlier).end - 1].end);
            gate = ends.fold(order.release, Ticks::max);
        }
        if !self.materials_taken.is_empty() {
            for need in &plant.operation(task).needs {
                let total = self.materials_taken[need.material as usize] + need.per_piece * quantity;
                gate = gate.max(plant.arrival(need.material, total));
            }
        }
        gate
    }

    #[inline]
    fn free_and_setup(&self, plant: &Plant, task: &Task, lot: &Slot) -> (Ticks, Ticks) {
        if !lot.holds {
            return (0, 0);
        }
        let last = &self.uses[lot.machine as usize];
        let mut free = last.end;
        let mut is_set_up = last.kind == task.kind && last.kit == lot.gene.kit && last.machine == lot.machine;
        if lot.gene.kit != 0 {
            for tool in self.kits.tools(lot.gene.kit).iter().map(|&tool| &self.uses[tool as usize]) {
                free = free.max(tool.end);
                is_set_up &= tool.machine == lot.machine;
            }
        }
        if is_set_up {
            return (free, 0);
        }
        let own = || plant.operation(task).machines[lot.gene.option as usize].setup;
        (free, plant.changeover(lot.machine, last.product, task.product).unwrap_or_else(own))
    }

    /// A lot with all that follows from its machine and tools, but no calendar or times yet.
    #[inline]
    pub(super) fn equipped(&self, plant: &Plant, gene: Gene, gate: Ticks) -> Slot {
        let task = &plant.tasks[gene.task as usize];
        let option = plant.operation(task).machines[gene.option as usize];
        let holds = option.unit_time > 0 || option.setup > 0;
        let mut lot =
            Slot { machine: option.machine, unit_time: option.unit_time, holds, gate, ..gene.into() };
        (lot.free, lot.setup) = self.free_and_setup(plant, task, &lot);
        lot
    }

    /// Completes a lot from [`Self::equipped`].
    #[inline]
    pub(super) fn timed(&mut self, plant: &Plant, mut lot: Slot) -> Slot {
        let index = lot.gene.task as usize;
        let task = &plant.tasks[index];
        if lot.holds {
            let mut held = self.kits.tools(lot.gene.kit).iter().chain([&lot.machine]);
            let joined =
                held.try_fold(ALWAYS, |calendar, &held| self.calendars.with(&plant.model, calendar, held));
            lot.calendar = joined.unwrap_or(ALWAYS);
        }
        let calendar = self.calendars.get(lot.calendar);
        let mut ready_work = calendar.work_before(lot.free) + lot.setup;
        if lot.gate > 0 {
            ready_work = ready_work.max(calendar.work_before(lot.gate));
        }
        if !lot.gene.is_loose() {
            ready_work = ready_work.max(calendar.work_before(plant.model.pins[lot.gene.pin as usize].start));
        }
        (lot.work_before, lot.start) = (ready_work, calendar.start_after(ready_work));
        if !task.is_entry {
            let lots_of = |task: usize| Siblings { lots: &self.lots, next: self.progress[task].latest };
            let (quantity, unit_time) = (lot.gene.quantity, lot.unit_time);
            let demand =
                Demand { quantity, unit_time, calendar: lot.calendar, ready_work, ready_time: lot.start };
            let pool = Pool {
                stock: task.stock,
                transfer: plant.tasks[index - 1].transfer,
                suppliers: lots_of(index - 1),
                rivals: lots_of(index),
                calendars: &self.calendars,
            };
            lot.work_before = self.flow.earliest(demand, pool);
            lot.waits_for_pieces = lot.work_before > ready_work;
            if lot.waits_for_pieces {
                lot.start = calendar.start_after(lot.work_before);
            }
        }
        lot.end = if lot.unit_time == 0 { lot.start } else { calendar.end_of(lot.work_before + lot.work()) };
        lot
    }

    #[inline]
    fn record(&mut self, plant: &Plant, place: usize) {
        let lot = &mut self.lots[place];
        let Gene { quantity, kit, .. } = lot.gene;
        let (task, progress) =
            (&plant.tasks[lot.gene.task as usize], &mut self.progress[lot.gene.task as usize]);
        lot.sibling = std::mem::replace(&mut progress.latest, place as u32);
        progress.made += quantity;
        progress.end = progress.end.max(lot.end);
        if lot.holds {
            let load = self.uses[lot.machine as usize].load + lot.work();
            let last =
                Use { end: lot.end, load, machine: lot.machine, kind: task.kind, product: task.product, kit };
            self.uses[lot.machine as usize] = last;
            if kit != 0 {
                for &tool in self.kits.tools(kit) {
                    self.uses[tool as usize] = Use { load: self.uses[tool as usize].load, ..last };
                }
            }
        }
        if !self.materials_taken.is_empty() {
            for need in &plant.operation(task).needs {
                self.materials_taken[need.material as usize] += need.per_piece * quantity;
            }
        }
        let measures = &mut self.measures;
        measures.makespan = measures.makespan.max(lot.end);
        measures.setup += lot.setup;
        if !lot.gene.is_loose() {
            measures.violation += (lot.start - plant.model.pins[lot.gene.pin as usize].start) as f64;
        }
        if task.is_last && progress.made == task.pieces {
            let order = &plant.model.orders[task.order as usize];
            measures.completion += progress.end as f64;
            measures.tardiness +=
                order.due.map_or(0.0, |due| order.weight * (progress.end - due).max(0) as f64);
        }
    }

    /// The schedule so far. A pin is shown where it must be, so that the checker names what is in its way.
    pub fn schedule(&self, plant: &Plant) -> Vec<Lot> {
        let describe = |lot: &Slot| {
            let (task, calendar) = (&plant.tasks[lot.gene.task as usize], self.calendars.get(lot.calendar));
            let start = plant.model.pins.get(lot.gene.pin as usize).map_or(lot.start, |pin| pin.start);
            let work_before = calendar.work_before(start);
            Lot {
                order: task.order,
                step: task.step,
                quantity: lot.gene.quantity,
                machine: lot.machine,
                tools: self.kits.tools(lot.gene.kit).to_vec(),
                setup_start: calendar.start_after((work_before - lot.setup).max(0)).min(start),
                start,
                end: if lot.unit_time == 0 { start } else { calendar.end_of(work_before + lot.work()) },
            }
        };
        self.lots.iter().map(describe).collect()
    }
}
