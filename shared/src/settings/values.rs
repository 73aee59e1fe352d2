//! Values that a config file may write in more than one way.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

/// Far beyond any run, and far below what overflows a clock.
const LONGEST_SPAN: Duration = Duration::from_secs(10 * 366 * 86_400);

/// A value as a user would type it after a flag; a list is joined by commas.
fn text_of(value: Value) -> String {
    match value {
        Value::String(text) => text,
        Value::Array(items) => items.into_iter().map(text_of).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

/// Reads a table of any values as texts.
pub(super) fn texts<'de, D: Deserializer<'de>>(input: D) -> Result<BTreeMap<String, String>, D::Error> {
    let values = BTreeMap::<String, Value>::deserialize(input)?;
    Ok(values.into_iter().map(|(key, value)| (key, text_of(value))).collect())
}

macro_rules! stored_as_text {
    ($($name:ty),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                out.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                text_of(Value::deserialize(input)?).parse().map_err(D::Error::custom)
            }
        }
    )*};
}

stored_as_text!(Span, Interval, IslandSet);

/// A length of time above zero, such as `30s`, `1.5h` or `2m 30s`. A bare number counts seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span(pub Duration);

impl Span {
    /// Its length in seconds.
    pub fn seconds(self) -> f64 {
        self.0.as_secs_f64()
    }
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let duration = match text.trim().parse::<f64>() {
            Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
            Err(_) => humantime::parse_duration(text.trim()).ok(),
        };
        let duration = duration.filter(|duration| !duration.is_zero() && *duration <= LONGEST_SPAN);
        duration.map(Self).ok_or_else(|| {
            format!("{text:?} is no length of time above 0 and up to ten years; write one such as 500ms, 30s or 5m")
        })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        humantime::format_duration(self.0).fmt(out)
    }
}

/// How often a current is due. Counts are the receiver's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interval {
    /// By the clock: `1s`.
    Time(Span),
    /// `5 generations`.
    Generations(u64),
    /// Each time the receiver has gone this long without a gain: `10 stalled generations`.
    Stalled(u64),
    /// In hundredths of the run's limit: `5%`.
    Percent(f64),
}

impl FromStr for Interval {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let count = |word: &str| word.parse().ok().filter(|&count| count > 0);
        let interval = match text.split_whitespace().collect::<Vec<_>>()[..] {
            [number, "generation" | "generations"] => count(number).map(Self::Generations),
            [number, "stalled", "generation" | "generations"] => count(number).map(Self::Stalled),
            // A bare number could mean seconds or generations.
            [number] if number.parse::<f64>().is_ok() => None,
            _ => match text.trim().strip_suffix('%') {
                Some(number) => number
                    .trim()
                    .parse()
                    .ok()
                    .filter(|share| (0.01..=100.0).contains(share))
                    .map(Self::Percent),
                None => text.parse().ok().map(Self::Time),
            },
        };
        interval.ok_or_else(|| {
            format!(r#"{text:?} is no interval; write one such as "1s", "5%", "5 generations" or "10 stalled generations""#)
        })
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time(span) => span.fmt(out),
            Self::Generations(count) => write!(out, "{count} generations"),
            Self::Stalled(count) => write!(out, "{count} stalled generations"),
            Self::Percent(percent) => write!(out, "{percent}%"),
        }
    }
}

/// One or more islands: `3`, `[0, 2]` or `"0-3, 7"`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IslandSet(Vec<(u32, u32)>);

impl IslandSet {
    /// Whether an island is a member.
    pub fn contains(&self, island: u32) -> bool {
        self.0.iter().any(|&(first, last)| (first..=last).contains(&island))
    }

    /// The members, as they were written.
    pub fn members(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|&(first, last)| first..=last)
    }

    /// How many members were written.
    pub(super) fn count(&self) -> u64 {
        self.0.iter().map(|&(first, last)| u64::from(last - first) + 1).sum()
    }

    /// The highest member.
    pub(super) fn last(&self) -> u32 {
        self.0.iter().map(|&(_, last)| last).max().unwrap_or(0)
    }
}

impl FromStr for IslandSet {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            Some((first.trim().parse().ok()?, last.trim().parse().ok()?))
                .filter(|(first, last)| first <= last)
        };
        text.split(',').map(range).collect::<Option<_>>().map(Self).ok_or_else(|| {
            format!(r#"{text:?} names no islands; write them as 3, [0, 2] or "0-3, 7", counting from 0"#)
        })
    }
}

impl fmt::Display for IslandSet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |&(first, last): &(u32, u32)| match first == last {
            true => first.to_string(),
            false => format!("{first}-{last}"),
        };
        out.write_str(&self.0.iter().map(part).collect::<Vec<_>>().join(", "))
    }
}

/// The chance that migrants pass an island's shore: `true`, `false` or a probability.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Gate(pub f64);

impl<'de> Deserialize<'de> for Gate {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(input)?;
        let chance = value.as_bool().map(f64::from).or(value.as_f64());
        chance.filter(|chance| (0.0..=1.0).contains(chance)).map(Self).ok_or_else(|| {
            D::Error::custom(format!("{value} is no gate; write true, false or a probability from 0 to 1"))
        })
    }
}
