//! A document as tables.

use gyre_shared::row;
use gyre_shared::tables::{Cell, Table};

use super::layout::{
    ARRIVALS, CALENDARS, CHANGEOVERS, CONSUMPTION, DOWNTIME, HOLIDAYS, LOTS, Layout, MATERIALS, ORDERS,
    RESOURCES, ROUTINGS, SETTINGS,
};
use crate::document::{CurrentSetup, Document, Interval, Operation, Record};

/// Cells by the names of their columns.
type Cells = Vec<(&'static str, Cell)>;

pub(super) fn write(document: &Document) -> Vec<Table> {
    let Document { orders, resources, calendars, changeovers, materials, lots, .. } = document;
    let resources = resources.iter().map(|resource| {
        let CurrentSetup { product, operation, tools } = resource.set_up_for.clone().unwrap_or_default();
        let current = [
            ("current_product", product.into()),
            ("current_operation", operation.into()),
            ("current_tools", Cell::list(tools)),
        ];
        with(resource, current)
    });
    let holidays = calendars.iter().flat_map(|(name, calendar)| {
        calendar.holidays.iter().map(move |day| vec![("calendar", name.into()), ("date", day.into())])
    });
    let arrivals = materials.iter().flat_map(|material| {
        material.arrivals.iter().map(|arrival| with(arrival, [("material", material.name.as_str().into())]))
    });
    let needs = operations(document).flat_map(|(product, step, operation)| {
        let needs = operation.materials.iter();
        needs.map(move |need| with(need, [("product", product.into()), ("operation", step.into())]))
    });
    // An operation's own values stand in each of its rows, so that any row can be deleted.
    let routings = operations(document).flat_map(|(product, step, operation)| {
        let common = with(operation, [("product", product.into()), ("step", step.into())]);
        operation.machines.iter().map(move |machine| with(machine, common.iter().cloned()))
    });
    vec![
        settings(document),
        filled(ORDERS, orders.iter().map(Record::cells)),
        filled(ROUTINGS, routings),
        filled(RESOURCES, resources),
        shifts(document),
        filled(HOLIDAYS, holidays),
        downtime(document),
        filled(CHANGEOVERS, changeovers.iter().map(Record::cells)),
        filled(MATERIALS, materials.iter().map(Record::cells)),
        filled(ARRIVALS, arrivals),
        filled(CONSUMPTION, needs),
        filled(LOTS, lots.iter().map(|lot| with(lot, [("operation", lot.operation.clone().into())]))),
    ]
}

fn with(record: &impl Record, others: impl IntoIterator<Item = (&'static str, Cell)>) -> Cells {
    let mut cells = record.cells();
    cells.extend(others);
    cells
}

fn cell_in(cells: &Cells, column: &str) -> Cell {
    cells.iter().find(|(name, _)| *name == column).map_or(Cell::Empty, |(_, cell)| cell.clone())
}

fn filled(layout: Layout, rows: impl Iterator<Item = Cells>) -> Table {
    let mut table = layout.table();
    table.rows = rows.map(|row| table.columns.iter().map(|column| cell_in(&row, column)).collect()).collect();
    table
}

/// Each operation with its product's name and its step, from 1.
fn operations(document: &Document) -> impl Iterator<Item = (&str, usize, &Operation)> {
    let routes = document.products.iter();
    routes.flat_map(|product| {
        (1..).zip(&product.operations).map(|(step, operation)| (&*product.name, step, operation))
    })
}

fn settings(document: &Document) -> Table {
    let cells = with(document, document.objective.clone().unwrap_or_default().cells());
    let mut table = Table::settings("shop");
    for heading in SETTINGS.headings() {
        match heading.name() {
            // An empty row would invite users to fill it in.
            "format" => table.set("format", document.format),
            name => table.push(row![name, cell_in(&cells, name)]),
        }
    }
    table
}

fn shifts(document: &Document) -> Table {
    let mut table = CALENDARS.table();
    for (name, calendar) in &document.calendars {
        table.push(row![name, calendar.shifts.first(), calendar.period]);
        table.rows.extend(calendar.shifts.iter().skip(1).map(|shift| row![name, shift, calendar.period]));
    }
    table
}

fn downtime(document: &Document) -> Table {
    let mut table = DOWNTIME.table();
    for resource in &document.resources {
        table.rows.extend(
            resource.down.iter().map(|Interval(from, to)| row![&resource.name, Cell::Empty, from, to]),
        );
    }
    for (name, calendar) in &document.calendars {
        table.rows.extend(calendar.down.iter().map(|Interval(from, to)| row![Cell::Empty, name, from, to]));
    }
    table
}
