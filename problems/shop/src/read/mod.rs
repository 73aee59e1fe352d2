//! Reads a shop in whichever form it comes.

mod network;
mod schedule_opt;
mod sheets;
mod structured;
mod text;

use gyre_shared::source::Kind;
use gyre_shared::{Fault, InputError, Recognition, Source};
use serde_json::Value;

pub(crate) use text::{FORMATS, document_of_text};

use crate::Shop;

impl Shop {
    /// Whether an input that does not name its problem is a shop.
    pub(crate) fn recognition(source: &Source) -> Recognition {
        match source.kind() {
            Kind::Json | Kind::Toml => {
                let keys = source.deserialize::<Value>().unwrap_or_default();
                let is_shop = ["resources", "products", "orders"].iter().all(|key| keys.get(key).is_some());
                if is_shop || schedule_opt::is_benchmark(&keys) { Recognition::Yes } else { Recognition::No }
            }
            Kind::Workbook | Kind::Csv => sheets::recognition(source),
            // Reading says why a damaged text cannot be decoded.
            _ => source.text().map_or(Recognition::Perhaps, |text| text::recognition(&text)),
        }
    }

    /// Reads and validates a shop.
    pub(crate) fn from_source(source: &Source) -> Result<Self, InputError> {
        let format = source.format.as_deref().filter(|format| FORMATS.contains(format));
        let shop = match source.kind() {
            Kind::Json | Kind::Toml => {
                let value = structured::value_of(source)?;
                let shop = if schedule_opt::is_benchmark(&value) {
                    Self::from_document(schedule_opt::read(source, &value)?)
                } else {
                    Self::from_value(&value)
                };
                shop.map_err(|flaws| flaws.into_iter().map(Fault::from).collect())
            }
            Kind::Workbook | Kind::Csv if format.is_none() => return sheets::read(source),
            _ => text::read(&source.text()?, format),
        };
        shop.map_err(|faults| InputError::new(&source.name, faults))
    }
}
