//! `gyre experiment`: compares the settings of a plan.

use std::path::PathBuf;

use gyre_client::experiment::Experiment;

use crate::options::DialOptions;
use crate::study::conduct;
use gyre_client::Problems;

const EXAMPLE: &str = r#"A plan:
  instances = ["mt10.json"]
  seeds = 12
  [base]
  islands = 4
  evaluations = 100_000
  [grid]
  topology = ["star", "ring", "isolated"]"#;

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// The plan: settings, instances and seeds
    #[arg(value_name = "PLAN.toml")]
    plan: PathBuf,
    /// The experiment's folder; one that has results is continued
    #[arg(long, value_name = "DIR", default_value = "gyre-experiment")]
    out: PathBuf,
    /// The folder in which the plan's paths start [default: the plan's own]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    #[command(flatten)]
    cluster: DialOptions,
}

pub async fn run(problems: &Problems, arguments: Arguments) -> anyhow::Result<()> {
    let (experiment, spec) =
        Experiment::read(problems.catalog(), &arguments.plan, arguments.data.as_deref(), arguments.out)?;
    conduct(problems, &experiment, spec, &[], &arguments.cluster).await
}
