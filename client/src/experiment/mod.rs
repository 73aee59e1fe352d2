//! Compares settings on paired runs, and says which is best or that the data cannot tell.

mod analysis;
mod comparison;
mod cost;
mod curves;
mod plan;
mod race;
mod report;
mod sample;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use analysis::Analysis;
use gyre_shared::catalog::Catalog;
use gyre_shared::settings::read_table;
use gyre_shared::{InputError, Source};
use plan::{Measure, Plan};
use race::Race;

use crate::batch::{BestKnown, Campaign, CampaignSpec, Job, MAX_RUNS, Study, Variant, find_instances};
use gyre_coordinator::Error;

/// A checked plan.
#[derive(Debug)]
pub struct Experiment {
    plan: Plan,
    seeds: Vec<u64>,
    best_known: BestKnown,
}

impl Experiment {
    /// Reads a plan and every file that it names. Its paths start in `data`, or else in its own folder.
    pub fn read(
        catalog: &Catalog,
        file: &Path,
        data: Option<&Path>,
        out: PathBuf,
    ) -> Result<(Self, CampaignSpec), InputError> {
        let refused =
            |key, cause: String, remedy| InputError::at(file.display().to_string(), key, cause, remedy);
        let (plan, variants) = Plan::parse(read_table(file)?, file)?;
        let root = data.or(file.parent()).unwrap_or(Path::new(""));
        let table = plan.best_known.as_ref().map(|table| root.join(table));
        let others: Vec<&Path> = [file, &out].into_iter().chain(table.as_deref()).collect();
        let named: Vec<PathBuf> = plan.instances.iter().map(|path| root.join(path)).collect();
        let instances = find_instances(catalog, &named, &others);
        let elsewhere = "correct the path, or name the folder that it starts in with --data";
        let paths = instances
            .iter()
            .map(|path| ("instances", path))
            .chain(table.iter().map(|path| ("best_known", path)));
        if let Some((key, missing)) = paths.into_iter().find(|(_, path)| !path.exists()) {
            return Err(refused(key, format!("there is no {}", missing.display()), elsewhere));
        }
        let seeds = plan.seeds();
        let runs =
            [instances.len(), variants.len(), seeds.len()].into_iter().fold(1, usize::saturating_mul) as u64;
        if !(1..=MAX_RUNS).contains(&runs) {
            let cause = format!("the plan has {runs} runs, and must have 1 to {MAX_RUNS}");
            return Err(refused("instances", cause, "change the instances or the seeds"));
        }
        for path in &instances {
            if !has_front_under_all(catalog, path, &variants)? && plan.measure == Measure::Hypervolume {
                let cause = format!("{} has a single objective, and so no hypervolume", path.display());
                return Err(refused("measure", cause, "leave the key out"));
            }
        }
        let best_known = table.map(|table| BestKnown::read(&table)).transpose()?.unwrap_or_default();
        best_known.check(&instances)?;
        Ok((
            Self { plan, seeds, best_known },
            CampaignSpec { kind: "experiment", out, instances, variants, initial: None },
        ))
    }
}

/// Reads an instance in each way that a setting will, and says whether it always has several criteria.
fn has_front_under_all(catalog: &Catalog, path: &Path, variants: &[Variant]) -> Result<bool, InputError> {
    let (mut tried, mut has_front) = (HashSet::new(), true);
    for Variant { settings, .. } in variants {
        if tried.insert(format!("{:?} {:?}", settings.format, settings.search_options())) {
            let source = Source::load(path, settings.format.clone())?;
            has_front &= !catalog.prepare(&source, &settings.search_options())?.criteria().is_empty();
        }
    }
    Ok(has_front)
}

impl Study for Experiment {
    fn wanted(&self, campaign: &Campaign) -> (Vec<Job>, usize) {
        let race = Race::of(self, campaign);
        (race.jobs, race.later)
    }

    fn write(&self, campaign: &Campaign) -> Result<String, Error> {
        let analysis = Analysis::of(self, campaign);
        analysis.write(&report::page(&analysis))
    }
}
