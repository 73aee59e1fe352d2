//! What a source can do that takes a knowledge of tables.

use super::book::declared_problem;
use super::table::Table;
use super::xlsx::to_xlsx;
use super::{encoding, grid, workbook};
use crate::InputError;
use crate::source::{Kind, Source, SourceFile, structured, text};

impl Source {
    /// A workbook of the given tables. Each header is row 1 of its sheet.
    pub fn from_tables(name: impl Into<String>, tables: &[Table]) -> Result<Self, InputError> {
        match to_xlsx(tables) {
            Ok(bytes) => Ok(Self::from_bytes(name, bytes)),
            Err(fault) => Err(InputError::new(name, vec![fault])),
        }
    }

    /// Says so if the encoding of the source's names had to be guessed.
    pub(crate) fn encoding_warning(&self) -> Option<String> {
        let of_tables = |files: &[SourceFile]| {
            let guess = text::guess_in(files)?;
            let is_open = matches!(encoding::declared(files, &grid::table_names(files)), Ok(None));
            is_open.then(|| {
                format!("{guess}; if that is wrong, add the setting encoding, such as windows-1251 or gbk")
            })
        };
        match self.kind() {
            Kind::Csv => of_tables(&self.files),
            Kind::Workbook => of_tables(&workbook::zipped_tables(&self.files[0].bytes).ok()?),
            Kind::Json | Kind::Toml => text::guess_in(&self.files)
                .map(|guess| format!("{guess}; if that is wrong, save it as UTF-8")),
            Kind::Text => None,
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
