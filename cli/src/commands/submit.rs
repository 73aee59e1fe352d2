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

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let submission = arguments.run.submission(&arguments.file)?;
    let settings = submission.settings.clone();
    let run = arguments.dial.or_from(&settings).connect()?.start(submission.into())?;
    let id = run.id();
    say(id);
    let run = run.summary()?;
    let waiting = run.waiting_for.map(|what| format!(", waiting for {what}")).unwrap_or_default();
    let limit = run.time_limit.map(|limit| format!(" and time limit {limit}s")).unwrap_or_default();
    note(format_args!("Run {id}, with seed {}{limit}, is {}{waiting}", run.seed, run.state));
    let out = settings.out.map(|out| format!(" --out {}", out.display())).unwrap_or_default();
    note(format_args!("Get its result with: gyre fetch {id} --wait{out}"));
    Ok(())
}
