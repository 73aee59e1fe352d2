//! Which row each part of a document came from, so that its flaws point at cells.

use std::collections::HashMap;

use gyre_shared::tables::{Book, Row};

use crate::document::{Flaw, PathPart};

/// The keys of a path joined by dots, and its indices.
type Address<'a> = (&'a str, [usize; 3]);

#[derive(Default)]
pub(super) struct Origins<'a> {
    rows: Vec<(Address<'static>, Row<'a>)>,
    /// A calendar is found by its name. This gives it an index too.
    pub calendars: HashMap<String, usize>,
}

impl<'a> Origins<'a> {
    /// Notes the row of a part such as `products.operations` at `[2, 0]`.
    pub fn note(&mut self, keys: &'static str, indices: &[usize], row: Row<'a>) {
        self.rows.push(((keys, padded(indices)), row));
    }

    pub fn report(&self, book: &Book, flaws: Vec<Flaw>) {
        let rows: HashMap<Address<'_>, Row<'_>> = self.rows.iter().rev().copied().collect();
        for Flaw { path, cause, remedy } in flaws {
            let located = (1..=path.len()).rev().find_map(|depth| {
                let (keys, indices) = self.address(&path[..depth]);
                let row = rows.get(&(&*keys, padded(&indices))).filter(|_| indices.len() <= 3)?;
                Some(row.fault(column(&keys, &path[depth..]), &cause, &remedy))
            });
            book.report(located.unwrap_or_else(|| match &path[..] {
                [PathPart::Key(key), ..]
                    if matches!(&**key, "orders" | "resources" | "materials" | "lots") =>
                {
                    book.fault(key, cause, remedy)
                }
                [PathPart::Key(key), ..] if key == "products" => book.fault("routings", cause, remedy),
                [PathPart::Key(_), PathPart::Key(measure)] => {
                    book.settings().fault(&format!("{measure}_weight"), cause, remedy)
                }
                [PathPart::Key(key)] if key == "objective" => {
                    book.settings().fault("makespan_weight", cause, remedy)
                }
                [PathPart::Key(key), ..] => book.settings().fault(key, cause, remedy),
                _ => gyre_shared::Fault::new("", cause, remedy),
            }));
        }
    }

    fn address(&self, path: &[PathPart]) -> (String, Vec<usize>) {
        let (mut keys, mut indices) = (Vec::new(), Vec::new());
        for part in path {
            match part {
                PathPart::Index(index) => indices.push(*index),
                PathPart::Key(name) if keys == ["calendars"] && indices.is_empty() => {
                    indices.push(self.calendars.get(name).copied().unwrap_or(usize::MAX));
                }
                PathPart::Key(key) => keys.push(key.as_str()),
            }
        }
        (keys.join("."), indices)
    }
}

/// An index that is absent must differ from index 0.
fn padded(indices: &[usize]) -> [usize; 3] {
    std::array::from_fn(|position| indices.get(position).copied().unwrap_or(usize::MAX))
}

/// The column that holds what `rest` leads to within the part at `keys`.
fn column<'a>(keys: &str, rest: &'a [PathPart]) -> &'a str {
    let key = |depth: usize| match rest.get(depth) {
        Some(PathPart::Key(key)) => key.as_str(),
        _ => "",
    };
    match (keys, key(0)) {
        ("calendars.down" | "resources.down", _) if rest.first() == Some(&PathPart::Index(1)) => "to",
        ("calendars.down" | "resources.down", _) if !rest.is_empty() => "from",
        ("calendars.shifts", _) | ("calendars", "shifts") => "shift",
        ("calendars.holidays", _) => "date",
        ("calendars.period", _) => "period",
        ("orders", "name") => "order",
        ("resources", "name") => "resource",
        ("resources", "set_up_for") => match key(1) {
            "operation" => "current_operation",
            "tools" => "current_tools",
            _ => "current_product",
        },
        ("materials" | "products.operations.materials", "name") => "material",
        ("products", "name") => "product",
        ("products.operations.name", _) => "operation",
        ("products.operations.tools", _) => "tools",
        ("products.operations.transfer_lot", _) => "transfer_lot",
        ("products.operations.max_lots", _) => "max_lots",
        ("products.operations", "machines") | ("products.operations.machines", "name") => "machine",
        (_, key) => key,
    }
}
