//! Instances from JSON, TOML and spreadsheets.

mod demand;
mod document;
mod flaws;
mod magnitude;
mod plant;
mod sheets;
mod tabulate;

pub(crate) use document::Document;
use flaws::Flaw;
use gyre_shared::source::Kind;
use gyre_shared::tables::Book;
use gyre_shared::{InputError, Recognition, Source};
pub(crate) use tabulate::to_tables;

use crate::model::Plant;

pub(crate) fn read(source: &Source) -> Result<(Document, Plant), InputError> {
    let (document, plant) = if source.kind().is_tabular() {
        sheets::read(source)?
    } else {
        let document: Document = source.deserialize()?;
        let refusal = |flaws: Vec<Flaw>| flaws.into_iter().map(Flaw::at_path).collect();
        let plant = plant::build(&document).map_err(|found| InputError::new(&source.name, refusal(found)))?;
        (document, plant)
    };
    magnitude::check(&plant).map_err(|fault| InputError::new(&source.name, vec![fault]))?;
    Ok((document, plant))
}

/// No other problem has positions beside its parts.
pub(crate) fn recognises(source: &Source) -> Recognition {
    #[derive(serde::Deserialize)]
    struct Outline {
        positions: Option<serde::de::IgnoredAny>,
        parts: Option<serde::de::IgnoredAny>,
    }
    match source.kind() {
        kind if kind.is_tabular() => Book::recognises(source, &sheets::SHEETS),
        Kind::Json | Kind::Toml => match source.deserialize() {
            Ok(Outline { positions: Some(_), parts: Some(_) }) => Recognition::Yes,
            Ok(Outline { positions: Some(_), .. }) => Recognition::Perhaps,
            _ => Recognition::No,
        },
        _ => Recognition::No,
    }
}
