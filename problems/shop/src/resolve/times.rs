//! Turns decimals and dates into ticks. Dates are exact, and decimals as exact as ticks allow.

use gyre_shared::tables::unit_length;
use jiff::SignedDuration;

use super::Resolver;
use crate::document::{At, Date, Decimal, Moment, quoted};
use crate::model::{MAX_TICKS, Ticks};

/// The most decimal places of a time or an amount.
pub(crate) const MAX_PLACES: u32 = 9;

/// The share of itself by which a time may be rounded, and the share from which the user is told.
const MOST_ROUNDING: f64 = 1e-3;
const NOTABLE_ROUNDING: f64 = 1e-5;
/// What is left of a difference that should be 0.
const NOISE: f64 = 1e-12;

pub(super) struct TickSize {
    /// The decimal places of a tick.
    places: u32,
    /// The most decimal places of any time so far.
    pub places_needed: u32,
    /// The places that the user's numbers are rounded to.
    most_places: u32,
    /// The largest share by which one was rounded, that time, and what it became.
    rounding: Option<(f64, Decimal, Decimal)>,
    /// Whether a time, or the plan's length, is more ticks than stay exact.
    pub is_too_fine: bool,
    /// Whether the user has been told what dates need.
    has_asked_for_start: bool,
}

impl TickSize {
    pub(super) fn new(places: u32, most_places: u32) -> Self {
        Self {
            places,
            places_needed: 0,
            most_places,
            rounding: None,
            is_too_fine: false,
            has_asked_for_start: false,
        }
    }

    pub(super) fn warning(&self) -> Option<String> {
        let (_, time, rounded) = self.rounding.filter(|&(share, ..)| share > NOTABLE_ROUNDING)?;
        Some(format!(
            "times are rounded to {} decimal places, all that a plan of this length allows; {time} changes most, to {rounded}",
            self.most_places
        ))
    }

    /// A time that would change too much is left as it is, to be refused.
    fn rounded(&mut self, time: Decimal) -> Decimal {
        let rounded = time.rounded(self.most_places);
        if rounded == time || time.to_f64().abs() < NOISE {
            return rounded;
        }
        let share = (rounded.to_f64() / time.to_f64() - 1.0).abs();
        if share > MOST_ROUNDING {
            return time;
        }
        if self.rounding.is_none_or(|(largest, ..)| share > largest) {
            self.rounding = Some((share, time, rounded));
        }
        rounded
    }
}

impl Resolver<'_> {
    pub(super) fn ticks(&mut self, time: Decimal, at: At<'_>) -> Option<Ticks> {
        if time.places() > MAX_PLACES {
            let cause = format!("{time} has more than {MAX_PLACES} decimal places");
            self.flaw(at, cause, "round it, or use a smaller time unit");
            return None;
        }
        self.tick_size.places_needed = self.tick_size.places_needed.max(time.places());
        let ticks =
            time.scaled(self.tick_size.places).filter(|ticks| (-MAX_TICKS..=MAX_TICKS).contains(ticks));
        if ticks.is_none() {
            self.tick_size.is_too_fine = true;
            let cause =
                format!("{time} is beyond {}, the largest time that stays exact", self.model.time(MAX_TICKS));
            self.flaw(at, cause, "use a larger time unit, or fewer decimal places in the shop's times");
        }
        ticks
    }

    pub(super) fn duration(&mut self, time: Decimal, at: At<'_>) -> Ticks {
        let time = self.tick_size.rounded(time);
        if time.is_negative() {
            self.flaw(at, format!("the time {time} is negative"), "use 0 or more");
            return 0;
        }
        self.ticks(time, at).unwrap_or(0)
    }

    pub(super) fn moment(&mut self, moment: Moment, at: At<'_>) -> Option<Ticks> {
        match moment {
            Moment::Offset(offset) => {
                let offset = self.tick_size.rounded(offset);
                self.ticks(offset, at)
            }
            Moment::Date(date) => {
                let (start, _) = self.time_zero()?;
                self.elapsed(date.0.duration_since(start.0), &date.to_string(), at)
            }
        }
    }

    /// The ticks in a stretch of real time from the start to `what`.
    pub(super) fn elapsed(&mut self, elapsed: SignedDuration, what: &str, at: At<'_>) -> Option<Ticks> {
        let unit = self.time_zero()?.1.as_nanos();
        let exact = (0..=MAX_PLACES).find_map(|places| {
            let scaled = elapsed.as_nanos() * 10_i128.pow(places);
            let digits = i64::try_from(scaled / unit).ok().filter(|_| scaled % unit == 0)?;
            Some(Decimal::new(digits, places))
        });
        if exact.is_none() {
            let cause =
                format!("the time from the start to {what} is no exact decimal in the shop's time unit");
            self.flaw(at, cause, "use a smaller time_unit, such as \"min\", or a rounder time");
        }
        self.ticks(exact?, at)
    }

    /// The date of time 0 and the length of the time unit, which dates and shifts need.
    pub(super) fn time_zero(&mut self) -> Option<(Date, SignedDuration)> {
        let (start, unit) = (self.document.start, self.document.time_unit.as_deref());
        let length = unit.and_then(unit_length);
        if !std::mem::replace(&mut self.tick_size.has_asked_for_start, true) {
            if start.is_none() {
                let remedy = "set start to the date of time 0, such as 2027-03-01T06:00";
                self.flaw(At::Top.key("start"), "the shop has dates or shifts, but no start", remedy);
            }
            if length.is_none() {
                let lack = unit
                    .map_or("no time_unit".to_owned(), |unit| format!("{} is no known unit", quoted(unit)));
                let cause = format!("the shop has dates or shifts, but {lack}");
                self.flaw(At::Top.key("time_unit"), cause, "set time_unit to \"s\", \"min\", \"h\" or \"d\"");
            }
        }
        start.zip(length)
    }
}
