//! `gyre submit`: queues a run.

use std::path::PathBuf;

use crate::exit::{note, say};
use crate::options::{DialOptions, RunOptions};

#[derive(clap::Args)]
pub struct Arguments {
    /// The instance: a file, or a folder of CSV tables
    file: PathBuf,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    dial: DialOptions,
}

pub async fn run(arguments: Arguments) -> anyhow::Result<()> {
    let submission = arguments.run.submission(&arguments.file)?;
    let settings = submission.settings.clone();
    let cluster = arguments.dial.or_from(&settings).connect()?;
    let id = cluster.submit(submission).await?;
    say(id);
    let run = cluster.summary(id).await?;
    let waiting = run.waiting_for.map(|what| format!(", waiting for {what}")).unwrap_or_default();
    let limit = run.time_limit.map(|limit| format!(" and time limit {limit}s")).unwrap_or_default();
    note(format_args!("Run {id}, with seed {}{limit}, is {}{waiting}", run.seed, run.state));
    let out = settings.out.map(|out| format!(" --out {}", out.display())).unwrap_or_default();
    note(format_args!("Get its result with: gyre fetch {id} --wait{out}"));
    Ok(())
}
