//! The runs' results as gaps, which can be compared across instances.

use super::Experiment;
use super::cost::Cost;
use super::plan::Measure;
use crate::batch::{Campaign, Job, Outcome};
use crate::statistics::{Estimate, mean};

/// A run that misses its target counts as this many times the longest, as in the PAR2 score of solver contests.
const PENALTY: f64 = 2.0;

/// The finished runs of some seeds.
pub(super) struct Sample<'a> {
    /// By seed, instance and setting.
    runs: Vec<Vec<Vec<Option<&'a Outcome>>>>,
    /// By instance: the best known value, or else the best of these runs.
    pub references: Vec<f64>,
    /// By instance: the gap that counts as reaching the target.
    targets: Vec<f64>,
    measure: Measure,
    confidence: f64,
}

impl<'a> Sample<'a> {
    pub fn of(experiment: &Experiment, campaign: &'a Campaign, seeds: &[u64]) -> Self {
        let block = |instance: &str, seed| {
            let run = |variant| campaign.outcomes.get(&Job { variant, instance: instance.to_owned(), seed });
            (0..campaign.variants.len())
                .map(|variant| run(variant).filter(|run| run.objective().is_some()))
                .collect()
        };
        let runs =
            seeds.iter().map(|&seed| campaign.entries.iter().map(|entry| block(&entry.name, seed)).collect());
        let (measure, confidence) = (experiment.plan.measure, experiment.plan.confidence);
        let mut sample =
            Self { runs: runs.collect(), references: Vec::new(), targets: Vec::new(), measure, confidence };
        for (instance, entry) in campaign.entries.iter().enumerate() {
            let found = sample.runs_on(instance).filter_map(|run| sample.value(run)).reduce(f64::min);
            sample.references.push(experiment.best_known.of(&entry.path).or(found).unwrap_or(0.0));
            sample.targets.push(experiment.plan.target_gap.unwrap_or_else(|| sample.median_gap(instance)));
        }
        sample
    }

    fn median_gap(&self, instance: usize) -> f64 {
        let mut gaps: Vec<f64> = self.runs_on(instance).filter_map(|run| self.gap(instance, run)).collect();
        gaps.sort_by(f64::total_cmp);
        gaps.get(gaps.len() / 2).copied().unwrap_or(0.0)
    }

    /// What the verdict counts until the target, if it does not go by the final gaps.
    pub fn cost(&self) -> Option<Cost> {
        match self.measure {
            Measure::SecondsToTarget => Some(Cost::Seconds),
            Measure::EvaluationsToTarget => Some(Cost::Evaluations),
            Measure::Objective | Measure::Hypervolume => None,
        }
    }

    /// The cost and the gap of each of a run's improvements.
    pub fn steps(&self, cost: Cost, instance: usize, run: &Outcome) -> Vec<(f64, f64)> {
        let steps = run.history.iter().filter_map(|step| {
            let value = self.measured(Some(step.objective), step.hypervolume)?;
            Some((cost.of(step.evaluations, step.seconds), self.gap_of(instance, value)))
        });
        let last = cost.of(run.summary.evaluations, run.summary.seconds);
        steps.chain(self.gap(instance, run).map(|gap| (last, gap))).collect()
    }

    /// What a run had spent when it reached the target, if it did.
    pub fn arrival(&self, cost: Cost, instance: usize, run: &Outcome) -> Option<f64> {
        let mut steps = self.steps(cost, instance, run).into_iter();
        steps.find(|&(_, gap)| gap <= self.targets[instance]).map(|(spent, _)| spent)
    }

    pub fn runs_on(&self, instance: usize) -> impl Iterator<Item = &'a Outcome> {
        self.runs.iter().flat_map(move |blocks| &blocks[instance]).flatten().copied()
    }

    /// A setting's runs, each with its instance.
    pub fn runs_of(&self, setting: usize) -> impl Iterator<Item = (usize, &'a Outcome)> {
        let blocks = self.runs.iter().flat_map(|blocks| blocks.iter().enumerate());
        blocks.filter_map(move |(instance, block)| Some((instance, block[setting]?)))
    }

    /// The measure, turned so that lower is better.
    pub fn measured(&self, objective: Option<f64>, hypervolume: Option<f64>) -> Option<f64> {
        match self.measure {
            Measure::Objective | Measure::SecondsToTarget | Measure::EvaluationsToTarget => objective,
            Measure::Hypervolume => hypervolume.map(|volume| -volume),
        }
    }

    fn value(&self, run: &Outcome) -> Option<f64> {
        self.measured(run.objective(), run.summary.hypervolume)
    }

    /// In percent of the reference. Nothing is a share of 0, so there each unit counts as one point.
    pub fn gap_of(&self, instance: usize, value: f64) -> f64 {
        match self.references[instance] {
            0.0 => value,
            reference => 100.0 * (value - reference) / reference.abs(),
        }
    }

    pub fn gap(&self, instance: usize, run: &Outcome) -> Option<f64> {
        Some(self.gap_of(instance, self.value(run)?))
    }

    /// For each instance and seed, the gap of each setting, or its cost in percent of the instance's longest run.
    pub fn blocks(&self) -> Vec<Vec<Option<f64>>> {
        let longest = |instance, cost: Cost| {
            let costs =
                self.runs_on(instance).map(|run| cost.of(run.summary.evaluations, run.summary.seconds));
            costs.fold(f64::MIN_POSITIVE, f64::max)
        };
        let scales: Vec<_> = (0..self.references.len())
            .map(|instance| self.cost().map(|cost| (cost, longest(instance, cost))))
            .collect();
        let score = |instance: usize, run: &Outcome| match scales[instance] {
            Some((cost, longest)) => {
                Some(100.0 * self.arrival(cost, instance, run).map_or(PENALTY, |spent| spent / longest))
            }
            None => self.gap(instance, run),
        };
        let blocks = self.runs.iter().flat_map(|blocks| blocks.iter().enumerate());
        blocks.map(|(instance, block)| block.iter().map(|run| score(instance, (*run)?)).collect()).collect()
    }

    /// A setting's mean of some quantity. Each seed gives one mean over the instances, so the interval
    /// holds the luck of the seeds and not how much harder one instance is than another. A seed that
    /// lacks an instance which other seeds have is left out.
    pub fn estimate(
        &self,
        setting: usize,
        quantity: impl Fn(usize, &Outcome) -> Option<f64>,
    ) -> Option<Estimate> {
        let has_run = |&instance: &usize| self.runs.iter().any(|blocks| blocks[instance][setting].is_some());
        let instances: Vec<usize> = (0..self.references.len()).filter(has_run).collect();
        let means = self.runs.iter().filter_map(|blocks| {
            let values = instances.iter().map(|&instance| quantity(instance, blocks[instance][setting]?));
            mean(values.collect::<Option<Vec<f64>>>()?)
        });
        Estimate::of(&means.collect::<Vec<_>>(), self.confidence)
    }

    pub fn mean_gap(&self, setting: usize) -> Option<Estimate> {
        self.estimate(setting, |instance, run| self.gap(instance, run))
    }
}
