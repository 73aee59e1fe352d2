//! Several values in one cell: `A, B` for both, `A | B` for either, and quotes round a name that has
//! one of these marks in it.

const BOTH: [char; 3] = [',', ';', '\n'];
const EITHER: char = '|';

pub(super) fn join<Item: ToString>(items: impl IntoIterator<Item = Item>, separator: &str) -> String {
    let written = |item: Item| match item.to_string() {
        item if item.contains(BOTH) || item.contains(EITHER) || item.starts_with('"') => {
            format!("\"{}\"", item.replace('"', "\"\""))
        }
        item => item,
    };
    items.into_iter().map(written).collect::<Vec<_>>().join(separator)
}

/// The sets of alternatives in a cell, or nothing if its quotes do not pair up.
pub(super) fn split(text: &str) -> Option<Vec<Vec<String>>> {
    let mut sets = vec![Vec::new()];
    let mut rest = text.trim();
    while !rest.is_empty() {
        let (item, after) = first_item(rest)?;
        sets.last_mut()?.extend(Some(item).filter(|item| !item.is_empty()));
        let mut after = after.trim_start_matches([' ', '\t']).chars();
        match after.next() {
            Some(mark) if BOTH.contains(&mark) => sets.push(Vec::new()),
            None | Some(EITHER) => {}
            Some(_) => return None,
        }
        rest = after.as_str().trim_start();
    }
    sets.retain(|set| !set.is_empty());
    Some(sets)
}

fn first_item(text: &str) -> Option<(String, &str)> {
    let Some(inside) = text.strip_prefix('"') else {
        let end = text.find(|mark| mark == EITHER || BOTH.contains(&mark)).unwrap_or(text.len());
        return Some((text[..end].trim_end().to_owned(), &text[end..]));
    };
    until_closing_quote(inside)
}

/// Splits the text after an opening quote into what is quoted and what follows. `""` stands for `"`.
pub(super) fn until_closing_quote(inside: &str) -> Option<(String, &str)> {
    let mut end = inside.find('"')?;
    while inside[end + 1..].starts_with('"') {
        end += 2 + inside[end + 2..].find('"')?;
    }
    Some((inside[..end].replace("\"\"", "\""), &inside[end + 1..]))
}
