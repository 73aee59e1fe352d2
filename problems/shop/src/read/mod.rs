//! Reads a shop in whichever form it comes.

mod text;

use gyre_shared::{Fault, InputError, Recognition, Source};
use serde_json::Value;

pub(crate) use text::{FORMATS, document_of_text};

use crate::Shop;

impl Shop {
    /// Whether an input that does not name its problem is a shop.
    pub(crate) fn recognition(source: &Source) -> Recognition {
        source
            .files
            .first()
            .map_or(Recognition::No, |file| text::recognition(&String::from_utf8_lossy(&file.bytes)))
    }

    /// Reads and validates a shop.
    pub(crate) fn from_source(source: &Source) -> Result<Self, InputError> {
        let refuse = |faults| InputError::new(&source.name, faults);
        let text = source.files.first().map(|file| String::from_utf8_lossy(&file.bytes)).unwrap_or_default();
        if !text.trim_start().starts_with('{') {
            let format = source.format.as_deref().filter(|format| FORMATS.contains(format));
            return text::read(&text, format).map(Self::from_model).map_err(|fault| refuse(vec![fault]));
        }
        let value: Value = serde_json::from_str(&text)
            .map_err(|error| refuse(vec![Fault::new("", error.to_string(), "correct the JSON")]))?;
        Self::from_value(&value).map_err(|flaws| refuse(flaws.into_iter().map(Fault::from).collect()))
    }
}
