//! A first plan by way of the tabu search: with sizes fixed, each lot of an order is a job of its own.

use gyre_shared::{Budget, Random};

use super::decoder::Decoder;
use super::list::decode_in_any_order;
use super::plant::Plant;
use super::rule::Rule;
use super::sizes::equal_sizes;
use super::slot::Gene;
use crate::model::{MachineOption, Model, Operation, Order, Pieces, Product};
use crate::search::graph::{self, GraphShop};

/// Beyond this many lots the tabu search would hold up the first plan.
const MAX_LOTS: usize = 3000;
/// Tabu steps times lots: some 40 ms.
const EFFORT: usize = 8_000_000;

/// Leaves a complete plan in the decoder, or returns `false` if machines and makespan are not what the
/// shop is about. Calendars and overlap are left to the decoder, and every lot is charged its setup.
pub fn plan_as_jobs(plant: &Plant, decoder: &mut Decoder, random: &mut Random) -> bool {
    let model = &plant.model;
    let is_about_machines = model.weights.makespan > 0.0
        && model.pins.is_empty()
        && plant.tasks.iter().all(|task| plant.operation(task).tool_groups.is_empty())
        && plant.tasks.iter().all(|task| task.pieces == model.orders[task.order as usize].quantity);
    let count = |order: u32| {
        let tasks = plant.tasks[plant.tasks_of(order)].iter();
        tasks.map(|task| Rule::NEUTRAL.lot_count(plant, task)).min().unwrap_or(1)
    };
    let sizes = |order: u32| equal_sizes(model.orders[order as usize].quantity, count(order));
    let orders = 0..model.orders.len() as u32;
    if !is_about_machines
        || orders.clone().map(|o| count(o) * plant.tasks_of(o).len()).sum::<usize>() > MAX_LOTS
    {
        return false;
    }
    let jobs: Vec<(u32, Pieces)> =
        orders.flat_map(|order| sizes(order).map(move |size| (order, size))).collect();
    let relaxed = relaxed_model(model, &jobs);
    let shop = GraphShop::new(&relaxed);
    let mut sequence = graph::create(&shop, 0, random);
    let steps = (EFFORT / shop.len().max(1)).min(50 * shop.len());
    graph::shorten(&shop, &mut sequence, 0, &mut Default::default(), random, &mut Budget::new(steps as u64));
    let mut lots = sequence.lots(&shop, &relaxed);
    lots.sort_by_key(|lot| lot.start);
    decoder.begin(plant);
    let mut genes = Vec::with_capacity(lots.len());
    for lot in lots {
        let (order, size) = jobs[lot.order as usize];
        let mut gene = Gene::open(plant.tasks_of(order).start + lot.step as usize, size);
        let options = (0..).zip(&model.route_of(order as usize)[lot.step as usize].machines);
        let fastest = options.filter(|(_, o)| o.machine == lot.machine).min_by_key(|(_, o)| o.unit_time);
        if let Some((option, _)) = fastest.filter(|_| decoder.can_work(plant, lot.machine, gene.kit)) {
            gene.option = option;
        }
        genes.push(gene);
    }
    decode_in_any_order(plant, genes, decoder);
    true
}

/// A plain shop with a job for each `(order, size)`.
fn relaxed_model(model: &Model, jobs: &[(u32, Pieces)]) -> Model {
    let mut relaxed =
        Model { resources: vec![Default::default(); model.resources.len()], ..Model::default() };
    for (product, &(order, size)) in (0..).zip(jobs) {
        let whole =
            |o: &MachineOption| MachineOption { unit_time: o.unit_time * size + o.setup, setup: 0, ..*o };
        let step = |own: &Operation| Operation {
            machines: own.machines.iter().map(whole).collect(),
            ..Operation::default()
        };
        let route = model.route_of(order as usize).iter().map(step).collect();
        relaxed.products.push(Product { route, ..Product::default() });
        relaxed.orders.push(Order {
            product,
            quantity: 1,
            release: model.orders[order as usize].release,
            ..Order::default()
        });
    }
    relaxed
}
