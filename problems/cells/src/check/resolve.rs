//! From a solution's names to the plant's machines and operations.

use std::collections::HashMap;

use gyre_shared::BrokenRule;

use crate::model::{Layout, Method, Plant, Routing, Solution};

/// How and where one operation is done.
#[derive(Clone, Debug)]
pub(super) struct Route {
    pub method: Method,
    pub positions: Vec<usize>,
}

struct Directory<'a> {
    kind: &'static str,
    indices: HashMap<&'a str, usize>,
}

impl<'a> Directory<'a> {
    fn new(kind: &'static str, names: impl Iterator<Item = &'a String>) -> Self {
        Self { kind, indices: names.map(String::as_str).zip(0..).collect() }
    }

    fn find(&self, name: &str) -> Result<usize, BrokenRule> {
        let unknown = || BrokenRule(format!("the plant has no {} {name:?}", self.kind));
        self.indices.get(name).copied().ok_or_else(unknown)
    }
}

/// The paper's equation 3: a position holds one machine at most.
pub(super) fn layout(plant: &Plant, solution: &Solution) -> Result<Layout, BrokenRule> {
    let positions = Directory::new("position", plant.positions.iter().map(|position| &position.name));
    let types = Directory::new("machine type", plant.types.iter().map(|machine| &machine.name));
    let mut layout = vec![None; plant.positions.len()];
    for placement in &solution.layout {
        if layout[positions.find(&placement.position)?].replace(types.find(&placement.machine)?).is_some() {
            return Err(BrokenRule(format!("position {:?} holds two machines", placement.position)));
        }
    }
    Ok(layout)
}

/// The route of each operation of each part. A part without demand has none.
pub(super) fn routes(
    plant: &Plant,
    layout: &Layout,
    solution: &Solution,
) -> Result<Vec<Vec<Route>>, BrokenRule> {
    let positions = Directory::new("position", plant.positions.iter().map(|position| &position.name));
    let parts = Directory::new("part", plant.parts.iter().map(|part| &part.name));
    let mut routes: Vec<Vec<Option<Route>>> =
        plant.parts.iter().map(|part| vec![None; part.operations.len()]).collect();
    for row in &solution.routing {
        let part = parts.find(&row.part)?;
        let index = row.operation.wrapping_sub(1);
        let operation =
            plant.parts[part].operations.get(index).ok_or_else(|| broken(row, "does not exist"))?;
        let method = operation.options.iter().find(|way| plant.types[way.machine_type].name == row.machine);
        let method = *method.ok_or_else(|| broken(row, &format!("cannot be done by {:?}", row.machine)))?;
        let mut route = Route { method, positions: Vec::new() };
        for name in &row.positions {
            let position = positions.find(name)?;
            if layout[position] != Some(method.machine_type) {
                return Err(broken(
                    row,
                    &format!("goes to position {name:?}, which has no {:?}", row.machine),
                ));
            }
            if route.positions.contains(&position) {
                return Err(broken(row, &format!("lists position {name:?} twice")));
            }
            route.positions.push(position);
        }
        if route.positions.is_empty() {
            return Err(broken(row, "has no position"));
        }
        if routes[part][index].replace(route).is_some() {
            return Err(broken(row, "is routed twice"));
        }
    }
    let complete =
        plant.parts.iter().zip(routes).map(|(part, routes)| match routes.iter().position(Option::is_none) {
            _ if part.demand == 0 => Ok(Vec::new()),
            Some(gap) => {
                Err(BrokenRule(format!("operation {} of part {:?} is not routed", gap + 1, part.name)))
            }
            None => Ok(routes.into_iter().flatten().collect()),
        });
    complete.collect()
}

fn broken(row: &Routing, complaint: &str) -> BrokenRule {
    BrokenRule(format!("operation {} of part {:?} {complaint}", row.operation, row.part))
}
