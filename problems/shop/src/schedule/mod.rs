//! A schedule as users see it, in their names and time unit.

mod tables;

use std::collections::HashMap;

use gyre_shared::BrokenRule;
use serde::{Deserialize, Serialize};

use crate::Shop;
use crate::document::{Date, Decimal, quoted};
use crate::model::{Lot, MAX_TICKS, Model, Name, Ticks};

/// A shop's solution: the `lots` of result.json.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    /// The date of time 0, so that a later plan can tell how far the clock has moved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) start: Option<Date>,
    pub(crate) lots: Vec<ScheduledLot>,
}

/// A lot of a [`Schedule`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ScheduledLot {
    pub order: Name,
    /// The place in the route, from 1.
    pub operation: i64,
    /// A decimal, so that a fraction of a piece is a broken rule and not an unreadable file.
    pub quantity: Decimal,
    pub machine: Name,
    #[serde(default)]
    pub tools: Vec<Name>,
    pub setup_start: Decimal,
    pub start: Decimal,
    pub end: Decimal,
}

/// A model's orders and resources by name.
struct Indices<'a> {
    orders: HashMap<&'a str, u32>,
    resources: HashMap<&'a str, u32>,
}

impl<'a> Indices<'a> {
    fn new(model: &'a Model) -> Self {
        Self {
            orders: model.orders.iter().map(|order| &*order.name).zip(0..).collect(),
            resources: model.resources.iter().map(|resource| &*resource.name).zip(0..).collect(),
        }
    }
}

impl ScheduledLot {
    fn step(&self) -> Option<u32> {
        u32::try_from(self.operation).ok()?.checked_sub(1)
    }

    fn resolve(&self, index: &Indices<'_>, places: u32) -> Result<Lot, BrokenRule> {
        let broken = |rule: &str, what: &str| {
            BrokenRule(format!("{rule}: order {} operation {} {what}", quoted(&self.order), self.operation))
        };
        let resource = |name: &Name| {
            let unknown = || broken("unknown name", &format!("uses {}, which is no resource", quoted(name)));
            index.resources.get(&**name).copied().ok_or_else(unknown)
        };
        let ticks = |time: Decimal| {
            time.scaled(places).ok_or_else(|| broken("times", "has a time that is too large"))
        };
        Ok(Lot {
            order: *index
                .orders
                .get(&*self.order)
                .ok_or_else(|| broken("unknown name", "belongs to no order"))?,
            step: self.step().ok_or_else(|| broken("unknown name", "does not exist"))?,
            quantity: self.quantity.whole().ok_or_else(|| broken("quantity", "has a fraction of a piece"))?,
            machine: resource(&self.machine)?,
            tools: self.tools.iter().map(resource).collect::<Result<_, _>>()?,
            setup_start: ticks(self.setup_start)?,
            start: ticks(self.start)?,
            end: ticks(self.end)?,
        })
    }
}

impl Schedule {
    /// The lots in a model's indices and ticks.
    pub(crate) fn resolve(&self, model: &Model) -> Result<Vec<Lot>, BrokenRule> {
        let (index, places) = (Indices::new(model), model.ticks_per_unit.ilog10());
        let mut lots = Vec::with_capacity(self.lots.len());
        for lot in &self.lots {
            lots.push(lot.resolve(&index, places)?);
        }
        Ok(lots)
    }
}

impl Shop {
    /// Lots in the user's terms, in the same order. That order decides between lots of no length that
    /// share an instant.
    pub(crate) fn schedule_of(&self, lots: &[Lot]) -> Schedule {
        let model = &*self.model;
        let resource = |&index: &u32| model.resources[index as usize].name.clone();
        let lots = lots.iter().map(|lot| ScheduledLot {
            order: model.orders[lot.order as usize].name.clone(),
            operation: i64::from(lot.step) + 1,
            quantity: lot.quantity.into(),
            machine: resource(&lot.machine),
            tools: lot.tools.iter().map(resource).collect(),
            setup_start: model.time(lot.setup_start),
            start: model.time(lot.start),
            end: model.time(lot.end),
        });
        Schedule { start: self.start, lots: lots.collect() }
    }

    /// The lots of an earlier result whose operation still exists and can still run on their machine.
    ///
    /// Each has a positive quantity and one tool from each group: the earlier one if it is still there.
    /// Times count from today's start, so they can be negative. Nothing else is promised: quantities
    /// need not add up, and tools need not differ.
    pub(crate) fn surviving_lots(&self, earlier: &Schedule) -> Vec<Lot> {
        let model = &*self.model;
        let index = Indices::new(model);
        let shift = earlier.start.and_then(|start| self.offset_of(start)).unwrap_or(0.0);
        let ticks = |time: Decimal| {
            (((time.to_f64() + shift) * model.ticks_per_unit as f64).round() as Ticks)
                .clamp(-MAX_TICKS, MAX_TICKS)
        };
        let survivor = |lot: &ScheduledLot| {
            let (order, step) = (*index.orders.get(&*lot.order)?, lot.step()?);
            let operation = model.route_of(order as usize).get(step as usize)?;
            let machine = *index.resources.get(&*lot.machine)?;
            operation.machines.iter().find(|option| option.machine == machine)?;
            let known = |name: &Name| index.resources.get(&**name).copied();
            let tool = |(place, group): (usize, &Vec<u32>)| {
                let mut used = lot.tools.get(place).into_iter().chain(&lot.tools).filter_map(known);
                used.find(|tool| group.contains(tool)).unwrap_or(group[0])
            };
            let quantity = lot.quantity.whole().filter(|&pieces| pieces > 0)?;
            Some(Lot {
                order,
                step,
                quantity: quantity.min(model.orders[order as usize].quantity),
                machine,
                tools: operation.tool_groups.iter().enumerate().map(tool).collect(),
                setup_start: ticks(lot.setup_start),
                start: ticks(lot.start),
                end: ticks(lot.end),
            })
        };
        earlier.lots.iter().filter_map(survivor).collect()
    }
}
