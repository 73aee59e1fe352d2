//! Logs on standard error, as text or JSON.

use std::io::{IsTerminal, stderr};

use clap::ValueEnum;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Logs")]
pub struct LogOptions {
    /// How logs are written
    #[arg(long, global = true, env = "GYRE_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    log_format: Format,
    /// error, warn, info or debug [default: info for coordinator and island, else warn]
    #[arg(long, global = true, env = "GYRE_LOG_LEVEL", value_name = "LEVEL")]
    log_level: Option<Level>,
}

impl LogOptions {
    pub fn start(&self, is_service: bool) {
        let level = self.log_level.unwrap_or(if is_service { Level::INFO } else { Level::WARN });
        // Libraries' debug logs can show a request's headers, and with them the token.
        let filter = Targets::new().with_target("gyre", level).with_default(level.min(Level::WARN));
        let layer = tracing_subscriber::fmt::layer()
            .with_writer(stderr)
            .with_target(false)
            .log_internal_errors(false);
        let layer = match self.log_format {
            Format::Json => layer.json().flatten_event(true).boxed(),
            Format::Text if is_service => layer.with_ansi(stderr().is_terminal()).boxed(),
            Format::Text => layer.with_ansi(stderr().is_terminal()).without_time().boxed(),
        };
        _ = tracing_subscriber::registry().with(layer.with_filter(filter)).try_init();
    }

    /// The same options for a child process.
    pub fn arguments(&self) -> Vec<String> {
        let format = if self.log_format == Format::Json { "json" } else { "text" };
        let level = self.log_level.map(|level| format!("--log-level={level}"));
        level.into_iter().chain([format!("--log-format={format}")]).collect()
    }
}
