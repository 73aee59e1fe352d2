//! A document as tables.

use gyre_shared::row;
use gyre_shared::tables::{Cell, Sheet, Table};

use super::layout::{
    ARRIVALS, CALENDARS, CHANGEOVERS, CONSUMPTION, DOWNTIME, HOLIDAYS, LOTS, MATERIALS, ORDERS, RESOURCES,
    ROUTINGS,
};
use crate::document::{Document, Interval, Operation};

pub(super) fn write(document: &Document) -> Vec<Table> {
    let Document { orders, resources, calendars, changeovers, materials, lots, .. } = document;
    let orders = orders.iter().map(|order| {
        row![
            &order.name,
            &order.product,
            order.quantity,
            order.release,
            order.due,
            order.weight,
            Cell::list(&order.after)
        ]
    });
    let resources = resources.iter().map(|resource| {
        let current = resource.set_up_for.clone().unwrap_or_default();
        row![
            &resource.name,
            Cell::list(&resource.groups),
            &resource.calendar,
            current.product,
            current.operation,
            Cell::list(current.tools)
        ]
    });
    let holidays = calendars
        .iter()
        .flat_map(|(name, calendar)| calendar.holidays.iter().map(move |day| row![name, day]));
    let changeovers =
        changeovers.iter().map(|change| row![&change.machine, &change.from, &change.to, change.time]);
    let arrivals = materials.iter().flat_map(|material| {
        material.arrivals.iter().map(|arrival| row![&material.name, arrival.at, arrival.amount])
    });
    let needs = operations(document).flat_map(|(product, step, operation)| {
        operation.materials.iter().map(move |need| row![product, step, &need.name, need.per_piece])
    });
    let lots = lots.iter().map(|lot| {
        row![
            &lot.order,
            &lot.operation,
            &lot.state,
            lot.quantity,
            &lot.machine,
            Cell::list(&lot.tools),
            lot.start
        ]
    });
    vec![
        settings(document),
        filled(ORDERS, orders),
        routings(document),
        filled(RESOURCES, resources),
        shifts(document),
        filled(HOLIDAYS, holidays),
        downtime(document),
        filled(CHANGEOVERS, changeovers),
        filled(MATERIALS, materials.iter().map(|material| row![&material.name, material.stock])),
        filled(ARRIVALS, arrivals),
        filled(CONSUMPTION, needs),
        filled(LOTS, lots),
    ]
}

fn filled(sheet: Sheet, rows: impl Iterator<Item = Vec<Cell>>) -> Table {
    let mut table = sheet.table();
    table.rows.extend(rows);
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
    let objective = document.objective.clone().unwrap_or_default();
    let mut table = Table::settings("shop");
    table.set("format", document.format);
    table.rows.extend([
        row!["about", &document.about],
        row!["time_unit", &document.time_unit],
        row!["start", document.start],
        row!["makespan_weight", objective.makespan],
        row!["tardiness_weight", objective.tardiness],
        row!["setup_weight", objective.setup],
        row!["max_lots", document.max_lots],
        row!["lot_sizes", &document.lot_sizes],
        row!["front", document.front],
    ]);
    table
}

/// An operation's own values stand in each of its rows, so that any row can be deleted.
fn routings(document: &Document) -> Table {
    let rows = operations(document).flat_map(|(product, step, operation)| {
        let (product, tools) = (Cell::from(product), Cell::choices(&operation.tools));
        operation.machines.iter().map(move |machine| {
            row![
                &product,
                step,
                &operation.name,
                &machine.name,
                machine.unit_time,
                machine.setup,
                &tools,
                operation.transfer_lot,
                operation.max_lots
            ]
        })
    });
    filled(ROUTINGS, rows)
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
