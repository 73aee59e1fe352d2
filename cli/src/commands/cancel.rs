//! `gyre cancel`: stops runs.

use crate::exit::say;
use crate::options::DialOptions;
use crate::progress::number;

#[derive(clap::Args)]
pub struct Arguments {
    /// The runs to stop
    #[arg(required = true, value_name = "ID")]
    ids: Vec<u64>,
    #[command(flatten)]
    dial: DialOptions,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let solver = arguments.dial.connect()?;
    for id in arguments.ids {
        let run = solver.run(id).cancel()?;
        let plan =
            run.objective.map_or("no plan".into(), |best| format!("a plan of objective {}", number(best)));
        say(format_args!("Run {id} is {}, with {plan}", run.state));
    }
    Ok(())
}
