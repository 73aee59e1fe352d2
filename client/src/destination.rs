//! The folder that a command writes its results into. It has one writer, and keeps the results that it replaces.

use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use gyre_coordinator::{Error, Files, RESULT};
use gyre_shared::InputError;
use serde::{Deserialize, Serialize};

use crate::folder;

/// Tells the result's files from the user's own, and is locked by the writer.
const LISTING: &str = ".gyre-files.json";
const FORMAT: u32 = 1;
/// Holds earlier results in numbered folders.
pub(crate) const REPLACED: &str = "replaced";
/// How many of the latest stay there, beside the best.
const KEPT: usize = 5;

#[derive(Serialize, Deserialize)]
struct Listing {
    format: u32,
    files: Vec<String>,
}

/// The names of the result's files in a folder, if it lists them.
pub(crate) fn listed(folder: &Path) -> Option<Vec<String>> {
    names_in(File::open(folder.join(LISTING)).ok()?)
}

fn names_in(listing: impl io::Read) -> Option<Vec<String>> {
    let Listing { format, files } = serde_json::from_reader(io::BufReader::new(listing)).ok()?;
    (format == FORMAT && files.iter().all(|name| folder::is_plain_name(name))).then_some(files)
}

/// A result that has made way for another.
#[derive(Debug)]
pub struct Replaced {
    /// Where it is now.
    pub folder: PathBuf,
    /// Its objective, if it can be read.
    pub objective: Option<f64>,
}

/// A result folder that no other command writes to while this lasts.
#[derive(Debug)]
pub struct Destination {
    path: PathBuf,
    /// Never replaced, moved or removed.
    instance: Option<PathBuf>,
    listing: File,
    /// The files of the result that is there now.
    names: Vec<String>,
    has_written: bool,
    /// The result that was there before.
    pub replaced: Option<Replaced>,
}

impl Destination {
    /// Makes the folder if it is missing, and locks it.
    pub fn claim(path: &Path, instance: Option<&Path>) -> Result<Self, InputError> {
        let refused =
            |cause| InputError::at(path.display().to_string(), "", cause, "name another folder with --out");
        let open =
            |()| File::options().read(true).write(true).create(true).truncate(false).open(path.join(LISTING));
        let listing = fs::create_dir_all(path).and_then(open);
        let listing =
            listing.map_err(|error| refused(format!("the result cannot be written here: {error}")))?;
        // Some network file systems have no locks, and a result on them is still worth writing.
        if let Err(TryLockError::WouldBlock) = listing.try_lock() {
            return Err(refused("another gyre is writing to it".into()));
        }
        Ok(Self {
            path: path.into(),
            instance: instance.and_then(|path| path.canonicalize().ok()),
            names: names_in(&listing).unwrap_or_default(),
            listing,
            has_written: false,
            replaced: None,
        })
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether a file of this name would replace the instance, and so gets `result-` in front.
    pub fn is_instance(&self, name: &str) -> bool {
        self.instance.is_some() && self.path.join(name).canonicalize().ok() == self.instance
    }

    /// Puts a result in the place of the one before, and returns the names that its files got.
    pub fn write(&mut self, files: &mut Files) -> Result<&[String], Error> {
        for (name, _) in files.iter_mut().filter(|(name, _)| self.is_instance(name)) {
            name.insert_str(0, "result-");
        }
        if !self.has_written {
            self.keep_earlier(files).map_err(|error| {
                Error::Store(format!("cannot keep the earlier result in {}: {error}", self.path.display()))
            })?;
            self.has_written = true;
        }
        let earlier = std::mem::replace(&mut self.names, folder::write(&self.path, files)?);
        for stale in earlier {
            let is_stale = !self.names.contains(&stale) && !self.is_instance(&stale);
            if is_stale && fs::remove_file(self.path.join(&stale)).is_err() && self.path.join(&stale).exists()
            {
                tracing::warn!("{stale} is from an earlier result, and cannot be removed");
            }
        }
        // Without the listing, the next result merely leaves these files where they are.
        _ = self.list();
        Ok(&self.names)
    }

    fn list(&mut self) -> io::Result<()> {
        let text = serde_json::to_vec(&Listing { format: FORMAT, files: self.names.clone() })?;
        self.listing.set_len(0)?;
        self.listing.rewind()?;
        self.listing.write_all(&text)
    }

    /// Links the earlier files elsewhere, so that the folder has a result at every moment.
    fn keep_earlier(&mut self, files: &Files) -> io::Result<()> {
        let is_there = |(name, content): &(String, Vec<u8>)| {
            fs::read(self.path.join(name)).is_ok_and(|old| old == *content)
        };
        let mut names: Vec<&String> = self.names.iter().chain(files.iter().map(|(name, _)| name)).collect();
        names.retain(|name| {
            folder::is_plain_name(name) && self.path.join(name).is_file() && !self.is_instance(name)
        });
        names.sort();
        names.dedup();
        if names.is_empty() || files.iter().all(is_there) {
            return Ok(());
        }
        let root = self.path.join(REPLACED);
        let entries = root.read_dir().into_iter().flatten().flatten();
        let mut numbers: Vec<u32> =
            entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
        numbers.sort_unstable();
        let numbered = |number: u32| root.join(number.to_string());
        let folder = numbered(numbers.last().map_or(1, |last| last.saturating_add(1)));
        fs::create_dir_all(&folder)?;
        for name in names {
            let (from, to) = (self.path.join(name), folder.join(name));
            fs::hard_link(&from, &to).or_else(|_| fs::copy(&from, &to).map(drop))?;
        }
        let old = numbers[..numbers.len().saturating_sub(KEPT - 1)].iter().map(|&number| numbered(number));
        let mut old: Vec<_> = old.filter_map(|folder| Some((objective_in(&folder)?, folder))).collect();
        old.sort_by(|a, b| a.0.total_cmp(&b.0));
        old.iter().skip(1).for_each(|(_, folder)| _ = fs::remove_dir_all(folder));
        self.replaced = Some(Replaced { objective: objective_in(&folder), folder });
        Ok(())
    }
}

fn objective_in(folder: &Path) -> Option<f64> {
    #[derive(Deserialize)]
    struct Heading {
        objective: f64,
    }
    let heading: Heading = serde_json::from_slice(&fs::read(folder.join(RESULT)).ok()?).ok()?;
    Some(heading.objective)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn deliver(out: &Path, table: &str, objective: u32) -> Vec<String> {
        let result = format!(r#"{{"objective": {objective}}}"#);
        let mut files = vec![(table.into(), result.clone().into()), (RESULT.into(), result.into())];
        Destination::claim(out, None).unwrap().write(&mut files).unwrap().to_vec()
    }

    #[test]
    fn an_earlier_result_moves_aside_whole_and_other_files_stay() {
        let out = tempfile::tempdir().unwrap();
        fs::write(out.path().join("mine.csv"), "").unwrap();
        deliver(out.path(), "schedule.csv", 1);
        deliver(out.path(), "cars.csv", 2);
        let exists = ["schedule.csv", "replaced/1/schedule.csv", "mine.csv"]
            .map(|name| out.path().join(name).exists());
        assert_eq!(exists, [false, true, true]);
        assert_eq!(objective_in(&out.path().join("replaced/1")), Some(1.0));
    }

    #[test]
    fn the_latest_replaced_results_and_the_best_are_kept() {
        let out = tempfile::tempdir().unwrap();
        [9, 1, 8, 7, 6, 5, 4, 3, 2]
            .into_iter()
            .for_each(|objective| _ = deliver(out.path(), "a.csv", objective));
        let kept = (1..=9).filter_map(|number| objective_in(&out.path().join(format!("replaced/{number}"))));
        assert_eq!(kept.collect::<Vec<_>>(), [1.0, 7.0, 6.0, 5.0, 4.0, 3.0]);
    }

    #[test]
    fn a_file_that_cannot_be_replaced_is_written_beside_it() {
        let out = tempfile::tempdir().unwrap();
        fs::create_dir(out.path().join("schedule.xlsx")).unwrap();
        assert_eq!(deliver(out.path(), "schedule.xlsx", 1), ["schedule-2.xlsx", RESULT]);
    }
}
