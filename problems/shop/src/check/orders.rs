//! The rules that concern the lots of one order: quantities, sizes, pins, flow and the earliest start.

use std::collections::HashSet;

use gyre_shared::BrokenRule;

use super::flow::{self, FlowFault};
use super::lot::Placed;
use super::require;
use crate::document::quoted;
use crate::model::{LotSizes, Model, Operation, Order, Pieces, Ticks};

/// The lots, grouped by operation.
struct ByOperation<'a> {
    lots: Vec<&'a Placed<'a>>,
    /// The number of each order's first operation.
    first_operation: Vec<usize>,
    /// Where each operation's lots begin, and where the last one's end.
    first_lot: Vec<usize>,
}

impl<'a> ByOperation<'a> {
    fn new(model: &Model, placed: &'a [Placed<'a>]) -> Self {
        let first_operation = running_sums((0..model.orders.len()).map(|order| model.route_of(order).len()));
        let number =
            |placed: &Placed<'_>| first_operation[placed.lot.order as usize] + placed.lot.step as usize;
        let mut counts = vec![0; model.operation_count()];
        placed.iter().for_each(|lot| counts[number(lot)] += 1);
        let first_lot = running_sums(counts.into_iter());
        let (mut lots, mut next): (Vec<_>, _) = (placed.iter().collect(), first_lot.clone());
        for lot in placed {
            lots[next[number(lot)]] = lot;
            next[number(lot)] += 1;
        }
        Self { lots, first_operation, first_lot }
    }

    fn of(&self, order: u32, step: u32) -> &[&'a Placed<'a>] {
        let number = self.first_operation[order as usize] + step as usize;
        &self.lots[self.first_lot[number]..self.first_lot[number + 1]]
    }
}

fn running_sums(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut sums = vec![0];
    counts.for_each(|count| sums.push(sums[sums.len() - 1] + count));
    sums
}

fn steps(model: &Model, order: u32) -> std::ops::Range<u32> {
    0..model.route_of(order as usize).len() as u32
}

/// Returns when each order ends, or nothing for one that was finished before the plan began.
pub(super) fn check(model: &Model, placed: &[Placed<'_>]) -> Result<Vec<Option<Ticks>>, BrokenRule> {
    let lots = ByOperation::new(model, placed);
    let orders = 0..model.orders.len() as u32;
    for order in orders.clone() {
        steps(model, order)
            .try_for_each(|step| check_quantities(model, order, step, lots.of(order, step)))?;
    }
    check_pins(model, &lots)?;
    check_sizes(model, &lots)?;
    let end_of =
        |order| lots.of(order, steps(model, order).end - 1).iter().map(|placed| placed.lot.end).max();
    let ends: Vec<_> = orders.clone().map(end_of).collect();
    for order in orders {
        check_start(model, order, &lots, &ends)?;
        steps(model, order).skip(1).try_for_each(|step| check_flow(model, order, step, &lots))?;
    }
    Ok(ends)
}

fn check_quantities(model: &Model, order: u32, step: u32, lots: &[&Placed<'_>]) -> Result<(), BrokenRule> {
    let label = || model.label(order, step);
    let planned: i128 = lots.iter().map(|placed| i128::from(placed.lot.quantity)).sum();
    let wanted = model.orders[order as usize].pieces_left(step as usize);
    require!(planned == wanted.into(), "quantity: the lots of {} add up to {planned}, not {wanted}", label());
    // Machines and tools are checked lot by lot, transfer lots with the flow, and needs with the stocks.
    let Operation { max_lots, name: _, machines: _, tool_groups: _, transfer_lot: _, needs: _ } =
        model.operation_at(order, step);
    let most = *max_lots as usize;
    require!(lots.len() <= most, "too many lots: {} has {}, and max_lots is {most}", label(), lots.len());
    Ok(())
}

fn check_pins(model: &Model, lots: &ByOperation<'_>) -> Result<(), BrokenRule> {
    let mut matched = HashSet::new();
    for pin in &model.pins {
        let machine = model.operation_at(pin.order, pin.step).machines[pin.option as usize].machine;
        let is_kept = lots.of(pin.order, pin.step).iter().enumerate().any(|(index, placed)| {
            let lot = placed.lot;
            (lot.quantity, lot.machine, &lot.tools, lot.start)
                == (pin.quantity, machine, &pin.tools, pin.start)
                && matched.insert((pin.order, pin.step, index))
        });
        require!(
            is_kept,
            "pinned lot: {} must start {} pieces on {} at {}{}",
            model.label(pin.order, pin.step),
            pin.quantity,
            model.resource_label(machine),
            model.time(pin.start),
            if pin.tools.is_empty() { "" } else { ", with the given tools" }
        );
    }
    Ok(())
}

fn check_sizes(model: &Model, lots: &ByOperation<'_>) -> Result<(), BrokenRule> {
    if model.lot_sizes == LotSizes::Variable {
        return Ok(());
    }
    let pinned: HashSet<_> = model.pins.iter().map(|pin| (pin.order, pin.step)).collect();
    for (order, details) in (0..).zip(&model.orders) {
        let is_bound = |&step: &u32| {
            details.pieces_left(step as usize) == details.quantity && !pinned.contains(&(order, step))
        };
        let mut first: Option<Vec<Pieces>> = None;
        for step in steps(model, order).filter(is_bound) {
            let mut sizes: Vec<_> = lots.of(order, step).iter().map(|placed| placed.lot.quantity).collect();
            sizes.sort_unstable();
            let label = || model.label(order, step);
            if model.lot_sizes == LotSizes::Equal {
                let spread = sizes[sizes.len() - 1] - sizes[0];
                require!(spread <= 1, "lot sizes: {} has lots of {sizes:?}, which are not equal", label());
            } else {
                let first = first.get_or_insert_with(|| sizes.clone());
                require!(
                    sizes == *first,
                    "lot sizes: {} has lots of {sizes:?} after lots of {first:?}",
                    label()
                );
            }
        }
    }
    Ok(())
}

fn check_start(
    model: &Model,
    order: u32,
    lots: &ByOperation<'_>,
    ends: &[Option<Ticks>],
) -> Result<(), BrokenRule> {
    let first_start = |step| lots.of(order, step).iter().map(|placed| placed.lot.start).min();
    let Some(start) = steps(model, order).find_map(first_start) else { return Ok(()) };
    // Pieces are checked with the quantities. The due date and the weight only count in the objective.
    let &Order { ref name, release, ref after, product: _, quantity: _, finished: _, due: _, weight: _ } =
        &model.orders[order as usize];
    let starts = || format!("order {} starts at {}", quoted(name), model.time(start));
    require!(start >= release, "release: {}, before its release at {}", starts(), model.time(release));
    for &other in after {
        let (name, end) = (&model.orders[other as usize].name, ends[other as usize].unwrap_or(0));
        require!(
            start >= end,
            "order sequence: {}, before order {} ends at {}",
            starts(),
            quoted(name),
            model.time(end)
        );
    }
    Ok(())
}

fn check_flow(model: &Model, order: u32, step: u32, lots: &ByOperation<'_>) -> Result<(), BrokenRule> {
    let (before, after) = (lots.of(order, step - 1), lots.of(order, step));
    let all_handed_on = before.iter().map(|placed| placed.lot.end).max().unwrap_or(0);
    if after.iter().all(|placed| placed.lot.start >= all_handed_on) {
        return Ok(());
    }
    let transfer_lot = model.operation_at(order, step - 1).transfer_lot;
    let sources: Vec<_> = before.iter().map(|placed| placed.stream().handing_on(transfer_lot)).collect();
    let consumers: Vec<_> = after.iter().map(|placed| placed.stream()).collect();
    let left = |step: u32| model.orders[order as usize].pieces_left(step as usize);
    flow::check(left(step) - left(step - 1), &sources, &consumers).map_err(|fault| {
        let label = model.label(order, step);
        BrokenRule(match fault {
            FlowFault::Starved { time, started, received } => format!(
                "flow: {label} starts piece {started} by {}, when {received} have arrived from operation {step}",
                model.time(time)
            ),
            FlowFault::TooIntricate => {
                format!("flow: {label} takes too many hand-overs just in time to check; use a larger transfer_lot")
            }
        })
    })
}
