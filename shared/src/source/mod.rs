//! A user's input, as bytes that can cross the wire.

#[doc(hidden)]
pub mod convert;
mod kind;
mod load;
mod names;
mod structured;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod value;

use serde::{Deserialize, Serialize};

pub use kind::Kind;
#[doc(hidden)]
pub use load::is_table_name;
pub(crate) use names::{key, quoted};
pub use names::{nearest, suggest};

use crate::InputError;
use crate::tables::{Table, to_xlsx};

/// One file of a [`Source`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    /// The file's name without its folder.
    pub name: String,
    /// Its content, as saved.
    pub bytes: Vec<u8>,
}

/// An instance as the user gave it: one file, or the CSV files of a folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Source {
    /// The name for messages.
    pub name: String,
    /// The files.
    pub files: Vec<SourceFile>,
    /// The format named by `--format`, if any.
    pub format: Option<String>,
}

impl Source {
    /// The most bytes that a source's files may hold together.
    pub const MAX_BYTES: u64 = 256 << 20;

    /// A source of the given files.
    pub fn new(name: impl Into<String>, files: Vec<SourceFile>, format: Option<String>) -> Self {
        Self { name: name.into(), files, format }
    }

    /// A source of one file.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        let name = name.into();
        Self::new(name.clone(), vec![SourceFile { name, bytes: bytes.into() }], None)
    }

    /// A workbook of the given tables. Each header is row 1 of its sheet.
    pub fn from_tables(name: impl Into<String>, tables: &[Table]) -> Result<Self, InputError> {
        match to_xlsx(tables) {
            Ok(bytes) => Ok(Self::from_bytes(name, bytes)),
            Err(fault) => Err(InputError::new(name, vec![fault])),
        }
    }

    /// An error in this source.
    pub fn error(
        &self,
        place: impl Into<String>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> InputError {
        InputError::at(&self.name, place, cause, remedy)
    }

    /// The problem that the source names, under a `problem` key or in its settings sheet.
    pub fn declared_problem(&self) -> Option<String> {
        let name = match self.kind() {
            Kind::Json => structured::json_problem(&self.text().ok()?),
            Kind::Toml => structured::toml_problem(&self.text().ok()?),
            Kind::Workbook | Kind::Csv => crate::tables::declared_problem(self),
            Kind::Text => None,
        };
        name.map(|name| name.trim().to_lowercase())
    }
}
