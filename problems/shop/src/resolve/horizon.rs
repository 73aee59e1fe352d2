//! Whether every operation can be worked at all, and whether every plan stays within exact times.

use super::Resolver;
use crate::document::{At, quoted};
use crate::model::{MAX_TICKS, Operation};
use crate::uptime::{MAX_CYCLE_SPANS, Uptimes, common_period};

/// The most partial choices of tools tried for one machine.
const MAX_TRIALS: usize = 20_000;

/// How calendars slow an operation down, on its worst machine.
#[derive(Clone, Copy, Default)]
pub(super) struct Slowdown {
    /// Time that passes for each tick of work.
    factor: f64,
    /// The longest wait for a shift.
    wait: f64,
}

/// A search for distinct tools that are up together with a machine.
struct ToolSearch<'a, 'b> {
    uptimes: &'a mut Uptimes<'b>,
    machine: u32,
    /// Whether shifts count, or only that the tools differ.
    minds_shifts: bool,
    tools: Vec<u32>,
    trials: usize,
}

impl ToolSearch<'_, '_> {
    fn complete(&mut self, groups: &[&Vec<u32>]) -> bool {
        self.trials += 1;
        if self.trials > MAX_TRIALS
            || self.minds_shifts && self.uptimes.cycle(self.machine, &self.tools).work == 0
        {
            return false;
        }
        let Some((group, later)) = groups.split_first() else { return true };
        for &tool in *group {
            if tool != self.machine && !self.tools.contains(&tool) {
                self.tools.push(tool);
                if self.complete(later) {
                    return true;
                }
                self.tools.pop();
            }
        }
        false
    }
}

enum Infeasibility {
    NoCommonPeriod,
    TooFewTools,
    ShiftsNeverMeet,
}

fn slowdown_of(operation: &Operation, uptimes: &mut Uptimes<'_>) -> Result<Slowdown, Infeasibility> {
    let mut groups: Vec<_> = operation.tool_groups.iter().collect();
    groups.sort_by_key(|group| group.len());
    let machines = || operation.machines.iter().map(|option| option.machine);
    for machine in machines() {
        let members = groups.iter().copied().flatten().copied().chain([machine]);
        common_period(&uptimes.calendars(members)).ok_or(Infeasibility::NoCommonPeriod)?;
    }
    let mut cycle_on = |machine, minds_shifts| {
        let mut search = ToolSearch { uptimes, machine, minds_shifts, tools: Vec::new(), trials: 0 };
        search.complete(&groups).then(|| search.uptimes.cycle(machine, &search.tools))
    };
    let slowdowns = machines().filter_map(|machine| cycle_on(machine, true)).map(|cycle| Slowdown {
        factor: cycle.period as f64 / cycle.work as f64,
        wait: (cycle.period - cycle.work) as f64,
    });
    match slowdowns.reduce(|a, b| Slowdown { factor: a.factor.max(b.factor), wait: a.wait.max(b.wait) }) {
        Some(slowdown) => Ok(slowdown),
        None if machines().any(|machine| cycle_on(machine, false).is_some()) => {
            Err(Infeasibility::ShiftsNeverMeet)
        }
        None => Err(Infeasibility::TooFewTools),
    }
}

impl Resolver<'_> {
    /// Names each operation that no machine and tools can do together. Returns the slowdown of all, by product.
    pub(super) fn check_operations(&mut self) -> Vec<Vec<Slowdown>> {
        let mut uptimes = Uptimes::new(&self.model.resources);
        let mut slowdowns = Vec::with_capacity(self.model.products.len());
        for (index, product) in self.model.products.iter().enumerate() {
            let mut route = Vec::with_capacity(product.route.len());
            for (step, operation) in product.route.iter().enumerate() {
                let is_flawed =
                    operation.machines.is_empty() || operation.tool_groups.iter().any(Vec::is_empty);
                let slowdown =
                    if is_flawed { Ok(Slowdown::default()) } else { slowdown_of(operation, &mut uptimes) };
                if let Err(infeasibility) = &slowdown {
                    let (cause, remedy) = self.explain(infeasibility, operation);
                    let cause = format!(
                        "operation {} of product {} cannot run: {cause}",
                        step + 1,
                        quoted(&product.name)
                    );
                    self.flaws
                        .push(At::Row("products", index).key("operations").index(step).flaw(cause, remedy));
                }
                route.push(slowdown.unwrap_or_default());
            }
            slowdowns.push(route);
        }
        slowdowns
    }

    fn explain(&self, infeasibility: &Infeasibility, operation: &Operation) -> (String, &'static str) {
        let machines =
            format!("machine {}", self.resource_list(operation.machines.iter().map(|option| option.machine)));
        let tools = operation
            .tool_groups
            .iter()
            .map(|group| format!("tool {}", self.resource_list(group.iter().copied())));
        let resources = [machines].into_iter().chain(tools).collect::<Vec<_>>().join(" and ");
        match infeasibility {
            Infeasibility::NoCommonPeriod => (
                format!("the calendars of {resources} do not repeat together within {MAX_CYCLE_SPANS} spans"),
                "use periods that divide one another, such as a day and a week",
            ),
            Infeasibility::TooFewTools => (
                format!("{resources} leave no choice in which all differ"),
                "a resource fills one place at a time: add tools, or remove a tool group",
            ),
            Infeasibility::ShiftsNeverMeet if operation.tool_groups.is_empty() => {
                (format!("{resources} is never up"), "give its calendar some working time")
            }
            Infeasibility::ShiftsNeverMeet => (
                format!("the shifts of {resources} never meet"),
                "make their calendars overlap, or allow another machine or tool",
            ),
        }
    }

    /// Refuses a shop whose lots, one after another and after every fixed event, could end too late.
    pub(super) fn check_horizon(&mut self, slowdowns: &[Vec<Slowdown>]) {
        let model = &self.model;
        let breaks =
            model.resources.iter().filter_map(|resource| resource.downtime.once.last()).map(|span| span.end);
        let arrivals = model.materials.iter().flat_map(|material| &material.arrivals).map(|&(at, _)| at);
        let releases = model.orders.iter().map(|order| order.release);
        let pins = model.pins.iter().map(|pin| pin.start);
        let last_event = breaks.chain(arrivals).chain(releases).chain(pins).max().unwrap_or(0);
        let changeover = model.changeovers.values().copied().max().unwrap_or(0);

        let length_of = |index: usize| -> f64 {
            let order = &model.orders[index];
            let steps = model.route_of(index).iter().zip(&slowdowns[order.product as usize]);
            let lengths = steps.map(|(operation, slowdown)| {
                let (work, lots) = operation.most_work(order.quantity, changeover);
                work * slowdown.factor + lots * slowdown.wait
            });
            lengths.sum()
        };
        let lengths: Vec<f64> = (0..model.orders.len()).map(length_of).collect();
        let work: f64 = lengths.iter().sum();
        if last_event as f64 + work > MAX_TICKS as f64 {
            let longest = (0..lengths.len()).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b])).unwrap_or(0);
            let (at, culprit) = if work > last_event as f64 {
                (
                    At::Row("orders", longest),
                    format!("order {} takes longest", quoted(&model.orders[longest].name)),
                )
            } else {
                (At::Top, format!("a release, delivery, pin or downtime lies at {}", model.time(last_event)))
            };
            let cause = format!(
                "a plan could run past {}, the largest time that stays exact; {culprit}",
                model.time(MAX_TICKS)
            );
            self.flaw(at, cause, "use a larger time unit, or fewer decimal places in the shop's times");
            self.tick_size.is_too_fine = true;
        }
    }
}
