//! Runs a batch or an experiment to its end, with a progress bar.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{anyhow, bail};
use gyre_client::batch::{Campaign, CampaignSpec, Progress, Study, Variant};
use gyre_client::cluster::{Cluster, WorkerKind};
use indicatif::{ProgressBar, ProgressStyle};

use crate::exit::{BadInput, harmless, note, say};
use crate::open_files;
use crate::options::{DialOptions, cores};
use crate::signals::interruption;
use gyre_client::Problems;

/// How long an interrupted command tries to cancel its runs on a coordinator that may be gone.
const WITHDRAWAL: Duration = Duration::from_secs(5);
/// Workers that were started together all join within their longest backoff.
const JOINING: Duration = Duration::from_secs(2);
const BAR: &str = "{bar:24.cyan/blue} {pos}/{len} runs, {eta} left  {wide_msg}";

pub async fn conduct(
    problems: &Problems,
    study: &impl Study,
    spec: CampaignSpec,
    merged: &[PathBuf],
    options: &DialOptions,
) -> anyhow::Result<()> {
    let threads = spec.variants.iter().filter_map(|variant| variant.settings.threads).fold(1, u32::max);
    let local = (cores() as u32 / threads).max(1);
    let remote = if options.is_remote() { Some(Cluster::remote(&options.dial()?)?) } else { None };
    let is_open =
        |variant: &Variant| variant.settings.islands.is_none() && !variant.settings.is_deterministic();
    let workers = match &remote {
        Some(cluster) if spec.variants.iter().any(is_open) && !Campaign::exists(&spec.out) => {
            first_workers(cluster).await? as u32
        }
        Some(cluster) => cluster.workers().await? as u32,
        None => 0,
    };
    let out = spec.out.clone();
    let mut campaign = Campaign::open(spec, if workers > 0 { workers } else { local })?;
    merged.iter().try_for_each(|other| campaign.merge(other))?;
    let cluster = match remote {
        Some(cluster) => cluster,
        None => {
            let workers = campaign.local_workers(local) as usize;
            open_files::check(workers)?;
            if workers > cores() {
                note(format_args!(
                    "warning: {workers} islands share {} cores; compare such runs by evaluations, not by time",
                    cores()
                ));
            }
            Cluster::local(problems, workers, WorkerKind::Processes).await?
        }
    };
    note(campaign.introduction());

    let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template(BAR)?.progress_chars("━╸─"));
    let outcome = tokio::select! {
        outcome = campaign.run(study, &cluster, |progress| show(&bar, progress)) => outcome.map_err(Into::into),
        () = interruption() => Err(anyhow!("interrupted")),
    };
    bar.finish_and_clear();
    if !cluster.is_local() {
        _ = tokio::time::timeout(WITHDRAWAL, campaign.withdraw(&cluster)).await;
    }
    cluster.close().await;
    let summary = study.write(&campaign);
    if let Ok(summary) = &summary {
        say(format_args!("{summary}\nSee {} and summary.csv beside it.", out.join("report.html").display()));
    }
    outcome?;
    summary?;
    let message = |failed| format!("{failed} of the runs failed; the same command tries them again");
    match campaign.failed() {
        (0, _) => Ok(()),
        (failed, true) => bail!(BadInput(message(failed))),
        (failed, false) => bail!(message(failed)),
    }
}

/// The coordinator's workers. If it has none, they are waited for until no more join.
async fn first_workers(cluster: &Cluster) -> anyhow::Result<usize> {
    let (mut before, mut workers) = (0, cluster.workers().await?);
    if workers > 0 {
        return Ok(workers);
    }
    note(
        "waiting for islands to join the coordinator, since their number is each run's; or give it with --islands",
    );
    while workers == 0 || workers != before {
        tokio::time::sleep(JOINING).await;
        (before, workers) = (workers, cluster.workers().await?);
    }
    Ok(workers)
}

fn show(bar: &ProgressBar, Progress { done, total, news, is_warning }: Progress) {
    let is_first = bar.length().is_none();
    bar.set_length(total as u64);
    bar.set_position(done as u64);
    if is_first {
        if done > 0 {
            bar.suspend(|| note(format_args!("Going on: {done} of {total} runs are done already")));
        }
        bar.reset_eta();
        bar.enable_steady_tick(Duration::from_millis(500));
    }
    if !news.is_empty() && (is_warning || bar.is_hidden()) {
        bar.suspend(|| note(format_args!("[{done}/{total}] {news}")));
    } else {
        bar.set_message(harmless(news.lines().next().unwrap_or_default()));
    }
}
