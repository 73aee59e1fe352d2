//! The settings of one island's evolutionary loop.

use serde::{Deserialize, Serialize};

/// How individuals are drawn from a population.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Selection {
    /// Each is equally likely.
    Uniform,
    /// The best of `tournament_size` drawn at random.
    Tournament,
    /// In proportion to fitness, which is the inverse of the objective.
    Roulette,
    /// In proportion to rank, counted from the worst.
    Rank,
}

/// Who lives on among parents and children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Survival {
    /// The best that keep a distance from each other, which shrinks to 0 at the end of the run.
    Diverse,
    /// The best.
    Best,
    /// The elites, and others drawn by the island's `selection`.
    Drawn,
    /// The elites, and then children before parents.
    Children,
    /// Fronts in order, then crowding distance (NSGA-II).
    Pareto,
}

/// Who undergoes local search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Learners {
    /// Every founder and every child.
    Children,
    /// After each generation, the best survivor and two others.
    BestAndTwo,
    /// No one: a plain genetic algorithm.
    Nobody,
}

/// The settings of one island's evolutionary loop. Start from `default()` and change fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Parameters {
    /// Individuals kept between generations.
    pub population: usize,
    /// Children bred in a generation.
    pub children: usize,
    /// If above 0, that many are drawn at random each generation, and only they breed.
    pub mating_pool: usize,
    /// How parents are drawn, and survivors under [`Survival::Drawn`].
    pub selection: Selection,
    /// Contestants in a tournament.
    pub tournament_size: usize,
    /// The probability that a child has two parents and is no copy of one.
    pub crossover_rate: f64,
    /// The probability that a child is mutated.
    pub mutation_rate: f64,
    /// If above 0, both rates are drawn anew between 0 and their value after this many generations.
    pub redraw_rates_every: u64,
    /// Who undergoes local search.
    pub learners: Learners,
    /// Evaluations allowed for one local search.
    pub effort: u64,
    /// Who lives on.
    pub survival: Survival,
    /// The best individuals that survive a restart, and always survive under [`Survival::Drawn`] and [`Survival::Children`].
    pub elites: usize,
    /// The first distance under [`Survival::Diverse`], as a share of the founders' mean distance.
    pub diversity: f64,
    /// If above 0, all but the elites are founded anew after this many generations without a gain.
    pub restart_after: u64,
    /// How far an island's effort, diversity and mutation rate may stray from these values: 0.25 is ±25 %.
    pub spread: f64,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            population: 12,
            children: 12,
            mating_pool: 0,
            selection: Selection::Tournament,
            tournament_size: 2,
            crossover_rate: 0.9,
            mutation_rate: 0.2,
            redraw_rates_every: 0,
            learners: Learners::Children,
            effort: 200,
            survival: Survival::Diverse,
            elites: 1,
            diversity: 0.5,
            restart_after: 200,
            spread: 0.25,
        }
    }
}
