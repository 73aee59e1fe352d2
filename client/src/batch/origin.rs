//! Checks each stored run against what its campaign would run now, and takes in the runs of other folders.

use std::fs;
use std::path::Path;

use gyre_coordinator::{Error, RESULT};
use gyre_shared::settings::Settings;
use gyre_shared::{Fault, InputError};
use serde::Deserialize;
use serde_json::Value;

use super::campaign::write;
use super::manifest::{Manifest, changes};
use super::outcome::{OUTCOME, Origin};
use super::{Campaign, Job, Outcome, Variant};

impl Campaign {
    /// The origin of a run that starts now.
    pub(super) fn origin(&self, job: &Job) -> Origin {
        Origin {
            version: gyre_proto::VERSION.into(),
            settings: self.identity(&self.variants[job.variant]),
            instance: self.manifest.instances.get(&job.instance).map(|known| known.digest.clone()),
        }
    }

    /// The origin of a run whose outcome has none, as far as its result.json tells it.
    pub(super) fn origin_in(&self, folder: &Path) -> Option<Origin> {
        #[derive(Deserialize)]
        struct Written {
            run: Run,
        }
        #[derive(Deserialize)]
        struct Run {
            version: String,
            settings: Value,
        }
        let Written { run } = serde_json::from_slice(&fs::read(folder.join(RESULT)).ok()?).ok()?;
        let settings = Settings { seed: None, ..Settings::from_json(&run.settings.to_string()).ok()? };
        let settings = self.identity(&Variant { name: String::new(), settings });
        Some(Origin { version: run.version, settings, instance: None })
    }

    /// Refuses runs, in the campaign folder `root`, that are not what their place says.
    pub(super) fn refuse_strangers<'a>(
        &self,
        root: &Path,
        runs: impl IntoIterator<Item = (&'a Job, &'a Outcome)>,
    ) -> Result<(), InputError> {
        let fault = |(job, outcome): (&Job, &Outcome)| {
            let (own, wanted) = (outcome.origin.as_ref()?, self.origin(job));
            let changes = changes("", &own.settings, &wanted.settings);
            let cause = if !changes.is_empty() {
                format!("this run was made with other settings: {}", changes.join(", "))
            } else if own.instance.is_some() && own.instance != wanted.instance {
                "this run was made from another instance".into()
            } else if outcome.summary.seed != job.seed {
                format!("this run was made with seed {}", outcome.summary.seed)
            } else {
                return None;
            };
            Some(Fault::new(
                self.folder(job).display().to_string(),
                cause,
                "move it away, and it is run again",
            ))
        };
        let faults: Vec<Fault> = runs.into_iter().filter_map(fault).collect();
        if faults.is_empty() { Ok(()) } else { Err(InputError::new(root.display().to_string(), faults)) }
    }

    /// Copies in the finished runs of another campaign folder, such as a shard's, that this one lacks.
    pub fn merge(&mut self, other: &Path) -> Result<(), Error> {
        if Manifest::read(other)?.is_none() {
            let name = other.display().to_string();
            return Err(
                InputError::at(name, "", "this is no batch's folder", "name the --out of a shard").into()
            );
        }
        let mut runs = self.stored_outcomes(other);
        runs.retain(|job, _| !self.outcomes.contains_key(job));
        self.refuse_strangers(other, &runs)?;
        for (job, outcome) in runs {
            let (from, to) = (other.join(self.folder(&job)), self.out.join(self.folder(&job)));
            let unreadable = |error| Error::Store(format!("cannot read {}: {error}", from.display()));
            let files = from.read_dir().map_err(unreadable)?.flatten().filter(|file| file.path().is_file());
            let mut names: Vec<_> = files.map(|file| file.file_name()).collect();
            names.sort_by_key(|name| name == OUTCOME);
            for name in names {
                write(&to.join(&name), &fs::read(from.join(&name)).map_err(unreadable)?)?;
            }
            self.outcomes.insert(job, outcome);
        }
        Ok(())
    }
}
