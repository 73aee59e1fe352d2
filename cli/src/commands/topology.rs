//! `gyre topology`: draws a configuration's currents without running it.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use gyre_client::folder;
use gyre_shared::InputError;
use gyre_shared::settings::{Settings, Topology};
use gyre_web::topology;

use crate::exit::{BadInput, note, say};

/// Enough islands to tell the topologies apart.
const DEFAULT_ISLANDS: u32 = 8;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Svg,
    Dot,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A topology's name or a config file, in place of the flag for it
    #[arg(value_name = "NAME|FILE")]
    subject: Option<String>,
    /// A TOML file of settings; a flag wins
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// star, ring, two-way-ring, torus, hypercube, complete, random, small-world or isolated
    #[arg(long, value_name = "NAME")]
    topology: Option<Topology>,
    /// Islands [default: 8]
    #[arg(long, value_name = "N")]
    islands: Option<u32>,
    /// The seed from which random and small-world are drawn [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The drawing's format [default: dot if --out ends in .dot or .gv, else svg]
    #[arg(long)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let Arguments { subject, mut config, mut topology, islands, seed, format, out } = arguments;
    if let Some(subject) = subject {
        let is_given_twice = match subject.parse() {
            Ok(name) => topology.replace(name).is_some(),
            Err(_) if subject.contains(['.', '/']) || Path::new(&subject).is_file() => {
                config.replace(subject.into()).is_some()
            }
            Err(message) => bail!(BadInput(message)),
        };
        if is_given_twice {
            bail!(BadInput("name the topology and the config file only once each".into()));
        }
    }
    let file = config.as_deref().map(Settings::read).transpose()?.unwrap_or_default();
    let seed = seed.or(file.seed).or(Some(1));
    let origin = config.as_ref().map_or("settings".into(), |path| path.display().to_string());
    let settings = file.overlaid(Settings { topology, islands, seed, ..Settings::default() });
    let settings = settings.resolved(DEFAULT_ISLANDS).map_err(|faults| InputError::new(origin, faults))?;
    let extension =
        out.as_deref().and_then(Path::extension).map(|extension| extension.to_string_lossy().to_lowercase());
    let drawing = match (format, extension.as_deref()) {
        (Some(Format::Dot), _) | (None, Some("dot" | "gv")) => topology::dot(&settings),
        (Some(Format::Svg), _) | (None, Some("svg") | None) => topology::svg(&settings),
        (None, Some(other)) => {
            bail!(BadInput(format!("a drawing cannot be a .{other} file; end --out in .svg or .dot")))
        }
    };
    match out {
        Some(path) => {
            folder::write_atomically(&path, drawing)
                .with_context(|| format!("cannot write {}", path.display()))?;
            note(format_args!("Wrote {}", path.display()));
        }
        None => say(drawing.trim_end()),
    }
    Ok(())
}
