//! The cells of a sheet or CSV file, before anything is known of their meaning.

use std::cell::LazyCell;

use super::schema::is_remark;
use super::{Cell, csv, encoding, workbook};
use crate::source::{Kind, SourceFile, text};
use crate::{CellPosition, Fault, InputError, Source};

/// The most cells in one input, counting each row up to its last filled cell.
const MAX_CELLS: usize = 30_000_000;
/// The most cells in one row, as in a spreadsheet.
pub(super) const MAX_COLUMNS: usize = 16_384;

/// A sheet or CSV file.
#[derive(Debug, Default)]
pub(super) struct Grid {
    pub name: String,
    /// The file's name, if it is a CSV file.
    pub file: Option<String>,
    pub separator: Option<u8>,
    pub is_hidden: bool,
    /// The rows that hold anything.
    pub lines: Vec<Line>,
}

/// A row, numbered from 1.
#[derive(Debug)]
pub(super) struct Line {
    pub number: usize,
    pub cells: Vec<Cell>,
}

impl Line {
    pub fn get(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }
}

impl Grid {
    pub fn place(&self) -> String {
        self.file.clone().unwrap_or_else(|| format!("sheet {}", self.name))
    }

    /// A fault in a row, or in one of its cells. `column` counts from 0.
    pub fn fault(
        &self,
        row: usize,
        column: Option<usize>,
        heading: Option<&str>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Fault {
        let letters =
            column.map(|index| rust_xlsxwriter::column_number_to_name(index.min(MAX_COLUMNS - 1) as u16));
        let within_row = match (letters, heading) {
            (Some(letters), Some(heading)) => format!(", column {letters} ({heading})"),
            (Some(letters), None) => format!(", column {letters}"),
            (None, Some(heading)) => format!(", column {heading}"),
            (None, None) => String::new(),
        };
        let cell = CellPosition { sheet: self.name.clone(), row, column: column.map(|index| index + 1) };
        Fault {
            cell: Some(cell),
            ..Fault::new(format!("{}, row {row}{within_row}", self.place()), cause, remedy)
        }
    }
}

/// Counts cells before they are allocated.
#[derive(Default)]
pub(super) struct Room {
    taken: usize,
}

impl Room {
    pub fn take(&mut self, cells: usize) -> Result<(), Fault> {
        self.taken = self.taken.saturating_add(cells);
        if self.taken > MAX_CELLS || cells > MAX_COLUMNS {
            let cause =
                format!("the tables exceed the limit of {MAX_CELLS} cells, or of {MAX_COLUMNS} in a row");
            return Err(Fault::new("", cause, "delete stray cells far from the data, or use JSON"));
        }
        Ok(())
    }
}

/// What a reader is looking for.
pub(super) struct Wanted<'a> {
    /// Whether to read the cells of the sheet of this name. Other sheets are only listed.
    pub sheet: &'a dyn Fn(&str) -> bool,
    /// Whether this is the name of a column or a setting.
    pub name: &'a dyn Fn(&str) -> bool,
}

/// The name and the rows of every sheet, title rows and empty rows included, whatever faults they have.
#[allow(clippy::type_complexity)]
pub fn grids(source: &Source) -> Result<Vec<(String, Vec<Vec<Cell>>)>, InputError> {
    let is_word = |text: &str| text.starts_with(char::is_alphabetic) && !text.contains([',', ';', '\t', '|']);
    let mut room = Room::default();
    let rows_of = |grid: Grid| {
        let mut rows = Vec::new();
        for line in grid.lines {
            while rows.len() + 1 < line.number {
                room.take(1)?;
                rows.push(Vec::new());
            }
            rows.push(line.cells);
        }
        Ok((grid.name, rows))
    };
    read(source, &Wanted { sheet: &|_| true, name: &is_word })
        .and_then(|grids| grids.into_iter().map(rows_of).collect())
        .map_err(|fault| InputError::new(&source.name, vec![fault]))
}

/// Every sheet of a source.
pub(super) fn read(source: &Source, wanted: &Wanted<'_>) -> Result<Vec<Grid>, Fault> {
    match (source.kind(), &source.files[..]) {
        (Kind::Workbook, [file]) => workbook::read(&file.bytes, wanted, source.keeps_first_reading()),
        (Kind::Csv, files) => read_csv_files(files, wanted),
        _ => Err(Fault::new(
            "",
            "this is not a set of tables",
            "give an .xlsx workbook or a folder of CSV files",
        )),
    }
}

pub(super) fn read_csv_files(files: &[SourceFile], wanted: &Wanted<'_>) -> Result<Vec<Grid>, Fault> {
    let code_page = LazyCell::new(|| text::code_page(files.iter().map(|file| &file.bytes[..])));
    let names = table_names(files);
    let declared = encoding::declared(files, &names)?;
    let mut room = Room::default();
    let read_file = |(file, name): (&SourceFile, &str)| {
        let mut grid = Grid { name: name.to_owned(), file: Some(file.name.clone()), ..Grid::default() };
        if (wanted.sheet)(name) {
            let text = match declared {
                Some(encoding) => text::decode_as(&file.bytes, encoding),
                None => text::decode(&file.bytes, || *code_page),
            };
            let text = text.map_err(|fault| match &*fault.place {
                "" => Fault { place: file.name.clone(), ..fault },
                line => {
                    let remedy = format!("{}, or name its encoding in the setting encoding", fault.remedy);
                    Fault::new(format!("{}, {line}", file.name), &fault.cause, remedy)
                }
            })?;
            csv::read(&mut grid, &text, wanted.name, &mut room)?;
        }
        Ok(grid)
    };
    files.iter().zip(names).map(read_file).collect()
}

/// The table that each file holds. Spreadsheets export a sheet as `plan - orders.csv` or `plan-orders.csv`.
pub(super) fn table_names(files: &[SourceFile]) -> Vec<&str> {
    let stems = files.iter().map(|file| file.name.rsplit_once('.').map_or(&*file.name, |(stem, _)| stem));
    let names: Vec<&str> =
        stems.map(|stem| stem.rsplit_once(" - ").map_or(stem, |(_, sheet)| sheet)).collect();
    let read: Vec<&str> = names.iter().copied().filter(|name| !is_remark(name)).collect();
    let [first, _, ..] = read[..] else { return names };
    let mut prefixes = first.rmatch_indices('-').map(|(index, _)| &first[..=index]);
    let workbook =
        prefixes.find(|prefix| read.iter().all(|name| name.starts_with(prefix))).unwrap_or_default();
    names.into_iter().map(|name| name.strip_prefix(workbook).unwrap_or(name)).collect()
}
