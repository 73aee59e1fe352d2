//! Errors that tell a user what is wrong, where, and what to do about it.

use std::fmt;

/// One thing that is wrong with an input.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Fault {
    /// Where: a line, a key's path, or a sheet, row and column. Empty for the file as a whole.
    pub place: String,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
    /// The cell at fault, if the input is made of tables.
    #[serde(default)]
    pub cell: Option<CellPosition>,
}

/// Where a cell is in a workbook or a folder of CSV files.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct CellPosition {
    /// The sheet's name as the input spells it.
    pub sheet: String,
    /// The row as a spreadsheet numbers it, from 1.
    pub row: usize,
    /// The column, from 1, unless the fault lies with the whole row.
    pub column: Option<usize>,
}

impl Fault {
    /// A fault at `place`.
    pub fn new(place: impl Into<String>, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { place: place.into(), cause: cause.into(), remedy: remedy.into(), cell: None }
    }
}

/// Everything that is wrong with one input. The command exits with status 2.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct InputError {
    /// The file's name as the user gave it.
    pub file: String,
    /// At least one fault.
    pub faults: Vec<Fault>,
}

impl InputError {
    /// An error with all the faults found in `file`.
    pub fn new(file: impl Into<String>, faults: Vec<Fault>) -> Self {
        Self { file: file.into(), faults }
    }

    /// An error with a single fault.
    pub fn at(
        file: impl Into<String>,
        place: impl Into<String>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self::new(file, vec![Fault::new(place, cause, remedy)])
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, fault) in self.faults.iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            let comma = if fault.place.is_empty() { "" } else { ", " };
            write!(out, "{}{comma}{}: {}\n  help: {}", self.file, fault.place, fault.cause, fault.remedy)?;
        }
        Ok(())
    }
}

impl std::error::Error for InputError {}

/// A rule of the problem that a solution does not keep.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BrokenRule(pub String);
