//! The keys that describe currents.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Gate, Interval, IslandSet, Search, parse_name};
use crate::migration::{Departure, Replacement};

/// Who sends migrants to whom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Topology {
    /// Every island receives the overall best, except for a tenth that take no immigrants.
    #[default]
    Star,
    /// Each sends to the next.
    Ring,
    /// Each sends to the next and the one before.
    TwoWayRing,
    /// A grid whose edges wrap round.
    Torus,
    /// Islands whose numbers differ in one bit are neighbours.
    Hypercube,
    /// Each sends to all.
    Complete,
    /// Each sends to `degree` islands and receives from as many.
    Random,
    /// A ring of near neighbours, some of whose links lead far away.
    SmallWorld,
    /// Nothing migrates, not even along listed currents.
    Isolated,
    /// Only the listed currents.
    Custom,
}

impl FromStr for Topology {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        parse_name(name)
    }
}

impl fmt::Display for Topology {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

/// The `[migration]` table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Migration {
    /// How often a current is due.
    pub interval: Option<Interval>,
    /// The chance that a current flows when it is due.
    pub probability: Option<f64>,
    /// Migrants each time.
    pub migrants: Option<u32>,
    /// Who leaves.
    pub departure: Option<Departure>,
    /// Who is replaced.
    pub replacement: Option<Replacement>,
    /// Neighbours in `random` and `small-world`.
    pub degree: Option<u32>,
    /// The share of `small-world`'s longer links that lead anywhere.
    pub rewiring: Option<f64>,
    /// Whether currents strengthen where their migrants led to gains.
    pub adaptive: Option<bool>,
}

impl Migration {
    pub(super) fn overlaid(self, upper: Self) -> Self {
        Self {
            interval: upper.interval.or(self.interval),
            probability: upper.probability.or(self.probability),
            migrants: upper.migrants.or(self.migrants),
            departure: upper.departure.or(self.departure),
            replacement: upper.replacement.or(self.replacement),
            degree: upper.degree.or(self.degree),
            rewiring: upper.rewiring.or(self.rewiring),
            adaptive: upper.adaptive.or(self.adaptive),
        }
    }
}

/// A `[[group]]`: what differs for some islands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    /// Its members.
    pub islands: IslandSet,
    /// Whether migrants may arrive.
    pub inflow: Option<Gate>,
    /// Whether migrants may leave.
    pub outflow: Option<Gate>,
    /// Who leaves.
    pub departure: Option<Departure>,
    /// Who is replaced.
    pub replacement: Option<Replacement>,
    /// Changes to the parameters.
    #[serde(default)]
    pub search: Search,
}

/// A `[[current]]`: one from each of some islands to each of others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Current {
    /// The senders.
    pub from: IslandSet,
    /// The receivers.
    pub to: IslandSet,
    /// How often it is due.
    pub interval: Option<Interval>,
    /// The chance that it flows when due.
    pub probability: Option<f64>,
    /// Migrants each time.
    pub migrants: Option<u32>,
}

/// A `[[tide]]`: what takes the place of the run's keys from some point until the next tide.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tide {
    /// The share of the run's limit at which it begins.
    pub at: f64,
    /// Who sends to whom.
    pub topology: Option<Topology>,
    /// How often a current is due.
    pub interval: Option<Interval>,
    /// The chance that a current flows when due.
    pub probability: Option<f64>,
    /// Migrants each time.
    pub migrants: Option<u32>,
}
