//! A document as the tables that the spreadsheet form reads.

use gyre_shared::row;
use gyre_shared::tables::{Cell, Table};
use serde_json::Value;

use super::document::Document;

pub(crate) fn to_tables(document: &Document) -> Vec<Table> {
    let json = serde_json::json!(document);
    let mut settings = Table::settings("cells");
    for (key, value) in json.as_object().into_iter().flatten() {
        if key != "problem" && !value.is_array() && !value.is_null() {
            settings.set(key, cell(value));
        }
    }
    let [machines, cells, positions, parts, orders] =
        ["machines", "cells", "positions", "parts", "orders"].map(|name| flat(name, &json[name]));
    let tables = [settings, machines, cells, positions, parts, routings(document), history(document), orders];
    tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
}

fn cell(value: &Value) -> Cell {
    match value {
        Value::String(text) => text.into(),
        Value::Bool(flag) => (*flag).into(),
        _ => value.as_f64().into(),
    }
}

/// A list of entries, with a column for each key that holds one value.
fn flat(name: &str, entries: &Value) -> Table {
    let keys = entries[0].as_object().into_iter().flatten().filter(|(_, value)| !value.is_array());
    let columns: Vec<&str> = keys.map(|(key, _)| key.as_str()).collect();
    let mut table = Table::new(name, columns.iter().copied());
    for entry in entries.as_array().into_iter().flatten() {
        table.push(columns.iter().map(|&column| cell(&entry[column])).collect::<Vec<_>>());
    }
    table
}

fn routings(document: &Document) -> Table {
    let columns = ["part", "operation", "machine", "seconds_per_piece", "setup_seconds", "positions"];
    let mut table = Table::new("routings", columns);
    for part in &document.parts {
        for (index, operation) in part.operations.iter().enumerate() {
            for way in &operation.options {
                let positions = Cell::list(way.positions.iter().map(|name| &name.0));
                let (each, setup) = (way.seconds_per_piece, way.setup_seconds);
                table.push(row![&part.name.0, index + 1, &way.machine.0, each, setup, positions]);
            }
        }
    }
    table
}

/// Every history ends in the same period.
fn history(document: &Document) -> Table {
    let longest = document.parts.iter().map(|part| part.history.len()).max().unwrap_or(0);
    let mut table = Table::new("history", ["part", "period", "quantity"]);
    for part in &document.parts {
        for (period, &quantity) in (longest + 1 - part.history.len()..).zip(&part.history) {
            table.push(row![&part.name.0, period, quantity]);
        }
    }
    table
}
