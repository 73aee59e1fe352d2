//! The rules of the shop, applied to a finished schedule. Nothing here is shared with the search.

pub(crate) mod flow;
mod lot;
mod orders;
mod refine;
mod resources;
pub(crate) mod stocks;

use gyre_shared::BrokenRule;

use crate::Shop;
use crate::document::{Decimal, quoted};
use crate::model::{Lot, Model, Operation, Ticks, Weights};
use crate::schedule::Schedule;
use crate::uptime::Uptimes;
use lot::Placed;

/// Returns a [`BrokenRule`] with the given message unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err(gyre_shared::BrokenRule(format!($($message)+)));
        }
    };
}
pub(crate) use require;

impl Shop {
    /// The objective of a schedule, or the first rule that it breaks.
    pub(crate) fn check_schedule(&self, schedule: &Schedule) -> Result<f64, BrokenRule> {
        let model = refine::to_suit(&self.model, schedule)?;
        objective(&model, &schedule.resolve(&model)?)
    }

    /// As [`Self::check_schedule`], for lots in the model's own terms.
    pub(crate) fn check_lots(&self, lots: &[Lot]) -> Result<f64, BrokenRule> {
        objective(&self.model, lots)
    }
}

fn objective(model: &Model, lots: &[Lot]) -> Result<f64, BrokenRule> {
    // The modules below check the rules of the other fields. Their patterns name every field too.
    #[rustfmt::skip]
    let Model {
        ticks_per_unit, weights, resources, orders,
        seeks_front: _, lot_sizes: _, products: _, changeovers: _, materials: _, pins: _,
    } = model;
    let mut uptimes = Uptimes::new(resources);
    let placed =
        lots.iter().map(|lot| Placed::new(model, lot, &mut uptimes)).collect::<Result<Vec<_>, _>>()?;
    let ends = orders::check(model, &placed)?;
    let setup = resources::check(model, &placed)?;
    stocks::check(model, lots)?;

    let makespan = lots.iter().map(|lot| lot.end).max().unwrap_or(0);
    let lateness = orders
        .iter()
        .zip(ends)
        .filter_map(|(order, end)| Some(order.weight * (end? - order.due?).max(0) as f64));
    let Weights { makespan: for_makespan, tardiness: for_tardiness, setup: for_setup } = weights;
    let ticks = for_makespan * makespan as f64 + for_tardiness * lateness.sum::<f64>() + for_setup * setup;
    Ok(without_noise(ticks / *ticks_per_unit as f64))
}

/// Turns 0.30000000000000004 into 0.3.
fn without_noise(value: f64) -> f64 {
    if value < 1e8 { format!("{value:.14e}").parse().unwrap_or(value) } else { value }
}

impl Model {
    /// Ticks in the user's time unit.
    pub(crate) fn time(&self, ticks: Ticks) -> Decimal {
        Decimal::new(ticks, self.ticks_per_unit.ilog10())
    }

    /// An order's operation.
    pub(crate) fn operation_at(&self, order: u32, step: u32) -> &Operation {
        &self.route_of(order as usize)[step as usize]
    }

    /// An order's operation as messages name it.
    pub(crate) fn label(&self, order: u32, step: u32) -> String {
        format!("order {} operation {}", quoted(&self.orders[order as usize].name), u64::from(step) + 1)
    }

    /// A resource as messages name it.
    pub(crate) fn resource_label(&self, resource: u32) -> String {
        quoted(&self.resources[resource as usize].name)
    }
}
