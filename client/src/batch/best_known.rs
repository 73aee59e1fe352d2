//! The best known objectives, from which gaps are measured. The search never sees them.

use std::collections::BTreeMap;
use std::path::Path;

use gyre_shared::tables::{Book, Column, Sheet};
use gyre_shared::{InputError, Source};

use super::manifest::tails;

const NAME: Column = Column::text("file").or(&["instance", "name"]).required();
const VALUE: Column = Column::number("best_known").or(&["best", "bks", "optimum", "upper_bound"]);
const SHEET: Sheet = Sheet::new("best known", &[NAME, VALUE]).required().with_other_columns();

/// Values by the instance's name or path, in lower case.
#[derive(Clone, Debug, Default)]
pub struct BestKnown(BTreeMap<String, f64>);

impl BestKnown {
    /// Reads a CSV table.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::from_source(Source::load(path, None)?)
    }

    fn from_source(mut source: Source) -> Result<Self, InputError> {
        // A book finds its tables by file name, and this one may have any.
        source.files.iter_mut().for_each(|file| file.name = format!("{}.csv", SHEET.name()));
        let book = Book::open(&source, &[SHEET])?;
        let mut values = BTreeMap::new();
        for row in book.rows(SHEET.name()) {
            let Some((name, value)) = row.text(NAME.name()).zip(row.number(VALUE.name())) else { continue };
            if values
                .insert(name.to_lowercase().replace('\\', "/"), value)
                .is_some_and(|other| other != value)
            {
                row.report(VALUE.name(), format!("{name} has another value above"), "keep one of the rows");
            }
        }
        book.finish()?;
        if values.is_empty() {
            return Err(InputError::at(
                &source.name,
                "",
                "it has no best known values",
                "give the columns file and best_known",
            ));
        }
        Ok(Self(values))
    }

    /// The value under the longest end of the path, or else the one that all rows of its file name share.
    pub(crate) fn of(&self, path: &Path) -> Option<f64> {
        let ends = [path.to_owned(), path.with_extension("")].map(|path| tails(&path));
        let named =
            |depth: usize| ends.iter().find_map(|tails| self.0.get(&tails.get(depth)?.to_lowercase()));
        (0..ends[0].len()).rev().find_map(named).copied().or_else(|| {
            let stem = path.file_stem()?.to_string_lossy().to_lowercase();
            let mut namesakes = self
                .0
                .iter()
                .filter(|(name, _)| Path::new(name).file_stem().is_some_and(|own| own == &*stem));
            let (_, &first) = namesakes.next()?;
            namesakes.all(|(_, &value)| value == first).then_some(first)
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<BestKnown, InputError> {
        BestKnown::from_source(Source::from_bytes("table.txt", text))
    }

    #[test]
    fn a_row_matches_by_path_or_by_a_file_name_that_is_not_ambiguous() {
        let table = read("\u{feff}Instance;Suite;Best known\r\na/x.txt;;1\r\nb/x.txt;;2\r\nMK01;s;40,5\r\nc/y.txt;;7\r\nz;;\r\n").unwrap();
        let paths = ["/d/a/x.txt", "/b/x.txt", "/d/x.txt", "mk01.fjs", "y.json", "z", "mk010.txt"];
        assert_eq!(
            paths.map(|path| table.of(Path::new(path))),
            [Some(1.0), Some(2.0), None, Some(40.5), Some(7.0), None, None]
        );
    }

    #[test]
    fn a_table_that_contradicts_itself_or_has_no_values_is_refused() {
        for text in ["file,best_known\na,1\na,2\n", "file,best_known\na,many\n", "file,makespan\na,1\n"] {
            assert!(read(text).is_err(), "{text}");
        }
    }
}
