//! Faults that point into a document, so that each input form can name the place in its own terms.

use std::fmt::Write;

use gyre_shared::Fault;
use gyre_shared::source::nearest;

/// One step into a document.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PathPart {
    /// A key of the JSON form, or a calendar's name.
    Key(String),
    /// A place in a list, from 0.
    Index(usize),
}

/// One thing that is wrong with a document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    /// Where, in the JSON form. It may end in a key that is absent.
    pub path: Vec<PathPart>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

impl Flaw {
    /// The path as in `orders[2].product`.
    pub fn place(&self) -> String {
        let mut place = String::new();
        for part in &self.path {
            let _ = match part {
                PathPart::Key(key) if place.is_empty() => write!(place, "{key}"),
                PathPart::Key(key) => write!(place, ".{key}"),
                PathPart::Index(index) => write!(place, "[{index}]"),
            };
        }
        place
    }
}

impl From<Flaw> for Fault {
    fn from(flaw: Flaw) -> Self {
        Self::new(flaw.place(), flaw.cause, flaw.remedy)
    }
}

/// A path under construction. It lives on the stack, so that valid input pays nothing for it.
#[derive(Clone, Copy)]
pub(crate) enum At<'a> {
    Top,
    Key(&'a At<'a>, &'a str),
    Index(&'a At<'a>, usize),
    /// An element of a top-level list.
    Row(&'static str, usize),
}

impl At<'_> {
    pub(crate) fn key<'a>(&'a self, key: &'a str) -> At<'a> {
        At::Key(self, key)
    }

    pub(crate) fn index(&self, index: usize) -> At<'_> {
        At::Index(self, index)
    }

    pub(crate) fn flaw(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Flaw {
        Flaw { path: self.path(), cause: cause.into(), remedy: remedy.into() }
    }

    fn path(&self) -> Vec<PathPart> {
        let (mut path, last) = match *self {
            At::Top => return Vec::new(),
            At::Key(parent, key) => (parent.path(), PathPart::Key(key.to_owned())),
            At::Index(parent, index) => (parent.path(), PathPart::Index(index)),
            At::Row(list, index) => (vec![PathPart::Key(list.to_owned())], PathPart::Index(index)),
        };
        path.push(last);
        path
    }
}

/// A user's text in quotes, cut short if it would drown the message.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// The first few names, in quotes.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let first: Vec<_> = names.by_ref().take(8).map(quoted).collect();
    first.join(", ") + if names.next().is_some() { " and others" } else { "" }
}

/// The remedy for an unknown name: the known one that it resembles, if there is one.
pub(crate) fn nearest_or<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
    otherwise: impl FnOnce() -> String,
) -> String {
    nearest(name, known).map_or_else(otherwise, |near| format!("did you mean {}?", quoted(near)))
}
