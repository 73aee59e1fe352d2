//! Turns a document into a model, or says everything that is wrong with it.

mod calendars;

mod given;
mod horizon;
mod materials;
mod names;
mod orders;
mod pins;
mod routes;
mod shifts;
mod times;
mod unused;

pub(crate) use gyre_shared::tables::unit_length;
pub(crate) use times::MAX_PLACES;

use crate::document::{At, Decimal, Document, FORMAT, Flaw, Objective, listed, nearest_or, quoted};
use crate::model::{LotSizes, MAX_LOTS, Model, Weights};
use names::Names;
use times::TickSize;

/// The most operations, over all orders.
pub(crate) const MAX_OPERATIONS: usize = 20_000_000;
/// The most pieces in one order.
const MAX_QUANTITY: i64 = 1_000_000_000_000;

/// The model of a document, and warnings. Times keep as many places as the plan's length allows.
pub(crate) fn model_of(document: &Document) -> Result<(Model, Vec<String>), Vec<Flaw>> {
    let (mut most_places, mut first_flaws) = (MAX_PLACES, None);
    loop {
        let mut resolver = Resolver::resolved(document, most_places);
        resolver.check_possible();
        let Resolver { model, tick_size, flaws, .. } = resolver;
        if flaws.is_empty() {
            return Ok((model, tick_size.warning().into_iter().chain(unused::warnings(document)).collect()));
        }
        if !tick_size.is_too_fine {
            return Err(flaws);
        }
        if !(1..=most_places).contains(&tick_size.places_needed) {
            return Err(first_flaws.unwrap_or(flaws));
        }
        first_flaws.get_or_insert(flaws);
        most_places = tick_size.places_needed - 1;
    }
}

/// The flaws that can be told of a document in which some values are stand-ins.
pub(crate) fn flaws_of_incomplete(document: &Document) -> Vec<Flaw> {
    Resolver::resolved(document, MAX_PLACES).flaws
}

/// A model under construction. Whatever is flawed is left out of it or gets a harmless stand-in, so that
/// indices stay those of the document and later steps can go on.
struct Resolver<'a> {
    document: &'a Document,
    names: Names<'a>,
    tick_size: TickSize,
    model: Model,
    /// For each pin, its place in the document's `lots` and whether it is running.
    pin_rows: Vec<(usize, bool)>,
    flaws: Vec<Flaw>,
}

impl<'a> Resolver<'a> {
    /// The length of a tick is known only when every time has been seen, so a shop with decimals is
    /// gone through twice.
    fn resolved(document: &'a Document, most_places: u32) -> Self {
        let whole_units = Self::with_places(document, 0, most_places);
        match whole_units.tick_size.places_needed {
            0 => whole_units,
            places => Self::with_places(document, places, most_places),
        }
    }

    fn with_places(document: &'a Document, places: u32, most_places: u32) -> Self {
        let mut flaws = Vec::new();
        let mut resolver = Self {
            document,
            names: Names::new(document, &mut flaws),
            tick_size: TickSize::new(places, most_places),
            model: Model { ticks_per_unit: 10_i64.pow(places), ..Model::default() },
            pin_rows: Vec::new(),
            flaws,
        };
        resolver.add_settings();
        resolver.add_resources();
        resolver.add_materials();
        resolver.add_products();
        resolver.add_orders();
        resolver.add_changeovers();
        resolver.add_current_setups();
        resolver.add_given_lots();
        resolver
    }

    /// Names the conflicts that no plan could get round.
    fn check_possible(&mut self) {
        let is_sound = self.flaws.is_empty();
        let sequence = self.sequence_of_orders();
        let slowdowns = self.check_operations();
        if is_sound && self.flaws.is_empty() {
            self.resume_running_lots();
        }
        if is_sound {
            self.check_supplies();
        }
        if self.flaws.is_empty() {
            self.check_horizon(&slowdowns);
        }
        if self.flaws.is_empty() {
            self.check_pins(&sequence);
        }
    }

    fn flaw(&mut self, at: At<'_>, cause: impl Into<String>, remedy: impl Into<String>) {
        self.flaws.push(at.flaw(cause, remedy));
    }

    fn add_settings(&mut self) {
        // Each list has a step of its own. Dates read the start and the unit, and operations `max_lots`.
        #[rustfmt::skip]
        let Document {
            format, objective, front, lot_sizes,
            about: _, time_unit: _, start: _, max_lots: _,
            calendars: _, resources: _, materials: _, products: _, orders: _, changeovers: _, lots: _,
        } = self.document;
        if let Some(format) = format.filter(|format| !(1..=FORMAT).contains(format)) {
            let cause = format!("this version of Gyre reads format {FORMAT}, not {format}");
            self.flaw(At::Top.key("format"), cause, "use a newer Gyre, or correct the number");
        }
        self.model.seeks_front = front.unwrap_or(false);
        let sizes = [
            ("variable", LotSizes::Variable),
            ("equal", LotSizes::Equal),
            ("consistent", LotSizes::Consistent),
        ];
        self.model.lot_sizes =
            self.choice(lot_sizes.as_deref(), &sizes, At::Top.key("lot_sizes")).unwrap_or_default();

        self.model.weights = Weights { makespan: 1.0, ..Weights::default() };
        let &Some(Objective { makespan, tardiness, setup }) = objective else { return };
        let at = At::Top.key("objective");
        let given = [("makespan", makespan), ("tardiness", tardiness), ("setup", setup)];
        let [makespan, tardiness, setup] =
            given.map(|(key, weight)| self.weight(weight.unwrap_or_default(), at.key(key)));
        self.model.weights = Weights { makespan, tardiness, setup };
        if self.model.weights == Weights::default() {
            self.flaw(at, "every measure weighs 0", "give makespan, tardiness or setup a weight above 0");
        }
    }

    /// The meaning of one of a few words; the first is the default.
    fn choice<T: Copy>(&mut self, word: Option<&str>, choices: &[(&str, T)], at: At<'_>) -> Option<T> {
        let word = word.unwrap_or(choices[0].0);
        let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(word.trim()));
        if found.is_none() {
            let words = || choices.iter().map(|&(known, _)| known);
            let remedy = nearest_or(word, words(), || format!("use one of {}", listed(words())));
            self.flaw(at, format!("{} is not one of the choices", quoted(word)), remedy);
        }
        found.map(|&(_, meaning)| meaning)
    }

    fn weight(&mut self, weight: Decimal, at: At<'_>) -> f64 {
        if weight.is_negative() {
            self.flaw(at, format!("the weight {weight} is negative"), "use 0 or more");
        }
        weight.to_f64()
    }

    /// A whole number in `1..=most`.
    fn count(&mut self, count: i64, most: i64, at: At<'_>) -> i64 {
        if !(1..=most).contains(&count) {
            self.flaw(at, format!("{count} is out of range"), format!("use a whole number from 1 to {most}"));
        }
        count.clamp(1, most)
    }

    fn max_lots(&mut self, given: Option<i64>, at: At<'_>) -> Option<u32> {
        given.map(|count| self.count(count, MAX_LOTS.into(), at.key("max_lots")) as u32)
    }
}
