//! `gyre example`: lists the built-in instances, or writes one.

use std::path::PathBuf;

use anyhow::{Context, bail};
use gyre_client::folder::write_atomically;
use gyre_shared::InputError;
use gyre_shared::source::suggest;

use crate::exit::{note, say};
use gyre_client::Problems;

#[derive(clap::Args)]
pub struct Arguments {
    /// The example to write as NAME.json; without it, all are listed
    name: Option<String>,
    /// The folder to write it in [default: this one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace a file of that name that has been changed
    #[arg(long)]
    force: bool,
}

pub fn run(problems: &Problems, arguments: &Arguments) -> anyhow::Result<()> {
    let names: Vec<&str> = problems.catalog().examples().map(|(_, example)| example.name).collect();
    let Some(name) = &arguments.name else {
        let width = names.iter().map(|name| name.len()).max().unwrap_or(0);
        for (problem, example) in problems.catalog().examples() {
            say(format_args!("{:width$}  {problem:8}  {}", example.name, example.about));
        }
        return Ok(());
    };
    let Some((_, example)) = problems.catalog().examples().find(|(_, example)| example.name == name) else {
        bail!(InputError::at(name, "", "there is no such example", suggest(name, &names)));
    };
    let (path, json) =
        (arguments.out.clone().unwrap_or_default().join(format!("{name}.json")), (example.json)());
    // Examples serve as templates, so a file of this name may hold hours of someone's work.
    if !arguments.force && std::fs::read(&path).is_ok_and(|there| there != json.as_bytes()) {
        let remedy = "name another folder with --out, or replace it with --force";
        bail!(InputError::at(
            path.display().to_string(),
            "",
            "this file exists, and is not the example",
            remedy
        ));
    }
    write_atomically(&path, json).with_context(|| format!("cannot write {}", path.display()))?;
    say(path.display());
    note(format_args!("Solve it with: gyre solve {}", path.display()));
    Ok(())
}
