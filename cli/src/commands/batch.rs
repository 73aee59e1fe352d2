//! `gyre batch`: many instances and seeds under one setting.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use gyre_client::batch::{Batch, BestKnown, CampaignSpec, MAX_RUNS, Variant, find_instances};

use crate::exit::BadInput;
use crate::options::{DialOptions, RunOptions};
use crate::study::conduct;
use gyre_client::Problems;

const DEFAULT_OUT: &str = "gyre-batch";

#[derive(clap::Args)]
#[command(
    mut_arg("seed", |seed| seed.help("The first seed; the others follow it [default: 1]")),
    mut_arg("out", |out| out.help(format!("The batch's folder; one that has results is continued [default: {DEFAULT_OUT}]"))),
    mut_arg("time_limit", |limit| limit.help("Stop each run after this long [default without any stopping rule: 30s]")),
)]
pub struct Arguments {
    /// Instances: files, folders, or patterns in quotes
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Runs for each instance
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=MAX_RUNS))]
    seeds: u64,
    /// A CSV table with the columns file and best_known, to measure gaps from
    #[arg(long, value_name = "FILE")]
    best_known: Option<PathBuf>,
    /// Do only the I-th of N parts of the runs, as one task of a job array; give each its own --out
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// First take in the runs of these folders, such as the shards'
    #[arg(long, value_name = "DIR", num_args = 1..)]
    merge: Vec<PathBuf>,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    cluster: DialOptions,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(part, parts)| Some((part.parse().ok()?, parts.parse().ok()?)));
    let numbers = numbers.filter(|(part, parts): &(usize, usize)| (1..=*parts).contains(part));
    numbers.map(|(part, parts)| (part - 1, parts)).ok_or("write I/N with I from 1 to N, such as 2/8")
}

pub async fn run(problems: &Problems, arguments: Arguments) -> anyhow::Result<()> {
    let settings = arguments.run.settings()?;
    let out = settings.out.clone().unwrap_or(DEFAULT_OUT.into());
    let own_files =
        [Some(&*out), arguments.best_known.as_deref(), arguments.run.config(), settings.initial.as_deref()];
    let others: Vec<&Path> = own_files.into_iter().flatten().chain(arguments.run.initial_files()).collect();
    let instances = find_instances(problems.catalog(), &arguments.files, &others);
    ensure!(!instances.is_empty(), BadInput("there are no instances in the folders named".into()));
    ensure!(
        instances.len() as u64 * arguments.seeds <= MAX_RUNS,
        BadInput(format!("a batch may have {MAX_RUNS} runs; name fewer instances or seeds"))
    );
    let first = settings.seed.unwrap_or(1);
    let batch = Batch {
        seeds: (0..arguments.seeds).map(|step| first.wrapping_add(step)).collect(),
        best_known: arguments.best_known.as_deref().map(BestKnown::read).transpose()?.unwrap_or_default(),
        shard: arguments.shard.unwrap_or((0, 1)),
    };
    batch.best_known.check(&instances)?;
    let cluster = arguments.cluster.or_from(&settings);
    let variants = vec![Variant { name: String::new(), settings }];
    let spec = CampaignSpec { kind: "batch", out, instances, variants, initial: arguments.run.initial()? };
    conduct(problems, &batch, spec, &arguments.merge, &cluster).await
}
