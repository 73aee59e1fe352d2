//! Reading workbooks, within limits that are checked before memory is taken.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use jiff::civil::DateTime;
use zip::ZipArchive;

use super::Cell;
use super::grid::{self, Grid, Line, Room, Wanted};
use crate::source::{SourceFile, is_table_name};
use crate::{Fault, Source};

/// The most bytes that a workbook may unzip to.
pub const MAX_UNZIPPED: u64 = 1 << 30;
/// Stands for a formula that was saved without its result.
pub(super) const UNCALCULATED: &str = "#UNCALCULATED!";

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], wanted: &Wanted<'_>) -> Result<Vec<Grid>, Fault> {
    if !bytes.starts_with(b"PK") {
        let cause = "this is an old .xls workbook, or one with a password";
        return Err(Fault::new("", cause, "save it as .xlsx, without a password"));
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<String> = archive.file_names().map(|name| name.unwrap_or_default().into_owned()).collect();
    if names.iter().any(|name| name.to_lowercase().ends_with("workbook.xml")) {
        check_size(&mut archive, MAX_UNZIPPED)?;
        return read_sheets(bytes, wanted);
    }
    check_size(&mut archive, Source::MAX_BYTES)?;
    let mut files = Vec::new();
    for (index, path) in names.iter().enumerate() {
        if let Some(name) = path.rsplit(['/', '\\']).next().filter(|name| is_table_name(name)) {
            let mut bytes = Vec::new();
            archive.by_index(index).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
            files.push(SourceFile { name: name.to_owned(), bytes });
        }
    }
    if files.is_empty() {
        return Err(Fault::new(
            "",
            "this is neither an .xlsx workbook nor zipped CSV files",
            "save it as .xlsx",
        ));
    }
    grid::read_csv_files(&files, wanted)
}

fn damaged(error: impl Display) -> Fault {
    Fault::new(
        "",
        format!("the workbook is damaged or cut short ({error})"),
        "open it and save it again as .xlsx",
    )
}

/// Unzips into nothing, since the sizes that an archive states may be false.
pub(super) fn check_size(archive: &mut Archive<'_>, limit: u64) -> Result<(), Fault> {
    let mut room = limit;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let size = match entry.size() {
            stated if stated > room => stated,
            _ => io::copy(&mut entry.take(room + 1), &mut io::sink()).map_err(damaged)?,
        };
        room = room.checked_sub(size).ok_or_else(|| {
            let cause = format!("unzipped, the file is larger than the limit of {} MB", limit >> 20);
            Fault::new("", cause, "remove the sheets that Gyre does not read, or use JSON")
        })?;
    }
    Ok(())
}

fn read_sheets(bytes: &[u8], wanted: &Wanted<'_>) -> Result<Vec<Grid>, Fault> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = Room::default();
    let mut grids = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let mut grid =
            Grid { name: sheet.name, is_hidden: sheet.visible != SheetVisible::Visible, ..Grid::default() };
        let is_wanted = (wanted.sheet)(&grid.name);
        read_cells(&mut workbook, &mut grid, is_wanted, &mut room)?;
        if is_wanted {
            for merged in workbook.merge_cells_by_sheet_name(&grid.name).map_err(damaged)? {
                fill_down(&mut grid.lines, merged, &mut room)?;
            }
        }
        grids.push(grid);
    }
    Ok(grids)
}

/// Of a sheet that is not wanted, only the first cell is read, which shows that it is not empty.
fn read_cells(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    grid: &mut Grid,
    is_wanted: bool,
    room: &mut Room,
) -> Result<(), Fault> {
    let mut reader = workbook.worksheet_cells_reader(&grid.name).map_err(damaged)?;
    while let Some(record) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let cell = match record.value {
            DataRef::Empty if record.formula.is_some() => UNCALCULATED.into(),
            value => convert(value),
        };
        if cell.is_empty() {
            continue;
        }
        // Many cells can share one long text, which the file then holds only once.
        room.take(cell.as_text().map_or(0, |text| text.len() / size_of::<Cell>()))?;
        let number = record.pos.0 as usize + 1;
        match grid.lines.last_mut() {
            Some(line) if line.number > number => return Err(damaged("its rows are out of order")),
            Some(line) if line.number == number => put(line, record.pos.1, cell, room)?,
            _ => {
                let mut line = Line { number, cells: Vec::new() };
                put(&mut line, record.pos.1, cell, room)?;
                grid.lines.push(line);
            }
        }
        if !is_wanted {
            break;
        }
    }
    Ok(())
}

fn put(line: &mut Line, column: u32, cell: Cell, room: &mut Room) -> Result<(), Fault> {
    let column = column as usize;
    room.take((column + 1).saturating_sub(line.cells.len()))?;
    line.cells.resize(line.cells.len().max(column + 1), Cell::Empty);
    line.cells[column] = cell;
    Ok(())
}

/// A cell that is merged over several rows holds for each of them.
fn fill_down(lines: &mut [Line], merged: Dimensions, room: &mut Room) -> Result<(), Fault> {
    let ((top, column), (bottom, _)) = (merged.start, merged.end);
    let Ok(first) = lines.binary_search_by_key(&(top as usize + 1), |line| line.number) else {
        return Ok(());
    };
    let cell = lines[first].get(column as usize).clone();
    for line in lines[first + 1..].iter_mut().take_while(|line| line.number <= bottom as usize + 1) {
        room.take(1)?;
        put(line, column, cell.clone(), room)?;
    }
    Ok(())
}

fn convert(value: DataRef<'_>) -> Cell {
    match value {
        DataRef::Empty => Cell::Empty,
        DataRef::Int(whole) => whole.into(),
        DataRef::Float(number) => number.into(),
        DataRef::Bool(flag) => flag.into(),
        DataRef::SharedString(text) => Cell::typed(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::typed(&text),
        DataRef::Error(error) => error.to_string().into(),
        DataRef::DateTime(date) => convert_date(&date),
    }
}

/// A time of day or a duration becomes text such as `06:30`, so that it never passes for a number.
fn convert_date(date: &ExcelDateTime) -> Cell {
    const LAST_DAY: f64 = 2_957_003.0;
    let days = date.as_f64();
    if !(0.0..LAST_DAY).contains(&days) {
        return "#NUM!".into();
    }
    if date.is_duration() || days <= 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        let clock = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        return clock.strip_suffix(":00").unwrap_or(&clock).into();
    }
    let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
    let nanos = i32::from(milli) * 1_000_000;
    DateTime::new(year as i16, month as i8, day as i8, hour as i8, minute as i8, second as i8, nanos)
        .map_or_else(|_| "#NUM!".into(), Cell::Date)
}
