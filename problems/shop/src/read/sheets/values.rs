//! The document's own types, to and from cells.

use gyre_shared::tables::{self, Cell, Row};

use crate::document::{Date, Decimal, Moment, Step};

pub(super) fn decimal(row: Row<'_>, column: &str) -> Option<Decimal> {
    exact(row, column, &row.decimal(column)?)
}

pub(super) fn moment(row: Row<'_>, column: &str) -> Option<Moment> {
    match row.moment(column)? {
        tables::Moment::Offset(offset) => exact(row, column, &offset).map(Moment::Offset),
        tables::Moment::Date(date) => Some(Moment::Date(Date(date))),
    }
}

fn exact(row: Row<'_>, column: &str, number: &str) -> Option<Decimal> {
    number.parse().map_err(|cause| row.report(column, format!("{number:.40} {cause}"), "round it")).ok()
}

/// A step's number, or an operation's name. A name that looks like a number is in quotes.
pub(super) fn step(text: &str) -> Step {
    let is_whole = |number: &Decimal| number.whole().is_some();
    match (text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')), text.parse().ok().filter(is_whole))
    {
        (None, Some(number)) => Step::Number(number.whole().unwrap_or_default()),
        (quoted, _) => Step::Name(quoted.unwrap_or(text).to_owned()),
    }
}

impl From<Step> for Cell {
    fn from(value: Step) -> Self {
        match value {
            Step::Number(number) => number.into(),
            Step::Name(name) if step(&name) == Step::Name(name.clone()) => name.into(),
            Step::Name(name) => format!("\"{name}\"").into(),
        }
    }
}

/// A spreadsheet keeps 15 digits, so a longer number is written as text.
impl From<Decimal> for Cell {
    fn from(number: Decimal) -> Self {
        match number.scaled(number.places()) {
            Some(digits) if digits.unsigned_abs() < 10_u64.pow(15) => number.to_f64().into(),
            _ => number.to_string().into(),
        }
    }
}

impl From<Date> for Cell {
    fn from(date: Date) -> Self {
        date.0.into()
    }
}

impl From<Moment> for Cell {
    fn from(moment: Moment) -> Self {
        match moment {
            Moment::Offset(offset) => offset.into(),
            Moment::Date(date) => date.into(),
        }
    }
}
