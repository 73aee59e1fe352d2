//! An instance written in another form, and proof that nothing was lost on the way.

use std::path::Path;

use serde_json::Value;

use super::{Catalog, Instance};
use crate::source::{Source, SourceFile};
use crate::tables::{Cell, Table, to_xlsx};
use crate::{Fault, InputError};

/// A form in which instances can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// One JSON file.
    Json,
    /// One TOML file.
    Toml,
    /// One workbook.
    Xlsx,
    /// A folder with a CSV file for each table.
    CsvFolder,
}

impl Form {
    /// The form that a path's extension asks for.
    pub fn of(path: &Path) -> Option<Self> {
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            _ if is_folder => Some(Self::CsvFolder),
            None | Some("csv") => Some(Self::CsvFolder),
            Some("json") => Some(Self::Json),
            Some("toml") => Some(Self::Toml),
            Some("xlsx") => Some(Self::Xlsx),
            Some(_) => None,
        }
    }
}

/// The instance in `form`, as a source called `name`.
pub fn write(instance: &dyn Instance, form: Form, name: &str) -> Result<Source, InputError> {
    let refuse = |fault| InputError::new(name, vec![fault]);
    let unfit = |cause: String| refuse(Fault::new("", cause, "choose another extension"));
    let json = || instance.to_json().ok_or_else(|| unfit("this problem has no JSON or TOML form".into()));
    let tables = || instance.to_tables().ok_or_else(|| unfit("this problem has no spreadsheet form".into()));
    Ok(match form {
        Form::Json => Source::from_bytes(name, format!("{:#}\n", json()?)),
        Form::Toml => {
            let mut value = json()?;
            drop_nulls(&mut value);
            let text =
                toml::to_string(&value).map_err(|error| unfit(format!("TOML cannot hold this: {error}")))?;
            Source::from_bytes(name, text)
        }
        Form::Xlsx => Source::from_bytes(name, to_xlsx(&tables()?).map_err(refuse)?),
        Form::CsvFolder => Source::new(name, tables()?.iter().map(csv_file).collect(), None),
    })
}

/// Reads `written` back, and fails unless it is the same instance.
pub fn confirm(catalog: &Catalog, instance: &dyn Instance, written: &Source) -> Result<(), InputError> {
    let (before, after) = (instance.to_json(), catalog.read(written)?.to_json());
    match before.zip(after).and_then(|(before, after)| first_difference(&before, &after)) {
        None => Ok(()),
        Some((path, before, after)) => Err(written.error(
            path.trim_start_matches('.'),
            format!("this form cannot hold {before:.80}, which would read back as {after:.80}"),
            "change the value, or convert to JSON",
        )),
    }
}

/// Without a byte-order mark, spreadsheets garble all but ASCII.
fn csv_file(table: &Table) -> SourceFile {
    let bytes = table.to_csv();
    let mark = if bytes.is_ascii() { "" } else { "\u{feff}" };
    SourceFile { name: format!("{}.csv", table.name), bytes: [mark.as_bytes(), &bytes].concat() }
}

/// TOML says "nothing" by leaving the key out.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(object) => {
            object.retain(|_, value| !value.is_null());
            object.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}

/// The path at which two values first differ, and what each has there. What no cell shows, such as
/// spaces round a text, does not count.
fn first_difference(before: &Value, after: &Value) -> Option<(String, String, String)> {
    let within =
        |step: String, (path, before, after): (String, String, String)| (step + &path, before, after);
    let text = |value: &Value| Cell::typed(&value.as_str().unwrap_or_default().replace("\r\n", "\n"));
    match (before, after) {
        _ if before == after => None,
        (Value::Object(old), Value::Object(new)) => old.keys().chain(new.keys()).find_map(|key| {
            first_difference(&before[key], &after[key]).map(|found| within(format!(".{key}"), found))
        }),
        (Value::Array(old), Value::Array(new)) => (0..old.len().max(new.len())).find_map(|index| {
            first_difference(&before[index], &after[index]).map(|found| within(format!("[{index}]"), found))
        }),
        (Value::String(_), Value::String(_) | Value::Null) if text(before) == text(after) => None,
        _ => Some((String::new(), before.to_string(), after.to_string())),
    }
}
