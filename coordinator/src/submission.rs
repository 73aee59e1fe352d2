//! A request for a run, and the checks that it passes before it is queued.

use std::time::{Duration, Instant, SystemTime};

use gyre_proto::MESSAGE_LIMIT;
use gyre_shared::catalog::Catalog;
use gyre_shared::settings::Settings;
use gyre_shared::{InputError, Source};

use crate::input::RunInput;
use crate::record::{RunRecord, RunSummary};
use crate::snapshot::{ResumeState, Snapshot};

/// The most bytes of an instance and its initial result, which leaves half a message for a checkpoint.
const INPUT_LIMIT: usize = MESSAGE_LIMIT / 2;

/// A request for a run.
#[derive(Clone, Debug)]
pub struct Submission {
    /// The instance.
    pub source: Source,
    /// The settings. Without an island count, the run takes the workers that are idle.
    pub settings: Settings,
    /// The text of a result.json to start from.
    pub initial: Option<Vec<u8>>,
    /// The batch, experiment or scenario that it belongs to.
    pub group: String,
    /// A key seen before gives that run back, unless it was cancelled or failed.
    pub key: Option<String>,
    /// How much of the time limit is gone already.
    pub spent: Duration,
}

impl Submission {
    /// A request for a run by itself.
    pub fn new(source: Source, settings: Settings) -> Self {
        Self { source, settings, initial: None, group: String::new(), key: None, spent: Duration::ZERO }
    }

    /// Refuses an input that no message could carry.
    pub fn check_size(&self) -> Result<(), InputError> {
        let files = self.source.files.iter().map(|file| file.bytes.len());
        let bytes = files.sum::<usize>() + self.initial.as_ref().map_or(0, Vec::len);
        if bytes <= INPUT_LIMIT {
            return Ok(());
        }
        let cause = format!("a run's input may have {} MiB, and this has {}", INPUT_LIMIT >> 20, bytes >> 20);
        Err(InputError::at(&self.source.name, "", cause, "split the instance, or use a more compact format"))
    }

    /// Finds everything that an island would refuse, and gives the run's first snapshot.
    pub(crate) fn examine(self, catalog: &Catalog) -> Result<(Snapshot, RunInput), InputError> {
        self.check_size()?;
        let (began, mut source) = (Instant::now(), self.source);
        let is_elastic = self.settings.islands.is_none() && !self.settings.is_deterministic();
        let bad_settings = |faults| InputError::new("settings", faults);
        let settings = self.settings.portable().resolved(1).map_err(bad_settings)?;
        source.format = source.format.or(settings.format.clone());
        let input = RunInput::read(catalog, source, self.initial.map(Into::into), &settings)?;
        let instance = &input.instance;
        let settings = settings.sized(instance.size());
        if let Some(initial) = &input.initial {
            instance.try_initial(initial).map_err(|fault| InputError::new("--initial", vec![fault]))?;
        }
        let time_limit = settings.time_limit.map(|limit| limit.seconds());
        let parameters = instance.parameters(&settings.allowance(0, time_limit, 1));
        for island in 0..settings.islands() {
            settings.overrides(island)(parameters.clone()).map_err(|fault| bad_settings(vec![fault]))?;
        }
        let summary = RunSummary {
            name: input.source.name.clone(),
            group: self.group,
            problem: instance.problem().into(),
            description: instance.describe(),
            warnings: instance.warnings(),
            submitted_at: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs(),
            seed: settings.seed(),
            islands: settings.islands(),
            time_limit,
            lower_bound: instance.lower_bound().filter(|bound| bound.is_finite()),
            seconds: (self.spent + began.elapsed()).as_secs_f64(),
            ..RunSummary::default()
        };
        let record = RunRecord {
            summary,
            settings: settings.to_value(),
            topology: settings.topology().to_string(),
            criteria: instance.criteria(),
            ..RunRecord::default()
        };
        let resume = ResumeState { key: rand::random(), is_elastic, ..ResumeState::default() };
        Ok((Snapshot { record, resume, ..Snapshot::default() }, input))
    }
}
