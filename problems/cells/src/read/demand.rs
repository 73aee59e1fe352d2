//! From a document to parts, and to orders in their order of priority.

use std::cmp::Reverse;

use jiff::civil::Date;

use super::document::{self, Document, Priority};
use super::flaws::{Entry, Flaws, Names};
use crate::model::{Method, Operation, Order, Part, Position, forecast};

pub(super) fn build(
    document: &Document,
    types: &Names,
    places: &Names,
    positions: &[Position],
    flaws: &mut Flaws,
) -> (Vec<Part>, Vec<Order>) {
    let usual_load = flaws.pieces(Entry::Settings, "pieces_per_trip", document.pieces_per_trip, 1.0);
    let mut parts = Vec::new();
    for (index, part) in document.parts.iter().enumerate() {
        let at = Entry::Part(index);
        if part.operations.is_empty() || part.operations.iter().any(|operation| operation.options.is_empty())
        {
            let what =
                if part.operations.is_empty() { "no operations" } else { "an operation with no options" };
            flaws.add(at, "name", format!("part {:?} has {what}", part.name.0), "say which machines make it");
        }
        let operations = part.operations.iter().enumerate().map(|(step, listed)| {
            operation(listed, |option| Entry::Method(index, step, option), (types, places, positions), flaws)
        });
        parts.push(Part {
            name: part.name.0.clone(),
            demand: 0,
            history: part.history.clone(),
            operations: operations.collect(),
            pieces_per_trip: flaws.pieces(at, "pieces_per_trip", part.pieces_per_trip, 1.0).or(usual_load),
        });
    }
    let orders = orders(document, flaws);
    for order in &orders {
        parts[order.part].demand = parts[order.part].demand.saturating_add(order.quantity);
    }
    (parts, orders)
}

fn operation(
    listed: &document::Operation,
    entry: impl Fn(usize) -> Entry,
    (types, places, positions): (&Names, &Names, &[Position]),
    flaws: &mut Flaws,
) -> Operation {
    let mut operation = Operation { options: Vec::new(), current: Vec::new() };
    for (index, option) in listed.options.iter().enumerate() {
        let (at, name) = (entry(index), &option.machine.0);
        let seconds_per_piece = flaws.amount(at, "seconds_per_piece", Some(option.seconds_per_piece));
        let setup_seconds = flaws.amount(at, "setup_seconds", option.setup_seconds);
        let Some(machine_type) = flaws.find(at, "machine", &option.machine, types) else { continue };
        if operation.options.iter().any(|other| other.machine_type == machine_type) {
            let remedy = "remove one, or make it an operation of its own";
            flaws.add(at, "machine", format!("the operation lists {name:?} twice"), remedy);
        }
        operation.options.push(Method { machine_type, seconds_per_piece, setup_seconds });
        if !operation.current.is_empty() && !option.positions.is_empty() {
            let cause = "the operation is shared between two machine types";
            flaws.add(at, "positions", cause, "give today's positions for one of its options");
        }
        for place in &option.positions {
            let Some(position) = flaws.find(at, "positions", place, places) else { continue };
            if positions[position].current != Some(machine_type) {
                let cause = format!("position {:?} has no {name:?} today", place.0);
                flaws.add(at, "positions", cause, "list positions that hold this machine type");
            } else if operation.current.contains(&position) {
                flaws.add(at, "positions", format!("position {:?} is listed twice", place.0), "remove one");
            }
            operation.current.push(position);
        }
    }
    operation
}

/// A part's own demand or forecast is one order, named after it and listed before the others.
fn orders(document: &Document, flaws: &mut Flaws) -> Vec<Order> {
    let parts = flaws.index("part", Entry::Part, document.parts.iter().map(|part| &part.name));
    flaws.index("order", Entry::Order, document.orders.iter().map(|order| &order.name));
    let ahead = flaws.within(Entry::Settings, "forecast_ahead", document.forecast_ahead, 1.0..=1000.0);
    let (priority, faults_before) = (document.priority.unwrap_or_default(), flaws.0.len());
    let mut orders: Vec<(Order, Option<Date>)> = Vec::new();
    for (index, part) in document.parts.iter().enumerate() {
        let (at, name) = (Entry::Part(index), &part.name.0);
        for (period, &quantity) in part.history.iter().enumerate() {
            let at = Entry::History(index, period);
            if flaws.amount(at, "quantity", Some(quantity)).fract() != 0.0 {
                flaws.add(at, "quantity", format!("{quantity} is no whole number"), "count whole pieces");
            }
        }
        let expected =
            (!part.history.is_empty()).then(|| forecast(&part.history, ahead.unwrap_or(1.0) as u32));
        if part.demand.is_some() && expected.is_some() {
            flaws.add(at, "demand", format!("part {name:?} has both a demand and a history"), "keep one");
        } else if part.demand.or(expected).is_none() && document.orders.is_empty() {
            let remedy = "give a demand, which may be 0, or a history, or list orders";
            flaws.add(at, "demand", format!("part {name:?} has no demand"), remedy);
        }
        let quantity = flaws.pieces(at, "demand", part.demand.or(expected), 0.0).unwrap_or(0);
        if priority == Priority::Date && quantity > 0 {
            let cause = format!("priority is by date, and the demand for {name:?} has none");
            flaws.add(at, "demand", cause, "list it as an order with a date");
        }
        orders.push((Order { name: name.clone(), part: index, quantity }, None));
    }
    for (index, order) in document.orders.iter().enumerate() {
        let at = Entry::Order(index);
        let date = order.date.as_ref().and_then(|text| text.parse::<Date>().ok());
        if date.is_none() && (order.date.is_some() || priority == Priority::Date) {
            let cause =
                order.date.as_ref().map_or("the date is missing".into(), |t| format!("{t:?} is no date"));
            flaws.add(at, "date", cause, "write one like 2027-03-01");
        }
        let quantity = flaws.pieces(at, "quantity", Some(order.quantity), 0.0).unwrap_or(0);
        let Some(part) = flaws.find(at, "part", &order.part, &parts) else { continue };
        if document.parts[part].demand.is_some() || !document.parts[part].history.is_empty() {
            let cause = format!("part {:?} has a demand or a history as well as orders", order.part.0);
            flaws.add(at, "part", cause, "keep one, so that nothing is counted twice");
        }
        orders.push((Order { name: order.name.0.clone(), part, quantity }, date));
    }
    orders.retain(|(order, _)| order.quantity > 0);
    if orders.is_empty() && flaws.0.len() == faults_before {
        flaws.add(Entry::Settings, "parts", "there is nothing to make", "give some part a demand above 0");
    }
    match priority {
        Priority::Quantity => orders.sort_by_key(|(order, _)| Reverse(order.quantity)),
        Priority::Date => orders.sort_by_key(|&(_, date)| date),
        Priority::Listed => {}
    }
    orders.into_iter().map(|(order, _)| order).collect()
}
