//! Drawing individuals from a population (the lot-streaming paper's section 3.5.5).

use gyre_shared::{Parameters, Random, Score, Selection};

/// Draws places in a population that is sorted from best to worst.
pub enum Draw {
    Tournament { members: usize, size: usize },
    Wheel { cumulative: Vec<f64> },
}

impl Draw {
    pub fn new<'a>(parameters: &Parameters, scores: impl ExactSizeIterator<Item = &'a Score>) -> Self {
        let members = scores.len();
        match parameters.selection {
            Selection::Tournament => Self::Tournament { members, size: parameters.tournament_size },
            Selection::Roulette => Self::wheel(fitness(&scores.collect::<Vec<_>>())),
            Selection::Rank => Self::wheel((1..=members).rev().map(|rank| rank as f64).collect()),
            _ => Self::Tournament { members, size: 1 },
        }
    }

    fn wheel(mut shares: Vec<f64>) -> Self {
        (1..shares.len()).for_each(|index| shares[index] += shares[index - 1]);
        Self::Wheel { cumulative: shares }
    }

    pub fn next(&self, random: &mut Random) -> usize {
        match self {
            Self::Tournament { members, size } => {
                (0..*size).map(|_| random.below(*members)).min().unwrap_or(0)
            }
            Self::Wheel { cumulative } => {
                let last = cumulative.len() - 1;
                let point = random.unit() * cumulative[last];
                cumulative.partition_point(|&edge| edge <= point).min(last)
            }
        }
    }
}

/// The inverse of the objective, shifted where that is not positive. Invalid solutions get little.
fn fitness(scores: &[&Score]) -> Vec<f64> {
    let least = scores.iter().map(|score| score.objective).fold(f64::INFINITY, f64::min);
    let shift = if least > 0.0 { 0.0 } else { 1.0 - least };
    scores.iter().map(|score| 1.0 / ((score.objective + shift) * (1.0 + score.violation))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares(selection: Selection, objectives: [f64; 3]) -> Vec<f64> {
        let mut parameters = Parameters::default();
        parameters.selection = selection;
        let draw = Draw::new(&parameters, objectives.map(Score::new).iter());
        let (mut random, mut shares) = (Random::new(1), vec![0.0; 3]);
        (0..20_000).for_each(|_| shares[draw.next(&mut random)] += 1.0 / 20_000.0);
        shares
    }

    #[test]
    fn each_method_draws_with_its_textbook_probabilities() {
        for (selection, objectives, expected) in [
            (Selection::Uniform, [1.0, 2.0, 4.0], [1.0 / 3.0; 3]),
            (Selection::Roulette, [1.0, 2.0, 4.0], [4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0]),
            (Selection::Roulette, [-1.0, 0.0, 2.0], [4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0]),
            (Selection::Rank, [1.0, 2.0, 400.0], [3.0 / 6.0, 2.0 / 6.0, 1.0 / 6.0]),
            (Selection::Tournament, [1.0, 2.0, 4.0], [5.0 / 9.0, 3.0 / 9.0, 1.0 / 9.0]),
        ] {
            let drawn = shares(selection, objectives);
            assert!(
                drawn.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.015),
                "{selection:?}: {drawn:?}"
            );
        }
    }
}
