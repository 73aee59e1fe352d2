//! The user's changes to [`Parameters`]: each fixed, or drawn for each island.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::read::explain;
use crate::source::suggest;
use crate::{Fault, Parameters, Random};

/// Sets these draws apart from an island's other random streams.
const STREAM: u64 = 0x5EA7C4;
const MOST_INDIVIDUALS: f64 = 100_000.0;

/// A `[search]` table. A value is fixed, a list to choose from, or `{ min, max }`.
///
/// It works on the serialised form of [`Parameters`], so that a new parameter needs nothing here.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Search(pub Map<String, Value>);

impl Search {
    pub(super) fn overlaid(mut self, upper: Self) -> Self {
        self.0.extend(upper.0);
        self
    }

    pub(super) fn apply(&self, parameters: Parameters, seed: u64, island: u32) -> Result<Parameters, Fault> {
        let mut fields = fields_of(&parameters);
        for (key, choice) in &self.0 {
            // A stream for each key, so that giving one more key leaves the other draws as they were.
            let path: Vec<u64> =
                [seed, STREAM, island.into()].into_iter().chain(key.bytes().map(u64::from)).collect();
            let is_whole = fields.get(key).is_some_and(Value::is_u64);
            fields.insert(key.clone(), draw(choice, is_whole, &mut Random::derived(&path)));
        }
        serde_json::from_value(Value::Object(fields)).map_err(|error| explain("search", &error.to_string()))
    }

    /// What is wrong with the table at `place`.
    pub(super) fn faults(&self, place: &str) -> Vec<Fault> {
        let defaults = fields_of(&Parameters::default());
        let check = |(key, choice): (&String, &Value)| {
            let place = format!("{place}.{key}");
            if !defaults.contains_key(key) {
                return Some(Fault::new(place, "there is no such parameter", suggest(key, defaults.keys())));
            }
            let Some(values) = extremes(choice) else {
                let remedy = "write one value, a list to choose from, or { min = 1, max = 5 }";
                return Some(Fault::new(place, format!("{choice} is no range and no choice"), remedy));
            };
            values.into_iter().find_map(|value| value_fault(&place, key, value))
        };
        self.0.iter().filter_map(check).collect()
    }
}

fn fields_of(parameters: &Parameters) -> Map<String, Value> {
    match serde_json::to_value(parameters) {
        Ok(Value::Object(fields)) => fields,
        _ => Map::new(),
    }
}

/// The values that bound what a choice can yield, or `None` if it is malformed.
fn extremes(choice: &Value) -> Option<Vec<&Value>> {
    match choice {
        Value::Array(values) => (!values.is_empty()).then(|| values.iter().collect()),
        Value::Object(range) => {
            let (min, max) = (range.get("min")?, range.get("max")?);
            (range.len() == 2 && min.as_f64()? <= max.as_f64()?).then(|| vec![min, max])
        }
        fixed => Some(vec![fixed]),
    }
}

fn value_fault(place: &str, key: &str, value: &Value) -> Option<Fault> {
    let alone = Value::Object(Map::from_iter([(key.to_owned(), value.clone())]));
    if let Err(error) = serde_json::from_value::<Parameters>(alone) {
        return Some(explain(place, &error.to_string()));
    }
    let (least, most) = match key {
        "population" | "children" | "tournament_size" => (1.0, MOST_INDIVIDUALS),
        "mating_pool" | "elites" => (0.0, MOST_INDIVIDUALS),
        "crossover_rate" | "mutation_rate" | "spread" => (0.0, 1.0),
        _ => (0.0, 1e12),
    };
    let number = value.as_f64().filter(|number| !(least..=most).contains(number))?;
    Some(Fault::new(
        place,
        format!("{number} is out of range"),
        format!("give a value from {least} to {most}"),
    ))
}

fn draw(choice: &Value, is_whole: bool, random: &mut Random) -> Value {
    match (choice, choice["min"].as_f64().zip(choice["max"].as_f64())) {
        (Value::Array(values), _) if !values.is_empty() => random.pick(values).clone(),
        (_, Some((min, max))) if is_whole => ((min + (max - min + 1.0) * random.unit()) as u64).into(),
        (_, Some((min, max))) => (min + (max - min) * random.unit()).into(),
        (fixed, None) => fixed.clone(),
    }
}
