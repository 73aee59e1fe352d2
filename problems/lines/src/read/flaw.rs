//! What is wrong with a document, placed so that both JSON and spreadsheets can point to it.

use gyre_shared::Fault;

use super::Name;

/// A part of a document. Each key is that of the JSON form.
#[derive(Clone, Debug)]
pub(super) enum Place {
    Top(&'static str),
    Resource(usize),
    Line(usize, &'static str),
    Machine(usize, Name),
    Operation(usize),
    /// An operation, and a place among those that it follows.
    After(usize, usize),
    Lot(usize, &'static str),
    Task(usize, usize, &'static str),
}

#[derive(Clone, Debug)]
pub(super) struct Flaw {
    pub place: Place,
    pub cause: String,
    pub remedy: String,
}

impl Flaw {
    pub fn in_document(self) -> Fault {
        let path = match self.place {
            Place::Top(key) => key.to_owned(),
            Place::Resource(resource) => format!("resources[{resource}]"),
            Place::Line(line, key) => format!("lines[{line}].{key}"),
            Place::Machine(line, resource) => format!("lines[{line}].machines.{}", resource.0),
            Place::Operation(operation) => format!("operations[{operation}].name"),
            Place::After(operation, place) => format!("operations[{operation}].after[{place}]"),
            Place::Lot(lot, key) => format!("lots[{lot}].{key}"),
            Place::Task(lot, task, key) => format!("lots[{lot}].tasks[{task}].{key}"),
        };
        Fault::new(path, self.cause, self.remedy)
    }
}

#[derive(Debug, Default)]
pub(super) struct Flaws(pub Vec<Flaw>);

impl Flaws {
    pub fn add(&mut self, place: Place, cause: impl Into<String>, remedy: impl Into<String>) {
        self.0.push(Flaw { place, cause: cause.into(), remedy: remedy.into() });
    }
}
