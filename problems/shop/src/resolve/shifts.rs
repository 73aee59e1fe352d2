//! Reads weekly working hours such as `Mon-Fri 06:00-14:00, 14:30-22:00`.

use crate::document::quoted;
use crate::model::Span;

pub(super) const DAY: i64 = 24 * 60 * 60;
pub(super) const WEEK: i64 = 7 * DAY;
const DAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const PORTUGUESE_DAYS: [&str; 7] = ["segunda", "terça", "quarta", "quinta", "sexta", "sabado", "domingo"];

/// The working spans, in seconds from Monday 00:00. Sunday's night shift reaches past the week's end.
pub(super) fn parse(text: &str) -> Result<Vec<Span>, String> {
    let text = text.to_lowercase().replace(['–', '—', '−'], "-").replace("-feira", "").replace('á', "a");
    let text = [" to ", " a ", " às ", " até "].iter().fold(text, |text, word| text.replace(word, "-"));
    let text = text.split('-').map(str::trim).collect::<Vec<_>>().join("-");
    let words = text
        .split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '&'))
        .filter(|word| !word.is_empty());

    // Each run of days takes the hours that follow it.
    let mut runs: Vec<(Vec<i64>, Vec<Span>)> = Vec::new();
    for word in words {
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            let hours = hours(word).ok_or_else(|| format!("{} is not a span of hours", quoted(word)))?;
            match runs.last_mut() {
                Some((_, earlier)) => earlier.push(hours),
                None => runs.push(((0..7).collect(), vec![hours])),
            }
        } else {
            let days =
                days(word).ok_or_else(|| format!("{} is not a day or a range of days", quoted(word)))?;
            match runs.last_mut() {
                Some((earlier, hours)) if hours.is_empty() => earlier.extend(days),
                _ => runs.push((days, Vec::new())),
            }
        }
    }
    match runs.as_mut_slice() {
        [] => return Err("the shift is empty".to_owned()),
        [(_, hours)] if hours.is_empty() => hours.push(Span { start: 0, end: DAY }),
        [.., (_, hours)] if hours.is_empty() => {
            return Err("the last days have no hours after them".to_owned());
        }
        _ => {}
    }
    let on_day = |day: i64, hours: &Span| Span { start: day * DAY + hours.start, end: day * DAY + hours.end };
    let spans = runs.iter().flat_map(|(days, hours)| {
        days.iter().flat_map(|&day| hours.iter().map(move |span| on_day(day, span)))
    });
    Ok(spans.collect())
}

fn days(word: &str) -> Option<Vec<i64>> {
    let day = |name: &str| {
        let name = name.trim_end_matches(['.', ':']);
        let among = |days: [&str; 7], shortest: usize| {
            days.iter().position(|day| name.len() >= shortest && day.starts_with(name)).map(|day| day as i64)
        };
        among(DAYS, 2).or_else(|| among(PORTUGUESE_DAYS, 3)).or((name == "terca").then_some(1))
    };
    let (first, last): (i64, i64) = match word.split_once('-') {
        _ if matches!(word, "daily" | "diariamente") => (0, 6),
        Some((first, last)) => (day(first)?, day(last)?),
        None => (day(word)?, day(word)?),
    };
    Some((0..=(last - first).rem_euclid(7)).map(|later| (first + later) % 7).collect())
}

/// Hours that do not end after they start run into the next day.
fn hours(word: &str) -> Option<Span> {
    let (start, end) = word.split_once('-')?;
    // `9-5` may mean eight hours or twenty.
    let is_plain = !word.contains([':', '.']);
    let (start, end) = (time_of_day(start).filter(|&start| start < DAY)?, time_of_day(end)?);
    if end > start {
        Some(Span { start, end })
    } else {
        (!is_plain).then_some(Span { start, end: end + DAY })
    }
}

fn time_of_day(text: &str) -> Option<i64> {
    let mut parts = text.split([':', '.']);
    let mut seconds = i64::from(parts.next()?.parse::<u8>().ok()?) * 3600;
    for (part, length) in parts.zip([60, 1, 0]) {
        let count = part.parse::<u8>().ok().filter(|&count| count < 60 && part.len() == 2 && length > 0)?;
        seconds += i64::from(count) * length;
    }
    (seconds <= DAY).then_some(seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_hours(text: &str) -> Vec<(i64, i64)> {
        parse(text).unwrap().iter().map(|span| (span.start / 3600, span.end / 3600)).collect()
    }

    #[test]
    fn spellings_of_the_same_hours_agree() {
        for text in [
            "Mon-Tue 06:00-22:00",
            "monday – TUESDAY 6:00 – 22:00",
            "Mo, Tu 6-22",
            "Seg-Ter 6-22",
            "segunda-feira a terça-feira 06:00 às 22:00",
            "Mon to Tue: 06.00-22.00",
        ] {
            assert_eq!(in_hours(text), [(6, 22), (30, 46)], "{text}");
        }
    }

    #[test]
    fn nights_and_weekends_wrap_round() {
        assert_eq!(in_hours("Sun-Mon 22:00-06:00"), [(166, 174), (22, 30)]);
    }

    #[test]
    fn days_take_the_hours_that_follow_them() {
        assert_eq!(in_hours("Mon 08:00-12:00, 13:00-17:00; Tue 00:00-24:00"), [(8, 12), (13, 17), (24, 48)]);
        assert_eq!(in_hours("Sat"), [(120, 144)]);
        assert_eq!(in_hours("08:00-16:00").len(), 7);
    }

    #[test]
    fn unclear_hours_are_refused() {
        for text in
            ["", "Mon 9-5", "Mon 06:00", "Mon 06:00-25:00", "Mon 6:5-8:00", "Mom 6-8", "T 6-8", "6-8 Mon"]
        {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
