//! Which setting is best, if the data can tell.

use crate::statistics::{Test, friedman, holm, mean, wilcoxon};
use gyre_web::words::counted;

/// Wilcoxon's test of two settings.
#[derive(Clone, Debug)]
pub(super) struct Duel {
    /// The one with the lower signed ranks, and the other.
    pub pair: (usize, usize),
    /// By how many points the other's mean gap is higher.
    pub difference: f64,
    pub test: Test,
    pub corrected_p: f64,
}

/// The tests among some settings, on the blocks in which all of them have a gap.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    pub blocks: usize,
    pub friedman: Test,
    /// Each setting with its mean rank, the leader first.
    pub standings: Vec<(usize, f64)>,
    pub duels: Vec<Duel>,
    alpha: f64,
}

impl Comparison {
    /// A block is one instance and seed, with the gap of each setting that has one. `alpha` is the chance
    /// of calling any difference among equal settings real.
    pub fn of(blocks: &[Vec<Option<f64>>], settings: &[usize], alpha: f64) -> Self {
        let rows: Vec<Vec<f64>> = blocks
            .iter()
            .filter_map(|block| settings.iter().map(|&setting| block[setting]).collect())
            .collect();
        let mut duels: Vec<Duel> = (0..settings.len())
            .flat_map(|a| (a + 1..settings.len()).map(move |b| (a, b)))
            .map(|(a, b)| {
                // Rounding restores the ties that division has blurred.
                let differences: Vec<f64> =
                    rows.iter().map(|row| ((row[a] - row[b]) * 1e9).round() / 1e9).collect();
                let (test, is_a_ahead) = wilcoxon(&differences);
                let (pair, sign) = if is_a_ahead { ((a, b), -1.0) } else { ((b, a), 1.0) };
                let difference = sign * mean(differences).unwrap_or(0.0) + 0.0;
                Duel { pair: (settings[pair.0], settings[pair.1]), difference, test, corrected_p: 1.0 }
            })
            .collect();
        let corrected = holm(&duels.iter().map(|duel| duel.test.p).collect::<Vec<_>>());
        duels.iter_mut().zip(corrected).for_each(|(duel, p)| duel.corrected_p = p);
        let (friedman, ranks) = friedman(&rows, settings.len());
        let mut comparison = Self { blocks: rows.len(), friedman, standings: Vec::new(), duels, alpha };
        let mut standings: Vec<(usize, f64)> = settings.iter().copied().zip(ranks).collect();
        standings.sort_by(|a, b| a.1.total_cmp(&b.1));
        // Signed ranks weigh the size of differences, so they can crown a setting that mean ranks do not.
        standings
            .sort_by_cached_key(|&(setting, _)| comparison.beaten_by(setting).len() + 1 < settings.len());
        comparison.standings = standings;
        comparison
    }

    /// Whether a duel shows a real difference. Among three or more, Friedman's test must find one too.
    pub fn is_decided(&self, duel: &Duel) -> bool {
        duel.corrected_p < self.alpha && (self.duels.len() == 1 || self.finds_a_difference())
    }

    pub fn finds_a_difference(&self) -> bool {
        self.friedman.p < self.alpha
    }

    pub fn leader(&self) -> usize {
        self.standings[0].0
    }

    pub fn beaten_by(&self, setting: usize) -> Vec<usize> {
        let won = self.duels.iter().filter(|duel| duel.pair.0 == setting && self.is_decided(duel));
        won.map(|duel| duel.pair.1).collect()
    }

    /// The leader, and those that it does not beat.
    pub fn front_runners(&self) -> Vec<usize> {
        let beaten = self.beaten_by(self.leader());
        self.standings
            .iter()
            .map(|&(setting, _)| setting)
            .filter(|setting| !beaten.contains(setting))
            .collect()
    }

    /// The setting that beats every other.
    pub fn winner(&self) -> Option<usize> {
        Some(self.leader()).filter(|_| self.front_runners().len() == 1)
    }

    /// The finding in one sentence.
    pub fn verdict(&self, names: &[&str], confidence: f64) -> String {
        let (leader, front) = (names[self.leader()], self.front_runners());
        let level = format!("at {} % confidence", (confidence * 1e4).round() / 100.0);
        let evidence = format!("{level} ({} of instance and seed)", counted(self.blocks, "pair"));
        let listed = |settings: &[usize]| {
            in_words(&settings.iter().map(|&setting| names[setting]).collect::<Vec<_>>())
        };
        let behind: Vec<usize> = (0..names.len()).filter(|setting| !front.contains(setting)).collect();
        match (front.len(), behind.len()) {
            (1, _) => format!("{leader} wins: it beats {} {evidence}.", listed(&behind)),
            (_, 0) => format!("The data cannot tell which setting is best {evidence}."),
            _ => format!(
                "The data cannot tell which of {} is best {evidence}, but it rules out {}.",
                listed(&front),
                listed(&behind)
            ),
        }
    }
}

fn in_words(names: &[&str]) -> String {
    match names {
        [others @ .., last] if (1..6).contains(&others.len()) => format!("{} and {last}", others.join(", ")),
        [only] => (*only).to_owned(),
        _ => counted(names.len(), "setting"),
    }
}

#[cfg(test)]
mod tests {
    use gyre_shared::Random;

    use super::*;

    const NAMES: [&str; 3] = ["a", "b", "c"];

    /// Forty blocks of unequal difficulty, with noise, and a handicap for each setting.
    fn compare(handicaps: [f64; 3], seed: u64) -> Comparison {
        let mut random = Random::new(seed);
        let mut block =
            |level: f64| handicaps.map(|handicap| Some(level + handicap + random.below(4) as f64)).to_vec();
        Comparison::of(&(0..40).map(|level| block(f64::from(level))).collect::<Vec<_>>(), &[0, 1, 2], 0.05)
    }

    #[test]
    fn a_setting_compared_with_itself_finds_no_winner() {
        let blocks: Vec<_> = (0..30).map(|gap| vec![Some(f64::from(gap)); 3]).collect();
        let comparison = Comparison::of(&blocks, &[0, 1, 2], 0.05);
        assert_eq!(comparison.winner(), None);
        assert!(comparison.verdict(&NAMES, 0.95).starts_with("The data cannot tell which setting is best"));
    }

    #[test]
    fn noise_alone_rules_a_setting_out_no_more_often_than_promised() {
        let false_findings =
            (0..400).filter(|&seed| compare([0.0; 3], seed).front_runners().len() < 3).count();
        assert!((1..=20).contains(&false_findings), "{false_findings}");
    }

    #[test]
    fn a_better_setting_wins_and_a_shared_lead_is_told_as_one() {
        let clear = compare([2.0, 0.0, 2.0], 1);
        assert_eq!(clear.winner(), Some(1));
        assert!(clear.verdict(&NAMES, 0.95).starts_with("b wins: it beats a and c at 95 % confidence"));
        let shared = compare([0.0, 3.0, 0.0], 1);
        assert_eq!(shared.winner(), None);
        assert!(shared.verdict(&NAMES, 0.95).ends_with("rules out b."));
    }

    #[test]
    fn a_block_with_a_failed_run_counts_for_no_setting() {
        let blocks = [vec![Some(1.0), None], vec![Some(2.0), Some(1.0)]];
        let comparison = Comparison::of(&blocks, &[0, 1], 0.05);
        assert_eq!((comparison.blocks, comparison.leader(), comparison.duels[0].difference), (1, 1, 1.0));
    }
}
