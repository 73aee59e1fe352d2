//! Machine loading: choose the parts to make in a period, and a machine for each of their operations, so
//! that every machine's load comes close to its available time.
//!
//! [`Loading`] implements [`gyre_shared::Problem`]. Its rules and file formats are in Gyre's docs/loading.md.

mod check;
mod model;
mod problem;
mod read;
mod report;
mod search;
#[cfg(test)]
mod tests;

pub use model::{ChosenPart, Plan};
pub use problem::Loading;
