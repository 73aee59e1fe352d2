//! Reads a document from parsed JSON or TOML. Unlike a derived reader, it goes on after a fault.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, de};
use serde_json::{Map, Value};

use super::flaw::{nearest_or, quoted};
use super::{
    Arrival, At, Calendar, Changeover, CurrentSetup, Date, Decimal, Document, Flaw, GivenLot, Interval,
    MachineOption, Material, Moment, Need, Objective, Operation, Order, Product, Resource, Step,
};

impl Document {
    /// Reads what it can, with defaults in place of the values that the flaws point at.
    pub(crate) fn from_value(value: &Value) -> (Self, Vec<Flaw>) {
        let mut flaws = Vec::new();
        let is_shop =
            |name: &&Value| name.as_str().is_some_and(|name| name.trim().eq_ignore_ascii_case("shop"));
        if let Some(other) = value.get("problem").filter(|name| !is_shop(name)) {
            flaws.push(
                At::Top.key("problem").flaw(format!("{} is not a shop", shown(other)), "write \"shop\""),
            );
        }
        (Self::read(value, At::Top, &mut flaws), flaws)
    }
}

impl<'de> Deserialize<'de> for Document {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (document, flaws) = Self::from_value(&Value::deserialize(deserializer)?);
        match flaws.first() {
            None => Ok(document),
            Some(flaw) => Err(de::Error::custom(format_args!("{}: {}", flaw.place(), flaw.cause))),
        }
    }
}

trait Shape: Default {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self;
}

/// Implements [`Shape`] for a struct whose fields are its keys.
macro_rules! record {
    ($type:ident { $($required:ident),* ; $($optional:ident),* } $($also:literal)*) => {
        impl Shape for $type {
            fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
                let required = [$(stringify!($required)),*];
                let known = [$(stringify!($required),)* $(stringify!($optional),)* $($also),*];
                let Some(keys) = keys_of(value, &required, &known, at, flaws) else { return Self::default() };
                Self {
                    $($required: field(keys, stringify!($required), at, flaws),)*
                    $($optional: field(keys, stringify!($optional), at, flaws),)*
                }
            }
        }
    };
}

record!(Document {
    resources, products, orders;
    format, about, time_unit, start, objective, front, max_lots, lot_sizes, calendars, materials, changeovers, lots
} "problem");
record!(Objective { ; makespan, tardiness, setup });
record!(Calendar { ; shifts, holidays, period, down });
record!(Resource { name; groups, calendar, down, set_up_for });
record!(CurrentSetup { product; operation, tools });
record!(Material { name; stock, arrivals });
record!(Arrival { at, amount; });
record!(Product { name; operations });
record!(Operation { machines; name, transfer_lot, max_lots, tools, materials });
record!(Need { name, per_piece; });
record!(MachineOption { name, unit_time; setup });
record!(Order { name, product, quantity; release, due, weight, after });
record!(Changeover { machine, from, to, time; });
record!(GivenLot { order, operation; state, quantity, machine, tools, start });

/// An object's keys, after noting those that are unknown or missing.
fn keys_of<'a>(
    value: &'a Value,
    required: &[&str],
    known: &[&str],
    at: At<'_>,
    flaws: &mut Vec<Flaw>,
) -> Option<&'a Map<String, Value>> {
    let list = || format!("use these keys: {}", known.join(", "));
    let Some(keys) = value.as_object() else {
        flaws.push(at.flaw(format!("{} stands where keys and values are expected", shown(value)), list()));
        return None;
    };
    for key in keys.keys().filter(|key| !known.contains(&key.as_str())) {
        let remedy = nearest_or(key, known.iter().copied(), list);
        flaws.push(at.key(key).flaw(format!("the key {} is unknown", quoted(key)), remedy));
    }
    for key in required.iter().filter(|&&key| keys.get(key).is_none_or(Value::is_null)) {
        flaws.push(at.key(key).flaw(format!("{} is missing", quoted(key)), "add it"));
    }
    Some(keys)
}

fn field<T: Shape>(keys: &Map<String, Value>, key: &str, at: At<'_>, flaws: &mut Vec<Flaw>) -> T {
    match keys.get(key) {
        None | Some(Value::Null) => T::default(),
        Some(value) => T::read(value, at.key(key), flaws),
    }
}

fn shown(value: &Value) -> String {
    match value {
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "an object".to_owned(),
        Value::String(text) => quoted(text),
        other => other.to_string(),
    }
}

/// Notes that `value` is unfit, and gives a stand-in for it.
fn refuse<T: Default>(value: &Value, why: &str, remedy: &str, at: At<'_>, flaws: &mut Vec<Flaw>) -> T {
    flaws.push(at.flaw(format!("{} {why}", shown(value)), remedy));
    T::default()
}

fn number(value: &Value) -> Result<Decimal, &'static str> {
    match value {
        Value::Number(number) => number.as_i64().map_or_else(|| number.to_string().parse(), |n| Ok(n.into())),
        Value::String(text) => text.parse(),
        _ => Err("is not a number"),
    }
}

fn date(value: &Value) -> Result<Date, &'static str> {
    value.as_str().ok_or("is not a date")?.parse()
}

impl<T: Shape> Shape for Option<T> {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        Some(T::read(value, at, flaws))
    }
}

impl<T: Shape> Shape for Vec<T> {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        match value.as_array() {
            Some(items) => {
                items.iter().enumerate().map(|(i, item)| T::read(item, at.index(i), flaws)).collect()
            }
            None => refuse(value, "is not a list", "put it in square brackets", at, flaws),
        }
    }
}

impl<T: Shape> Shape for BTreeMap<String, T> {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        match value.as_object() {
            Some(items) => {
                items.iter().map(|(key, item)| (key.clone(), T::read(item, at.key(key), flaws))).collect()
            }
            None => refuse(value, "has no names", "write {\"name\": {...}}", at, flaws),
        }
    }
}

impl Shape for String {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        match value {
            Value::String(text) => text.clone(),
            Value::Number(number) if !number.is_f64() => number.to_string(),
            _ => refuse(value, "is not text", "write it in quotes", at, flaws),
        }
    }
}

impl Shape for bool {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        match (value.as_bool(), value.as_str().map(str::to_lowercase).as_deref()) {
            (Some(true), _) | (_, Some("true" | "yes")) => true,
            (Some(false), _) | (_, Some("false" | "no")) => false,
            _ => refuse(value, "is neither true nor false", "write true or false", at, flaws),
        }
    }
}

impl Shape for Decimal {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        number(value).unwrap_or_else(|why| refuse(value, why, "write a number such as 12 or 1.5", at, flaws))
    }
}

impl Shape for i64 {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        let whole = number(value).and_then(|number| number.whole().ok_or("is not a whole number"));
        whole.unwrap_or_else(|why| refuse(value, why, "write a whole number such as 12", at, flaws))
    }
}

impl Shape for Date {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        date(value).unwrap_or_else(|why| refuse(value, why, "write it like 2027-03-01T06:00", at, flaws))
    }
}

impl Shape for Moment {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        let moment = match number(value) {
            Err(_) if value.is_string() => date(value).map(Self::Date),
            offset => offset.map(Self::Offset),
        };
        let remedy = "write the time since the start, or a date like 2027-03-01T06:00";
        moment.unwrap_or_else(|why| refuse(value, why, remedy, at, flaws))
    }
}

impl Shape for Interval {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        match value.as_array().map(Vec::as_slice) {
            Some([from, to]) => {
                Self(Moment::read(from, at.index(0), flaws), Moment::read(to, at.index(1), flaws))
            }
            _ => {
                refuse(value, "is not a pair of times", "write spans as [[from, to], [from, to]]", at, flaws)
            }
        }
    }
}

impl Shape for Step {
    fn read(value: &Value, at: At<'_>, flaws: &mut Vec<Flaw>) -> Self {
        match value {
            Value::String(name) => Self::Name(name.clone()),
            _ => Self::Number(i64::read(value, at, flaws)),
        }
    }
}
