//! What islands claim to have found, and what of it has been verified.

use std::time::Duration;

use gyre_proto::v1::Individual;
use gyre_shared::catalog::{Instance, Rejection};
use gyre_shared::pareto::{Archive, hypervolume};
use gyre_shared::{Criterion, Score};

use crate::error::Error;
use crate::plan::VerifiedPlan;
use crate::record::{Failure, FrontPoint, Improvement, RunRecord, RunSummary};
use crate::snapshot::Gain;

/// The most plans on a run's front.
const FRONT_SIZE: usize = 100;

/// A plan as an island reported it.
#[derive(Clone)]
pub struct Claim {
    pub individual: Individual,
    pub score: Score,
    pub island: u32,
    pub seconds: f64,
}

/// One island's unverified plans. Those that a later one beats are never verified at all.
#[derive(Default)]
pub struct Claims {
    pub best: Option<Claim>,
    front: Option<Archive<Claim>>,
}

impl Claims {
    pub fn add(&mut self, claim: Claim) {
        if !claim.score.criteria.is_empty() {
            let front = self.front.get_or_insert_with(|| Archive::new(FRONT_SIZE));
            front.offer(claim.score.clone(), claim.clone());
        }
        if self.best.as_ref().is_none_or(|best| claim.score < best.score) {
            self.best = Some(claim);
        }
    }

    pub fn take(&mut self) -> Vec<Claim> {
        let front = self.front.take();
        let members = front.iter().flat_map(|front| front.members()).map(|(_, claim)| claim.clone());
        self.best.take().into_iter().chain(members).collect()
    }
}

/// How far the islands were when their claims were collected.
pub struct Counts {
    pub evaluations: u64,
    pub generations: Vec<u64>,
}

/// What verifying some claims came to.
#[derive(Default)]
pub struct Audit {
    pub has_changed: bool,
    pub rejections: Vec<(u32, Rejection)>,
    /// The seconds that the quickest verification took.
    pub quickest: Option<f64>,
}

impl Audit {
    pub fn warning(&self) -> Option<String> {
        self.rejections
            .first()
            .map(|(island, why)| format!("a plan from island {island} was rejected: {why}"))
    }
}

/// The best verified plan and the front, with their history.
#[derive(Clone)]
pub struct Incumbent {
    best: Option<VerifiedPlan>,
    /// The best claim that breaks a rule, kept to explain a failure.
    least_bad: Option<Claim>,
    front: Archive<VerifiedPlan>,
    /// As they were when the run began, so that its hypervolumes stay comparable.
    criteria: Vec<Criterion>,
    hypervolume: Option<f64>,
    history: Vec<Improvement>,
    revision: u64,
    pub gain: Gain,
}

impl Incumbent {
    /// Takes its parts out of a record.
    pub fn resumed(record: &mut RunRecord, plans: Vec<VerifiedPlan>, gain: Gain) -> Self {
        let (mut plans, mut front) = (plans.into_iter(), Archive::new(FRONT_SIZE));
        let best = plans.next();
        plans.for_each(|plan| _ = front.offer(plan.score.clone(), plan));
        let RunSummary { hypervolume, revision, .. } = record.summary;
        let history = std::mem::take(&mut record.history);
        Self {
            best,
            least_bad: None,
            front,
            criteria: record.criteria.clone(),
            hypervolume,
            history,
            revision,
            gain,
        }
    }

    /// The checker's objective for the best plan.
    pub fn objective(&self) -> Option<f64> {
        self.history.last().map(|last| last.objective)
    }

    pub fn has_any(&self) -> bool {
        self.best.is_some() || self.least_bad.is_some()
    }

    pub fn front_size(&self) -> usize {
        self.front.members().len()
    }

    pub fn plans(&self) -> Vec<VerifiedPlan> {
        self.best.iter().chain(self.front.members().iter().map(|(_, plan)| plan)).cloned().collect()
    }

    pub fn best(&self) -> Option<&VerifiedPlan> {
        self.best.as_ref()
    }

    /// See [`VerifiedPlan::make_durable`].
    pub fn make_durable(&mut self, instance: &dyn Instance) -> Result<(), Error> {
        self.best.iter_mut().chain(self.front.items_mut()).try_for_each(|plan| plan.make_durable(instance))
    }

    pub fn would_change(&self, score: &Score) -> bool {
        self.is_best(score) || (!score.criteria.is_empty() && self.front.admits(score))
    }

    fn is_best(&self, score: &Score) -> bool {
        let least_bad = || self.least_bad.as_ref().map(|claim| claim.score.clone());
        self.best.as_ref().map(|best| best.score.clone()).or_else(least_bad).is_none_or(|best| *score < best)
    }

    /// Verifies claims, the most promising first so that the others need no check, and keeps what holds.
    pub fn verify(
        &mut self,
        instance: &dyn Instance,
        mut claims: Vec<Claim>,
        counts: Counts,
        clock: &dyn Fn() -> Duration,
    ) -> Audit {
        claims.sort_by(|a, b| a.score.cmp(&b.score));
        let (mut audit, mut objective, mut finder) = (Audit::default(), self.objective(), None);
        for claim in claims {
            if !self.would_change(&claim.score) {
                continue;
            }
            if !claim.score.is_valid() {
                self.note_level(&claim, &counts);
                self.least_bad = Some(claim);
                continue;
            }
            let began = clock();
            let verdict = instance.verify(&claim.individual.genome, &claim.score);
            audit.quickest = Some((clock() - began).as_secs_f64().min(audit.quickest.unwrap_or(f64::MAX)));
            let Ok(checked) = verdict.map_err(|why| audit.rejections.push((claim.island, why))) else {
                continue;
            };
            if self.is_best(&claim.score) {
                self.note_level(&claim, &counts);
                (self.best, self.least_bad, objective) =
                    (Some(claim.individual.clone().into()), None, Some(checked));
            }
            if !claim.score.criteria.is_empty() {
                self.front.offer(claim.score, claim.individual.into());
            }
            finder.get_or_insert((claim.island, claim.seconds));
        }
        if let Some(((island, seconds), objective)) = finder.zip(objective) {
            audit.has_changed = true;
            let evaluations = counts.evaluations;
            self.note_change(
                Improvement { seconds, objective, evaluations, island, hypervolume: None },
                counts,
            );
        }
        audit
    }

    /// A better tie-break is no gain: it must not put off a stall.
    fn note_level(&mut self, claim: &Claim, counts: &Counts) {
        let level = (claim.score.violation, claim.score.objective);
        if self.gain.level.is_none_or(|lowest| level < lowest) {
            self.gain =
                Gain { seconds: claim.seconds, generations: counts.generations.clone(), level: Some(level) };
        }
    }

    fn note_change(&mut self, mut step: Improvement, counts: Counts) {
        self.revision += 1;
        if self.front_size() > 0 {
            let scores = self.front.members().iter().map(|(score, _)| score);
            self.hypervolume = Some(hypervolume(scores, &self.criteria));
        }
        let last = self.history.last();
        step.hypervolume = self.hypervolume;
        step.seconds = last.map_or(step.seconds, |last| last.seconds.max(step.seconds));
        if last.is_none_or(|last| step.objective != last.objective || step.hypervolume > last.hypervolume) {
            (self.gain.seconds, self.gain.generations) = (step.seconds, counts.generations);
            self.history.push(step);
        }
    }

    /// Why there is no plan, if the islands found only ones that break rules.
    pub fn conflict(&self, instance: &dyn Instance) -> Option<Failure> {
        let claim = self.least_bad.as_ref()?;
        let message = match instance.verify(&claim.individual.genome, &claim.score) {
            Err(Rejection::Broken(rule)) => {
                format!("no plan was found that keeps every rule. In the closest, {rule}")
            }
            _ => "no plan was found that keeps every rule".into(),
        };
        Some(Failure {
            message: format!("{message}\n  help: relax that rule, or search for longer"),
            is_bad_input: true,
        })
    }

    pub fn fill_summary(&self, summary: &mut RunSummary) {
        (summary.objective, summary.hypervolume) = (self.objective(), self.hypervolume);
        summary.revision = self.revision;
    }

    pub fn fill(&self, record: &mut RunRecord) {
        self.fill_summary(&mut record.summary);
        record.history.clone_from(&self.history);
        record.lineage = self.best.as_ref().map(|best| best.lineage.clone()).unwrap_or_default();
        let point = |(score, _): &(Score, _)| FrontPoint {
            objective: score.objective,
            criteria: score.criteria.clone(),
        };
        record.front = self.front.members().iter().map(point).collect();
    }
}

#[cfg(test)]
mod tests;
