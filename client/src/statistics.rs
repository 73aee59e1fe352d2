//! Rank tests and intervals. The tests choose their method as SciPy's defaults do.

use statrs::distribution::{ChiSquared, ContinuousCDF, Normal, StudentsT};

/// The most pairs whose signed ranks are counted exactly, without and with ties or zeros.
const EXACT_PAIRS: (usize, usize) = (50, 13);

/// A test's statistic and its two-sided p-value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Test {
    pub statistic: f64,
    pub p: f64,
}

const NO_EVIDENCE: Test = Test { statistic: 0.0, p: 1.0 };

/// A mean, and how far its confidence interval reaches to each side if there are two values or more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    pub margin: Option<f64>,
}

impl Estimate {
    /// Student's interval; `None` for no values.
    pub fn of(values: &[f64], confidence: f64) -> Option<Self> {
        let (mean, count) = (mean(values.iter().copied())?, values.len() as f64);
        let margin = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|student| {
            let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
            student.inverse_cdf(0.5 + confidence / 2.0) * (variance / count).sqrt()
        });
        Some(Self { mean, margin })
    }

    pub fn bounds(self) -> Option<(f64, f64)> {
        self.margin.map(|margin| (self.mean - margin, self.mean + margin))
    }
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

/// Ranks from 1, with ties sharing their mean rank, and the sum of t³ − t over the ties' sizes.
pub fn ranks(values: &[f64]) -> (Vec<f64>, f64) {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut below, mut ties) = (vec![0.0; values.len()], 0.0, 0.0);
    for equals in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let size = equals.len() as f64;
        equals.iter().for_each(|&index| ranks[index] = below + (size + 1.0) / 2.0);
        below += size;
        ties += size.powi(3) - size;
    }
    (ranks, ties)
}

/// Wilcoxon's signed-rank test, which leaves out zeros, and whether the negative ranks outweigh the others.
pub fn wilcoxon(differences: &[f64]) -> (Test, bool) {
    let signed: Vec<f64> = differences.iter().copied().filter(|&difference| difference != 0.0).collect();
    if signed.is_empty() {
        return (NO_EVIDENCE, false);
    }
    let (ranks, ties) = ranks(&signed.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
    let count = signed.len() as f64;
    let total = count * (count + 1.0) / 2.0;
    let positive: f64 =
        ranks.iter().zip(&signed).filter(|(_, sign)| **sign > 0.0).map(|(rank, _)| rank).sum();
    let statistic = positive.min(total - positive).abs();
    let is_plain = ties == 0.0 && signed.len() == differences.len();
    let tail = if differences.len() <= if is_plain { EXACT_PAIRS.0 } else { EXACT_PAIRS.1 } {
        exact_tail(&ranks, statistic)
    } else {
        let variance = total * (2.0 * count + 1.0) / 12.0 - ties / 48.0;
        Normal::standard().cdf((statistic - total / 2.0) / variance.sqrt())
    };
    (Test { statistic, p: (2.0 * tail).min(1.0) }, positive < total / 2.0)
}

/// The chance that ranks with random signs have a positive sum of at most `limit`. Sums are counted in
/// halves, since tied ranks may end in one.
fn exact_tail(ranks: &[f64], limit: f64) -> f64 {
    let mut chances = vec![0.0; (2.0 * limit) as usize + 1];
    chances[0] = 1.0;
    for halves in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        for sum in (0..chances.len()).rev() {
            chances[sum] = (chances[sum] + sum.checked_sub(halves).map_or(0.0, |rest| chances[rest])) / 2.0;
        }
    }
    chances.iter().sum()
}

/// Friedman's test, corrected for ties, and each column's mean rank. A row is a block.
pub fn friedman(rows: &[Vec<f64>], columns: usize) -> (Test, Vec<f64>) {
    let (blocks, width) = (rows.len() as f64, columns as f64);
    let (mut sums, mut ties) = (vec![0.0; columns], 0.0);
    for (row, tied) in rows.iter().map(|row| ranks(row)) {
        sums.iter_mut().zip(row).for_each(|(sum, rank)| *sum += rank);
        ties += tied;
    }
    let spread: f64 = sums.iter().map(|sum| (sum - blocks * (width + 1.0) / 2.0).powi(2)).sum();
    let test = ChiSquared::new(width - 1.0).ok().filter(|_| spread > 0.0).map_or(NO_EVIDENCE, |chi| {
        let statistic = 12.0 * spread / (blocks * width * (width + 1.0) - ties / (width - 1.0));
        Test { statistic, p: chi.sf(statistic) }
    });
    (test, sums.into_iter().map(|sum| sum / blocks.max(1.0)).collect())
}

/// Holm's step-down correction of a family of p-values.
pub fn holm(p: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p.len()).collect();
    order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
    let (mut corrected, mut floor) = (vec![1.0; p.len()], 0.0_f64);
    for (smaller, &index) in order.iter().enumerate() {
        floor = floor.max(p[index] * (p.len() - smaller) as f64);
        corrected[index] = floor.min(1.0);
    }
    corrected
}

#[cfg(test)]
mod tests {
    //! Expected values are those of SciPy 1.17.1 with its default arguments.

    use super::*;

    const TIED: [f64; 12] = [0.0, 2.0, -1.0, 1.0, 1.0, 0.0, 3.0, -2.0, 2.0, 2.0, 4.0, 1.0];

    fn assert_near(found: &[f64], expected: &[f64]) {
        assert_eq!(found.len(), expected.len());
        assert!(
            found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-8),
            "{found:?} is not {expected:?}"
        );
    }

    #[test]
    fn wilcoxon_agrees_with_scipy_on_plain_tied_and_long_samples() {
        let cases = [
            (vec![1.5, -0.3, 2.2, 4.1, -1.1, 0.7, 3.3, 2.9, -2.5, 5.0], [10.0, 0.083984375]),
            (TIED.to_vec(), [9.0, 0.0703125]),
            (
                (0..80).map(|i| f64::from((i * i * 7 + i * 3) % 11 - 4)).collect(),
                [1291.0, 0.7423698003485856],
            ),
            ((0..45).map(|i| f64::from(i * 37 % 101) - 38.3).collect(), [335.0, 0.039106769165584865]),
        ];
        for (differences, expected) in cases {
            let (test, is_negative) = wilcoxon(&differences);
            assert_near(&[test.statistic, test.p], &expected);
            assert_eq!(wilcoxon(&differences.iter().map(|d| -d).collect::<Vec<_>>()), (test, !is_negative));
        }
    }

    #[test]
    fn friedman_agrees_with_scipy_on_a_table_with_ties() {
        let table = [
            [1, 2, 3, 2],
            [5, 5, 5, 5],
            [2, 4, 4, 7],
            [0, 0, 1, 3],
            [3, 2, 6, 6],
            [1, 4, 2, 9],
            [7, 8, 8, 8],
        ];
        let (test, ranks) = friedman(&table.map(|row| row.map(f64::from).to_vec()), 4);
        assert_near(&[test.statistic, test.p], &[11.942307692307685, 0.007583425660260053]);
        assert_near(&ranks, &[1.42857143, 2.28571429, 2.92857143, 3.35714286]);
    }

    #[test]
    fn the_interval_agrees_with_scipy_and_needs_two_values() {
        let (low, high) = Estimate::of(&TIED, 0.95).unwrap().bounds().unwrap();
        assert_near(&[low, high], &[0.018144805121594443, 2.1485218615450723]);
        assert_eq!(Estimate::of(&[3.0], 0.95), Some(Estimate { mean: 3.0, margin: None }));
    }

    #[test]
    fn holm_scales_by_the_tests_left_and_keeps_the_order() {
        assert_near(&holm(&[0.01, 0.04, 0.03, 0.005, 0.9]), &[0.04, 0.09, 0.09, 0.025, 0.9]);
    }

    #[test]
    fn samples_that_are_all_ties_show_nothing() {
        assert_eq!(wilcoxon(&[0.0; 30]).0.p, 1.0);
        assert_eq!(friedman(&vec![vec![2.0; 3]; 5], 3), (NO_EVIDENCE, vec![2.0; 3]));
    }
}
