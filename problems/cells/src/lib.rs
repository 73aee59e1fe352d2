//! Manufacturing cell layout, for the Gyre optimizer.
//!
//! [`Cells`] chooses how many machines of each type a plant has, where they stand and which do each
//! operation, so that a period's demand costs least. A discrete-event simulation gives the production time.

mod check;
mod model;
mod problem;
mod read;
mod report;
mod search;
#[cfg(test)]
mod tests;

pub use model::Solution;
pub use problem::Cells;
#[doc(hidden)]
pub use search::{Genome, Scratch};
