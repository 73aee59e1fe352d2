//! What a source can do that takes a knowledge of tables.

use super::book::declared_problem;
use super::table::Table;
use super::xlsx::to_xlsx;
use crate::InputError;
use crate::source::{Kind, Source, structured};

impl Source {
    /// A workbook of the given tables. Each header is row 1 of its sheet.
    pub fn from_tables(name: impl Into<String>, tables: &[Table]) -> Result<Self, InputError> {
        match to_xlsx(tables) {
            Ok(bytes) => Ok(Self::from_bytes(name, bytes)),
            Err(fault) => Err(InputError::new(name, vec![fault])),
        }
    }

    /// The problem that the source names, under a `problem` key or in its settings sheet.
    pub fn declared_problem(&self) -> Option<String> {
        let name = match self.kind() {
            Kind::Json => structured::json_problem(&self.text().ok()?),
            Kind::Toml => structured::toml_problem(&self.text().ok()?),
            Kind::Workbook | Kind::Csv => declared_problem(self),
            Kind::Text => None,
        };
        name.map(|name| name.trim().to_lowercase())
    }
}
