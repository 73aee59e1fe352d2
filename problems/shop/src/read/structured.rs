//! JSON and TOML, read with nothing rounded on the way.

use gyre_shared::{InputError, Source};
use serde_json::Value;

use crate::document::{Decimal, quoted};

pub(super) fn value_of(source: &Source) -> Result<Value, InputError> {
    let value = source.value()?;
    let text = source.text()?;
    let Some((offset, number)) = first_rounded_number(&text) else { return Ok(value) };
    Err(source.error(
        format!("line {}", text[..offset].matches('\n').count() + 1),
        format!("{} has too many digits to be held exactly", quoted(number)),
        "round it to 15 digits, or use a larger unit",
    ))
}

/// Parsers hand decimals over as floats, which gives up to 15 digits back exactly. This finds the first
/// number outside strings and comments that does not come back, and its offset.
fn first_rounded_number(text: &str) -> Option<(usize, &str)> {
    let (bytes, mut offset) = (text.as_bytes(), 0);
    while let Some(&first) = bytes.get(offset) {
        let start = offset;
        offset += 1;
        match first {
            b'"' | b'\'' | b'#' => {
                let close = if first == b'#' { b'\n' } else { first };
                while bytes.get(offset).is_some_and(|&byte| byte != close) {
                    offset += if first == b'"' && bytes[offset] == b'\\' { 2 } else { 1 };
                }
                offset += 1;
            }
            b'0'..=b'9' => {
                offset +=
                    bytes[offset..].iter().take_while(|byte| b"0123456789.eE+-_".contains(byte)).count();
                let number = &text[start..offset];
                if number.contains(['.', 'e', 'E']) && is_rounded(number) {
                    return Some((start, number));
                }
            }
            _ => {}
        }
    }
    None
}

fn is_rounded(number: &str) -> bool {
    let number = number.replace('_', "");
    number.parse::<f64>().is_ok() && !number.parse().is_ok_and(Decimal::survives_as_f64)
}
