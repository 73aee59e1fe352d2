//! A checked plan, as the files of a result folder.

use std::path::Path;

use gyre_coordinator::{Error, Files, RESULT};
use serde::Deserialize;

use crate::folder;

/// A plan that has passed the checker, as the files that `gyre solve` writes.
#[derive(Clone, Debug)]
pub struct RunResult(pub(crate) Files);

#[derive(Deserialize)]
struct Heading {
    objective: f64,
    hypervolume: Option<f64>,
}

impl RunResult {
    /// The plan's objective. Lower is better.
    pub fn objective(&self) -> Result<f64, Error> {
        Ok(self.heading()?.objective)
    }

    /// With several criteria, the share of their box that the Pareto front dominates.
    pub fn hypervolume(&self) -> Result<Option<f64>, Error> {
        Ok(self.heading()?.hypervolume)
    }

    /// The text of result.json: the plan, any front, and how they were found.
    pub fn json(&self) -> &[u8] {
        self.files().find(|(name, _)| *name == RESULT).map_or(&[], |(_, content)| content)
    }

    /// Each file's name and content: the plan's tables, report.html, and last result.json.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.iter().map(|(name, content)| (&name[..], &content[..]))
    }

    /// Writes the files into a folder, which is made if it is missing.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        folder::write(folder.as_ref(), &self.0).map(drop)
    }

    /// The files, for a caller that renames some.
    #[doc(hidden)]
    pub fn into_files(self) -> Files {
        self.0
    }

    fn heading(&self) -> Result<Heading, Error> {
        serde_json::from_slice(self.json())
            .map_err(|error| Error::Internal(format!("{RESULT} cannot be read: {error}")))
    }
}
