//! `gyre convert`: writes an instance in another form.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use gyre_client::folder::write_atomically;
use gyre_shared::catalog::convert::{self, Form};
use gyre_shared::{InputError, Source};

use crate::exit::{note, say};
use gyre_client::Problems;

#[derive(clap::Args)]
pub struct Arguments {
    /// The instance: a file, or a folder of CSV tables
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A .json, .toml or .xlsx file, or a folder for CSV tables
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The text format of IN, where it cannot be detected
    #[arg(long, value_name = "NAME")]
    format: Option<String>,
    /// Replace files that hold something else
    #[arg(long)]
    force: bool,
}

pub fn run(problems: &Problems, arguments: Arguments) -> anyhow::Result<()> {
    let Arguments { input, output, format, force } = arguments;
    let name = output.display().to_string();
    let refuse = |cause: &str, remedy: &str| InputError::at(&name, "", cause, remedy);
    let form = Form::of(&output).ok_or_else(|| {
        refuse(
            "there is no form with this extension",
            "use .json, .toml or .xlsx, or end in / for CSV tables",
        )
    })?;
    if form == Form::CsvFolder && output.is_file() {
        bail!(refuse("this is a file, but CSV tables need a folder", "choose another name"));
    }
    let instance = problems.catalog().read(&Source::load(&input, format)?)?;
    if output.canonicalize().is_ok_and(|output| input.canonicalize().is_ok_and(|input| input == output)) {
        bail!(refuse("this is the input itself", "choose another name"));
    }
    instance.warnings().iter().for_each(|warning| note(format_args!("warning: {warning}")));
    let written = convert::write(&*instance, form, &name)?;
    convert::confirm(problems.catalog(), &*instance, &written)?;
    if form == Form::CsvFolder
        && let Some(whole) = with_other_tables(&written, &output)
    {
        convert::confirm(problems.catalog(), &*instance, &whole).map_err(|_| {
            refuse(
                "the folder has other CSV files, which would be read with these",
                "move them, or choose an empty folder",
            )
        })?;
    }
    let path = |name: &str| if form == Form::CsvFolder { output.join(name) } else { output.clone() };
    for file in written.files.iter().filter(|_| !force) {
        let path = path(&file.name);
        if would_lose(&path, &file.bytes) {
            let remedy = "choose another name, or replace it with --force";
            bail!(InputError::at(
                path.display().to_string(),
                "",
                "this file exists, and holds something else",
                remedy
            ));
        }
    }
    for file in &written.files {
        let path = path(&file.name);
        write_atomically(&path, &file.bytes).with_context(|| format!("cannot write {}", path.display()))?;
    }
    say(&name);
    let files = if form == Form::CsvFolder {
        format!(", in a folder of {} tables", written.files.len())
    } else {
        String::new()
    };
    note(format_args!("Wrote {}{files}", instance.describe()));
    Ok(())
}

/// The folder as it would be after writing, if it has tables that writing would not replace.
fn with_other_tables(written: &Source, folder: &Path) -> Option<Source> {
    let mut whole = Source::load(folder, None).ok()?;
    whole.files.retain(|there| written.files.iter().all(|file| file.name != there.name));
    (!whole.files.is_empty()).then(|| {
        whole.files.extend(written.files.iter().cloned());
        whole
    })
}

fn would_lose(path: &Path, bytes: &[u8]) -> bool {
    path.metadata().is_ok_and(|there| {
        !there.is_file() || there.len() > 0 && !std::fs::read(path).is_ok_and(|old| old == bytes)
    })
}
