//! `gyre solve`: one run, on a cluster of its own or on a given one.

use std::path::{Path, PathBuf};
use std::pin::pin;

use anyhow::bail;
use gyre_coordinator::record::{RunId, RunSummary};
use gyre_coordinator::{Cluster, Submission};
use gyre_shared::InputError;
use gyre_shared::settings::Settings;

use crate::App;
use crate::exit::note;
use crate::options::{ClusterOptions, RunOptions, cores};
use crate::progress::{Progress, number};
use crate::result::{DEFAULT_OUT, check_out, count_islands, deliver};
use crate::signals::interruption;

/// More processes than this would exhaust a machine; a cluster can have far more islands.
pub const MOST_LOCAL_ISLANDS: u32 = 512;

#[derive(clap::Args)]
pub struct Arguments {
    /// The instance: a file, or a folder of CSV tables
    file: PathBuf,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    cluster: ClusterOptions,
}

pub async fn run(app: &App, arguments: Arguments) -> anyhow::Result<()> {
    let mut submission = arguments.run.submission(&arguments.file)?;
    let given = submission.settings.clone();
    let options = arguments.cluster.or_from(&given);
    let available = (cores() as u32 / given.threads.unwrap_or(1).max(1)).clamp(1, MOST_LOCAL_ISLANDS);
    let settings = given.clone().resolved(available).map_err(|faults| InputError::new("settings", faults))?;
    let out = settings.out.clone().unwrap_or(DEFAULT_OUT.into());
    check_out(&out, &arguments.file)?;
    if !options.is_remote() {
        if settings.islands() > MOST_LOCAL_ISLANDS {
            let cause = format!("one machine runs up to {MOST_LOCAL_ISLANDS} islands");
            bail!(InputError::at("settings", "islands", cause, "ask for fewer, or use --coordinator"));
        }
        submission.settings = settings.clone();
    }
    let cluster = options.open(&app.catalog, settings.islands() as usize).await?;
    let submission = Submission { spent: app.started.elapsed(), ..submission };
    let outcome = solve(&cluster, submission, &given, &out, &arguments.file).await;
    cluster.close().await;
    outcome
}

async fn solve(
    cluster: &Cluster,
    submission: Submission,
    given: &Settings,
    out: &Path,
    file: &Path,
) -> anyhow::Result<()> {
    let mut interrupted = pin!(interruption());
    let id = tokio::select! {
        id = cluster.submit(submission) => id?,
        () = &mut interrupted => bail!("interrupted before the search began"),
    };
    introduce(cluster, id, given).await?;
    let summary = tokio::select! {
        summary = follow(cluster, id) => summary?,
        () = interrupted => {
            note("Stopping, and keeping the best plan so far");
            let cancellation = async {
                cluster.cancel(id).await?;
                cluster.wait(id, |_| {}).await
            };
            tokio::select! {
                summary = cancellation => summary?,
                () = interruption() => bail!("interrupted twice, so nothing was written"),
            }
        }
    };
    deliver(cluster, &summary, out, Some(file)).await
}

/// Shows a run's progress until it is over.
pub async fn follow(cluster: &Cluster, id: RunId) -> Result<RunSummary, gyre_coordinator::Error> {
    let mut progress = Progress::new();
    cluster.wait(id, move |summary| progress.show(summary)).await
}

/// Says what is being solved and how, defaults included, so that the run can be repeated.
async fn introduce(cluster: &Cluster, id: RunId, given: &Settings) -> anyhow::Result<()> {
    let record = cluster.record(id).await?;
    let (run, settings) =
        (&record.summary, Settings::from_json(&record.settings.to_string()).unwrap_or_default());
    let place = if cluster.is_local() { String::new() } else { format!(" as run {id}") };
    note(format_args!("Solving {}{place}: {}, {}", run.name, run.problem, run.description));
    let rules = [
        settings.time_limit.map(|limit| format!("time limit {limit}")),
        settings.generations.map(|count| format!("{count} generations")),
        settings.evaluations.map(|count| format!("{count} evaluations")),
        settings.stall.map(|limit| format!("stall {limit}")),
        settings.stall_generations.map(|count| format!("stall {count} generations")),
        settings.target.map(|target| format!("target {}", number(target))),
    ];
    let rules = rules.into_iter().flatten().collect::<Vec<_>>().join(", ");
    let default = if given.has_stopping_rule() { "" } else { " (the default)" };
    note(format_args!(
        "Seed {}, {} ({}), {rules}{default}",
        run.seed,
        count_islands(run.islands),
        record.topology
    ));
    Ok(())
}
