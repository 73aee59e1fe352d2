//! A JSON layout that stays readable, and small, with a million rows.

use std::io::{self, Write};

use serde_json::ser::{CompactFormatter, Formatter};

/// Puts each item of the outer two levels on its own line, and writes whole numbers without ".0".
#[derive(Default)]
pub(super) struct RowPerLine {
    depth: usize,
    has_items: bool,
}

impl RowPerLine {
    const BROKEN_LEVELS: usize = 2;
    /// Up to here, every whole `f64` is exact.
    const LARGEST_EXACT: f64 = (1u64 << 53) as f64;

    fn open<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.has_items) = (self.depth + 1, false);
        out.write_all(bracket)
    }

    fn separate<W: ?Sized + Write>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.has_items = true;
        if self.depth > Self::BROKEN_LEVELS {
            return out.write_all(if is_first { b"" } else { b", " });
        }
        out.write_all(if is_first { b"" } else { b"," })?;
        self.new_line(out)
    }

    fn close<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        if std::mem::replace(&mut self.has_items, true) && self.depth < Self::BROKEN_LEVELS {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }

    fn new_line<W: ?Sized + Write>(&self, out: &mut W) -> io::Result<()> {
        out.write_all(&b"\n    "[..=2 * self.depth])
    }
}

impl Formatter for RowPerLine {
    fn write_f64<W: ?Sized + Write>(&mut self, out: &mut W, value: f64) -> io::Result<()> {
        if value.fract() == 0.0 && value.abs() <= Self::LARGEST_EXACT {
            self.write_i64(out, value as i64)
        } else {
            CompactFormatter.write_f64(out, value)
        }
    }

    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.separate(out, is_first)
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.separate(out, is_first)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }
}

#[cfg(test)]
mod tests {
    use serde::Serialize;

    use super::*;

    #[test]
    fn rows_get_a_line_each_and_whole_numbers_no_point() {
        let value = serde_json::json!({"a": 930.0, "none": [], "rows": [{"x": 0.5, "y": []}, {"x": 1e300}]});
        let mut text = Vec::new();
        value
            .serialize(&mut serde_json::Serializer::with_formatter(&mut text, RowPerLine::default()))
            .unwrap();
        let expected = "{\n  \"a\": 930,\n  \"none\": [],\n  \"rows\": [\n    {\"x\": 0.5, \"y\": []},\n    \
                        {\"x\": 1e+300}\n  ]\n}";
        assert_eq!(String::from_utf8(text).unwrap(), expected);
    }
}
