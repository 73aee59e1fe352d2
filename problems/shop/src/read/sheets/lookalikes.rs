//! Dates that pass for times, such as 20270303 and 03.03, and times that pass for dates.

use gyre_shared::tables::{Book, Cell, Moment, Row, Table};
use jiff::SignedDuration;
use jiff::civil::{self, DateTime};

use super::serials::{cells_of_times, times};
use crate::document::{Date, Document};
use crate::resolve::unit_length;

/// A date cell further than this from the start more likely holds a number.
const NEAR_YEARS: i16 = 10;

/// Asks about each value that could be either. A plus sign marks a time, and text a date.
pub(super) fn report(book: &Book, document: &Document) {
    let unit = document.time_unit.as_deref().and_then(unit_length);
    // Twenty million minutes are 38 years.
    let has_long_unit = unit.is_some_and(|unit| unit >= SignedDuration::from_mins(1));
    let is_date = |text: &str| is_compact_date(text) || (document.start.is_some() && is_day_and_month(text));
    for (sheet, column) in times() {
        let number = |row: &Row<'_>| match row.moment(column)? {
            Moment::Offset(offset) if offset != "0" => row.text(column),
            _ => None,
        };
        let are_all_dates = book.rows(sheet).filter_map(|row| number(&row)).all(|text| is_date(&text));
        for row in book.rows(sheet) {
            if let Some(text) = number(&row).filter(|text| is_date(text))
                && (are_all_dates || text.starts_with('0') || (has_long_unit && is_compact_date(&text)))
            {
                let remedy = format!("write a date as in 2027-03-31, or the text +{text} for a time");
                row.ask(column, format!("{text} could be a time after the start, or a date"), remedy);
            } else if let Cell::Date(date) = row.cell(column)
                && is_far(*date, document.start)
            {
                let cause =
                    format!("{} is far from the start, and could be a number in a date cell", date.date());
                row.ask(column, cause, "format the cell as a number, or write the date as text");
            }
        }
    }
}

/// Writes the values that [`report`] could ask about so that it does not.
pub(super) fn disambiguate(tables: &mut [Table], start: Option<Date>) {
    for cell in cells_of_times(tables) {
        let text = cell.to_string();
        match *cell {
            Cell::Number(_) if is_compact_date(&text) || (start.is_some() && is_day_and_month(&text)) => {
                *cell = format!("+{text}").into();
            }
            Cell::Date(date) if is_far(date, start) => *cell = text.into(),
            _ => {}
        }
    }
}

fn is_compact_date(text: &str) -> bool {
    text.len() == 8 && text.starts_with("20") && text.parse::<civil::Date>().is_ok()
}

fn is_day_and_month(text: &str) -> bool {
    let within = |part: &str, most: u8| {
        !part.starts_with('+') && part.parse().is_ok_and(|it| (1..=most).contains(&it))
    };
    text.trim_end_matches('.').split_once('.').is_some_and(|(day, month)| {
        within(day, 31) && within(month, 12) && (month.len() == 2 || day.starts_with('0'))
    })
}

/// The first and the last day of a year stand for "long ago" and "never".
fn is_far(date: DateTime, start: Option<Date>) -> bool {
    !matches!((date.month(), date.day()), (1, 1) | (12, 31))
        && start.is_some_and(|Date(start)| (date.year() - start.year()).abs() > NEAR_YEARS)
}
