//! The one place where bytes become text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::fence::unfenced;
use super::{Source, SourceFile, quoted};
use crate::{Fault, InputError};

/// How much of a file is looked at to tell what it is.
pub(super) const SAMPLE: usize = 16 << 10;

impl Source {
    /// The text of a one-file source, whatever its encoding, with `\n` at the end of each line.
    pub fn text(&self) -> Result<Cow<'_, str>, InputError> {
        match &self.files[..] {
            [file] => decode(&file.bytes, || code_page([&file.bytes[..]]))
                .map(unfenced)
                .map_err(|fault| InputError::new(&self.name, vec![fault])),
            _ => Err(self.error("", "a single text file is needed here", "name one file, not a folder")),
        }
    }
}

/// The likeliest code page of those files that are not Unicode. Files that were saved together are
/// judged together, so that a name reads the same in each.
pub(crate) fn code_page<'a>(files: impl IntoIterator<Item = &'a [u8]>) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut has_foreign_words = false;
    for bytes in files {
        if unicode_form(bytes).is_none() && std::str::from_utf8(bytes).is_err() {
            for line in
                bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(5000)
            {
                has_foreign_words |= line.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()));
                detector.feed(line, false);
            }
        }
    }
    detector.feed(b"\n", true);
    // A few lone accents can pass for Baltic or for a two-byte script, but are nearly always Western.
    match detector.guess(None, Utf8Detection::Deny) {
        guess if has_foreign_words || guess == encoding_rs::WINDOWS_1250 => guess,
        _ => WINDOWS_1252,
    }
}

/// The encoding that a byte-order mark, or the zero bytes of UTF-16, give away, and the mark's length.
fn unicode_form(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| {
        let sample = &bytes[..bytes.len().min(SAMPLE)];
        let zeros = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        match (zeros(0), zeros(1)) {
            (even, odd) if odd > 4 * even + sample.len() / 16 => Some((UTF_16LE, 0)),
            (even, odd) if even > 4 * odd + sample.len() / 16 => Some((UTF_16BE, 0)),
            _ => None,
        }
    })
}

/// The beginning of a file, decoded well enough to tell its kind.
pub(super) fn opening(bytes: &[u8]) -> String {
    let (encoding, mark) = unicode_form(bytes).unwrap_or((UTF_8, 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..bytes.len().min(SAMPLE)]);
    unfenced(tidy(text)).into_owned()
}

/// A file's text. `code_page` is asked only if the file is not Unicode.
pub(crate) fn decode(
    bytes: &[u8],
    code_page: impl FnOnce() -> &'static Encoding,
) -> Result<Cow<'_, str>, Fault> {
    let (encoding, mark) =
        unicode_form(bytes).unwrap_or_else(|| (if is_mostly_utf8(bytes) { UTF_8 } else { code_page() }, 0));
    decode_from(bytes, encoding, mark)
}

/// The text of a file whose encoding the user has named. A byte-order mark knows better.
pub(crate) fn decode_as<'a>(bytes: &'a [u8], named: &'static Encoding) -> Result<Cow<'a, str>, Fault> {
    let (encoding, mark) = unicode_form(bytes).unwrap_or((named, 0));
    decode_from(bytes, encoding, mark)
}

/// Says which code page was guessed for these files, and shows a word as it reads in it.
pub(crate) fn guess_in(files: &[SourceFile]) -> Option<String> {
    let is_legacy = |file: &&SourceFile| unicode_form(&file.bytes).is_none() && !is_mostly_utf8(&file.bytes);
    let file = files.iter().find(is_legacy)?;
    let encoding = code_page(files.iter().map(|file| &file.bytes[..]));
    let word = file.bytes.split(|byte| b",;\t\r\n\"".contains(byte)).find(|word| !word.is_ascii())?;
    let (word, _) = encoding.decode_without_bom_handling(word);
    Some(format!(
        "{} is not UTF-8, and was read as {}, which gives {}",
        file.name,
        encoding.name(),
        quoted(&word)
    ))
}

fn decode_from<'a>(bytes: &'a [u8], encoding: &'static Encoding, mark: usize) -> Result<Cow<'a, str>, Fault> {
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = tidy(text);
    if text.contains('\0') {
        let remedy = "give JSON, TOML, an .xlsx workbook, a folder of CSV files, or text saved as UTF-8";
        return Err(Fault::new("", "the file is not text", remedy));
    }
    if is_damaged {
        let line = text.split('\u{fffd}').next().map_or(0, |before| before.matches('\n').count()) + 1;
        let cause =
            format!("the file was taken for {}, but this line is not in that encoding", encoding.name());
        return Err(Fault::new(format!("line {line}"), cause, "retype the line and save the file as UTF-8"));
    }
    Ok(text)
}

/// Whether a file is UTF-8, perhaps damaged. Read in a code page, its sound names would be garbled.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    if std::str::from_utf8(bytes).is_ok() {
        return true;
    }
    let sound =
        |chunk: std::str::Utf8Chunk<'_>| chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
    let broken = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    bytes.utf8_chunks().map(sound).sum::<usize>() >= broken
}

/// Drops repeated byte-order marks and DOS's end-of-file mark, and makes every line end in `\n`.
fn tidy(text: Cow<'_, str>) -> Cow<'_, str> {
    let inner = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if inner.len() == text.len() && !text.contains('\r') {
        return text;
    }
    inner.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
}
