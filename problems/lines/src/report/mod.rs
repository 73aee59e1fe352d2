//! What the report shows of a plan.

mod gantt;
mod tables;

use gyre_shared::report::{Bars, Cell, Figure, Report, Section, Table, Tone};
pub(crate) use tables::tables;

use crate::check::{Audit, Making};
use crate::model::{Rule, Ticks, minutes};
use crate::read::Document;

pub(crate) fn report(audit: &Audit<'_>, document: &Document, is_horizon_assumed: bool) -> Report {
    let mut report = figures(audit);
    let factory = &audit.factory;
    let capacity = factory.horizon * factory.in_house_operators() as Ticks;
    if is_horizon_assumed {
        let days = factory.horizon_days();
        let text = format!(
            "The instance states no horizon, so {days} working days were planned. Set them with --option days=N."
        );
        report = report.message(Tone::Warning, text);
    }
    if factory.in_house_demand() < capacity {
        let share = 100.0 * factory.in_house_demand() as f64 / capacity as f64;
        report = report.message(
            Tone::Plain,
            format!("There is only enough work to occupy {share:.1} % of in-house time."),
        );
    }
    let about_gantt = "Each bar is one task for all the pieces of its lot. In-house lines come first.";
    let about_operators = "The mark is the horizon.";
    let about_lines =
        "Occupancy is the work done by the horizon, as a share of the operators' time until then.";
    report = report.section(Section::new("Schedule", gantt::gantt(audit, document)).about(about_gantt));
    if capacity > 0 {
        report = report
            .section(Section::new("In-house operators", operators(audit)).about(about_operators).half());
    }
    report
        .section(Section::new("Delivery", delivery(audit)).half())
        .section(Section::new("Lines in use", lines(audit)).about(about_lines))
        .section(Section::new("Lots", lots(audit)).about("In the order in which each line takes them."))
}

fn figures(audit: &Audit<'_>) -> Report {
    let (factory, indicators) = (&audit.factory, audit.indicators());
    let is_subcontracted = |making: &&Making| !factory.lines[making.line].in_house;
    let subcontracted = || audit.makings.iter().filter(is_subcontracted);
    let share = subcontracted().map(|making| factory.lots[making.lot].work).sum::<Ticks>() as f64
        / factory.work() as f64;
    let late = audit.makings.iter().filter(|making| days_late(audit, making) > 0.0).count();
    let tone = |is_good: bool| if is_good { Tone::Good } else { Tone::Warning };
    let mut report = Report::default();
    if factory.in_house_operators() > 0 {
        let operators = format!("of {} operators' time", factory.in_house_operators());
        let distance = Figure::number("Distance from the horizon", indicators.distance_from_horizon);
        report = report
            .figure(Figure::number("In-house occupancy", indicators.occupancy).unit("%").note(operators))
            .figure(distance.unit("min").note("mean of the in-house lines"));
    }
    let overrun =
        Figure::number("Overrun", indicators.overrun).unit("min").tone(tone(indicators.overrun == 0.0));
    let lots = |count: usize| format!("{count} of {} lots", factory.lots.len());
    report
        .figure(overrun.note(format!("past a horizon of {} min", minutes(factory.horizon))))
        .figure(
            Figure::number("Subcontracted work", 100.0 * share).unit("%").note(lots(subcontracted().count())),
        )
        .figure(
            Figure::number("Late lots", late as f64)
                .note(format!("of {}", factory.lots.len()))
                .tone(tone(late == 0)),
        )
}

fn end_in_days(audit: &Audit<'_>, making: &Making) -> f64 {
    minutes(making.end) / audit.factory.day_minutes
}

fn days_late(audit: &Audit<'_>, making: &Making) -> f64 {
    (end_in_days(audit, making) - audit.factory.due_days(&audit.factory.lots[making.lot])).max(0.0)
}

fn operators(audit: &Audit<'_>) -> Bars {
    let (factory, mut bars) = (&audit.factory, Bars::new("min", ["By the horizon", "After it"]));
    for line in factory.in_house_lines() {
        for operator in 0..factory.lines[line].operators {
            let bookings = audit.bookings_of(line, operator);
            let within: Ticks = bookings.iter().map(|booking| audit.within_horizon(booking)).sum();
            let parts = [within, Audit::work(bookings) - within].map(minutes);
            bars =
                bars.bar(gantt::operator_name(audit, line, operator), parts, Some(minutes(factory.horizon)));
        }
    }
    bars
}

fn delivery(audit: &Audit<'_>) -> Table {
    let (factory, makespan) = (&audit.factory, audit.makespan());
    let lot = |making: &Making| &factory.lots[making.lot];
    let sum = |term: &dyn Fn(&Making) -> f64| audit.makings.iter().map(term).sum::<f64>();
    let sold = |making: &Making| f64::from(lot(making).sold.min(lot(making).quantity));
    let stock = |making: &Making| f64::from(lot(making).quantity) - sold(making);
    let in_time = sum(&|making| if making.end <= factory.horizon { sold(making) } else { 0.0 });
    let late = sum(&|making| if days_late(audit, making) > 0.0 { sold(making) } else { 0.0 });
    let stock_days = sum(&|making| stock(making) * minutes(makespan - making.end) / factory.day_minutes);
    let customers = sum(&|making| f64::from(lot(making).customers) / minutes(making.end));
    let mean_end = sum(&|making| sold(making) * end_in_days(audit, making)) / sum(&sold).max(1.0);
    let rows = [
        ("Delivery index (priority ÷ end)", audit.indicators().delivery_index, "higher"),
        ("Customer indicator (customers ÷ end)", customers, "higher"),
        ("Shipment indicator (unsold pieces × days in stock)", stock_days, "lower"),
        ("Sold pieces made by the horizon", in_time, "higher"),
        ("Sold pieces made late", late, "lower"),
        ("Mean wait for a sold piece (days)", mean_end, "lower"),
    ];
    Table::new(["Indicator", "Value", "Better"])
        .rows(rows.map(|(name, value, better)| [name.into(), value.into(), better.into()]))
}

fn lines(audit: &Audit<'_>) -> Table {
    let (factory, ends) = (&audit.factory, audit.line_ends());
    let row = |number: usize| {
        let (line, bookings) = (&factory.lines[number], audit.bookings_on(number));
        let tone = if ends[number] > factory.horizon { Tone::Warning } else { Tone::Plain };
        [
            line.name.as_str().into(),
            if line.in_house { "in-house" } else { "subcontractor" }.into(),
            line.operators.into(),
            audit.makings.iter().filter(|making| making.line == number).count().into(),
            minutes(Audit::work(bookings)).into(),
            audit.occupancy_of(bookings, line.operators).into(),
            Cell::from(minutes(ends[number])).tone(tone),
        ]
    };
    Table::new(["Line", "Kind", "Operators", "Lots", "Work (min)", "Occupancy (%)", "End (min)"])
        .rows(audit.lines_in_use().into_iter().map(row))
}

fn lots(audit: &Audit<'_>) -> Table {
    let row = |making: &Making| {
        let (lot, late) = (&audit.factory.lots[making.lot], days_late(audit, making));
        [
            lot.name.as_str().into(),
            audit.factory.lines[making.line].name.as_str().into(),
            lot.quantity.into(),
            lot.sold.into(),
            lot.customers.into(),
            audit.factory.priority(lot, Rule::AtcBs).into(),
            minutes(making.start).into(),
            minutes(making.end).into(),
            audit.factory.due_days(lot).into(),
            if late > 0.0 { Cell::from(late).tone(Tone::Bad) } else { Cell::default() },
        ]
    };
    Table::new([
        "Lot",
        "Line",
        "Pieces",
        "Sold",
        "Customers",
        "Priority",
        "Start (min)",
        "End (min)",
        "Due (day)",
        "Days late",
    ])
    .rows(audit.makings.iter().map(row))
}
