//! Reads an instance from JSON, TOML or the paper's workbook.

mod build;
mod document;
mod flaw;
mod layout;
mod precedence;
mod sheets;
mod write;

pub(crate) use build::{USUAL_DAY_MINUTES, horizon};
pub(crate) use document::{Document, LineEntry, LotEntry, Name, OperationEntry, TaskEntry};
use gyre_shared::{InputError, Source};
pub(crate) use sheets::recognises;
pub(crate) use write::{code, to_tables};

use crate::model::Factory;

pub(crate) fn read(source: &Source) -> Result<(Document, Factory), InputError> {
    if source.kind().is_tabular() {
        return sheets::read(source);
    }
    let document: Document = source.deserialize()?;
    match build::factory(&document) {
        Ok(factory) => Ok((document, factory)),
        Err(flaws) => {
            Err(InputError::new(&source.name, flaws.into_iter().map(flaw::Flaw::in_document).collect()))
        }
    }
}
