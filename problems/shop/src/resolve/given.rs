//! The state of the plant when the plan begins: current setups, and finished, running and pinned lots.

use std::collections::{BTreeMap, HashMap};

use super::orders::NO_PRODUCT;
use super::{MAX_QUANTITY, Resolver};
use crate::document::{self, At, GivenLot, quoted};
use crate::model::{CurrentSetup, Operation, Pieces, Pin};

#[derive(Clone, Copy, PartialEq)]
enum LotState {
    Pinned,
    Running,
    Finished,
}

/// A row of the document's `lots`, with its order and operation found.
struct LotRow {
    row: usize,
    state: LotState,
    /// Absent if the lot takes whatever the others leave.
    quantity: Option<Pieces>,
}

fn pieces(lots: &[LotRow], state: LotState) -> Pieces {
    lots.iter()
        .filter(|lot| lot.state == state)
        .filter_map(|lot| lot.quantity)
        .fold(0, Pieces::saturating_add)
}

impl Resolver<'_> {
    fn operation_of(&self, product: u32, step: u32) -> &Operation {
        &self.model.products[product as usize].route[step as usize]
    }

    pub(super) fn add_current_setups(&mut self) {
        for (machine, resource) in (0..).zip(&self.document.resources) {
            let Some(given) = &resource.set_up_for else { continue };
            let setup =
                self.current_setup(machine, given, At::Row("resources", machine as usize).key("set_up_for"));
            self.model.resources[machine as usize].set_up_for = setup;
        }
    }

    fn current_setup(
        &mut self,
        machine: u32,
        given: &document::CurrentSetup,
        at: At<'_>,
    ) -> Option<CurrentSetup> {
        let document::CurrentSetup { product, operation, tools } = given;
        let product = self.names.products.find(product, at.key("product"), &mut self.flaws)?;
        let named = match operation {
            Some(step) => Some(self.step(product, step, at.key("operation"))?),
            None => None,
        };
        let route = (0..).zip(&self.model.products[product as usize].route);
        let possible =
            route.filter(|(_, operation)| operation.machines.iter().any(|option| option.machine == machine));
        let steps: Vec<u32> =
            possible.map(|(step, _)| step).filter(|&step| named.is_none_or(|it| it == step)).collect();
        let [step] = steps[..] else {
            let (amount, remedy) = match steps.len() {
                0 => ("no such operation", "name an operation that lists this machine"),
                _ => ("several operations", "say which operation it is set up for"),
            };
            let cause = format!(
                "{} does {amount} of product {}",
                self.resource_list([machine]),
                quoted(&given.product)
            );
            self.flaw(at.key("operation"), cause, remedy);
            return None;
        };
        Some(CurrentSetup {
            product,
            step,
            tools: self.tools(tools, product, step, machine, at.key("tools"))?,
        })
    }

    /// One tool for each of an operation's groups: those named, and the only choice in other groups.
    fn tools(
        &mut self,
        names: &[String],
        product: u32,
        step: u32,
        machine: u32,
        at: At<'_>,
    ) -> Option<Vec<u32>> {
        let find = |(place, name): (usize, &String)| {
            self.names.resources.find(name, at.index(place), &mut self.flaws)
        };
        let found: Vec<_> = names.iter().enumerate().map(find).collect();
        let mut unplaced = found.into_iter().collect::<Option<Vec<_>>>()?;
        let mut tools = Vec::new();
        for group in &self.operation_of(product, step).tool_groups {
            let named =
                unplaced.iter().position(|tool| group.contains(tool)).map(|place| unplaced.remove(place));
            let tool = named.or_else(|| group.first().copied().filter(|_| group.len() == 1));
            let Some(tool) = tool.filter(|tool| *tool != machine && !tools.contains(tool)) else {
                let remedy = format!("name one of {}", self.resource_list(group.iter().copied()));
                self.flaw(
                    at,
                    format!("no tool of its own is given for tool group {}", tools.len() + 1),
                    remedy,
                );
                return None;
            };
            tools.push(tool);
        }
        if !unplaced.is_empty() {
            let cause = format!("the operation has no place for {}", self.resource_list(unplaced));
            self.flaw(at, cause, "name one tool from each of its tool groups");
            return None;
        }
        Some(tools)
    }

    pub(super) fn add_given_lots(&mut self) {
        let mut by_order: BTreeMap<u32, Vec<Vec<LotRow>>> = BTreeMap::new();
        for (row, lot) in self.document.lots.iter().enumerate() {
            let Some((order, step, given)) = self.given(row, lot) else { continue };
            let steps = self.model.route_of(order as usize).len();
            by_order.entry(order).or_insert_with(|| (0..steps).map(|_| Vec::new()).collect())[step as usize]
                .push(given);
        }
        for (order, mut steps) in by_order {
            self.add_progress(order, &mut steps);
            for (step, lots) in (0..).zip(&steps) {
                self.add_pins(order, step, lots);
            }
        }
        self.check_mounted_tools();
    }

    fn given(&mut self, row: usize, lot: &GivenLot) -> Option<(u32, u32, LotRow)> {
        // Only a lot that becomes a pin needs its place and time.
        let GivenLot { state, order, operation, quantity, machine: _, tools: _, start: _ } = lot;
        let at = At::Row("lots", row);
        let states =
            [("pinned", LotState::Pinned), ("running", LotState::Running), ("finished", LotState::Finished)];
        let state = self.choice(state.as_deref(), &states, at.key("state"));
        let quantity = quantity.map(|pieces| self.count(pieces, MAX_QUANTITY, at.key("quantity")));
        let order = self.names.orders.find(order, at.key("order"), &mut self.flaws)?;
        let product =
            Some(self.model.orders[order as usize].product).filter(|&product| product != NO_PRODUCT)?;
        let step = self.step(product, operation, at.key("operation"))?;
        Some((order, step, LotRow { row, state: state?, quantity }))
    }

    /// Works out the finished pieces from the last operation back, since a piece that has reached an
    /// operation has passed those before it. Also settles the quantities that were left out.
    fn add_progress(&mut self, order: u32, steps: &mut [Vec<LotRow>]) {
        let quantity = self.model.orders[order as usize].quantity;
        let mut finished = vec![0; steps.len()];
        let (mut finished_later, mut begun_later) = (0, 0);
        for (step, lots) in steps.iter_mut().enumerate().rev() {
            let done = |lots: &[LotRow]| {
                let has_open_running =
                    lots.iter().any(|lot| lot.state == LotState::Running && lot.quantity.is_none());
                let running = if has_open_running { quantity } else { pieces(lots, LotState::Running) };
                pieces(lots, LotState::Finished).max(finished_later).max(begun_later - running.min(quantity))
            };
            let planned = |lots: &[LotRow]| {
                pieces(lots, LotState::Running).saturating_add(pieces(lots, LotState::Pinned))
            };
            if let Some(open) = lots.iter().position(|lot| lot.quantity.is_none()) {
                let taken = if lots[open].state == LotState::Finished {
                    pieces(lots, LotState::Finished)
                } else {
                    done(lots)
                };
                lots[open].quantity = Some((quantity - taken).saturating_sub(planned(lots)).max(1));
            }
            if let Some(second) = lots.iter().find(|lot| lot.quantity.is_none()) {
                let at = At::Row("lots", second.row);
                self.flaw(
                    at.key("quantity"),
                    "two lots of one operation have no quantity",
                    "give this one its quantity",
                );
            }
            let total = done(lots).saturating_add(planned(lots));
            if let Some(last) = lots.last().filter(|_| total > quantity) {
                let label = self.model.label(order, step as u32);
                let cause = format!(
                    "{label} has {total} pieces finished, running or pinned, but only {quantity} are ordered"
                );
                let remedy =
                    "lower a quantity; pieces that have reached a later operation count as finished here";
                self.flaw(At::Row("lots", last.row).key("quantity"), cause, remedy);
            }
            finished[step] = done(lots).min(quantity);
            finished_later = finished[step];
            begun_later = finished_later.saturating_add(pieces(lots, LotState::Running)).min(quantity);
        }
        finished.retain(|&pieces| pieces > 0);
        self.model.orders[order as usize].finished = finished;
    }

    fn add_pins(&mut self, order: u32, step: u32, lots: &[LotRow]) {
        let placed: Vec<_> = lots.iter().filter(|lot| lot.state != LotState::Finished).collect();
        for lot in &placed {
            if let Some(pin) = self.pin(order, step, lot) {
                self.model.pins.push(pin);
                self.pin_rows.push((lot.row, lot.state == LotState::Running));
            }
        }
        let pinned = pieces(lots, LotState::Running).saturating_add(pieces(lots, LotState::Pinned));
        let has_rest = pinned < self.model.orders[order as usize].pieces_left(step as usize);
        let (needed, most) =
            (placed.len() + usize::from(has_rest), self.model.operation_at(order, step).max_lots);
        if let Some(last) = placed.last().filter(|_| needed > most as usize) {
            let rest = if has_rest { " and its other pieces" } else { "" };
            let label = self.model.label(order, step);
            let cause =
                format!("{label} needs {needed} lots for those given here{rest}, but max_lots is {most}");
            let remedy = "raise max_lots, or account for all its pieces in fewer lots";
            self.flaw(At::Row("lots", last.row), cause, remedy);
        }
    }

    fn pin(&mut self, order: u32, step: u32, given: &LotRow) -> Option<Pin> {
        let (lot, at) = (&self.document.lots[given.row], At::Row("lots", given.row));
        let start = match (given.state, lot.start) {
            (LotState::Pinned, None) => {
                self.flaw(at.key("start"), "a pinned lot has no start", "give the time of its first piece");
                None
            }
            (_, start) => start.map_or(Some(0), |start| self.moment(start, at.key("start"))),
        };
        let option = self.option(order, step, lot.machine.as_deref(), at.key("machine"))?;
        let product = self.model.orders[order as usize].product;
        let machine = self.operation_of(product, step).machines[option as usize].machine;
        let tools = self.tools(&lot.tools, product, step, machine, at.key("tools"))?;
        let start = start?;
        if given.state == LotState::Pinned && start < 0 {
            let remedy = "mark it as running or finished, or pin it later";
            self.flaw(at.key("start"), "the lot is pinned before the plan's start", remedy);
        } else if given.state == LotState::Running && start != 0 {
            let remedy =
                "leave it out, give the pieces still to make as quantity, and list those made as finished";
            self.flaw(at.key("start"), "a running lot goes on at time 0, so it takes no start", remedy);
        } else if given.state == LotState::Running {
            let setup = CurrentSetup { product, step, tools: tools.clone() };
            if *self.model.resources[machine as usize].set_up_for.get_or_insert_with(|| setup.clone())
                != setup
            {
                let cause = format!(
                    "{} is already running, or set up for, other work",
                    self.resource_list([machine])
                );
                self.flaw(at.key("machine"), cause, "keep one running lot or one set_up_for on each machine");
            }
        }
        Some(Pin { order, step, quantity: given.quantity?, option, tools, start: start.max(0) })
    }

    /// The place of a lot's machine among its operation's options.
    fn option(&mut self, order: u32, step: u32, name: Option<&str>, at: At<'_>) -> Option<u32> {
        let options = &self.model.operation_at(order, step).machines;
        let label = self.model.label(order, step);
        let (found, cause) = match name {
            None => ((options.len() == 1).then_some(0), format!("{label} can run on several machines")),
            Some(name) => {
                let machine = self.names.resources.find(name, at, &mut self.flaws)?;
                (
                    options.iter().position(|option| option.machine == machine),
                    format!("{} cannot do {label}", quoted(name)),
                )
            }
        };
        if found.is_none() && !options.is_empty() {
            let remedy =
                format!("name one of {}", self.resource_list(options.iter().map(|option| option.machine)));
            self.flaw(at, cause, remedy);
        }
        found.map(|place| place as u32)
    }

    fn check_mounted_tools(&mut self) {
        let mut holders = HashMap::new();
        for (machine, resource) in (0..).zip(&self.model.resources) {
            let Some(setup) = &resource.set_up_for else { continue };
            for &held in setup.tools.iter().chain([&machine]) {
                let Some(other) = holders.insert(held, machine) else { continue };
                let [held, other, name] =
                    [held, other, machine].map(|resource| self.model.resource_label(resource));
                let cause = format!("{held} is in use on both {other} and {name} when the plan starts");
                let remedy = "correct the tools of a running lot or of a set_up_for";
                self.flaws.push(At::Row("resources", machine as usize).key("set_up_for").flaw(cause, remedy));
            }
        }
    }
}
