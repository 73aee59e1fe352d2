//! The report's tables and charts.

use gyre_shared::report::{Bar, Bars, Cell, Clock, Detail, Gantt, Row, Section, Table, Tone, View};

use super::hours;
use crate::check::Outcome;
use crate::model::Plant;

pub(super) fn costs(plant: &Plant, proposed: &Outcome, today: Option<&Outcome>) -> Section {
    let terms = |outcome: &Outcome| outcome.costs.named().into_iter().chain([("Total", outcome.total)]);
    let table = match today {
        None => Table::new(["Cost", "Proposed"])
            .rows(terms(proposed).map(|(name, new)| [name.into(), new.into()])),
        Some(today) => Table::new(["Cost", "Today", "Proposed", "Change"]).rows(
            terms(today).zip(terms(proposed)).map(|((name, old), (_, new))| {
                let change = ((new - old) * 100.0).round() / 100.0;
                let tone = if name == "Total" && change < 0.0 { Tone::Good } else { Tone::Plain };
                [name.into(), old.into(), new.into(), Cell::from(change).tone(tone)]
            }),
        ),
    };
    let currency = if plant.currency.is_empty() { String::new() } else { format!(", in {}", plant.currency) };
    Section::new("Costs", table)
        .about(format!("For the whole period{currency}. Labour is paid until the last lot ends."))
}

/// The types whose number changes, if any does.
pub(super) fn trade(plant: &Plant, outcome: &Outcome) -> Option<Section> {
    let counted = plant.types.iter().zip(plant.counts(&outcome.layout));
    let changed = counted.filter(|(machine, count)| machine.owned != *count).map(|(machine, count)| {
        let change = format!(
            "{} {}",
            if count > machine.owned { "buy" } else { "sell" },
            count.abs_diff(machine.owned)
        );
        [
            machine.name.as_str().into(),
            change.into(),
            machine.owned.into(),
            count.into(),
            machine.price.into(),
        ]
    });
    let rows: Vec<[Cell; 5]> = changed.collect();
    let table = Table::new(["Machine", "Change", "Owned", "Proposed", "Price"]);
    let about = "Prices enter the costs only as depreciation and interest.";
    (!rows.is_empty()).then(|| Section::new("Machines to buy and sell", table.rows(rows)).about(about))
}

/// The occupied positions by machine type, each with its label.
fn machines(plant: &Plant, outcome: &Outcome) -> Vec<(usize, usize, String)> {
    let placed = outcome.layout.iter().enumerate().filter_map(|(position, machine)| {
        let machine_type = (*machine)?;
        let label = format!("{} at {}", plant.types[machine_type].name, plant.positions[position].name);
        Some((machine_type, position, label))
    });
    let mut machines: Vec<_> = placed.collect();
    machines.sort();
    machines
}

pub(super) fn loads(plant: &Plant, outcome: &Outcome) -> Section {
    let busy = outcome.busy_times();
    let mut bars = Bars::new("hours", ["Processing", "Fetching", "Setup"]);
    for (machine_type, position, label) in machines(plant, outcome) {
        let [fetching, setup, processing] = busy[position].map(hours);
        let capacity = plant.types[machine_type].hours_per_year.map(|hours| hours * plant.years);
        bars = bars.bar(label, [processing, fetching, setup], capacity);
    }
    Section::new("Machine load", bars).about("A mark shows the hours that a machine has in the period.")
}

pub(super) fn schedule(plant: &Plant, outcome: &Outcome) -> Section {
    let (machines, lots) = (machines(plant, outcome), &outcome.lots);
    let mut row_of = vec![0; plant.positions.len()];
    machines.iter().enumerate().for_each(|(row, &(_, position, _))| row_of[position] = row);
    let bars = lots.iter().map(|lot| {
        Bar::new(lot.order, hours(lot.end() - lot.processing), hours(lot.end())).setup_from(hours(lot.start))
    });
    let rows = machines.into_iter().map(|(_, _, label)| Row::new(label));
    let gantt = Gantt::new(Clock::new("h"), "Order", plant.orders.iter().map(|order| &order.name))
        .bars(bars)
        .view(View::new("Machine", rows, lots.iter().map(|lot| row_of[lot.position])))
        .view(View::of_groups(plant.orders.iter().map(|order| Row::new(&order.name))))
        .detail(Detail::texts("Part", lots.iter().map(|lot| &plant.parts[plant.orders[lot.order].part].name)))
        .detail(Detail::numbers("Operation", lots.iter().map(|lot| lot.operation as f64 + 1.0)))
        .detail(Detail::numbers("Pieces", lots.iter().map(|lot| lot.pieces as f64)));
    Section::new("Simulated production", gantt)
        .about("In working hours. Fetching is drawn as part of the setup.")
}

/// The parts whose demand is forecast, if any is.
pub(super) fn forecasts(plant: &Plant) -> Option<Section> {
    let forecast = plant.parts.iter().filter(|part| !part.history.is_empty()).map(|part| {
        let (periods, last) = (part.history.len(), part.history.last().copied());
        let mean = part.history.iter().sum::<f64>() / periods as f64;
        [part.name.as_str().into(), periods.into(), mean.into(), last.into(), part.demand.into()]
    });
    let rows: Vec<[Cell; 5]> = forecast.collect();
    let table = Table::new(["Part", "Periods", "Mean", "Last period", "Forecast"]);
    let about = "Each forecast continues the straight line that fits the part's history best.";
    (!rows.is_empty()).then(|| Section::new("Demand forecast", table.rows(rows)).about(about))
}
