//! What report.html and the panel show of a schedule.

mod chart;
mod delays;
mod late;
#[cfg(test)]
mod tests;
mod timeline;

use std::collections::HashSet;
use std::rc::Rc;

use gyre_shared::report::{Bars, Cell, Figure, Report, Section, Tone};
use timeline::Timeline;

use crate::Shop;
use crate::model::{Lot, Model, Ticks};
use crate::schedule::Schedule;
use crate::uptime::{Uptime, Uptimes};

impl Shop {
    /// The report of a schedule that the search made.
    pub(crate) fn report_of(&self, schedule: &Schedule) -> Report {
        match schedule.resolve(&self.model) {
            Ok(lots) => of_lots(&self.model, Timeline::of(self), &lots),
            Err(rule) => {
                Report::default().message(Tone::Bad, format!("The schedule cannot be drawn: {rule}"))
            }
        }
    }
}

fn of_lots(model: &Model, timeline: Timeline, lots: &[Lot]) -> Report {
    let plan = Plan::new(model, timeline, lots);
    let (utilisations, late) = (plan.utilisations(), plan.late_orders());
    let mut report = figures(&plan, &utilisations, &late)
        .into_iter()
        .fold(Report::default(), Report::figure)
        .section(Section::new("Schedule", chart::gantt(&plan, &utilisations)));
    if !late.is_empty() {
        report = report.section(late::section(&plan, &late));
    }
    for (title, resources) in [("Machine utilisation", &plan.machines), ("Tool utilisation", &plan.tools)] {
        if !resources.is_empty() {
            report = report.section(utilisation_section(&plan, &utilisations, title, resources));
        }
    }
    report
}

/// A schedule with what several parts of the report need to know of it.
struct Plan<'a> {
    model: &'a Model,
    timeline: Timeline<'a>,
    lots: &'a [Lot],
    /// When each order ends.
    ends: Vec<Ticks>,
    makespan: Ticks,
    /// The resources that some operation lists as a machine.
    machines: Vec<usize>,
    /// Those that some operation lists as a tool.
    tools: Vec<usize>,
    uptimes: Vec<Rc<Uptime>>,
    /// The order, step, machine and start of each pin.
    pins: HashSet<(u32, u32, u32, Ticks)>,
}

/// A resource's time while it is up, until the plan ends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Utilisation {
    work: Ticks,
    setup: Ticks,
    available: Ticks,
}

impl Utilisation {
    fn percent(&self) -> f64 {
        100.0 * (self.work + self.setup) as f64 / self.available.max(1) as f64
    }
}

impl<'a> Plan<'a> {
    fn new(model: &'a Model, timeline: Timeline<'a>, lots: &'a [Lot]) -> Self {
        let mut ends = vec![0; model.orders.len()];
        for lot in lots {
            ends[lot.order as usize] = lot.end.max(ends[lot.order as usize]);
        }
        let mut roles = vec![[false; 2]; model.resources.len()];
        for operation in model.products.iter().flat_map(|product| &product.route) {
            operation.machines.iter().for_each(|option| roles[option.machine as usize][0] = true);
            operation.tool_groups.iter().flatten().for_each(|&tool| roles[tool as usize][1] = true);
        }
        let [machines, tools] =
            [0, 1].map(|role| (0..roles.len()).filter(|&index| roles[index][role]).collect());
        let pins = model.pins.iter().map(|pin| {
            let operation = &model.route_of(pin.order as usize)[pin.step as usize];
            (pin.order, pin.step, operation.machines[pin.option as usize].machine, pin.start)
        });
        let mut known = Uptimes::new(&model.resources);
        let uptimes = (0..model.resources.len() as u32).map(|resource| known.of(resource, &[])).collect();
        let makespan = ends.iter().copied().max().unwrap_or(0);
        Self { model, timeline, lots, ends, makespan, machines, tools, uptimes, pins: pins.collect() }
    }

    fn units(&self, ticks: Ticks) -> f64 {
        ticks as f64 / self.model.ticks_per_unit as f64
    }

    fn instant(&self, ticks: Ticks) -> Cell {
        let time = self.units(ticks);
        self.timeline
            .date(time)
            .map_or(time.into(), |date| date.strftime("%Y-%m-%d %H:%M").to_string().into())
    }

    fn is_pinned(&self, lot: &Lot) -> bool {
        self.pins.contains(&(lot.order, lot.step, lot.machine, lot.start))
    }

    fn utilisations(&self) -> Vec<Utilisation> {
        let idle = |uptime: &Rc<Uptime>| Utilisation {
            available: uptime.work_between(0, self.makespan),
            ..Utilisation::default()
        };
        let mut utilisations: Vec<_> = self.uptimes.iter().map(idle).collect();
        for lot in self.lots {
            for resource in delays::resources(lot) {
                let (utilisation, uptime) =
                    (&mut utilisations[resource as usize], &self.uptimes[resource as usize]);
                utilisation.work += uptime.work_between(lot.start, lot.end);
                utilisation.setup += uptime.work_between(lot.setup_start, lot.start);
            }
        }
        utilisations
    }

    /// Each late order with its lateness.
    fn late_orders(&self) -> Vec<(usize, Ticks)> {
        let lateness = self.model.orders.iter().enumerate().filter_map(|(index, order)| {
            let is_open = order.pieces_left(self.model.route_of(index).len() - 1) > 0;
            Some((index, self.ends[index] - order.due.filter(|_| is_open)?))
        });
        lateness.filter(|&(_, lateness)| lateness > 0).collect()
    }
}

fn figures(plan: &Plan, utilisations: &[Utilisation], late: &[(usize, Ticks)]) -> Vec<Figure> {
    let Plan { model, timeline, .. } = *plan;
    let duration = |label, time: f64| {
        let in_words = timeline.length(time);
        let is_news = in_words != format!("{time} {}", timeline.unit).trim_end();
        Figure::number(label, time).unit(timeline.unit).note(if is_news { in_words } else { String::new() })
    };
    let makespan = duration("Makespan", plan.units(plan.makespan));
    let mut figures = vec![match timeline.date(plan.units(plan.makespan)) {
        Some(date) => makespan.note(date.strftime("ends %a %-d %b %Y, %H:%M").to_string()),
        None => makespan,
    }];
    let dated = model.orders.iter().filter(|order| order.due.is_some()).count();
    if dated > 0 {
        let tone = if late.is_empty() { Tone::Good } else { Tone::Bad };
        figures.push(
            Figure::number("Late orders", late.len() as f64)
                .note(format!("of {dated} with a due date"))
                .tone(tone),
        );
        let weighted =
            late.iter().map(|&(order, lateness)| model.orders[order].weight * plan.units(lateness));
        figures.push(duration("Weighted tardiness", weighted.fold(0.0, |sum, cost| sum + cost)));
    }
    let setups = plan.lots.iter().filter(|lot| lot.setup_start < lot.start).count();
    if setups > 0 {
        figures.push(Figure::number("Setups", setups as f64));
    }
    let machine_total = |part: fn(&Utilisation) -> Ticks| {
        plan.machines.iter().map(|&index| part(&utilisations[index]) as f64).sum::<f64>()
    };
    let used = machine_total(|utilisation| utilisation.work + utilisation.setup)
        / machine_total(|utilisation| utilisation.available).max(1.0);
    figures.extend([
        Figure::number("Lots", plan.lots.len() as f64)
            .note(format!("for {} operations", model.operation_count())),
        Figure::number("Machine utilisation", (1000.0 * used).round() / 10.0)
            .unit("%")
            .note("of the time they are up"),
    ]);
    figures
}

fn utilisation_section(
    plan: &Plan,
    utilisations: &[Utilisation],
    title: &str,
    resources: &[usize],
) -> Section {
    let mut busiest = resources.to_vec();
    busiest.sort_by(|&a, &b| utilisations[b].percent().total_cmp(&utilisations[a].percent()));
    let parts = if utilisations.iter().any(|utilisation| utilisation.setup > 0) { 2 } else { 1 };
    let empty = Bars::new(plan.timeline.unit, ["Work", "Setup"].into_iter().take(parts));
    let bars = busiest.into_iter().fold(empty, |bars, resource| {
        let Utilisation { work, setup, available } = utilisations[resource];
        let values = [work, setup].into_iter().take(parts).map(|ticks| plan.units(ticks));
        bars.bar(&*plan.model.resources[resource].name, values, Some(plan.units(available)))
    });
    Section::new(title, bars)
        .about("The busiest first, against the time each is up until the plan ends.")
        .half()
}
