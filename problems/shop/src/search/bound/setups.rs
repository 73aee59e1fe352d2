//! The setup that each operation of a product needs at least once.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::model::{MachineOption, Model, Ticks};

/// The least setup before the first lot of one operation of a product.
#[derive(Clone, Copy, Default)]
pub struct LeastSetup {
    /// Wherever that lot stands.
    pub anywhere: Ticks,
    /// If it is not its machine's first. Changeovers may make this the longer.
    pub after_a_lot: Ticks,
    /// The orders that have pieces to make there. One setup may serve them all.
    pub orders: u32,
}

/// By product and step, for the operations that have work left. It is empty in a shop without setups.
#[derive(Default)]
pub struct LeastSetups(BTreeMap<(u32, usize), LeastSetup>);

/// The changeovers into one product on one machine.
#[derive(Clone, Copy)]
struct Inbound {
    least: Ticks,
    /// The least, and the number, of those from products that can come before it.
    least_possible: Ticks,
    possible: usize,
}

impl Default for Inbound {
    fn default() -> Self {
        Self { least: Ticks::MAX, least_possible: Ticks::MAX, possible: 0 }
    }
}

struct Changeovers {
    /// For each resource, the number of each product's operations that may hold it.
    holders: Vec<HashMap<u32, u32>>,
    /// By machine and product.
    inbound: HashMap<(u32, u32), Inbound>,
}

impl Changeovers {
    fn new(model: &Model) -> Self {
        let mut holders = vec![HashMap::new(); model.resources.len()];
        for product in model.orders.iter().map(|order| order.product).collect::<BTreeSet<_>>() {
            for operation in &model.products[product as usize].route {
                let machines = operation.machines.iter().map(|option| &option.machine);
                for &resource in machines.chain(operation.tool_groups.iter().flatten()) {
                    *holders[resource as usize].entry(product).or_insert(0) += 1;
                }
            }
        }
        let mut inbound: HashMap<_, Inbound> = HashMap::new();
        for (&(machine, from, to), &time) in &model.changeovers {
            let entry = inbound.entry((machine, to)).or_default();
            entry.least = entry.least.min(time);
            // A product comes before itself only with another of its operations.
            if holders[machine as usize].get(&from).is_some_and(|&count| from != to || count > 1) {
                entry.least_possible = entry.least_possible.min(time);
                entry.possible += 1;
            }
        }
        Self { holders, inbound }
    }

    /// The least setup anywhere, and after a lot.
    fn least(&self, product: u32, option: &MachineOption) -> (Ticks, Ticks) {
        let inbound = self.inbound.get(&(option.machine, product)).copied().unwrap_or_default();
        let holders = &self.holders[option.machine as usize];
        let predecessors = holders.len() - usize::from(holders[&product] == 1);
        // A lot without work or setup of its own holds nothing, and so escapes its changeover.
        let is_always_listed = inbound.possible == predecessors.max(1) && option.unit_time > 0;
        let unlisted = if is_always_listed { Ticks::MAX } else { option.setup };
        (inbound.least.min(option.setup), inbound.least_possible.min(unlisted))
    }
}

impl LeastSetups {
    pub fn of(model: &Model) -> Self {
        let mut options =
            model.products.iter().flat_map(|product| &product.route).flat_map(|step| &step.machines);
        if model.changeovers.is_empty() && options.all(|option| option.setup == 0) {
            return Self::default();
        }
        let (changeovers, mut setups) = (Changeovers::new(model), BTreeMap::new());
        for (index, order) in model.orders.iter().enumerate() {
            let steps = model.route_of(index).iter().enumerate();
            for (step, operation) in steps.filter(|&(step, _)| order.pieces_left(step) > 0) {
                let least = || {
                    let each =
                        operation.machines.iter().map(|option| changeovers.least(order.product, option));
                    let (anywhere, after_a_lot) =
                        each.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))).unwrap_or_default();
                    LeastSetup { anywhere, after_a_lot, orders: 0 }
                };
                setups.entry((order.product, step)).or_insert_with(least).orders += 1;
            }
        }
        for current in model.resources.iter().filter_map(|resource| resource.set_up_for.as_ref()) {
            setups.entry((current.product, current.step as usize)).and_modify(|setup| setup.anywhere = 0);
        }
        Self(setups)
    }

    pub fn at(&self, product: u32, step: usize) -> LeastSetup {
        self.0.get(&(product, step)).copied().unwrap_or_default()
    }

    /// The least time of all setups together. Each machine has only one first lot.
    pub fn total(&self, model: &Model) -> Ticks {
        let options =
            self.0.keys().flat_map(|&(product, step)| &model.products[product as usize].route[step].machines);
        let machines = options.map(|option| option.machine).collect::<BTreeSet<_>>().len();
        let mut extras: Vec<Ticks> =
            self.0.values().map(|setup| setup.after_a_lot - setup.anywhere).collect();
        extras.sort_unstable();
        self.0.values().map(|setup| setup.anywhere).chain(extras.into_iter().rev().skip(machines)).sum()
    }
}
