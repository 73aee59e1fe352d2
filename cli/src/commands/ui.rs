//! `gyre ui`: a coordinator, its islands and the panel, on this machine.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::process::Stdio;

use gyre_client::cluster::{Cluster, WorkerKind};
use gyre_client::folder;
use gyre_coordinator::{Config, Coordinator};
use gyre_shared::settings::MAX_ISLANDS;
use gyre_web::http;

use super::coordinator::{address, bind, refuse_exposure};
use crate::options::{TokenOptions, cores};
use crate::signals::interruption;
use gyre_client::Problems;

const USUAL_PORT: u16 = 8080;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to serve the panel [default: 127.0.0.1:8080, or a free port if that is taken]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    http: Option<SocketAddr>,
    /// A host name that the panel answers to, beside localhost and IP addresses; may be repeated
    #[arg(long, value_name = "NAME")]
    http_host: Vec<String>,
    /// The folder in which scenarios and runs are kept [default: gyre in your data folder]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// Island processes [default: the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_ISLANDS)))]
    islands: Option<u32>,
    /// Do not open a browser
    #[arg(long)]
    no_browser: bool,
    #[command(flatten)]
    token: TokenOptions,
    /// Listen beyond loopback without a token, open to anyone who can reach the port
    #[arg(long, help_heading = "Cluster")]
    insecure: bool,
}

pub async fn run(problems: &Problems, arguments: Arguments) -> anyhow::Result<()> {
    let (token, interrupted) = (arguments.token.token()?, interruption());
    if token.is_none() && !arguments.insecure {
        refuse_exposure(arguments.http)?;
    }
    let on_loopback = |port| bind((Ipv4Addr::LOCALHOST, port).into());
    let listener =
        arguments.http.map_or_else(|| on_loopback(USUAL_PORT).or_else(|_| on_loopback(0)), bind)?;
    let mut reachable = listener.local_addr()?;
    if reachable.ip().is_unspecified() {
        reachable.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    let state = arguments.state.unwrap_or_else(usual_state);
    let config = Config { state: Some(state.clone()), token, ..Config::default() };
    let coordinator = Coordinator::open(problems.catalog().clone(), folder::WRITER, config)?;
    let islands = arguments.islands.map_or_else(cores, |count| count as usize);
    let cluster = Cluster::local_with(coordinator.clone(), problems, islands, WorkerKind::Processes).await?;

    let url = format!("http://{reachable}/");
    // The panel is of use even if nobody reads these lines.
    _ = writeln!(io::stdout(), "{url}");
    _ = writeln!(
        io::stderr(),
        "The panel is ready, and keeps its work in {}. Ctrl-C ends it.",
        state.display()
    );
    if !arguments.no_browser && io::stderr().is_terminal() {
        open_browser(&url);
    }
    let served = tokio::select! {
        served = http::serve(coordinator, listener, arguments.http_host) => served,
        () = interrupted => Ok(()),
    };
    cluster.close().await;
    Ok(served?)
}

/// The same folder wherever the command is started, so that a planner finds their scenarios again.
fn usual_state() -> PathBuf {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let data = match env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => env::home_dir().map(|home| home.join("Library/Application Support")),
        _ => variable("XDG_DATA_HOME").or_else(|| Some(env::home_dir()?.join(".local/share"))),
    };
    data.map_or_else(|| "gyre-state".into(), |data| data.join("gyre"))
}

/// A machine with no browser is no error: the address has been printed.
fn open_browser(url: &str) {
    let opener = match env::consts::OS {
        "windows" => "explorer",
        "macos" => "open",
        _ => "xdg-open",
    };
    let mut command = tokio::process::Command::new(opener);
    _ = command
        .arg(url)
        .env_remove("GYRE_TOKEN")
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn();
}
