//! JSON and TOML, with faults that give the line and the key.

use std::fmt;

use serde::de::{self, DeserializeOwned, Deserializer, IgnoredAny, MapAccess, Visitor};

use super::whole::without_zero_fractions;
use super::{Kind, Source, quoted, suggest};
use crate::{Fault, InputError};

impl Source {
    /// Reads a JSON or TOML source. With `deny_unknown_fields`, a mistyped key gets a suggestion.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        let leniently = |text: &str, parse: fn(&str) -> Result<T, Fault>| {
            parse(text).or_else(|fault| without_zero_fractions(text).map_or(Err(fault), |text| parse(&text)))
        };
        let read = match self.kind() {
            Kind::Json => leniently(&self.text()?, from_json),
            Kind::Toml => leniently(&self.text()?, from_toml),
            _ => {
                Err(Fault::new("", "the file is neither JSON nor TOML", "check that this is the right file"))
            }
        };
        read.map_err(|fault| InputError::new(&self.name, vec![fault]))
    }
}

fn from_json<T: DeserializeOwned>(text: &str) -> Result<T, Fault> {
    // Tracking the path is slow, so only a file that failed pays for it.
    let error = match serde_json::from_str(text) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    let tracked = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
    let path = tracked.err().map(|error| error.path().to_string()).unwrap_or_default();
    let place = place(Some(error.line()), &path);
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
    Err(if error.is_eof() {
        Fault::new(place, "the file ends too early", "check that it was saved or copied whole")
    } else if error.is_syntax() {
        let remedy = format!("check the quotes, commas and brackets near column {}", error.column());
        Fault::new(place, format!("this is not valid JSON: {message}"), remedy)
    } else {
        explain(place, message)
    })
}

fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T, Fault> {
    let line = |error: &toml::de::Error| {
        error.span().map(|span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1)
    };
    let document = toml::Deserializer::parse(text).map_err(|error| {
        let cause = format!("this is not valid TOML: {}", error.message());
        Fault::new(place(line(&error), ""), cause, "check the quotes, commas and brackets on this line")
    })?;
    serde_path_to_error::deserialize(document).map_err(|error| {
        explain(place(line(error.inner()), &error.path().to_string()), error.inner().message())
    })
}

fn place(line: Option<usize>, path: &str) -> String {
    match (line, path.trim_end_matches(['.', '?'])) {
        (Some(line), "") => format!("line {line}"),
        (Some(line), path) => format!("line {line}, {path}"),
        (None, path) => path.to_owned(),
    }
}

/// Puts serde's message in a user's words.
fn explain(place: String, message: &str) -> Fault {
    let names: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let (cause, remedy) = match (message.split(" `").next(), &names[..]) {
        (Some("unknown field"), [name, known @ ..]) => {
            (format!("the key {} is unknown", quoted(name)), suggest(name, known))
        }
        (Some("unknown variant"), [name, known @ ..]) => {
            (format!("{} is not one of the choices", quoted(name)), suggest(name, known))
        }
        (Some("missing field"), [name]) => (format!("the key {} is missing", quoted(name)), "add it".into()),
        (Some("duplicate field"), [name]) => {
            (format!("the key {} is given twice", quoted(name)), "keep one of them".into())
        }
        _ => match message.split_once(": ").and_then(|(_, rest)| rest.rsplit_once(", expected ")) {
            Some((found, wanted)) => {
                (format!("{} does not fit here", plainly(found)), format!("give {}", plainly(wanted)))
            }
            None => (message.to_owned(), "correct the value".into()),
        },
    };
    Fault::new(place, cause, remedy)
}

fn plainly(term: &str) -> String {
    match term {
        "u8" | "u16" | "u32" | "u64" | "usize" => "a whole number, not negative and not huge".into(),
        "i8" | "i16" | "i32" | "i64" => "a whole number".into(),
        "f32" | "f64" => "a number, without quotes".into(),
        "a string" => "text in quotes".into(),
        "a boolean" => "true or false".into(),
        "sequence" | "a sequence" => "a list in [ ]".into(),
        _ if term.ends_with("map") || term.starts_with("struct ") => "keys and values in { }".into(),
        _ => term.replacen("floating point ", "the number ", 1).replacen("integer ", "the number ", 1),
    }
}

/// The top-level `problem` of a JSON text. Nothing after it is read, so the rest may be damaged.
pub(crate) fn json_problem(text: &str) -> Option<String> {
    struct Finder<'a>(&'a mut Option<String>);

    impl<'de> Visitor<'de> for Finder<'_> {
        type Value = ();

        fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            out.write_str("an object")
        }

        fn visit_map<Map: MapAccess<'de>>(self, mut map: Map) -> Result<(), Map::Error> {
            while let Some(key) = map.next_key::<String>()? {
                if key == "problem" {
                    *self.0 = Some(map.next_value()?);
                    return Err(de::Error::custom("found"));
                }
                map.next_value::<IgnoredAny>()?;
            }
            Ok(())
        }
    }

    let mut problem = None;
    let _stopped_early = serde_json::Deserializer::from_str(text).deserialize_map(Finder(&mut problem));
    problem
}

/// The top-level `problem` of a TOML text.
pub(crate) fn toml_problem(text: &str) -> Option<String> {
    let mut lines =
        text.lines().filter(|line| line.trim_start_matches([' ', '\t', '"', '\'']).starts_with("problem"));
    lines.find_map(|line| Some(line.parse::<toml::Table>().ok()?.get("problem")?.as_str()?.to_owned()))
}
