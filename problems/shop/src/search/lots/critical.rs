//! The lots on the chains that cause the makespan, a late order or a late pin.

use super::current::Current;
use super::plant::Plant;
use super::slot::Kits;
use crate::model::{Ticks, Weights};

#[derive(Default)]
pub struct Critical {
    /// Places in the list.
    pub places: Vec<u32>,
    /// By resource: the end that a critical lot waited for.
    awaited_end: Vec<Ticks>,
    /// By task: whether a critical lot waited for its pieces, or its order's end.
    is_awaited: Vec<bool>,
}

impl Critical {
    pub fn find(&mut self, plant: &Plant, current: &Current, kits: &Kits, weights: Weights) {
        self.places.clear();
        self.awaited_end.clear();
        self.awaited_end.resize(plant.model.resources.len(), -1);
        self.is_awaited.clear();
        self.is_awaited.resize(plant.tasks.len(), false);
        let seeks_validity = current.measures.violation > 0.0;
        for (place, lot) in current.lots.iter().enumerate().rev() {
            let (index, task) = (lot.gene.task as usize, &plant.tasks[lot.gene.task as usize]);
            let order = &plant.model.orders[task.order as usize];
            let held = || kits.tools(lot.gene.kit).iter().chain([&lot.machine]).map(|&held| held as usize);
            let costs = match seeks_validity {
                true => plant.model.pins.get(lot.gene.pin as usize).is_some_and(|pin| lot.start > pin.start),
                false => {
                    (weights.makespan > 0.0 && lot.end == current.measures.makespan)
                        || (weights.tardiness > 0.0
                            && task.is_last
                            && order.due.is_some_and(|due| lot.end > due))
                }
            };
            if !(costs
                || self.is_awaited[index]
                || held().any(|resource| self.awaited_end[resource] == lot.end))
            {
                continue;
            }
            self.places.push(place as u32);
            if lot.waits_for_pieces {
                self.is_awaited[index - 1] = true;
            } else if lot.gate > lot.free + lot.setup {
                order
                    .after
                    .iter()
                    .for_each(|&earlier| self.is_awaited[plant.tasks_of(earlier).end - 1] = true);
            } else {
                held().for_each(|resource| self.awaited_end[resource] = lot.free);
            }
        }
    }
}
