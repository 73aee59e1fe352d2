//! Numbers as people spell them.

/// The character before the fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// The number that a text stands for with this decimal mark, in the form `-1234.5` or `1.2e3`.
pub(super) fn read(text: &str, mark: Mark) -> Option<String> {
    let is_currency = |letter: char| "$€£¥".contains(letter) || letter.is_whitespace();
    let text = text.strip_prefix('\'').unwrap_or(text);
    let text = text.strip_prefix("R$").unwrap_or(text).trim_matches(is_currency);
    let (text, exponent) = match (text.strip_suffix('%'), text.split_once(['e', 'E'])) {
        (Some(text), _) => (text.trim_end(), -2),
        (None, Some((text, exponent))) => (text, exponent.parse::<i16>().ok()?),
        (None, None) => (text, 0),
    };
    let (sign, text) = match text.strip_prefix(['-', '−']) {
        Some(text) => ("-", text),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (point, grouping) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = text.split_once(point).unwrap_or((text, ""));
    let groups: Vec<&str> =
        whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    if let [first, middle @ .., last] = &groups[..] {
        // India writes 12,34,567.
        let is_even = |size| first.len() <= size && middle.iter().all(|group| group.len() == size);
        if first.is_empty() || first.starts_with('0') || last.len() != 3 || !(is_even(3) || is_even(2)) {
            return None;
        }
    }
    let whole = groups.concat();
    if whole.len() + fraction.len() == 0
        || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let mut number = format!("{sign}{whole:0>1}");
    match fraction.trim_end_matches('0') {
        "" => {}
        fraction => number.extend([".", fraction]),
    }
    Some(if exponent == 0 { number } else { format!("{number}e{exponent}") })
}

/// The decimal mark that a text gives away, if it is a number with only one of them.
pub(super) fn mark_of(text: &str) -> Option<Mark> {
    if !text.contains(['.', ',']) {
        return None;
    }
    match (read(text, Mark::Point), read(text, Mark::Comma)) {
        (Some(_), None) => Some(Mark::Point),
        (None, Some(_)) => Some(Mark::Comma),
        _ => None,
    }
}

/// A spreadsheet's number as it shows it, to 15 digits, so that a calculated 0.1 + 0.2 is 0.3.
pub(super) fn shown(number: f64) -> f64 {
    if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) }
}
