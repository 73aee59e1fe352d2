//! The encoding of a plain makespan shop: an order of operations, and a machine for each.

use serde::Deserialize;

use crate::model::{Lot, Model, Operation, Ticks};

/// Operations that can be done in no time are left out, and the others are numbered order by order.
#[derive(Deserialize)]
pub struct Sequence {
    operations: Vec<u32>,
    /// By operation, an index into its distinct machines from fastest to slowest.
    modes: Vec<u16>,
    _search_state: u8,
}

impl Sequence {
    /// Each machine does its operations in the order listed, as early as it can.
    pub fn lots(&self, model: &Model) -> Option<Vec<Lot>> {
        let (mut lots, mut timed, mut modes) = (Vec::new(), Vec::new(), self.modes.iter());
        for (order, own) in (0..).zip(&model.orders) {
            for (step, operation) in (0..).zip(model.route_of(order as usize)) {
                let options = options_by_speed(operation);
                let instant = operation.machines.iter().find(|option| option.unit_time == 0);
                let (unit_time, machine) = match instant {
                    Some(option) => (0, option.machine),
                    None => *options.get(usize::from(*modes.next()?))?,
                };
                timed.extend(instant.is_none().then_some((lots.len(), unit_time * own.quantity)));
                let (quantity, tools) = (own.quantity, Vec::new());
                lots.push(Lot { order, step, quantity, machine, tools, setup_start: 0, start: 0, end: 0 });
            }
        }
        if self.operations.len() != timed.len() {
            return None;
        }
        let releases = || model.orders.iter().map(|order| order.release).collect::<Vec<_>>();
        let (mut order_ready, mut machine_ready) = (releases(), vec![0; model.resources.len()]);
        for &operation in &self.operations {
            let &(place, duration) = timed.get(operation as usize)?;
            let lot = &mut lots[place];
            let start = order_ready[lot.order as usize].max(machine_ready[lot.machine as usize]);
            (lot.setup_start, lot.start, lot.end) = (start, start, start.checked_add(duration)?);
            (order_ready[lot.order as usize], machine_ready[lot.machine as usize]) = (lot.end, lot.end);
        }
        // An operation of no length takes place as the one before it ends.
        let mut order_ready = releases();
        for lot in &mut lots {
            let ready = &mut order_ready[lot.order as usize];
            if lot.start == lot.end {
                (lot.setup_start, lot.start, lot.end) = (*ready, *ready, *ready);
            }
            *ready = lot.end;
        }
        Some(lots)
    }
}

/// Each machine once, as `(its least unit time, machine)`.
fn options_by_speed(operation: &Operation) -> Vec<(Ticks, u32)> {
    let mut options: Vec<_> = operation.machines.iter().map(|own| (own.unit_time, own.machine)).collect();
    options.sort_unstable_by_key(|&(unit_time, machine)| (machine, unit_time));
    options.dedup_by_key(|&mut (_, machine)| machine);
    options.sort_unstable();
    options
}
