//! Which settings are still in the running.
//!
//! Nothing is stored: the same runs lead to the same decisions, so a resumed race goes on as it was.

use super::Experiment;
use super::comparison::Comparison;
use super::sample::Sample;
use crate::batch::{Campaign, Job};

/// Seeds that every setting runs before any can be dropped.
const FIRST_LOOK: usize = 3;

pub(super) struct Race {
    /// For each setting, the seeds after which it was dropped.
    pub dropped_after: Vec<Option<usize>>,
    /// The runs up to the next look.
    pub jobs: Vec<Job>,
    /// The runs after it, if no more settings are dropped.
    pub later: usize,
    /// What is left of the allowed error for the last comparison.
    pub alpha: f64,
    /// The look that left one setting alone, if one did.
    pub decider: Option<Comparison>,
}

impl Race {
    pub fn of(experiment: &Experiment, campaign: &Campaign) -> Self {
        let (seeds, alpha) = (&experiment.seeds, 1.0 - experiment.plan.confidence);
        let looks = if experiment.plan.racing { FIRST_LOOK..seeds.len() } else { 0..0 };
        // Every look is a chance to err, so the looks share one half of the allowed error.
        let look_alpha = alpha / 2.0 / looks.len().max(1) as f64;
        let alpha = if looks.is_empty() { alpha } else { alpha / 2.0 };
        let mut race = Self {
            dropped_after: vec![None; campaign.variants.len()],
            jobs: Vec::new(),
            later: 0,
            alpha,
            decider: None,
        };
        let mut begun = 0;
        for look in looks {
            let contenders = race.contenders();
            race.jobs.extend(campaign.jobs(&contenders, &seeds[begun..look]));
            begun = look;
            if !race.jobs.iter().all(|job| campaign.outcomes.contains_key(job)) {
                race.later = (seeds.len() - look) * campaign.entries.len() * contenders.len();
                return race;
            }
            let blocks = Sample::of(experiment, campaign, &seeds[..look]).blocks();
            let comparison = Comparison::of(&blocks, &contenders, look_alpha);
            for beaten in comparison.beaten_by(comparison.leader()) {
                race.dropped_after[beaten] = Some(look);
            }
            if comparison.winner().is_some() {
                race.decider = Some(comparison);
                return race;
            }
        }
        race.jobs.extend(campaign.jobs(&race.contenders(), &seeds[begun..]));
        race
    }

    pub fn contenders(&self) -> Vec<usize> {
        (0..self.dropped_after.len()).filter(|&setting| self.dropped_after[setting].is_none()).collect()
    }
}
