//! A shop as users write it: names, decimals and dates, nothing resolved and nothing lost.
//!
//! Every input form is read into a [`Document`], and every output form is written from one.

mod decimal;
mod flaw;
mod moment;
mod shape;

use std::collections::BTreeMap;

use serde::Serialize;

pub use decimal::Decimal;
pub(crate) use flaw::{At, listed, nearest_or, quoted};
pub use flaw::{Flaw, PathPart};
pub use moment::{Date, Moment};

/// The newest version of the format.
pub const FORMAT: i64 = 1;

/// A whole shop. It serialises to the JSON form.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(tag = "problem", rename = "shop")]
pub struct Document {
    /// The version of the format.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<i64>,
    /// Free text, such as where the data comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub about: Option<String>,
    /// The unit of all times. Dates and shifts need `s`, `min`, `h` or `d`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_unit: Option<String>,
    /// The date of time 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Date>,
    /// What to minimise; the makespan if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective: Option<Objective>,
    /// Whether to look for the trade-offs between makespan, tardiness and setup.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub front: Option<bool>,
    /// The most lots for an operation that sets no limit of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_lots: Option<i64>,
    /// `variable`, `equal` or `consistent`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lot_sizes: Option<String>,
    /// Calendars by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub calendars: BTreeMap<String, Calendar>,
    /// Machines, tools and people.
    pub resources: Vec<Resource>,
    /// Stocks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub materials: Vec<Material>,
    /// What can be made, and how.
    pub products: Vec<Product>,
    /// What must be made.
    pub orders: Vec<Order>,
    /// Setups that depend on the previous product.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub changeovers: Vec<Changeover>,
    /// Work that is finished, running or pinned.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lots: Vec<GivenLot>,
}

/// The weight of each measure. One that is left out weighs 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Objective {
    /// Of the last end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub makespan: Option<Decimal>,
    /// Of weighted lateness.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tardiness: Option<Decimal>,
    /// Of the total setup time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup: Option<Decimal>,
}

/// A half-open span of time, written `[from, to]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Interval(pub Moment, pub Moment);

/// Working hours that resources share.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Calendar {
    /// Weekly working hours, such as `Mon-Fri 06:00-22:00`. They exclude `period`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shifts: Vec<String>,
    /// Whole days without work.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holidays: Vec<Date>,
    /// How often `down` repeats; never, if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<Decimal>,
    /// Spans without work.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub down: Vec<Interval>,
}

/// A machine, tool or person.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Resource {
    /// Its name.
    pub name: String,
    /// The groups it belongs to. A group's name stands for its members as machines, as tools and in
    /// changeovers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<String>,
    /// The name of its calendar.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calendar: Option<String>,
    /// Breakdowns and maintenance.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub down: Vec<Interval>,
    /// What it is set up for at time 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub set_up_for: Option<CurrentSetup>,
}

/// The state in which a machine begins.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct CurrentSetup {
    /// The product's name.
    pub product: String,
    /// It may be left out if the machine can do only one of the product's operations.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operation: Option<Step>,
    /// The mounted tools. They may be left out where there is no choice.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tools: Vec<String>,
}

/// One of a product's operations.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Step {
    /// By its place in the route, from 1.
    Number(i64),
    /// By its name.
    Name(String),
}

impl Default for Step {
    fn default() -> Self {
        Self::Number(1)
    }
}

/// A stock that operations draw on.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Material {
    /// Its name.
    pub name: String,
    /// The amount at time 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<Decimal>,
    /// Deliveries.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub arrivals: Vec<Arrival>,
}

/// A delivery of a material.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Arrival {
    /// When it can be used.
    pub at: Moment,
    /// How much.
    pub amount: Decimal,
}

/// A product and its route.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Product {
    /// Its name.
    pub name: String,
    /// Its operations, in order.
    pub operations: Vec<Operation>,
}

/// One step of a route.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Operation {
    /// Its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Pieces handed on at a time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transfer_lot: Option<i64>,
    /// The most lots for one order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_lots: Option<i64>,
    /// A lot holds one tool from each list.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tools: Vec<Vec<String>>,
    /// What it takes from stock.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub materials: Vec<Need>,
    /// Where it can run.
    pub machines: Vec<MachineOption>,
}

/// An operation's use of a material.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Need {
    /// The material's name.
    pub name: String,
    /// The amount for one piece.
    pub per_piece: Decimal,
}

/// A machine, or a group of them, that can do an operation.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct MachineOption {
    /// A resource or a group. A resource's own entry overrides its group's.
    pub name: String,
    /// Working time for one piece.
    pub unit_time: Decimal,
    /// Working time to set up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup: Option<Decimal>,
}

/// An order for a product.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Order {
    /// Its name.
    pub name: String,
    /// The product's name.
    pub product: String,
    /// Pieces.
    pub quantity: i64,
    /// The earliest start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub release: Option<Moment>,
    /// When it should end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due: Option<Moment>,
    /// The cost of each unit of lateness.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<Decimal>,
    /// Orders that must end first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub after: Vec<String>,
}

/// The setup between two products on a machine.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Changeover {
    /// A resource or a group. A resource's own entry overrides its group's.
    pub machine: String,
    /// The previous product.
    pub from: String,
    /// The next product.
    pub to: String,
    /// Working time.
    pub time: Decimal,
}

/// A lot that the search does not decide.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct GivenLot {
    /// `pinned` (the default), `running` or `finished`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<String>,
    /// The order's name.
    pub order: String,
    /// The operation.
    pub operation: Step,
    /// Pieces; for a running lot, those still to make. If absent, all that no other lot accounts for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<i64>,
    /// Where it runs. It may be left out where there is no choice, and for a finished lot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machine: Option<String>,
    /// Its tools. They may be left out where there is no choice.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tools: Vec<String>,
    /// When a pinned lot's first piece starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Moment>,
}
