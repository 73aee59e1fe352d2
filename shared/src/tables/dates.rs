//! Dates as people spell them.

use jiff::civil::{Date, DateTime, Time};

use crate::source::key;

/// Which comes first in a date such as 03/04/2027.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// A date cell before this year more likely holds a number that took on its column's format.
pub(super) const FIRST_YEAR: i16 = 1970;

const MONTHS: [&str; 12] = [
    "january janeiro enero januar janvier",
    "february fevereiro febrero februar fevrier",
    "march marco marzo marz mars",
    "april abril avril",
    "may maio mayo mai",
    "june junho junio juni juin",
    "july julho julio juli juillet",
    "august agosto aout",
    "september setembro septiembre septembre",
    "october outubro octubre oktober octobre",
    "november novembro noviembre novembre",
    "december dezembro diciembre dezember decembre",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday segunda terca quarta quinta sexta sabado domingo";
const FILLERS: [&str; 10] = ["st", "nd", "rd", "th", "of", "de", "at", "as", "feira", "t"];

/// The date that a text stands for, with day and month in this order where it leaves that open.
pub(super) fn read(text: &str, order: DateOrder) -> Option<DateTime> {
    let (day, clock) = match text.find(':') {
        Some(colon) => {
            text.split_at(text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit()).len())
        }
        None => (text, "0:00"),
    };
    let day = read_day(day, order)?;
    match clock {
        "24:00" | "24:00:00" => day.tomorrow().ok().map(DateTime::from),
        _ => Some(day.to_datetime(read_clock(clock)?)),
    }
}

/// The order that a text gives away, if it is a date in only one of them.
pub(super) fn order_of(text: &str) -> Option<DateOrder> {
    match (read(text, DateOrder::DayFirst), read(text, DateOrder::MonthFirst)) {
        (Some(_), None) => Some(DateOrder::DayFirst),
        (None, Some(_)) => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

/// The date of a spreadsheet's day number, as a date cell that lost its format shows it.
pub(super) fn from_serial(days: f64) -> Option<DateTime> {
    const PLAUSIBLE: std::ops::Range<f64> = 25_569.0..73_051.0;
    let seconds = PLAUSIBLE.contains(&days).then(|| (days * 86_400.0).round() as i64)?;
    DateTime::constant(1899, 12, 30, 0, 0, 0, 0).checked_add(jiff::SignedDuration::from_secs(seconds)).ok()
}

fn read_day(text: &str, order: DateOrder) -> Option<Date> {
    let begins =
        |names: &str, word: &str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word));
    let mut month = None;
    for word in text.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).map(key) {
        match MONTHS.iter().position(|names| begins(names, &word)) {
            Some(index) if month.is_none() => month = Some(index as i8 + 1),
            None if begins(WEEKDAYS, &word) || FILLERS.contains(&&*word) => {}
            _ => return None,
        }
    }
    let numbers: Vec<&str> =
        text.split(|letter: char| !letter.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let is_dotted = text.matches('.').count() >= 2;
    let (year, month, day) = match (month, &numbers[..]) {
        (Some(month), &[year, day]) if year.len() == 4 => (year, month, day),
        (None, &[all]) if all.len() == 8 && all.starts_with("20") => {
            (&all[..4], all[4..6].parse().ok()?, &all[6..])
        }
        (Some(month), &[day, year]) => (year, month, day),
        (None, &[year, month, day]) if year.len() == 4 => (year, month.parse().ok()?, day),
        // Nobody writes the month first with dots.
        (None, &[day, month, year]) if order == DateOrder::DayFirst || is_dotted => {
            (year, month.parse().ok()?, day)
        }
        (None, &[month, day, year]) => (year, month.parse().ok()?, day),
        _ => return None,
    };
    let century = match year.len() {
        2 => 2000,
        4 => 0,
        _ => return None,
    };
    Date::new(century + year.parse::<i16>().ok()?, month, day.parse().ok()?).ok()
}

fn read_clock(text: &str) -> Option<Time> {
    let (digits, suffix) = text.split_at(
        text.find(|letter: char| !letter.is_ascii_digit() && !":.".contains(letter)).unwrap_or(text.len()),
    );
    let (hour, rest) = digits.split_once(':')?;
    let hour = match (hour.parse::<u8>().ok()?, suffix.trim().to_lowercase().replace('.', "").as_str()) {
        (hour @ 1..=12, "am") => hour % 12,
        (hour @ 1..=12, "pm") => hour % 12 + 12,
        (hour, "" | "h") => hour,
        _ => return None,
    };
    format!("{hour:02}:{rest}").parse().ok()
}
