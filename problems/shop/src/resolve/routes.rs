//! Products, their operations, and the changeovers between them.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use super::{MAX_QUANTITY, Resolver};
use crate::document::{self, At, quoted};
use crate::model::{MAX_TOOL_GROUPS, MachineOption, Operation, Product};

impl Resolver<'_> {
    pub(super) fn add_products(&mut self) {
        let document = self.document;
        let max_lots = self.max_lots(document.max_lots, At::Top).unwrap_or(1);
        for (index, product) in document.products.iter().enumerate() {
            let document::Product { name, operations } = product;
            let row = At::Row("products", index);
            let at = row.key("operations");
            if operations.is_empty() {
                let cause = format!("product {} has no operations", quoted(name));
                self.flaw(at, cause, "give it at least one, or remove the product");
            }
            let operations = operations.iter().enumerate();
            let route = operations.map(|(step, it)| self.operation(it, max_lots, at.index(step))).collect();
            self.model.products.push(Product { name: name.as_str().into(), route });
        }
    }

    fn operation(&mut self, operation: &document::Operation, usual_lots: u32, at: At<'_>) -> Operation {
        let document::Operation { name, transfer_lot, max_lots, tools, materials, machines } = operation;
        Operation {
            name: name.as_deref().map(Into::into),
            machines: self.machines(machines, at.key("machines")),
            tool_groups: self.tool_groups(tools, at.key("tools")),
            transfer_lot: transfer_lot.map(|size| self.count(size, MAX_QUANTITY, at.key("transfer_lot"))),
            max_lots: self.max_lots(*max_lots, at).unwrap_or(usual_lots),
            needs: self.needs(materials, at.key("materials")),
        }
    }

    fn machines(&mut self, entries: &[document::MachineOption], at: At<'_>) -> Vec<MachineOption> {
        if entries.is_empty() {
            self.flaw(at, "the operation has no machine", "list at least one, with its unit_time");
        }
        let mut listed = Vec::new();
        for (index, document::MachineOption { name, unit_time, setup }) in entries.iter().enumerate() {
            let at = at.index(index);
            let members = self.names.members(name, at.key("name"), &mut self.flaws);
            let unit_time = self.duration(*unit_time, at.key("unit_time"));
            let setup = self.duration(setup.unwrap_or_default(), at.key("setup"));
            let is_group = self.names.is_group(name);
            listed.extend(
                members
                    .into_iter()
                    .map(|machine| (index, is_group, MachineOption { machine, unit_time, setup })),
            );
        }
        let own: HashSet<_> =
            listed.iter().filter(|(_, is_group, _)| !is_group).map(|(.., it)| it.machine).collect();
        listed.retain(|(_, is_group, option)| !is_group || !own.contains(&option.machine));

        // A result names no option, so two on one machine must be told apart by their unit times.
        let (mut setups, mut options) = (HashMap::new(), Vec::with_capacity(listed.len()));
        for (index, _, option) in listed {
            match setups.insert((option.machine, option.unit_time), option.setup) {
                None => options.push(option),
                Some(setup) if setup == option.setup => {}
                Some(_) => {
                    let cause = format!(
                        "{} is listed twice, with different setups",
                        self.resource_list([option.machine])
                    );
                    self.flaw(at.index(index).key("setup"), cause, "keep one of the entries");
                }
            }
        }
        options
    }

    fn tool_groups(&mut self, groups: &[Vec<String>], at: At<'_>) -> Vec<Vec<u32>> {
        if groups.len() > MAX_TOOL_GROUPS {
            let cause = format!("the operation has {} tool groups", groups.len());
            self.flaw(at, cause, format!("use at most {MAX_TOOL_GROUPS}"));
            return Vec::new();
        }
        let mut resolved = Vec::with_capacity(groups.len());
        for (index, names) in groups.iter().enumerate() {
            let at = at.index(index);
            if names.is_empty() {
                self.flaw(at, "the tool group is empty", "list a tool in it, or remove it");
            }
            let members =
                |(place, name): (usize, &String)| self.names.members(name, at.index(place), &mut self.flaws);
            let mut seen = HashSet::new();
            resolved
                .push(names.iter().enumerate().flat_map(members).filter(|&tool| seen.insert(tool)).collect());
        }
        resolved
    }

    pub(super) fn add_changeovers(&mut self) {
        let (mut own, mut by_group) = (HashMap::new(), HashMap::new());
        for (index, changeover) in self.document.changeovers.iter().enumerate() {
            let document::Changeover { machine, from, to, time } = changeover;
            let at = At::Row("changeovers", index);
            let machines = self.names.members(machine, at.key("machine"), &mut self.flaws);
            let from = self.names.products.find(from, at.key("from"), &mut self.flaws);
            let to = self.names.products.find(to, at.key("to"), &mut self.flaws);
            let time = self.duration(*time, at.key("time"));
            let Some((from, to)) = from.zip(to) else { continue };
            let table = if self.names.is_group(machine) { &mut by_group } else { &mut own };
            for machine in machines {
                match table.entry((machine, from, to)) {
                    Entry::Vacant(entry) => _ = entry.insert(time),
                    Entry::Occupied(entry) if *entry.get() == time => {}
                    Entry::Occupied(entry) => {
                        let cause = format!(
                            "an earlier entry gives {} for the changeover from {} to {} on {}",
                            self.model.time(*entry.get()),
                            quoted(&changeover.from),
                            quoted(&changeover.to),
                            self.resource_list([machine])
                        );
                        self.flaw(at.key("time"), cause, "keep one of the entries");
                        break;
                    }
                }
            }
        }
        by_group.extend(own);
        self.model.changeovers = by_group;
    }
}
