//! Telling a source's kind by its content.

use super::{Source, text};

/// What a source is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A JSON document.
    Json,
    /// A TOML document.
    Toml,
    /// A spreadsheet file, or a zipped folder of CSV files.
    Workbook,
    /// CSV files, a table each.
    Csv,
    /// Anything else, such as a problem's own text format.
    Text,
}

impl Kind {
    /// Whether it is read with [`crate::tables::Book`].
    pub fn is_tabular(self) -> bool {
        matches!(self, Self::Workbook | Self::Csv)
    }
}

impl Source {
    /// What the source is made of, whatever its extension.
    pub fn kind(&self) -> Kind {
        let [file] = &self.files[..] else { return Kind::Csv };
        if file.bytes.starts_with(b"PK\x03\x04") || file.bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Kind::Workbook;
        }
        let opening = text::opening(&file.bytes);
        let is_content = |line: &&str| {
            !line.is_empty() && !line.starts_with('#') && !line.starts_with("//") && !names_separator(line)
        };
        let lines: Vec<&str> = opening.lines().map(str::trim).filter(is_content).take(12).collect();
        let first = lines.first().copied().unwrap_or_default();
        let after_bracket = opening.trim_start().strip_prefix('[').map(str::trim_start);
        if first.starts_with('{') || after_bracket.is_some_and(|rest| rest.starts_with('{')) {
            Kind::Json
        } else if (first.starts_with('[') || is_assignment(first))
            && lines.iter().any(|line| is_assignment(line))
            && !lines.iter().any(|line| is_numbers(line))
        {
            Kind::Toml
        } else if super::load::is_table_name(&file.name)
            && 2 * lines.iter().filter(|line| is_record(line)).count() > lines.len()
        {
            Kind::Csv
        } else {
            Kind::Text
        }
    }
}

/// Excel's `sep=;`, which is no TOML key.
fn names_separator(line: &str) -> bool {
    line.trim_start_matches('"')
        .strip_prefix("sep=")
        .is_some_and(|rest| rest.is_empty() || rest.starts_with([',', ';', '|']))
}

fn is_assignment(line: &str) -> bool {
    let is_key = |key: &str| key.chars().all(|letter| letter.is_alphanumeric() || "_-.\"'".contains(letter));
    line.split_once('=').is_some_and(|(key, _)| is_key(key.trim()))
}

fn is_numbers(line: &str) -> bool {
    line.contains([' ', '\t']) && line.chars().all(|letter| letter.is_ascii_digit() || letter.is_whitespace())
}

fn is_record(line: &str) -> bool {
    line.contains([',', ';', '\t']) && line.contains(char::is_alphabetic)
}
