//! A validated shop, with names resolved to indices and times to whole ticks.

mod downtime;
mod plan;

use std::collections::HashMap;
use std::sync::Arc;

pub use downtime::{Downtime, Repeating, Span};
pub use plan::Lot;

/// A time or duration, in the instance's smallest decimal step.
pub type Ticks = i64;
/// A number of pieces.
pub type Pieces = i64;
/// A user's name for something.
pub type Name = Arc<str>;

/// No time of any plan exceeds this: the reader refuses a shop whose work, done one lot after another
/// with all waits and downtime, could. Below it, times are exact as `f64` and print exactly.
pub const MAX_TICKS: Ticks = 1_000_000_000_000_000;
/// The most lots that an operation may be split into.
pub const MAX_LOTS: u32 = 64;
/// The most tool groups of one operation.
pub const MAX_TOOL_GROUPS: usize = 64;

/// A validated shop. Orders form no cycle, every index is in range, every product has an operation,
/// and every operation has a machine and distinct tools that are up together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    /// Ticks in one of the user's time units: a power of ten.
    pub ticks_per_unit: Ticks,
    /// The objective.
    pub weights: Weights,
    /// Whether the search looks for a front over makespan, tardiness and setup.
    pub seeks_front: bool,
    /// How lot sizes are tied together.
    pub lot_sizes: LotSizes,
    /// Machines, tools and people.
    pub resources: Vec<Resource>,
    /// Products.
    pub products: Vec<Product>,
    /// Orders.
    pub orders: Vec<Order>,
    /// Setups that replace the machine's own, by `(machine, from product, to product)`.
    pub changeovers: HashMap<(u32, u32, u32), Ticks>,
    /// Materials.
    pub materials: Vec<Material>,
    /// Lots whose place is given. A running lot is one pinned at 0 on a machine that is set up for it.
    pub pins: Vec<Pin>,
}

/// The objective: `makespan × last end + tardiness × Σ weight × lateness + setup × Σ setups`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weights {
    /// Of the last end.
    pub makespan: f64,
    /// Of the orders' weighted lateness.
    pub tardiness: f64,
    /// Of the total setup time.
    pub setup: f64,
}

/// How lot sizes are tied together. Operations with a pin or finished pieces are exempt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LotSizes {
    /// Any sizes.
    #[default]
    Variable,
    /// The lots of one operation differ by at most one piece.
    Equal,
    /// All operations of an order have the same set of sizes.
    Consistent,
}

/// A machine, tool or person.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Resource {
    /// Its name.
    pub name: Name,
    /// When it cannot work.
    pub downtime: Downtime,
    /// What it is set up for at time 0. This acts as a previous lot that ended at 0.
    pub set_up_for: Option<CurrentSetup>,
}

/// The state in which a machine begins. No tool is mounted on two machines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CurrentSetup {
    /// The product.
    pub product: u32,
    /// The index in the product's route, from 0.
    pub step: u32,
    /// The mounted tools, one for each of the operation's groups.
    pub tools: Vec<u32>,
}

/// A product and its route.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Product {
    /// Its name.
    pub name: Name,
    /// Its operations, in order.
    pub route: Vec<Operation>,
}

/// One step of a route.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Operation {
    /// Its name, if it has one.
    pub name: Option<Name>,
    /// Where it can run. A machine may be listed twice only with different unit times.
    pub machines: Vec<MachineOption>,
    /// A lot holds one tool of each group; its tools differ from each other and from its machine.
    pub tool_groups: Vec<Vec<u32>>,
    /// Pieces handed on at a time; without it, all at the lot's end.
    pub transfer_lot: Option<Pieces>,
    /// The most lots for one order, pinned ones included: 1 to [`MAX_LOTS`].
    pub max_lots: u32,
    /// What a lot takes from stock when it starts.
    pub needs: Vec<Need>,
}

impl Operation {
    /// The most working time that an order can need here, setups included, and the most lots.
    pub(crate) fn most_work(&self, quantity: Pieces, longest_changeover: Ticks) -> (f64, f64) {
        let Self { machines, max_lots, name: _, tool_groups: _, transfer_lot: _, needs: _ } = self;
        let (mut slowest, mut longest_setup) = (0, longest_changeover);
        for &MachineOption { machine: _, unit_time, setup } in machines {
            (slowest, longest_setup) = (slowest.max(unit_time), longest_setup.max(setup));
        }
        let lots = quantity.min((*max_lots).into()) as f64;
        (quantity as f64 * slowest as f64 + lots * longest_setup as f64, lots)
    }
}

/// A machine that can do an operation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MachineOption {
    /// The resource.
    pub machine: u32,
    /// Working time for one piece.
    pub unit_time: Ticks,
    /// Working time to set the machine up.
    pub setup: Ticks,
}

/// An operation's use of a material.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Need {
    /// The material.
    pub material: u32,
    /// The amount for one piece, in that material's steps.
    pub per_piece: i64,
}

/// A material. At no time have started lots taken more than has arrived; in all, enough arrives.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Material {
    /// Its name.
    pub name: Name,
    /// Steps in one of the user's units: a power of ten.
    pub steps_per_unit: i64,
    /// `(time, amount)` in order of time. The opening stock arrives at 0.
    pub arrivals: Vec<(Ticks, i64)>,
}

/// An order for a product.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Order {
    /// Its name.
    pub name: Name,
    /// The product.
    pub product: u32,
    /// Pieces ordered.
    pub quantity: Pieces,
    /// No piece of its first unfinished operation starts earlier. It is never negative.
    pub release: Ticks,
    /// When it should end; negative if it is late already.
    pub due: Option<Ticks>,
    /// The cost of each unit of lateness.
    pub weight: f64,
    /// Orders that must end before this one starts.
    pub after: Vec<u32>,
    /// For each step, the pieces finished and handed on before time 0, never rising along the route.
    /// Missing steps have none. They appear in no plan; a wholly finished order ends at 0 and is not late.
    pub finished: Vec<Pieces>,
}

impl Order {
    /// The pieces that a plan must still make at a step.
    pub fn pieces_left(&self, step: usize) -> Pieces {
        self.quantity - self.finished.get(step).copied().unwrap_or(0)
    }
}

/// A lot that every plan must contain. Its setup is whatever the lot before it calls for.
///
/// The pins of an operation fit its `max_lots` and quantity, with a lot to spare for any other pieces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pin {
    /// The order.
    pub order: u32,
    /// The index in the route, from 0.
    pub step: u32,
    /// Pieces.
    pub quantity: Pieces,
    /// The index in the operation's `machines`.
    pub option: u32,
    /// One tool for each group.
    pub tools: Vec<u32>,
    /// When its first piece starts.
    pub start: Ticks,
}

impl Model {
    /// The route of an order.
    pub fn route_of(&self, order: usize) -> &[Operation] {
        &self.products[self.orders[order].product as usize].route
    }

    /// Operations over all orders.
    pub fn operation_count(&self) -> usize {
        (0..self.orders.len()).map(|order| self.route_of(order).len()).sum()
    }

    /// Visits everything that is counted in ticks. The patterns name every field, so that none is missed.
    #[rustfmt::skip]
    pub(crate) fn for_each_time(&mut self, change: &mut impl FnMut(&mut Ticks)) {
        let Self {
            ticks_per_unit, resources, products, orders, changeovers, materials, pins,
            weights: _, seeks_front: _, lot_sizes: _,
        } = self;
        change(ticks_per_unit);
        for Resource { downtime, name: _, set_up_for: _ } in resources {
            downtime.for_each_time(change);
        }
        for Product { route, name: _ } in products {
            for operation in route {
                let Operation { machines, name: _, tool_groups: _, transfer_lot: _, max_lots: _, needs: _ } =
                    operation;
                for MachineOption { unit_time, setup, machine: _ } in machines {
                    change(unit_time);
                    change(setup);
                }
            }
        }
        for order in orders {
            let Order { release, due, name: _, product: _, quantity: _, weight: _, after: _, finished: _ } =
                order;
            change(release);
            due.iter_mut().for_each(&mut *change);
        }
        changeovers.values_mut().for_each(&mut *change);
        for Material { arrivals, name: _, steps_per_unit: _ } in materials {
            arrivals.iter_mut().for_each(|(at, _)| change(at));
        }
        for Pin { start, order: _, step: _, quantity: _, option: _, tools: _ } in pins {
            change(start);
        }
    }
}
