//! The Gantt chart, by operator and by lot.

use std::collections::HashMap;

use gyre_shared::report::{Bar, Clock, Detail, Gantt, Row, View};

use crate::check::{Audit, Booking};
use crate::model::minutes;
use crate::read::Document;

pub(super) fn operator_name(audit: &Audit<'_>, line: usize, operator: usize) -> String {
    format!("Line {}, operator {}", audit.factory.lines[line].name, operator + 1)
}

pub(super) fn gantt(audit: &Audit<'_>, document: &Document) -> Gantt {
    let (factory, bookings) = (&audit.factory, &audit.bookings);
    let (mut rows, mut row_of) = (Vec::new(), HashMap::new());
    for line in audit.lines_in_use() {
        for operator in 0..factory.lines[line].operators {
            let own = audit.bookings_of(line, operator);
            if factory.lines[line].in_house || !own.is_empty() {
                row_of.insert((line, operator), rows.len());
                let occupancy = format!("{:.0} %", audit.occupancy_of(own, 1));
                rows.push(Row::new(operator_name(audit, line, operator)).note(occupancy));
            }
        }
    }
    let mut makings = audit.makings.clone();
    makings.sort_by_key(|making| making.lot);
    let lot_rows = makings.iter().map(|making| {
        let (lot, line) = (&factory.lots[making.lot], &factory.lines[making.line]);
        Row::new(&lot.name)
            .note(format!("line {}", line.name))
            .due(factory.due_days(lot) * factory.day_minutes)
    });
    let described: HashMap<&str, &str> = (document.operations.iter())
        .map(|operation| (&*operation.name.0, &**operation.description.as_ref().unwrap_or(&operation.name.0)))
        .collect();
    let operation =
        |booking: &Booking| described[&*document.lots[booking.lot].tasks[booking.task].operation.0];
    Gantt::new(Clock::new("min"), "Lot", factory.lots.iter().map(|lot| &lot.name))
        .bars(
            bookings
                .iter()
                .map(|booking| Bar::new(booking.lot, minutes(booking.start), minutes(booking.end))),
        )
        .view(View::new(
            "Operator",
            rows,
            bookings.iter().map(|booking| row_of[&(booking.line, booking.operator)]),
        ))
        .view(View::of_groups(lot_rows))
        .detail(Detail::texts("Operation", bookings.iter().map(operation)))
        .detail(Detail::texts("Machine", bookings.iter().map(|booking| &factory.resources[booking.resource])))
        .detail(Detail::numbers(
            "Pieces",
            bookings.iter().map(|booking| factory.lots[booking.lot].quantity.into()),
        ))
        .marker("Horizon", minutes(factory.horizon))
}
