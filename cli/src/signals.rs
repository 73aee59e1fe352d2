//! Requests from outside to stop.

/// Resolves on Ctrl-C, SIGTERM, a hangup, or the SIGUSR1 or SIGUSR2 by which job schedulers warn. From the
/// call on, and not only once it is awaited, none of them kills the process.
#[cfg(unix)]
pub fn interruption() -> impl Future<Output = ()> {
    use std::task::Poll;

    use tokio::signal::unix::{SignalKind, signal};
    let kinds = [
        SignalKind::interrupt(),
        SignalKind::terminate(),
        SignalKind::user_defined1(),
        SignalKind::user_defined2(),
    ];
    let hangup = (!may_ignore_hangups()).then(SignalKind::hangup);
    let mut signals: Vec<_> = kinds.into_iter().chain(hangup).filter_map(|kind| signal(kind).ok()).collect();
    std::future::poll_fn(move |context| {
        let has_come = signals.iter_mut().any(|signal| signal.poll_recv(context).is_ready());
        if has_come { Poll::Ready(()) } else { Poll::Pending }
    })
}

/// A handler would undo `nohup`. Linux says which signals are ignored; elsewhere, `nohup` leaves no terminal.
#[cfg(unix)]
fn may_ignore_hangups() -> bool {
    use std::io::IsTerminal;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.map_or_else(|| !std::io::stderr().is_terminal(), |mask| mask & 1 == 1)
}

/// Resolves on Ctrl-C.
#[cfg(not(unix))]
pub async fn interruption() {
    if tokio::signal::ctrl_c().await.is_err() {
        std::future::pending().await
    }
}

/// Resolves when standard input closes, as it does when the parent that holds it ends in any way.
pub async fn orphaning() {
    _ = tokio::task::spawn_blocking(|| std::io::copy(&mut std::io::stdin(), &mut std::io::sink())).await;
}
