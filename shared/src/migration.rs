//! Individuals on their way between islands, and the policies at both ends.

use serde::{Deserialize, Serialize};

use crate::Score;

/// An individual outside its island.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Migrant {
    /// From [`crate::genome::encode`].
    pub genome: Vec<u8>,
    /// The score that its sender claims.
    pub score: Score,
    /// The islands on which its line of descent has lived, oldest first and the sender last.
    pub lineage: Vec<u32>,
}

/// Who leaves an island.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Departure {
    /// The best; with several criteria, members of the island's front.
    #[default]
    Best,
    /// Winners of tournaments.
    Tournament,
    /// Anyone.
    Random,
    /// Those farthest from the island's best.
    MostDifferent,
}

/// Whose place an immigrant takes. The island's best is only ever replaced by a better one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Replacement {
    /// The worst, if the immigrant is better.
    #[default]
    Worst,
    /// The nearest, if the immigrant is better.
    MostSimilar,
    /// Anyone, even if the immigrant is worse.
    Random,
}

/// What became of an immigrant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Admission {
    /// It joined the population.
    Accepted,
    /// The island has it already.
    Duplicate,
    /// It is no better than the one it would replace.
    Outclassed,
    /// Its bytes are no genome of this instance.
    Corrupt,
    /// Its score is not what its sender claimed.
    WronglyScored,
}
