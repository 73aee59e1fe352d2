//! The runs' results as gaps, which can be compared across instances.

use super::Experiment;
use super::plan::Measure;
use crate::batch::{Campaign, Job, Outcome};
use crate::statistics::{Estimate, mean};

/// The finished runs of some seeds.
pub(super) struct Sample<'a> {
    /// By seed, instance and setting.
    runs: Vec<Vec<Vec<Option<&'a Outcome>>>>,
    /// By instance: the best known value, or else the best of these runs.
    pub references: Vec<f64>,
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
        let mut sample = Self { runs: runs.collect(), references: Vec::new(), measure, confidence };
        for (instance, entry) in campaign.entries.iter().enumerate() {
            let found = sample.runs_on(instance).filter_map(|run| sample.value(run)).reduce(f64::min);
            sample.references.push(experiment.best_known.of(&entry.path).or(found).unwrap_or(0.0));
        }
        sample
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
            Measure::Objective => objective,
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

    /// For each instance and seed, the gap of each setting.
    pub fn blocks(&self) -> Vec<Vec<Option<f64>>> {
        let blocks = self.runs.iter().flat_map(|blocks| blocks.iter().enumerate());
        blocks
            .map(|(instance, block)| block.iter().map(|run| self.gap(instance, (*run)?)).collect())
            .collect()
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
