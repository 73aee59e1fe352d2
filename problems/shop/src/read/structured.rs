//! JSON and TOML, read into one kind of value with nothing dropped or rounded on the way.

use std::fmt;

use gyre_shared::{InputError, Source};
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

use crate::document::{Decimal, quoted};

/// The only key of the map in which the TOML parser wraps a date.
const TOML_DATE: &str = "$__toml_private_datetime";

pub(super) fn value_of(source: &Source) -> Result<Value, InputError> {
    let Parsed(value) = source.deserialize()?;
    let text = source.text()?;
    let Some((offset, number)) = first_rounded_number(&text) else { return Ok(value) };
    Err(source.error(
        format!("line {}", text[..offset].matches('\n').count() + 1),
        format!("{} has too many digits to be held exactly", quoted(number)),
        "round it to 15 digits, or use a larger unit",
    ))
}

/// Parsers hand decimals over as floats, which gives up to 15 digits back exactly. This finds the first
/// number outside strings and comments that does not come back, and its offset.
fn first_rounded_number(text: &str) -> Option<(usize, &str)> {
    let (bytes, mut offset) = (text.as_bytes(), 0);
    while let Some(&first) = bytes.get(offset) {
        let start = offset;
        offset += 1;
        match first {
            b'"' | b'\'' | b'#' => {
                let close = if first == b'#' { b'\n' } else { first };
                while bytes.get(offset).is_some_and(|&byte| byte != close) {
                    offset += if first == b'"' && bytes[offset] == b'\\' { 2 } else { 1 };
                }
                offset += 1;
            }
            b'0'..=b'9' => {
                offset +=
                    bytes[offset..].iter().take_while(|byte| b"0123456789.eE+-_".contains(byte)).count();
                let number = &text[start..offset];
                if number.contains(['.', 'e', 'E']) && is_rounded(number) {
                    return Some((start, number));
                }
            }
            _ => {}
        }
    }
    None
}

fn is_rounded(number: &str) -> bool {
    let number = number.replace('_', "");
    number.parse::<f64>().is_ok() && !number.parse().is_ok_and(Decimal::survives_as_f64)
}

/// A value in which no key came twice, and in which dates are text.
struct Parsed(Value);

impl<'de> Deserialize<'de> for Parsed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor).map(Self)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a value of ordinary size")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    /// TOML's `inf` and `nan` would become `null`, and so pass for absent.
    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(if value.is_finite() { value.into() } else { value.to_string().into() })
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(Parsed(item)) = list.next_element()? {
            items.push(item);
        }
        items.shrink_to_fit();
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let mut entries = Map::new();
        while let Some((key, Parsed(value))) = map.next_entry::<String, _>()? {
            if key == TOML_DATE {
                return Ok(value);
            }
            if entries.contains_key(&key) {
                return Err(de::Error::custom(format_args!("duplicate field `{key}`")));
            }
            entries.insert(key, value);
        }
        Ok(entries.into())
    }
}
