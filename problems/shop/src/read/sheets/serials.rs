//! A date cell that loses its format shows a day number such as 46450, which is also a valid time.

use std::ops::Range;

use gyre_shared::tables::{Book, Cell, Moment, Row, Table};
use jiff::civil::datetime;

use super::layout::{LAYOUTS, Layout};
use crate::document::{Content, Date};

/// The sheets and columns that take a date or a number.
pub(super) fn times() -> Vec<(&'static str, &'static str)> {
    let of_sheet = |layout: Layout| {
        let headings = layout.headings().into_iter().filter(|heading| heading.content == Content::Moment);
        headings.map(move |heading| (layout.name(), heading.name()))
    };
    LAYOUTS.into_iter().flat_map(of_sheet).collect()
}

/// The day numbers from a year before the plan's start to two years after it.
fn nearby_days(Date(start): Date) -> Range<f64> {
    let day = start.duration_since(datetime(1899, 12, 30, 0, 0, 0, 0)).as_secs_f64() / 86_400.0;
    day - 365.0..day + 730.0
}

/// Reports columns in which every number could be a date near the start. A plus sign marks a time.
pub(super) fn report(book: &Book, start: Option<Date>) {
    let Some(days) = start.map(nearby_days) else { return };
    for (sheet, column) in times() {
        let is_day_number = |row: &Row<'_>| match row.moment(column)? {
            Moment::Offset(offset) => {
                let is_signed = row.cell(column).to_string().starts_with('+');
                offset
                    .parse()
                    .ok()
                    .filter(|&number| number != 0.0)
                    .map(|number| days.contains(&number) && !is_signed)
            }
            Moment::Date(_) => None,
        };
        if book.rows(sheet).all(|row| is_day_number(&row) != Some(false)) {
            for row in book.rows(sheet).filter(|row| is_day_number(row).is_some()) {
                let number = row.cell(column);
                let cause =
                    format!("{number} could be a time after the start, or a date that lost its format");
                row.report(
                    column,
                    cause,
                    format!("format the column as dates, or write the text +{number} for a time"),
                );
            }
        }
    }
}

/// Gives a plus sign to the times that [`report`] could take for dates.
pub(super) fn disambiguate(tables: &mut [Table], start: Option<Date>) {
    let Some(days) = start.map(nearby_days) else { return };
    for cell in cells_of_times(tables) {
        if matches!(cell, Cell::Number(number) if days.contains(number)) {
            *cell = format!("+{cell}").into();
        }
    }
}

/// The cells in the columns of [`times`].
pub(super) fn cells_of_times(tables: &mut [Table]) -> impl Iterator<Item = &mut Cell> {
    let times = times();
    tables.iter_mut().flat_map(move |table| {
        let is_time: Vec<bool> =
            table.columns.iter().map(|column| times.contains(&(&table.name, column))).collect();
        let cells = table.rows.iter_mut().flat_map(|row| row.iter_mut().enumerate());
        cells.filter(move |(index, _)| is_time.get(*index) == Some(&true)).map(|(_, cell)| cell)
    })
}
