//! Reading an instance from JSON, TOML or tables. Each becomes a [`Document`] first.

mod document;
mod sheets;
mod validate;

pub(crate) use document::Document;
use gyre_shared::{Fault, InputError, Recognition, Source};

use crate::model::Model;

pub(crate) fn recognises(source: &Source) -> Recognition {
    if source.kind().is_tabular() {
        return sheets::recognises(source);
    }
    let outline = source.deserialize::<serde_json::Value>().unwrap_or_default();
    match (outline.pointer("/machines/0/available"), outline.get("parts")) {
        (Some(_), Some(_)) => Recognition::Yes,
        _ => Recognition::No,
    }
}

pub(crate) fn model(source: &Source) -> Result<Model, InputError> {
    if source.kind().is_tabular() {
        return sheets::read(source);
    }
    source.deserialize::<Document>()?.into_model().map_err(|flaws| {
        let faults =
            flaws.into_iter().map(|(place, fault)| Fault::new(place.to_string(), fault.cause, fault.remedy));
        InputError::new(&source.name, faults.collect())
    })
}
