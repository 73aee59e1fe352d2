//! What makes finished runs less fit to be compared than they look.

use std::collections::{BTreeMap, BTreeSet};

use gyre_shared::report::Tone;
use gyre_web::words::counted;

use super::{BestKnown, Campaign, Job, Outcome};

/// The most that are told of each kind.
const MOST: usize = 10;
/// Timed runs of one setting and instance are unequal if one does this many times the work of another.
const WORK_RATIO: u64 = 2;

type Runs<'a> = [(&'a Job, &'a Outcome)];

/// The doubts, in sentences.
pub(crate) fn doubts(campaign: &Campaign, best_known: &BestKnown) -> Vec<(Tone, String)> {
    let runs: Vec<_> = campaign.outcomes.iter().filter(|(_, run)| run.objective().is_some()).collect();
    let equals = || runs.chunk_by(|a, b| (a.0.variant, &a.0.instance) == (b.0.variant, &b.0.instance));
    let name = |job: &Job| match &*campaign.variants[job.variant].name {
        "" => job.instance.clone(),
        setting => format!("{} under {setting}", job.instance),
    };
    let work = equals().filter_map(|runs| unequal_work(&name(runs[0].0), runs));
    let values = equals().filter_map(|runs| {
        let job = runs[0].0;
        wrong_value(&name(job), runs, best_known.of(campaign.path_of(&job.instance))?)
    });
    let all =
        versions(&runs).into_iter().chain(work.take(MOST)).chain(values.take(MOST)).chain(warnings(&runs));
    all.map(|text| (Tone::Warning, text)).collect()
}

fn versions(runs: &Runs<'_>) -> Option<String> {
    let versions: BTreeSet<&str> =
        runs.iter().filter_map(|(_, run)| Some(&*run.origin.as_ref()?.version)).collect();
    (versions.len() > 1).then(|| {
        let versions = Vec::from_iter(versions).join(", ");
        format!("The runs were made by several releases of Gyre ({versions}), whose searches may differ.")
    })
}

fn unequal_work(name: &str, runs: &Runs<'_>) -> Option<String> {
    let timed = runs.iter().filter(|(_, run)| run.summary.stopped_by.as_deref() == Some("time limit"));
    let work = timed.map(|(_, run)| run.summary.evaluations);
    let (least, most) = (work.clone().min()?, work.max()?);
    (most > least.saturating_mul(WORK_RATIO)).then(|| {
        format!("The runs of {name} did unequal work in equal time: from {least} to {most} evaluations.")
    })
}

fn wrong_value(name: &str, runs: &Runs<'_>, known: f64) -> Option<String> {
    let is_below = |a: f64, b: f64| a < b - 1e-9 * b.abs();
    let best = runs.iter().filter_map(|(_, run)| run.objective()).reduce(f64::min)?;
    let doubt = match runs[0].1.summary.lower_bound {
        Some(bound) if is_below(known, bound) => format!("is below its lower bound of {bound}"),
        _ if is_below(best, known) => format!("is beaten by a run with {best}"),
        _ => return None,
    };
    Some(format!("The best known value of {name}, {known}, {doubt}. Check that the row means this instance."))
}

fn warnings(runs: &Runs<'_>) -> Vec<String> {
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    for warning in runs.iter().flat_map(|(_, run)| &run.summary.warnings) {
        *counts.entry(warning).or_default() += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, runs)| std::cmp::Reverse(runs));
    counts
        .into_iter()
        .take(MOST)
        .map(|(warning, runs)| format!("In {}, {warning}.", counted(runs, "run")))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_runs_that_used_their_whole_time_are_expected_to_do_equal_work() {
        let job = Job { variant: 0, instance: "a".into(), seed: 1 };
        let doubt = |runs: [(&str, u64); 2]| {
            let outcomes = runs.map(|(rule, evaluations)| {
                let mut outcome = Outcome::new(Default::default(), Vec::new());
                (outcome.summary.stopped_by, outcome.summary.evaluations) = (Some(rule.into()), evaluations);
                outcome
            });
            unequal_work("a", &outcomes.each_ref().map(|outcome| (&job, outcome)))
        };
        assert!(doubt([("time limit", 100), ("time limit", 7)]).unwrap().contains("from 7 to 100"));
        assert_eq!(doubt([("time limit", 100), ("time limit", 80)]), None);
        assert_eq!(doubt([("time limit", 100), ("target", 7)]), None);
    }
}
