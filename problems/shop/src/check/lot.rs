//! The rules that concern one lot alone.

use std::rc::Rc;

use gyre_shared::BrokenRule;

use super::flow::Stream;
use super::require;
use crate::model::{Lot, MAX_TICKS, MachineOption, Model};
use crate::uptime::{Uptime, Uptimes};

/// A lot that is right in itself.
pub(super) struct Placed<'a> {
    pub lot: &'a Lot,
    pub option: &'a MachineOption,
    pub uptime: Rc<Uptime>,
}

impl<'a> Placed<'a> {
    pub(super) fn new(model: &'a Model, lot: &'a Lot, uptimes: &mut Uptimes<'_>) -> Result<Self, BrokenRule> {
        require!((lot.order as usize) < model.orders.len(), "unknown name: a lot belongs to no order");
        let label = || model.label(lot.order, lot.step);
        let Some(operation) = model.route_of(lot.order as usize).get(lot.step as usize) else {
            return Err(BrokenRule(format!("unknown name: {} does not exist", label())));
        };
        require!(
            lot.tools
                .iter()
                .chain([&lot.machine])
                .all(|&resource| (resource as usize) < model.resources.len()),
            "unknown name: {} uses a resource that does not exist",
            label()
        );
        require!(
            (1..=model.orders[lot.order as usize].quantity).contains(&lot.quantity),
            "quantity: {} has a lot of {} pieces, which is not between 1 and the order's quantity",
            label(),
            lot.quantity
        );
        require!(
            0 <= lot.setup_start
                && lot.setup_start <= lot.start
                && lot.start <= lot.end
                && lot.end <= MAX_TICKS,
            "times: {} has setup_start {}, start {} and end {}, which must rise from 0 to at most {}",
            label(),
            model.time(lot.setup_start),
            model.time(lot.start),
            model.time(lot.end),
            model.time(MAX_TICKS)
        );

        let mut options = operation.machines.iter().filter(|option| option.machine == lot.machine).peekable();
        let Some(unit_time) = options.peek().map(|option| option.unit_time) else {
            return Err(BrokenRule(format!(
                "machine: {} cannot do {}",
                model.resource_label(lot.machine),
                label()
            )));
        };
        require!(
            lot.tools.len() == operation.tool_groups.len(),
            "tools: {} has {} tools, but needs one from each of {} groups",
            label(),
            lot.tools.len(),
            operation.tool_groups.len()
        );
        for (index, (&tool, group)) in lot.tools.iter().zip(&operation.tool_groups).enumerate() {
            let name = || model.resource_label(tool);
            require!(
                group.contains(&tool),
                "tools: {} is not in tool group {} of {}",
                name(),
                index + 1,
                label()
            );
            let is_distinct = tool != lot.machine && !lot.tools[..index].contains(&tool);
            require!(is_distinct, "tools: {} uses {} twice", label(), name());
        }

        let uptime = uptimes.of(lot.machine, &lot.tools);
        let work = uptime.work_between(lot.start, lot.end);
        // The setup depends on the lot before, so it is checked with the resources.
        let fits = |&&MachineOption { unit_time, machine: _, setup: _ }: &&MachineOption| {
            unit_time.checked_mul(lot.quantity) == Some(work)
        };
        match options.find(fits) {
            Some(option) => Ok(Self { lot, option, uptime }),
            None => Err(BrokenRule(format!(
                "working time: {} works for {} between {} and {}, which is not quantity {} × unit time {}",
                label(),
                model.time(work),
                model.time(lot.start),
                model.time(lot.end),
                lot.quantity,
                model.time(unit_time)
            ))),
        }
    }

    pub(super) fn stream(&self) -> Stream<'_> {
        Stream::new(&self.uptime, self.lot.start, self.lot.quantity, self.option.unit_time)
    }
}
