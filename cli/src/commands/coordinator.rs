//! `gyre coordinator`: the long-lived server.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use anyhow::{Context, bail};
use gyre_client::folder;
use gyre_coordinator::{Config, Coordinator, Tls};
use gyre_shared::InputError;
use gyre_shared::settings::Span;
use gyre_web::http;
use tokio::net::{TcpListener, TcpSocket};

use crate::options::{TokenOptions, identity, read_file};
use crate::signals::interruption;
use gyre_client::Problems;

/// Connections that may wait to be accepted, as all workers' do after a restart.
const BACKLOG: u32 = 4096;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to serve gRPC; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7700", value_parser = address)]
    listen: SocketAddr,
    /// The folder in which runs are kept
    #[arg(long, value_name = "DIR", default_value = "gyre-state")]
    state: PathBuf,
    /// Where to serve the panel, /metrics and /healthz
    #[arg(long, value_name = "ADDR", value_parser = address)]
    http: Option<SocketAddr>,
    /// A host name that the panel answers to, beside localhost and IP addresses; may be repeated
    #[arg(long, value_name = "NAME", requires = "http")]
    http_host: Vec<String>,
    /// Take a worker for dead after this long without a word
    #[arg(long, value_name = "DURATION", default_value = "10s")]
    heartbeat_timeout: Span,
    /// The most runs that may wait
    #[arg(long, value_name = "N", default_value_t = Config::default().queue_limit)]
    queue_limit: usize,
    #[command(flatten)]
    token: TokenOptions,
    /// Listen beyond loopback without a token, open to anyone who can reach the port
    #[arg(long, help_heading = "Cluster")]
    insecure: bool,
    /// Serve gRPC over TLS with this certificate (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_key", help_heading = "Cluster")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_cert", help_heading = "Cluster")]
    tls_key: Option<PathBuf>,
    /// Accept only clients with a certificate signed by this authority (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_cert", help_heading = "Cluster")]
    tls_client_ca: Option<PathBuf>,
}

/// `HOST:PORT`, or a port alone for loopback.
pub fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let on_loopback = text.parse().ok().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into());
    let resolved = || text.to_socket_addrs().ok()?.min_by_key(SocketAddr::is_ipv6);
    on_loopback.or_else(resolved).ok_or("write HOST:PORT, such as 127.0.0.1:7700")
}

pub async fn run(problems: &Problems, arguments: Arguments) -> anyhow::Result<()> {
    let (token, interrupted) = (arguments.token.token()?, interruption());
    if token.is_none() && !arguments.insecure {
        refuse_exposure(arguments.http.into_iter().chain([arguments.listen]))?;
    }
    if arguments.heartbeat_timeout.seconds() < 0.1 {
        bail!(InputError::at(
            "--heartbeat-timeout",
            "",
            "no worker could keep up with this",
            "give 100ms or more"
        ));
    }
    let client_authority = arguments.tls_client_ca.as_deref().map(read_file).transpose()?;
    if client_authority.is_some() && arguments.http.is_some() && token.is_none() && !arguments.insecure {
        let cause = "client certificates guard gRPC alone, so the panel would be a way round them";
        bail!(InputError::at("--http", "", cause, "set a token as well, or accept that with --insecure"));
    }
    let tls = identity(arguments.tls_cert.as_deref(), arguments.tls_key.as_deref())?;
    let tls = tls.map(|identity| Tls { identity, client_authority });
    let Arguments { state, heartbeat_timeout: Span(heartbeat_timeout), queue_limit, .. } = arguments;
    let config = Config { state: Some(state), token, heartbeat_timeout, queue_limit };
    let coordinator = Coordinator::open(problems.catalog().clone(), folder::WRITER, config)?;
    let (listener, http_listener) = (bind(arguments.listen)?, arguments.http.map(bind).transpose()?);
    let scheme = if tls.is_some() { "https" } else { "http" };
    tracing::info!(url = %format_args!("{scheme}://{}", listener.local_addr()?), "serving gRPC");
    let serve_http = async {
        let Some(listener) = http_listener else { return std::future::pending().await };
        let address = listener.local_addr()?;
        tracing::info!(url = %format_args!("http://{address}"), "serving HTTP");
        http::serve(coordinator.clone(), listener, arguments.http_host).await
    };
    tokio::select! {
        served = coordinator.clone().serve(listener, tls) => served?,
        served = serve_http => served?,
        () = interrupted => tracing::info!("saving the runs and exiting"),
    }
    coordinator.drain().await;
    Ok(())
}

/// For a server without a token: refuses any address beyond loopback.
pub fn refuse_exposure(addresses: impl IntoIterator<Item = SocketAddr>) -> Result<(), InputError> {
    let Some(address) = addresses.into_iter().find(|address| !address.ip().is_loopback()) else {
        return Ok(());
    };
    let remedy = "set a token with GYRE_TOKEN or --token-file, or accept that with --insecure";
    Err(InputError::at(address.to_string(), "", "anyone who can reach this address could use it", remedy))
}

pub fn bind(address: SocketAddr) -> anyhow::Result<TcpListener> {
    let listen = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        // On Windows the same option would let two coordinators share a port.
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        socket.listen(BACKLOG)
    };
    listen().with_context(|| format!("cannot listen on {address}"))
}
