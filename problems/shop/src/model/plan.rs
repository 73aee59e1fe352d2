//! A schedule in the model's indices and ticks.

use serde::{Deserialize, Serialize};

use super::{Pieces, Ticks};

/// A lot with its place and times.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lot {
    /// The order.
    pub order: u32,
    /// The index in the route, from 0.
    pub step: u32,
    /// Pieces.
    pub quantity: Pieces,
    /// The resource that it runs on.
    pub machine: u32,
    /// One tool for each of the operation's groups.
    pub tools: Vec<u32>,
    /// When it takes hold of machine and tools.
    pub setup_start: Ticks,
    /// When its first piece starts.
    pub start: Ticks,
    /// When its last piece ends.
    pub end: Ticks,
}
