//! A folder of runs that can be left and taken up again.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use gyre_shared::settings::Settings;
use gyre_shared::{Fault, InputError};
use serde_json::{Value, json};

use super::manifest::{Known, MANIFEST, Manifest, absolute, changes, digest, file_name};
use super::{Entry, Outcome};
use gyre_coordinator::Error;
use gyre_coordinator::record::RunId;
use gyre_web::words::counted;

/// One of the settings that a campaign runs. A batch has one, without a name.
#[derive(Clone, Debug)]
pub struct Variant {
    /// Its name in tables.
    pub name: String,
    /// Its settings. The seed is each run's own.
    pub settings: Settings,
}

impl Variant {
    fn resolved(&self, default_islands: u32) -> Result<Self, InputError> {
        let resolved = self.settings.clone().portable().resolved(default_islands);
        let origin = || format!("settings {}", self.name).trim_end().to_owned();
        let settings = resolved.map_err(|faults| InputError::new(origin(), faults))?;
        Ok(Self { name: self.name.clone(), settings: Settings { seed: None, ..settings } })
    }

    /// Its keys, for a heading or a table.
    pub(crate) fn in_one_line(&self) -> String {
        let keys = toml::Table::try_from(self.settings.to_value()).unwrap_or_default();
        keys.iter().map(|(key, value)| format!("{key} = {value}")).collect::<Vec<_>>().join(", ")
    }
}

/// What a campaign is asked to do.
#[derive(Debug)]
pub struct CampaignSpec {
    /// "batch" or "experiment".
    pub kind: &'static str,
    /// The folder.
    pub out: PathBuf,
    /// The instances.
    pub instances: Vec<PathBuf>,
    /// The settings.
    pub variants: Vec<Variant>,
    /// The text of an earlier result.json for every run to start from.
    pub initial: Option<Vec<u8>>,
}

/// One run of a campaign.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Job {
    pub(crate) variant: usize,
    pub(crate) instance: String,
    pub(crate) seed: u64,
}

/// Variants × instances × seeds, and the folder that holds their results.
#[derive(Debug)]
pub struct Campaign {
    pub(crate) out: PathBuf,
    pub(crate) variants: Vec<Variant>,
    pub(crate) entries: Vec<Entry>,
    /// The finished runs in the folder, and those that have failed in this sitting.
    pub(crate) outcomes: BTreeMap<Job, Outcome>,
    pub(super) initial: Option<Vec<u8>>,
    pub(super) manifest: Manifest,
    pub(super) under_way: BTreeSet<RunId>,
    _lock: File,
}

impl Campaign {
    /// Creates the folder, or takes up what it holds. Variants without an island count get `default_islands`.
    pub fn open(spec: CampaignSpec, default_islands: u32) -> Result<Self, Error> {
        let CampaignSpec { kind, out, instances, variants, initial } = spec;
        // Bad settings must not leave a folder behind.
        for variant in &variants {
            variant.resolved(default_islands)?;
        }
        let lock = lock(&out)?;
        let manifest = Manifest::read(&out)?.unwrap_or_else(|| Manifest::new(kind, default_islands));
        if manifest.kind != kind {
            return Err(refused(&out, format!("it holds the results of `gyre {}`", manifest.kind)).into());
        }
        let resolve = |variant: &Variant| variant.resolved(manifest.default_islands);
        let mut campaign = Self {
            variants: variants.iter().map(resolve).collect::<Result<_, _>>()?,
            entries: manifest.entries(&instances),
            outcomes: BTreeMap::new(),
            under_way: BTreeSet::new(),
            _lock: lock,
            out,
            initial,
            manifest,
        };
        campaign.outcomes = campaign.stored_outcomes(&campaign.out);
        campaign.refuse_mixing()?;
        campaign.refuse_strangers(&campaign.out, &campaign.outcomes)?;
        campaign.record()?;
        Ok(campaign)
    }

    /// What is about to be run, defaults included.
    pub fn introduction(&self) -> String {
        let instances = counted(self.entries.len(), "instance");
        match &self.variants[..] {
            [only] => format!("Solving {instances} with {}", only.in_one_line()),
            several => format!("Comparing {} settings on {instances}", several.len()),
        }
    }

    /// The worker processes to start on a machine that has cores for `available` of them. Only runs that
    /// go by the clock need one for each island.
    pub fn local_workers(&self, available: u32) -> u32 {
        let timed = self.variants.iter().filter(|variant| !variant.settings.is_counted());
        timed.map(|variant| variant.settings.islands()).fold(available, u32::max)
    }

    /// Whether a folder holds a campaign, whose default island count is then settled.
    pub fn exists(out: &Path) -> bool {
        out.join(MANIFEST).exists()
    }

    /// How many runs have no result, and whether bad input is to blame for all of them.
    pub fn failed(&self) -> (usize, bool) {
        let failed = || self.outcomes.values().filter(|outcome| outcome.trouble().is_some());
        let is_bad_input =
            |outcome: &Outcome| outcome.summary.failure.as_ref().is_some_and(|failure| failure.is_bad_input);
        (failed().count(), failed().all(is_bad_input))
    }

    /// Seed by seed, with the variants in turn, so that a campaign cut short is still balanced and a
    /// change in the machine's load falls on all alike.
    pub(crate) fn jobs(&self, variants: &[usize], seeds: &[u64]) -> Vec<Job> {
        let mut jobs = Vec::new();
        for &seed in seeds {
            for entry in &self.entries {
                jobs.extend(variants.iter().map(|&variant| Job {
                    variant,
                    instance: entry.name.clone(),
                    seed,
                }));
            }
        }
        jobs
    }

    /// A run's result folder, within the campaign's.
    pub(super) fn folder(&self, job: &Job) -> PathBuf {
        self.variant_folder(job.variant).join(file_name(&job.instance)).join(format!("seed-{}", job.seed))
    }

    fn variant_folder(&self, variant: usize) -> PathBuf {
        Path::new("runs").join(file_name(&self.variants[variant].name))
    }

    /// The path of an instance of this sitting or an earlier one.
    pub(crate) fn path_of(&self, instance: &str) -> &Path {
        Path::new(self.manifest.instances.get(instance).map_or("", |known| &known.path))
    }

    /// All that a variant's results depend on, apart from instance and seed.
    pub(super) fn identity(&self, variant: &Variant) -> Value {
        let threads =
            variant.settings.threads.filter(|&threads| threads > 1 && !variant.settings.is_deterministic());
        let mut keys = Settings { threads, priority: None, ..variant.settings.clone() }.to_value();
        if let Some(initial) = &self.initial {
            keys["initial"] = json!(digest([&initial[..]])[..12]);
        }
        keys
    }

    /// The finished runs in the campaign folder `root`.
    pub(super) fn stored_outcomes(&self, root: &Path) -> BTreeMap<Job, Outcome> {
        let mut outcomes = BTreeMap::new();
        for variant in (0..self.variants.len())
            .filter(|&at| self.manifest.settings.contains_key(&self.variants[at].name))
        {
            for instance in self.manifest.instances.keys() {
                let folder = root.join(self.variant_folder(variant)).join(file_name(instance));
                let runs = folder.read_dir().into_iter().flatten().flatten();
                outcomes.extend(runs.filter_map(|run| {
                    let seed = run.file_name().to_str()?.strip_prefix("seed-")?.parse().ok()?;
                    let mut outcome = Outcome::read(&run.path())?;
                    outcome.origin = outcome.origin.or_else(|| self.origin_in(&run.path()));
                    Some((Job { variant, instance: instance.clone(), seed }, outcome))
                }));
            }
        }
        outcomes
    }

    fn refuse_mixing(&self) -> Result<(), InputError> {
        let mut faults = Vec::new();
        let used: BTreeSet<usize> = self.outcomes.keys().map(|job| job.variant).collect();
        for variant in used.into_iter().map(|variant| &self.variants[variant]) {
            let changes = changes("", &self.manifest.settings[&variant.name], &self.identity(variant));
            if !changes.is_empty() {
                let cause = format!("its results were made with other settings: {}", changes.join(", "));
                faults.push(Fault::new(
                    &variant.name,
                    cause,
                    "use the same settings, or choose another --out",
                ));
            }
        }
        for entry in self.entries.iter().filter(|entry| !entry.digest.is_empty()) {
            let has_changed =
                self.manifest.instances.get(&entry.name).is_some_and(|known| known.digest != entry.digest);
            if has_changed && self.has_results_for(&entry.name) {
                let cause = "the instance has changed since its results were made";
                faults.push(Fault::new(
                    &entry.name,
                    cause,
                    "give the changed one another name, or choose another --out",
                ));
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(InputError::new(self.out.display().to_string(), faults)) }
    }

    /// Also looks at variants that are left out of this sitting, since they may come back.
    fn has_results_for(&self, instance: &str) -> bool {
        self.manifest.settings.keys().any(|variant| {
            let folder = self.out.join("runs").join(file_name(variant)).join(file_name(instance));
            folder.read_dir().into_iter().flatten().flatten().any(|run| Outcome::read(&run.path()).is_some())
        })
    }

    fn record(&mut self) -> Result<(), Error> {
        for variant in &self.variants {
            self.manifest.settings.insert(variant.name.clone(), self.identity(variant));
        }
        for entry in &self.entries {
            if !entry.digest.is_empty() || !self.manifest.instances.contains_key(&entry.name) {
                let known =
                    Known { path: absolute(&entry.path).display().to_string(), digest: entry.digest.clone() };
                self.manifest.instances.insert(entry.name.clone(), known);
            }
        }
        self.write(MANIFEST, format!("{:#}\n", json!(self.manifest)).as_bytes())
    }

    /// Replaces a file of the folder at one stroke.
    pub(crate) fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<(), Error> {
        write(&self.out.join(name), bytes)
    }
}

pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    crate::folder::write_atomically(path, bytes)
        .map_err(|error| Error::Store(format!("cannot write {}: {error}", path.display())))
}

fn refused(out: &Path, cause: String) -> InputError {
    InputError::at(out.display().to_string(), "", cause, "choose another --out")
}

fn lock(out: &Path) -> Result<File, InputError> {
    if !out.join(MANIFEST).exists()
        && ["runs", "summary.csv", "result.json"].iter().any(|name| out.join(name).exists())
    {
        return Err(refused(
            out,
            format!("it holds other results, and no {MANIFEST} that says what they are"),
        ));
    }
    let file = std::fs::create_dir_all(out).and_then(|()| File::create(out.join(".lock")));
    let file = file.map_err(|error| refused(out, format!("cannot be written: {error}")))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(refused(out, "another gyre is writing to it".to_owned())),
        // Some network file systems have no locks, and a batch on them is still worth running.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}
