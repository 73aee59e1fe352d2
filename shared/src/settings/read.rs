//! Settings as TOML for people, and as versioned JSON for the wire and the store.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::de::value::{Error as NameError, StrDeserializer};
use serde_json::{Value, json};

use super::Settings;
use crate::source::suggest;
use crate::{Fault, InputError, Source};

const VERSION: u64 = 1;

impl Settings {
    /// Reads a config file. Paths in it count from the file's own folder.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let settings: Self = deserialize_table(read_table(path)?, "")
            .map_err(|fault| InputError::new(path.display().to_string(), vec![fault]))?;
        Ok(settings.with_paths_from(path.parent().unwrap_or(Path::new(""))))
    }

    /// These settings with relative paths taken to start in `folder`.
    pub fn with_paths_from(self, folder: &Path) -> Self {
        let (initial, out) =
            (self.initial.map(|path| folder.join(path)), self.out.map(|path| folder.join(path)));
        Self { initial, out, ..self }
    }

    /// Reads the text of a config file.
    pub fn from_toml(text: &str) -> Result<Self, Fault> {
        deserialize_table(parse_table(text)?, "")
    }

    /// The text of a config file with the keys that are given.
    pub fn to_toml(&self) -> String {
        toml::Table::try_from(self.to_value()).map(|table| table.to_string()).unwrap_or_default()
    }

    /// The keys that are given, as a config file names them.
    pub fn to_value(&self) -> Value {
        let mut value = serde_json::to_value(self).unwrap_or_default();
        prune(&mut value);
        value
    }

    /// The form for the wire and the store.
    pub fn to_json(&self) -> String {
        let mut value = self.to_value();
        value["version"] = json!(VERSION);
        value.to_string()
    }

    /// Reads [`Self::to_json`], or a client's JSON object with a config file's keys and no version.
    pub fn from_json(text: &str) -> Result<Self, Fault> {
        let text = if text.trim().is_empty() { "{}" } else { text };
        let mut keys: serde_json::Map<String, Value> = serde_json::from_str(text)
            .map_err(|error| Fault::new("settings", error.to_string(), "send a JSON object"))?;
        if let Some(version) = keys.remove("version").filter(|version| *version != VERSION) {
            let cause = format!("the settings have version {version}, and this Gyre reads version {VERSION}");
            return Err(Fault::new("version", cause, "use the same release of Gyre everywhere"));
        }
        let keys = keys.into_iter().map(|(key, value)| (key.replace('-', "_"), value)).collect();
        serde_path_to_error::deserialize(Value::Object(keys))
            .map_err(|error| explain(&error.path().to_string(), &error.inner().to_string()))
    }
}

/// Drops what was not given.
fn prune(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(prune),
        Value::Object(keys) => keys.retain(|_, value| {
            prune(value);
            !(value.is_null() || *value == json!([]) || *value == json!({}))
        }),
        _ => {}
    }
}

/// Reads a TOML file, which may be empty.
pub fn read_table(path: &Path) -> Result<toml::Table, InputError> {
    if path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0) {
        return Ok(toml::Table::new());
    }
    let source = Source::load(path, None)?;
    parse_table(&source.text()?).map_err(|fault| InputError::new(&source.name, vec![fault]))
}

fn parse_table(text: &str) -> Result<toml::Table, Fault> {
    text.parse().map_err(|error: toml::de::Error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        let line = before.filter(|&byte| byte == b'\n').count() + 1;
        let remedy = r#"write TOML, with text in quotes: time_limit = "30s""#;
        Fault::new(format!("line {line}"), error.message(), remedy)
    })
}

/// Reads a table whose keys may be spelt like flags, with hyphens. `prefix` starts a fault's place.
pub fn deserialize_table<T: DeserializeOwned>(table: toml::Table, prefix: &str) -> Result<T, Fault> {
    serde_path_to_error::deserialize(respelt(toml::Value::Table(table), prefix)?).map_err(|error| {
        let path = error.path().to_string();
        let place = format!("{prefix}{path}");
        explain(place.trim_end_matches('.'), error.inner().message())
    })
}

fn respelt(value: toml::Value, prefix: &str) -> Result<toml::Value, Fault> {
    Ok(match value {
        toml::Value::Array(items) => {
            toml::Value::Array(items.into_iter().map(|item| respelt(item, prefix)).collect::<Result<_, _>>()?)
        }
        toml::Value::Table(table) => {
            let mut keys = toml::Table::new();
            for (key, value) in table {
                // A problem's own options keep their spelling.
                let value = if key == "options" { value } else { respelt(value, prefix)? };
                if keys.insert(key.replace('-', "_"), value).is_some() {
                    return Err(Fault::new(format!("{prefix}{key}"), "it is given twice", "remove one"));
                }
            }
            toml::Value::Table(keys)
        }
        other => other,
    })
}

/// Parses the name of a choice, such as a preset, and suggests the nearest if there is none such.
pub fn parse_name<T: DeserializeOwned>(name: &str) -> Result<T, String> {
    T::deserialize(StrDeserializer::<NameError>::new(name)).map_err(|error| {
        let fault = explain("", &error.to_string());
        format!("{}; {}", fault.cause, fault.remedy)
    })
}

/// Turns serde's message into a cause and a remedy. Our own messages part the two by a semicolon.
pub(super) fn explain(place: &str, message: &str) -> Fault {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let (cause, remedy) = match (quoted.split_first(), message.rsplit_once(", expected ")) {
        (Some((name, known)), _) if message.starts_with("unknown field") => {
            ("there is no such key here".to_owned(), suggest(name, known))
        }
        (Some((name, known)), _) if message.starts_with("unknown variant") => {
            (format!("there is no choice named {name:?}"), suggest(name, known))
        }
        (Some((name, _)), _) if message.starts_with("missing field") => {
            (format!("the key `{name}` is missing"), "add it".to_owned())
        }
        (_, Some((found, expected))) => {
            let found = found.split_once(": ").map_or(found, |(_, found)| found);
            (format!("{found} does not fit here"), format!("give {}", in_plain_words(expected)))
        }
        _ => {
            let (cause, remedy) = message.rsplit_once("; ").unwrap_or((message, "correct the value"));
            (cause.to_owned(), remedy.to_owned())
        }
    };
    Fault::new(place, cause, remedy)
}

fn in_plain_words(expected: &str) -> &str {
    match expected {
        "u32" | "u64" | "usize" => "a whole number, not negative and without quotes",
        "f64" => "a number, without quotes",
        "a boolean" => "true or false, without quotes",
        "a sequence" => "a list, or tables headed by [[double brackets]]",
        _ if expected.starts_with("struct") || expected == "a map" => "a table headed by [single brackets]",
        _ => expected,
    }
}
