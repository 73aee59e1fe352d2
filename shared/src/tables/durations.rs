//! Durations written as on a clock, and the units that they are counted in.

use jiff::SignedDuration;

/// How long a time unit is, if it is one that dates can be counted in.
pub fn unit_length(unit: &str) -> Option<SignedDuration> {
    Some(match unit.trim().to_lowercase().as_str() {
        "ms" | "millisecond" | "milliseconds" => SignedDuration::from_millis(1),
        "s" | "sec" | "secs" | "second" | "seconds" | "segundo" | "segundos" => SignedDuration::from_secs(1),
        "min" | "mins" | "minute" | "minutes" | "minuto" | "minutos" => SignedDuration::from_mins(1),
        "h" | "hr" | "hrs" | "hour" | "hours" | "hora" | "horas" => SignedDuration::from_hours(1),
        "d" | "day" | "days" | "dia" | "dias" => SignedDuration::from_hours(24),
        _ => return None,
    })
}

/// What the two parts of `1:30` count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parts {
    HoursMinutes,
    MinutesSeconds,
}

/// The seconds in `1:30:00.5`, or in `1:30`.
pub(super) fn seconds(text: &str, parts: Parts) -> Option<f64> {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let leading = |part: &str| part.parse::<u32>().ok().filter(|_| is_digits(part)).map(f64::from);
    let sixtieths = |part: &str| {
        let (whole, fraction) = part.split_once(['.', ',']).unwrap_or((part, "0"));
        let is_sound = whole.len() == 2 && is_digits(whole) && is_digits(fraction);
        format!("{whole}.{fraction}").parse::<f64>().ok().filter(|&count| is_sound && count < 60.0)
    };
    match text.splitn(4, ':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => {
            Some((leading(hours)? * 60.0 + sixtieths(minutes)?) * 60.0 + sixtieths(seconds)?)
        }
        [first, second] => {
            let scale = if parts == Parts::HoursMinutes { 60.0 } else { 1.0 };
            Some((leading(first)? * 60.0 + sixtieths(second)?) * scale)
        }
        _ => None,
    }
}

/// A time of day or a duration as text such as `06:30`, so that it never passes for a number.
pub(super) fn clock(seconds: f64) -> String {
    // A short time may be that of one piece, in which a fraction of a second counts.
    let millis = if seconds < 3600.0 { (seconds * 1000.0).round() } else { seconds.round() * 1000.0 } as u64;
    let minutes = format!("{:02}:{:02}", millis / 3_600_000, millis / 60_000 % 60);
    match (millis / 1000 % 60, millis % 1000) {
        (0, 0) => minutes,
        (seconds, 0) => format!("{minutes}:{seconds:02}"),
        (seconds, millis) => format!("{minutes}:{seconds:02}.{millis:03}"),
    }
}
