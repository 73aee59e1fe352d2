//! Faults in a document, kept apart from how its form names their places.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use gyre_shared::Fault;
use gyre_shared::source::suggest;

use super::document::Name;

/// The largest amount, time or quantity that any one value may be.
pub(super) const LARGEST: f64 = 1e12;

/// An entry of a document, by its indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Entry {
    Settings,
    Machine(usize),
    Cell(usize),
    Position(usize),
    Part(usize),
    /// A part and a period.
    History(usize, usize),
    /// A part, an operation and an option.
    Method(usize, usize, usize),
    Order(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Flaw {
    pub entry: Entry,
    pub key: &'static str,
    pub cause: String,
    pub remedy: String,
}

impl Flaw {
    /// The fault at its path in a JSON or TOML file.
    pub fn at_path(self) -> Fault {
        let key = self.key;
        let path = match self.entry {
            Entry::Settings => key.to_owned(),
            Entry::Machine(index) => format!("machines[{index}].{key}"),
            Entry::Cell(index) => format!("cells[{index}].{key}"),
            Entry::Position(index) => format!("positions[{index}].{key}"),
            Entry::Part(index) => format!("parts[{index}].{key}"),
            Entry::History(part, period) => format!("parts[{part}].history[{period}]"),
            Entry::Method(part, step, way) => {
                format!("parts[{part}].operations[{step}].options[{way}].{key}")
            }
            Entry::Order(index) => format!("orders[{index}].{key}"),
        };
        Fault::new(path, self.cause, self.remedy)
    }
}

#[derive(Debug, Default)]
pub(super) struct Flaws(pub Vec<Flaw>);

impl Flaws {
    pub fn add(
        &mut self,
        entry: Entry,
        key: &'static str,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) {
        self.0.push(Flaw { entry, key, cause: cause.into(), remedy: remedy.into() });
    }

    /// The value, if it is given and in range.
    pub fn within(
        &mut self,
        entry: Entry,
        key: &'static str,
        value: Option<impl Into<f64>>,
        range: RangeInclusive<f64>,
    ) -> Option<f64> {
        let value = value?.into();
        if !range.contains(&value) {
            let share = if key.ends_with("_rate") { ", such as 0.1 for 10 %" } else { "" };
            let remedy = format!("give a number from {} to {}{share}", range.start(), range.end());
            self.add(entry, key, format!("{value} is out of range"), remedy);
            return None;
        }
        Some(value)
    }

    /// A value that cannot be negative, and is 0 unless given.
    pub fn amount(&mut self, entry: Entry, key: &'static str, value: Option<f64>) -> f64 {
        self.within(entry, key, value, 0.0..=LARGEST).unwrap_or(0.0)
    }

    pub fn pieces(&mut self, entry: Entry, key: &'static str, value: Option<u64>, least: f64) -> Option<u64> {
        self.within(entry, key, value.map(|pieces| pieces as f64), least..=LARGEST).and(value)
    }

    /// Indexes names, which must be distinct and not empty.
    pub fn index<'a>(
        &mut self,
        kind: &'static str,
        entry: fn(usize) -> Entry,
        names: impl Iterator<Item = &'a Name>,
    ) -> Names<'a> {
        let mut index = Names { kind, listed: Vec::new(), places: HashMap::new() };
        for (place, Name(name)) in names.enumerate() {
            index.listed.push(name);
            if name.is_empty() {
                self.add(entry(place), "name", format!("a {kind} has no name"), "give it one");
            } else if *index.places.entry(name).or_insert(place) != place {
                self.add(
                    entry(place),
                    "name",
                    format!("{kind} {name:?} is listed twice"),
                    "rename or remove one",
                );
            }
        }
        index
    }

    /// The index of a name that an entry refers to.
    pub fn find(
        &mut self,
        entry: Entry,
        key: &'static str,
        Name(name): &Name,
        names: &Names,
    ) -> Option<usize> {
        let found = names.places.get(name.as_str()).copied();
        if found.is_none() {
            let remedy = suggest(name, names.listed.iter().copied());
            self.add(entry, key, format!("there is no {} {name:?}", names.kind), remedy);
        }
        found
    }
}

/// The names of one kind of entry.
pub(super) struct Names<'a> {
    kind: &'static str,
    listed: Vec<&'a str>,
    places: HashMap<&'a str, usize>,
}
