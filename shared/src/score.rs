//! How good a solution is.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

/// The quality of a solution. Lower is better, and fields are compared in the order listed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    /// How badly hard rules are broken; 0 for a valid solution. Only valid ones become results.
    pub violation: f64,
    /// The value that the user asked to minimise, in the user's units.
    pub objective: f64,
    /// Orders solutions of equal objective.
    pub tie_break: f64,
    /// One value for each of [`crate::Problem::criteria`]; empty with a single objective.
    pub criteria: Vec<f64>,
}

impl Score {
    /// The score of a valid solution.
    pub fn new(objective: f64) -> Self {
        Self { objective, ..Self::default() }
    }

    /// Sets [`Self::violation`].
    pub fn with_violation(self, violation: f64) -> Self {
        Self { violation, ..self }
    }

    /// Sets [`Self::tie_break`].
    pub fn with_tie_break(self, tie_break: f64) -> Self {
        Self { tie_break, ..self }
    }

    /// Sets [`Self::criteria`].
    pub fn with_criteria(self, criteria: Vec<f64>) -> Self {
        Self { criteria, ..self }
    }

    /// Whether the solution keeps every hard rule.
    pub fn is_valid(&self) -> bool {
        self.violation == 0.0
    }

    /// Adding zero turns -0.0 into 0.0, which `total_cmp` would otherwise tell apart.
    fn ranked_values(&self) -> impl Iterator<Item = f64> {
        let leading = [self.violation, self.objective, self.tie_break];
        leading.into_iter().chain(self.criteria.iter().copied()).map(|value| value + 0.0)
    }
}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        let pairs = self.ranked_values().zip(other.ranked_values());
        let first_difference = pairs.map(|(a, b)| a.total_cmp(&b)).find(|order| order.is_ne());
        first_difference.unwrap_or_else(|| self.criteria.len().cmp(&other.criteria.len()))
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Score {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Score {}

/// One axis of a Pareto front, stated so that lower is better.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Criterion {
    /// The name in results and reports.
    pub name: String,
    /// A value that no solution beats. With `reference` it scales the hypervolume to 0..1.
    pub ideal: f64,
    /// The value beyond which a solution adds nothing to the hypervolume.
    pub reference: f64,
}

impl Criterion {
    /// A criterion. Both ends must follow from the instance alone, so that runs can be compared.
    pub fn new(name: impl Into<String>, ideal: f64, reference: f64) -> Self {
        Self { name: name.into(), ideal, reference }
    }
}
