//! Car sequencing: order a day's cars so that no station gets more cars with its option than it can take.
//!
//! [`Cars`] implements [`gyre_shared::Problem`]. Its rules and file formats are in Gyre's docs/cars.md.

mod check;
mod example;
mod model;
mod problem;
mod read;
mod report;
mod search;
#[cfg(test)]
mod tests;

pub use model::Sequence;
pub use problem::Cars;
