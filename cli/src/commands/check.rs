//! `gyre check`: recomputes a result from the rules.

use std::path::PathBuf;

use anyhow::bail;
use gyre_shared::catalog::CheckError;
use gyre_shared::{InputError, Source};

use crate::exit::say;
use crate::options::read_result;
use crate::progress::number;
use gyre_client::Problems;

#[derive(clap::Args)]
pub struct Arguments {
    /// The instance
    file: PathBuf,
    /// Its result.json, or the folder that holds it
    result: PathBuf,
    /// The instance's format [default: detected]
    #[arg(long, value_name = "NAME")]
    format: Option<String>,
}

pub fn run(problems: &Problems, arguments: &Arguments) -> anyhow::Result<()> {
    let instance = problems.catalog().read(&Source::load(&arguments.file, arguments.format.clone())?)?;
    let name = arguments.result.display().to_string();
    match instance.check_result(&read_result(&arguments.result)?) {
        Ok(objective) => say(format_args!("{name} keeps every rule, with objective {}", number(objective))),
        Err(CheckError::Broken(rule)) => bail!("{name} breaks a rule: {rule}"),
        Err(CheckError::Unreadable(fault)) => bail!(InputError::new(name, vec![fault])),
    }
    Ok(())
}
