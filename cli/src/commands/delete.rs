//! `gyre delete`: removes runs from a coordinator's store.

use std::time::SystemTime;

use gyre_shared::settings::Span;

use crate::exit::say;
use crate::options::DialOptions;

#[derive(clap::Args)]
pub struct Arguments {
    /// The runs to remove
    #[arg(value_name = "ID", required_unless_present = "older_than", conflicts_with = "older_than")]
    ids: Vec<u64>,
    /// Remove every run that is over and was submitted longer ago than this, such as 30d
    #[arg(long, value_name = "DURATION")]
    older_than: Option<Span>,
    #[command(flatten)]
    dial: DialOptions,
}

pub fn run(Arguments { mut ids, older_than, dial }: Arguments) -> anyhow::Result<()> {
    let solver = dial.connect()?;
    if let Some(Span(age)) = older_than {
        let before = SystemTime::UNIX_EPOCH.elapsed()?.saturating_sub(age).as_secs();
        let runs = solver.runs()?.into_iter();
        ids.extend(runs.filter(|run| run.state.is_over() && run.submitted_at < before).map(|run| run.id));
    }
    for id in ids {
        solver.run(id).delete()?;
        say(format_args!("Run {id} is deleted"));
    }
    Ok(())
}
