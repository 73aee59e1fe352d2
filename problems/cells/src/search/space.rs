//! A plant laid out in flat tables for the search.

use std::ops::Range;

use gyre_shared::Fault;

use super::arrange::{arrange, check_hours};
use super::prices::Prices;
use crate::model::{Layout, Method, Plant, Point, TICKS_PER_HOUR, TICKS_PER_SECOND, Ticks};

/// An operation of a part in demand: the unit of routing. The steps of a part are consecutive.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub part: usize,
    pub operation: usize,
    pub is_last: bool,
    pub methods: Vec<Method>,
    /// One for each order of the part.
    pub tasks: Vec<usize>,
}

/// A step of one order: the unit of simulation. The tasks of an order are consecutive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    pub order: usize,
    pub quantity: u64,
    pub pieces_per_trip: u64,
    /// Where its lots begin, in a table that has room for one on each machine that it could use.
    pub first_lot: usize,
}

/// All that the search needs to know, and that no solution changes.
#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub(super) plant: Plant,
    pub(super) prices: Prices,
    pub(super) steps: Vec<Step>,
    pub(super) tasks: Vec<Task>,
    pub(super) tasks_of_order: Vec<Range<usize>>,
    pub(super) lot_slots: usize,
    /// The steps that each type can do.
    pub(super) steps_of_type: Vec<Vec<usize>>,
    /// Step numbers, each the more often the more work it is.
    pub(super) step_lottery: Vec<usize>,
    /// The time that one machine of each type has in the period.
    pub(super) capacities: Vec<Ticks>,
    /// The positions that are not fixed.
    pub(super) movable: Vec<usize>,
    /// An allowed layout: today's, if that is one.
    pub(super) first_layout: Layout,
    /// The time of one trip, in a row for each destination whose last entry is from the store.
    travel: Vec<Ticks>,
}

impl Space {
    /// Fails if no layout keeps the plant's limits.
    pub fn new(plant: Plant) -> Result<Self, Fault> {
        let owned: Vec<usize> = plant.types.iter().map(|machine| machine.owned).collect();
        let first_layout = arrange(&plant, &plant.current_layout(), &owned)?;
        check_hours(&plant)?;
        let (mut steps, mut steps_of_part) = (Vec::new(), Vec::new());
        let mut steps_of_type = vec![Vec::new(); plant.types.len()];
        for (index, part) in plant.parts.iter().enumerate() {
            let first = steps.len();
            for (operation, ways) in part.operations.iter().enumerate().filter(|_| part.demand > 0) {
                ways.options.iter().for_each(|method| steps_of_type[method.machine_type].push(steps.len()));
                let (is_last, methods) = (operation + 1 == part.operations.len(), ways.options.clone());
                steps.push(Step { part: index, operation, is_last, methods, tasks: Vec::new() });
            }
            steps_of_part.push(first..steps.len());
        }
        let (mut tasks, mut tasks_of_order, mut lot_slots) = (Vec::new(), Vec::new(), 0);
        for (index, order) in plant.orders.iter().enumerate() {
            let first = tasks.len();
            let pieces_per_trip = plant.parts[order.part].pieces_per_trip.unwrap_or(order.quantity);
            for step in &mut steps[steps_of_part[order.part].clone()] {
                step.tasks.push(tasks.len());
                tasks.push(Task {
                    order: index,
                    quantity: order.quantity,
                    pieces_per_trip,
                    first_lot: lot_slots,
                });
                lot_slots +=
                    step.methods.iter().map(|m| plant.types[m.machine_type].max_count).fold(0, usize::max);
            }
            tasks_of_order.push(first..tasks.len());
        }
        let capacity = |hours: f64| (hours * plant.years * TICKS_PER_HOUR + 0.5) as Ticks;
        Ok(Self {
            prices: Prices::new(&plant),
            step_lottery: lottery(&plant, &steps),
            capacities: plant.types.iter().map(|t| t.hours_per_year.map_or(Ticks::MAX, capacity)).collect(),
            movable: (0..plant.positions.len()).filter(|&at| !plant.positions[at].is_fixed).collect(),
            travel: travel_times(&plant),
            plant,
            steps,
            tasks,
            tasks_of_order,
            lot_slots,
            steps_of_type,
            first_layout,
        })
    }

    /// The most lots that a solution can have.
    pub fn most_lots(&self) -> usize {
        self.lot_slots
    }

    /// The time of one trip to `position` from each position, and last from the store.
    #[inline]
    pub(super) fn trips_to(&self, position: usize) -> &[Ticks] {
        let width = self.plant.positions.len() + 1;
        &self.travel[position * width..][..width]
    }
}

#[inline]
pub(super) fn to_ticks(seconds: f64) -> Ticks {
    (seconds * TICKS_PER_SECOND + 0.5) as i64 as Ticks
}

fn travel_times(plant: &Plant) -> Vec<Ticks> {
    let mut times = Vec::new();
    for to in &plant.positions {
        let trip = |from: Point, factor: f64| {
            let (across, along) = (from.x - to.point.x, from.y - to.point.y);
            to_ticks((across * across + along * along).sqrt() / plant.metres_per_second * factor)
        };
        let factor_from = |cell: usize| if cell == to.cell { 1.0 } else { plant.inter_cell_factor };
        times.extend(plant.positions.iter().map(|from| trip(from.point, factor_from(from.cell))));
        times.push(plant.store.map_or(0, |store| trip(store, plant.inter_cell_factor)));
    }
    times
}

/// Tickets go by the root of the work: long steps matter most, but short ones must get their turn.
fn lottery(plant: &Plant, steps: &[Step]) -> Vec<usize> {
    let weight = |step: &Step| {
        let pieces = plant.parts[step.part].demand as f64;
        let times =
            step.methods.iter().map(|method| method.setup_seconds + pieces * method.seconds_per_piece);
        (1.0 + times.fold(f64::INFINITY, f64::min)).sqrt()
    };
    let mean = steps.iter().map(weight).sum::<f64>() / steps.len() as f64;
    let tickets = |step: &Step| 1 + (4.0 * weight(step) / mean) as usize;
    steps.iter().enumerate().flat_map(|(index, step)| std::iter::repeat_n(index, tickets(step))).collect()
}
