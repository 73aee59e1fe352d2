//! `gyre island`: worker processes.

use std::time::Duration;

use clap::value_parser;
use gyre_coordinator::Processes;
use gyre_island::worker;

use crate::App;
use crate::logging::LogOptions;
use crate::options::DialOptions;
use crate::signals::{interruption, orphaning};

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

pub async fn run(app: &App, arguments: Arguments, logging: &LogOptions) -> anyhow::Result<()> {
    let (dial, interrupted) = (arguments.dial.dial()?, interruption());
    dial.connection()?;
    let exit = async {
        tokio::select! {
            () = interrupted => {}
            () = orphaning(), if arguments.attached => {}
        }
    };
    if arguments.count == 1 {
        return Ok(worker::serve(&dial, app.engines.clone(), arguments.threads.into(), exit).await?);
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
