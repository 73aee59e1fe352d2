//! Splits a text into its numbers, passing over comments and titles.

use std::collections::HashMap;
use std::ops::Range;

use gyre_shared::Fault;

use crate::document::{Decimal, quoted};

/// The numbers of a text, and the lines that they stand on.
#[derive(Default)]
pub(super) struct Numbers<'a> {
    pub values: Vec<Decimal>,
    /// For each line with numbers: its number in the file, and its values.
    pub lines: Vec<(usize, Range<usize>)>,
    /// The values that are written with leading zeros.
    pub padded: HashMap<usize, &'a str>,
}

impl<'a> Numbers<'a> {
    /// On a fault, `self` holds the lines before it.
    pub(super) fn read(&mut self, text: &'a str) -> Result<(), Fault> {
        let line_end = if text.contains('\n') { '\n' } else { '\r' };
        let mut commas_separate = false;
        for (index, line) in text.split(line_end).enumerate() {
            let line = without_comment(line);
            if self.lines.is_empty() {
                commas_separate = line.split_whitespace().next().is_some_and(|word| word.contains(','));
            }
            let separates = |c: char| {
                c.is_whitespace() || matches!(c, ';' | '\u{1a}' | '\u{feff}') || commas_separate && c == ','
            };
            let words = line.split(separates).filter(|word| !word.is_empty());
            let first = self.values.len();
            match words.clone().try_for_each(|word| self.push(word).map_err(|cause| (word, cause))) {
                Ok(()) if self.values.len() > first => self.lines.push((index + 1, first..self.values.len())),
                Ok(()) => {}
                Err(_) if self.is_title(words, self.values.len() - first) => {
                    (first..self.values.len()).for_each(|dropped| _ = self.padded.remove(&dropped));
                    self.values.truncate(first);
                }
                Err((word, cause)) => {
                    let remedy = "correct it, or begin a comment with #";
                    return Err(Fault::new(
                        format!("line {}", index + 1),
                        format!("{} {cause}", quoted(word)),
                        remedy,
                    ));
                }
            }
        }
        Ok(())
    }

    fn push(&mut self, word: &'a str) -> Result<(), &'static str> {
        let value = match word.parse::<i64>() {
            Ok(whole) => whole.into(),
            // The header's third number is a mean, which some locales write with a comma.
            Err(_) if self.lines.is_empty() && self.values.len() == 2 => {
                word.replace(',', ".").parse().or_else(|_| {
                    word.replace(',', ".")
                        .parse::<f64>()
                        .ok()
                        .filter(|mean| mean.is_finite())
                        .map(|_| 1.into())
                        .ok_or("is not a number")
                })?
            }
            Err(_) => word.parse()?,
        };
        if word.len() > 1 && word.starts_with('0') {
            self.padded.insert(self.values.len(), word);
        }
        self.values.push(value);
        Ok(())
    }

    /// Whether a line with words that are no numbers is prose, and not damaged data.
    fn is_title<'w>(&self, words: impl Iterator<Item = &'w str> + Clone, leading_numbers: usize) -> bool {
        let is_numeric = |word: &&str| {
            word.bytes().all(|byte| byte.is_ascii_digit() || b".,-".contains(&byte))
                && word.bytes().any(|byte| byte.is_ascii_digit())
        };
        let (numeric, all) = (words.clone().filter(is_numeric).count(), words.count());
        if self.lines.is_empty() { numeric < all } else { leading_numbers == 0 && 2 * numeric <= all }
    }

    /// The index in `lines` of the line that holds a value, or the last line if the text ends before it.
    pub(super) fn line_of(&self, position: usize) -> usize {
        self.lines.partition_point(|(_, values)| values.start <= position).saturating_sub(1)
    }

    /// Whether a line ends just before this value.
    pub(super) fn is_line_end(&self, position: usize) -> bool {
        position == self.values.len() || self.lines[self.line_of(position)].1.start == position
    }

    /// The whole number of 0 or more at a position.
    pub(super) fn count(&self, position: usize, what: &str) -> Result<usize, Fault> {
        let value = self.values[position];
        let count = value.whole().and_then(|count| usize::try_from(count).ok());
        count
            .ok_or_else(|| self.fault(position, format!("{value} stands where {what} belongs"), "correct it"))
    }

    /// The time at a position.
    pub(super) fn time(&self, position: usize) -> Result<Decimal, Fault> {
        match self.values[position] {
            time if time.is_negative() => {
                Err(self.fault(position, format!("the time {time} is negative"), "use 0 or more"))
            }
            time => Ok(time),
        }
    }

    pub(super) fn fault(
        &self,
        position: usize,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Fault {
        Fault::new(format!("line {}", self.lines[self.line_of(position)].0), cause, remedy)
    }
}

fn without_comment(line: &str) -> &str {
    let cut = ["#", "%", "//"].iter().filter_map(|mark| line.find(mark)).min();
    &line[..cut.unwrap_or(line.len())]
}
