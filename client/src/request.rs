//! An instance with the settings to solve it by.

use std::path::Path;
use std::time::Duration;

use gyre_coordinator::Submission;
use gyre_shared::settings::{Settings, Span};
use gyre_shared::{InputError, Source};

/// An instance with the settings to solve it by. Without a stopping rule, a run takes 30 s.
///
/// The instance and the settings are checked when the run is [started](crate::Solver::start).
#[derive(Clone, Debug)]
#[must_use]
pub struct Request(Submission);

impl Request {
    /// A run of an instance built with [`Source::from_bytes`] or [`Source::from_tables`].
    pub fn new(instance: Source) -> Self {
        Self(Submission::new(instance, Settings::default()))
    }

    /// A run of the instance in a file, or in a folder of CSV tables.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Source::load(path.as_ref(), None).map(Self::new)
    }

    /// Stops after this long.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.0.settings.time_limit = Some(Span(limit));
        self
    }

    /// Stops after this many generations on each island.
    pub fn generations(mut self, count: u64) -> Self {
        self.0.settings.generations = Some(count);
        self
    }

    /// Sets the seed, which is otherwise drawn.
    pub fn seed(mut self, seed: u64) -> Self {
        self.0.settings.seed = Some(seed);
        self
    }

    /// Sets any keys of a `--config` file, such as `islands = 4`, in place of earlier values.
    pub fn settings(mut self, toml: &str) -> Result<Self, InputError> {
        let settings = Settings::from_toml(toml).map_err(|fault| InputError::new("settings", vec![fault]))?;
        if settings != settings.clone().portable() {
            let cause = "initial, out and coordinator are settings of the command line only";
            let remedy = "use Request::initial, RunResult::write and Solver::connect";
            return Err(InputError::at("settings", "", cause, remedy));
        }
        self.0.settings = self.0.settings.overlaid(settings);
        Ok(self)
    }

    /// Starts from the plan in an earlier result.json, such as [`RunResult::json`](crate::RunResult::json).
    pub fn initial(mut self, result: impl Into<Vec<u8>>) -> Self {
        self.0.initial = Some(result.into());
        self
    }

    /// Values set in code have not been through the reader, which alone refuses some, such as no time at all.
    pub(crate) fn checked(self) -> Result<Submission, InputError> {
        Settings::from_json(&self.0.settings.clone().portable().to_json())
            .map_err(|fault| InputError::new("settings", vec![fault]))?;
        Ok(self.0)
    }
}

#[doc(hidden)]
impl From<Submission> for Request {
    fn from(submission: Submission) -> Self {
        Self(submission)
    }
}
