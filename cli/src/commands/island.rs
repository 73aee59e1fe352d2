//! `gyre island`: worker processes.

use std::time::Duration;

use clap::value_parser;
use gyre_client::cluster::Processes;
use gyre_island::worker;

use crate::logging::LogOptions;
use crate::options::DialOptions;
use crate::signals::{interruption, orphaning};
use gyre_client::Problems;

/// How long the processes of `--count` get to hand in their islands.
const GRACE: Duration = Duration::from_secs(15);

#[derive(clap::Args)]
pub struct Arguments {
    /// Worker processes; one for each core makes the most of a machine
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=4096))]
    count: u16,
    /// Threads in each, for runs that do not say
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// Exit when standard input closes
    #[arg(long, hide = true)]
    attached: bool,
    #[command(flatten)]
    dial: DialOptions,
}

pub async fn run(problems: &Problems, arguments: Arguments, logging: &LogOptions) -> anyhow::Result<()> {
    let (dial, interrupted) = (arguments.dial.dial()?, interruption());
    dial.connection()?;
    let is_attached = arguments.attached;
    let exit = async move {
        tokio::select! {
            () = interrupted => {}
            () = orphaning(), if is_attached => {}
        }
    };
    if arguments.count == 1 {
        return Ok(
            worker::serve(dial, problems.engines().clone(), arguments.threads.into(), Box::pin(exit)).await?
        );
    }
    let processes = Processes::start(arguments.count.into(), |command| {
        command.arg(format!("--threads={}", arguments.threads));
        command.args(arguments.dial.arguments()).args(logging.arguments());
    })?;
    let outcome = tokio::select! {
        error = processes.failure() => Err(error.into()),
        () = exit => Ok(()),
    };
    processes.stop(GRACE).await;
    outcome
}
