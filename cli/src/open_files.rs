//! The limit on open files, which islands use up.

use gyre_shared::InputError;

/// A local island takes a pipe, a connection and a handle on its process.
const PER_ISLAND: u64 = 3;
/// For the runtimes, and for writing the result.
const SPARE: u64 = 32;

/// Raises the soft limit as far as the system lets it, and returns it.
#[cfg(unix)]
pub fn raise_limit() -> Option<u64> {
    use nix::sys::resource::{Resource::RLIMIT_NOFILE, getrlimit, setrlimit};
    /// macOS reports no hard limit, but may refuse more than this.
    const OPEN_MAX: u64 = 10_240;
    let (soft, hard) = getrlimit(RLIMIT_NOFILE).ok()?;
    let is_granted = |&limit: &u64| limit > soft && setrlimit(RLIMIT_NOFILE, limit, hard).is_ok();
    Some([hard, OPEN_MAX].into_iter().find(is_granted).unwrap_or(soft))
}

#[cfg(not(unix))]
pub fn raise_limit() -> Option<u64> {
    None
}

/// Refuses so many local islands that none of the files would be left for the result.
pub fn check(islands: usize) -> Result<(), InputError> {
    let needed = PER_ISLAND * islands as u64 + SPARE;
    let Some(limit) = raise_limit().filter(|&limit| limit < needed) else { return Ok(()) };
    let cause = format!("they need {needed} open files, and this process may have {limit}");
    Err(InputError::at("settings", "islands", cause, "ask for fewer, or raise the hard limit of `ulimit -n`"))
}
