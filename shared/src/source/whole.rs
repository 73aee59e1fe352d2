//! Whole numbers that a program has written as `1.0`.

/// JSON or TOML with spaces in place of each fraction of zeros, so that faults keep their places.
pub(super) fn without_zero_fractions(text: &str) -> Option<String> {
    let (mut bytes, mut offset) = (text.as_bytes().to_vec(), 0);
    while let Some(&first) = bytes.get(offset) {
        let start = offset;
        offset += 1;
        if matches!(first, b'"' | b'\'' | b'#') {
            let close = if first == b'#' { b'\n' } else { first };
            while bytes.get(offset).is_some_and(|&byte| byte != close) {
                offset += if first == b'"' && bytes[offset] == b'\\' { 2 } else { 1 };
            }
            offset += 1;
        } else if first.is_ascii_alphanumeric() {
            offset += bytes[offset..]
                .iter()
                .take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'.')
                .count();
            let is_all =
                |part: &str, digits: &str| !part.is_empty() && part.chars().all(|it| digits.contains(it));
            if let Some((whole, fraction)) = text[start..offset].split_once('.')
                && is_all(whole, "0123456789")
                && is_all(fraction, "0")
            {
                bytes[start + whole.len()..offset].fill(b' ');
            }
        }
    }
    String::from_utf8(bytes).ok().filter(|plain| plain != text)
}
