//! `gyre backup`: copies a coordinator's store, even while it runs.

use std::path::PathBuf;

use crate::exit::say;

#[derive(clap::Args)]
pub struct Arguments {
    /// A new folder for the copy, which then serves as a --state
    #[arg(value_name = "DIR")]
    to: PathBuf,
    /// The coordinator's state folder
    #[arg(long, value_name = "DIR", default_value = "gyre-state")]
    state: PathBuf,
}

pub fn run(Arguments { to, state }: &Arguments) -> anyhow::Result<()> {
    gyre_coordinator::back_up(state, to)?;
    say(format_args!("Backed {} up to {}", state.display(), to.display()));
    Ok(())
}
