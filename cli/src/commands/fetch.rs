//! `gyre fetch`: writes a run's result folder.

use std::path::PathBuf;

use gyre_client::destination::Destination;

use crate::options::DialOptions;
use crate::progress::follow;
use crate::result::{DEFAULT_OUT, deliver};

#[derive(clap::Args)]
pub struct Arguments {
    /// The run, as `gyre submit` printed it
    id: u64,
    /// The result folder
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT)]
    out: PathBuf,
    /// Show the run's progress until it is over, and not its best plan so far
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    dial: DialOptions,
}

pub async fn run(Arguments { id, out, wait, dial }: Arguments) -> anyhow::Result<()> {
    let run = dial.connect()?.run(id);
    let summary = if wait { follow(&run).await? } else { run.summary()? };
    if summary.objective.is_none() && summary.failure.is_none() {
        // Says why there is no plan, before a folder is made for it.
        run.result()?;
    }
    deliver(&run, &summary, &mut Destination::claim(&out, None)?)
}
