//! The plan that a local search stands on, and the incremental evaluation of an edit to it.

use super::decoder::{Decoder, Measures};
use super::edit::{Edit, key_of};
use super::plant::Plant;
use super::slot::{Gene, NONE, Slot};
use crate::model::{Ticks, Weights};

/// A tick by which a pin is late costs as much as this many ticks of every measure.
const VIOLATION_COST: f64 = 1e6;

/// What the search minimises: the objective, and a little more that gives its plateaus a slope.
#[derive(Clone, Copy, Debug)]
pub struct Energy {
    pub weights: Weights,
    /// For each tick of each order's end.
    pub per_completion: f64,
    /// For each tick of work or setup.
    pub per_work: f64,
}

impl Energy {
    /// The objective alone.
    pub fn plain(weights: Weights) -> Self {
        Self { weights, per_completion: 0.0, per_work: 0.0 }
    }

    #[inline]
    pub fn of_measures(&self, measures: &Measures) -> f64 {
        let Weights { makespan, tardiness, setup } = self.weights;
        measures.weighted(self.weights)
            + VIOLATION_COST * (makespan + tardiness + setup + 1e-6) * measures.violation
    }

    pub fn of(&self, decoder: &Decoder) -> f64 {
        let work: Ticks = decoder.uses.iter().map(|last| last.load).sum::<Ticks>() + decoder.measures.setup;
        self.of_measures(&decoder.measures)
            + self.per_completion * decoder.measures.completion
            + self.per_work * work as f64
    }
}

#[derive(Default)]
pub struct Current {
    pub lots: Vec<Slot>,
    pub measures: Measures,
    /// By task: the place of its last lot.
    pub latest: Vec<u32>,
    /// By machine: the working time of its lots.
    loads: Vec<Ticks>,
    trial_loads: Vec<Ticks>,
    /// How many of the decoder's lots are the same as `lots`.
    shared: usize,
}

impl Current {
    /// Stands on the complete plan in the decoder, which agreed with the last one before place `from`.
    pub fn accept(&mut self, decoder: &mut Decoder, from: usize) {
        std::mem::swap(&mut self.lots, &mut decoder.lots);
        self.shared = from;
        self.measures = decoder.measures;
        self.latest.clear();
        self.latest.extend(decoder.progress.iter().map(|progress| progress.latest));
        self.loads.clear();
        self.loads.extend(decoder.uses.iter().map(|last| last.load));
    }

    /// Decodes the edited list from place `from` on. Gives up, and returns `false`, if the list is
    /// impossible or as soon as a bound shows that its objective must exceed `limit`.
    pub fn try_edit(
        &mut self,
        plant: &Plant,
        edit: &Edit,
        from: usize,
        (energy, limit): (&Energy, f64),
        decoder: &mut Decoder,
    ) -> bool {
        decoder.lots.truncate(self.shared.min(from));
        decoder.lots.extend_from_slice(&self.lots[decoder.lots.len()..from]);
        decoder.rewind(plant, from);
        self.shared = from;
        self.note_changes(edit, decoder);
        let reopened = |place: usize, lot: &Slot| match edit.reopened.contains(&place) && lot.gene.is_loose()
        {
            true => Some(Slot::from(Gene { option: NONE, ..lot.gene })),
            false => None,
        };
        let mut append = |lot: &Slot| {
            if !decoder.may_list(plant, &lot.gene) {
                return false;
            }
            decoder.append(plant, lot);
            let lot = &decoder.lots[decoder.lots.len() - 1];
            let work_left = self.trial_loads[lot.machine as usize] - decoder.uses[lot.machine as usize].load;
            let after = if lot.holds { work_left } else { 0 }.max(plant.tasks[lot.gene.task as usize].tail);
            let makespan = decoder.measures.makespan.max(lot.end + after);
            energy.of_measures(&Measures { makespan, ..decoder.measures }) <= limit
        };
        let mut entries = edit.entries.iter().skip_while(|entry| (entry.key / 2) < from as u32).peekable();
        for place in from..=self.lots.len() {
            while let Some(entry) = entries.next_if(|entry| entry.key <= key_of(place)) {
                let kept = entry.is_unchanged(&self.lots).then(|| &self.lots[place]);
                if !append(&kept.map_or(entry.gene.into(), |lot| reopened(place, lot).unwrap_or(*lot))) {
                    return false;
                }
            }
            let other = self.lots.get(place).filter(|lot| !edit.tasks.contains(&(lot.gene.task as usize)));
            if other.is_some_and(|lot| !append(reopened(place, lot).as_ref().unwrap_or(lot))) {
                return false;
            }
        }
        true
    }

    /// Tells the decoder which tasks' times cannot be kept, and finds the work that stays on each machine.
    fn note_changes(&mut self, edit: &Edit, decoder: &mut Decoder) {
        self.trial_loads.clone_from(&self.loads);
        for entry in edit.entries.iter().filter(|entry| !entry.is_unchanged(&self.lots)) {
            decoder.progress[entry.gene.task as usize].has_changed = true;
            if let Some(old) = self.lots.get(entry.origin as usize) {
                let staying = if old.gene.option == entry.gene.option { entry.gene.quantity } else { 0 };
                self.trial_loads[old.machine as usize] += (staying - old.gene.quantity) * old.unit_time;
            }
        }
        for place in edit.removed.iter().map(|&place| place as usize).chain(edit.reopened.clone()) {
            let Some(old) = self.lots.get(place) else { break };
            self.trial_loads[old.machine as usize] -= old.work();
        }
    }

    /// Lists the lots by start as far as that changes no time, so that near in the list is near in time.
    pub fn sort_by_time(&mut self, plant: &Plant, decoder: &mut Decoder) {
        let model = &plant.model;
        let (mut by_resource, mut by_task) = (vec![0; model.resources.len()], vec![0; plant.tasks.len() + 1]);
        let mut by_material = vec![0; model.materials.len()];
        let mut keyed: Vec<(Ticks, Gene)> = Vec::with_capacity(self.lots.len());
        for lot in &self.lots {
            let (index, task) = (lot.gene.task as usize, &plant.tasks[lot.gene.task as usize]);
            let held =
                || decoder.kits.tools(lot.gene.kit).iter().chain([&lot.machine]).map(|&held| held as usize);
            let materials = || plant.operation(task).needs.iter().map(|need| need.material as usize);
            let around = index - usize::from(task.step > 0)..=index + usize::from(!task.is_last);
            let earlier =
                model.orders[task.order as usize].after.iter().map(|&order| plant.tasks_of(order).end - 1);
            let key = (around.chain(earlier.filter(|_| task.is_entry)).map(|task| by_task[task]))
                .chain(held().map(|resource| by_resource[resource]))
                .chain(materials().map(|material| by_material[material]))
                .fold(lot.start, Ticks::max);
            by_task[index] = key;
            held().for_each(|resource| by_resource[resource] = key);
            materials().for_each(|material| by_material[material] = key);
            keyed.push((key, lot.gene));
        }
        keyed.sort_by_key(|&(key, _)| key);
        decoder.rewind(plant, 0);
        keyed.into_iter().for_each(|(_, gene)| decoder.append(plant, &gene.into()));
        self.accept(decoder, 0);
    }
}
