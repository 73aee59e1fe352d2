//! The rules that concern the lots on one machine or tool: no overlap, and time for each setup.

use gyre_shared::BrokenRule;

use super::lot::Placed;
use super::require;
use crate::model::{Model, Resource, Ticks};

/// The last holder of a resource.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Nobody,
    /// The setup that this machine had at time 0.
    CurrentSetup(u32),
    Lot(usize),
}

/// Returns the total setup time in ticks.
pub(super) fn check(model: &Model, placed: &[Placed<'_>]) -> Result<f64, BrokenRule> {
    let mut holders = vec![Holder::Nobody; model.resources.len()];
    // Downtime is checked lot by lot.
    for (machine, Resource { set_up_for, name: _, downtime: _ }) in (0..).zip(&model.resources) {
        let Some(setup) = set_up_for else { continue };
        setup
            .tools
            .iter()
            .chain([&machine])
            .for_each(|&held| holders[held as usize] = Holder::CurrentSetup(machine));
    }
    let holds_something =
        |placed: &Placed<'_>| placed.lot.setup_start < placed.lot.end || placed.option.setup > 0;
    let holding_lots = placed.iter().enumerate().filter(|(_, placed)| holds_something(placed));
    let turn = |(index, Placed { lot, option, .. }): (usize, &Placed<'_>)| {
        let is_simple = lot.tools.is_empty() && option.setup == 0 && model.changeovers.is_empty();
        (lot.setup_start, lot.end, index, is_simple.then_some(lot.machine))
    };
    let mut in_order: Vec<_> = holding_lots.map(turn).collect();
    in_order.sort_unstable_by_key(|&(setup_start, end, index, _)| (setup_start, end, index));

    let (mut total, mut free_from) = (0_i128, vec![0; holders.len()]);
    for (setup_start, end, index, simple_machine) in in_order {
        // Lots lie scattered in memory, so one without tools or setup is settled without a look at it.
        if let Some(machine) = simple_machine.filter(|&machine| free_from[machine as usize] <= setup_start) {
            (holders[machine as usize], free_from[machine as usize]) = (Holder::Lot(index), end);
            continue;
        }
        let Placed { lot, uptime, .. } = &placed[index];
        let held = || [&lot.machine].into_iter().chain(&lot.tools);
        for &resource in held() {
            let Holder::Lot(other) = holders[resource as usize] else { continue };
            let other = placed[other].lot;
            require!(
                other.end <= lot.setup_start,
                "overlap: {} takes {} at {}, while {} holds it until {}",
                model.label(lot.order, lot.step),
                model.resource_label(resource),
                model.time(lot.setup_start),
                model.label(other.order, other.step),
                model.time(other.end)
            );
        }
        let setup = setup_of(model, placed, index, &holders);
        let allowed = || uptime.work_between(lot.setup_start, lot.start);
        require!(
            setup == 0 || allowed() >= setup,
            "setup: {} needs {} on {} before it starts at {}, and has {}",
            model.label(lot.order, lot.step),
            model.time(setup),
            model.resource_label(lot.machine),
            model.time(lot.start),
            model.time(allowed())
        );
        total += i128::from(setup);
        for &resource in held() {
            (holders[resource as usize], free_from[resource as usize]) = (Holder::Lot(index), end);
        }
    }
    Ok(total as f64)
}

fn setup_of(model: &Model, placed: &[Placed<'_>], index: usize, holders: &[Holder]) -> Ticks {
    let Placed { lot, option, .. } = placed[index];
    let product_of = |order: u32| model.orders[order as usize].product;
    let holder = holders[lot.machine as usize];
    let previous = match holder {
        Holder::Nobody => None,
        Holder::CurrentSetup(machine) => {
            let setup = model.resources[machine as usize].set_up_for.as_ref();
            setup.map(|setup| (setup.product, setup.step, &setup.tools))
        }
        Holder::Lot(other) => {
            Some(placed[other].lot).map(|other| (product_of(other.order), other.step, &other.tools))
        }
    };
    let Some(previous) = previous else { return option.setup };
    let product = product_of(lot.order);
    if previous == (product, lot.step, &lot.tools)
        && lot.tools.iter().all(|&tool| holders[tool as usize] == holder)
    {
        return 0;
    }
    model.changeovers.get(&(lot.machine, previous.0, product)).copied().unwrap_or(option.setup)
}
