//! A list of lots that follows an earlier schedule as far as it still fits the shop.

use gyre_shared::Random;

use super::construct::{Rule, Splitting, construct};
use super::decoder::Decoder;
use super::list::decode_in_any_order;
use super::plant::Plant;
use super::sizes::sizes_are_allowed;
use super::slot::Gene;
use crate::model::{Lot, Ticks};

/// Leaves a complete plan in the decoder. Tasks that the earlier lots do not cover come after them,
/// or where `is_eager`, at the times that a first plan gives them.
pub fn follow(plant: &Plant, earlier: &[Lot], is_eager: bool, decoder: &mut Decoder, random: &mut Random) {
    construct(
        plant,
        Rule { splitting: Splitting::Parallel, favour: 0.3, foresight: 0.5, noise: 0.0 },
        decoder,
        random,
    );
    let delay = if is_eager { 0 } else { earlier.iter().map(|lot| lot.end).max().unwrap_or(0) };
    let mut fresh = vec![Vec::new(); plant.tasks.len()];
    for lot in decoder.lots.iter().filter(|lot| lot.gene.is_loose()) {
        fresh[lot.gene.task as usize]
            .push((delay + lot.start, Gene::open(lot.gene.task as usize, lot.gene.quantity)));
    }
    let mut given = vec![Vec::new(); plant.tasks.len()];
    for lot in earlier {
        given[plant.tasks_of(lot.order).start + lot.step as usize].push(lot);
    }
    let pins = (0..).zip(&plant.model.pins);
    let mut timed: Vec<_> =
        pins.map(|(index, pin)| (pin.start, Gene::pinned(plant, index, &mut decoder.kits))).collect();
    for tasks in (0..plant.model.orders.len() as u32).map(|order| plant.tasks_of(order)) {
        let mut kept = Vec::new();
        for task in tasks.clone() {
            let refitted = refit(plant, task, std::mem::take(&mut given[task]), decoder);
            kept.extend(if refitted.is_empty() { &fresh[task] } else { &refitted });
        }
        if !sizes_are_allowed(plant, &kept, |(_, gene)| gene) {
            kept = fresh[tasks].concat();
        }
        timed.extend(kept);
    }
    timed.sort_by_key(|&(start, gene)| (start, gene.task));
    decode_in_any_order(plant, timed.into_iter().map(|(_, gene)| gene), decoder);
}

/// A task's earlier lots, less its pins, cut or grown to the pieces and lots that it has now.
fn refit(plant: &Plant, index: usize, mut lots: Vec<&Lot>, decoder: &mut Decoder) -> Vec<(Ticks, Gene)> {
    let (task, operation) = (&plant.tasks[index], plant.operation(&plant.tasks[index]));
    for pin in task.pins.iter().map(|&pin| &plant.model.pins[pin as usize]) {
        let likeness =
            |&place: &usize| (lots[place].quantity != pin.quantity, (lots[place].start - pin.start).abs());
        if let Some(place) = (0..lots.len()).min_by_key(likeness) {
            lots.remove(place);
        }
    }
    // Work gets done from the front, so it is the last lots that remain.
    lots.sort_by_key(|lot| std::cmp::Reverse(lot.start));
    let mut left = task.loose_pieces;
    let mut genes: Vec<(Ticks, Gene)> = Vec::new();
    for lot in lots.into_iter().filter(|lot| lot.quantity > 0).take(plant.most_lots(task)) {
        let mut gene = Gene::open(index, lot.quantity.min(left));
        let groups = &operation.tool_groups;
        let has_tools = groups.len() == lot.tools.len()
            && groups.iter().zip(&lot.tools).all(|(g, tool)| g.contains(tool));
        let options = (0..).zip(&operation.machines).filter(|(_, option)| option.machine == lot.machine);
        if let Some((option, _)) = options.min_by_key(|(_, option)| option.unit_time).filter(|_| has_tools) {
            let kit = decoder.kits.of(&lot.tools);
            if decoder.can_work(plant, lot.machine, kit) {
                (gene.option, gene.kit) = (option, kit);
            }
        }
        left -= gene.quantity;
        genes.extend((gene.quantity > 0).then_some((lot.start, gene)));
    }
    if let Some((_, last)) = genes.first_mut() {
        last.quantity += left;
    }
    genes
}
