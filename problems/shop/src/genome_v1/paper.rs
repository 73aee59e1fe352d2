//! The encoding of the paper preset: an order of possible lots, and their sizes.

use std::collections::VecDeque;

use serde::Deserialize;

use super::decoder::{Choice, Decoder};
use super::tasks::Tasks;
use crate::model::{Lot, LotSizes, Model, Pieces};

#[derive(Deserialize)]
pub struct Chromosomes {
    /// A permutation of the genes. Only a gene's chain counts: its n-th occurrence is the chain's n-th lot.
    sequence: Vec<u32>,
    /// The size of each possible lot, by order, operation and lot; 0 where it is not used.
    sizes: Vec<Pieces>,
}

/// A lot before it has a place: its task, its pieces and, for a pin, its machine and tools.
type Unplaced = (usize, Pieces, Option<Choice>);

impl Chromosomes {
    pub fn lots(&self, model: &Model) -> Option<Vec<Lot>> {
        let tasks = Tasks::new(model);
        let mut chains = self.chains(&tasks)?;
        let chain_of: Vec<usize> =
            chains.iter().enumerate().flat_map(|(chain, lots)| vec![chain; lots.len()]).collect();
        let next_of_chain = |&gene: &u32| chains[*chain_of.get(gene as usize)?].pop_front();
        let lots: Vec<Unplaced> = self.sequence.iter().map(next_of_chain).collect::<Option<_>>()?;
        decode_in_any_order(&tasks, lots.into_iter().filter(|&(_, quantity, _)| quantity > 0))
    }

    /// A chain is the n-th lot of each operation of an order, or a pin.
    fn chains(&self, tasks: &Tasks<'_>) -> Option<Vec<VecDeque<Unplaced>>> {
        let (counts, mut sizes, mut chains) = (lot_counts(tasks), self.sizes.iter(), Vec::new());
        for order in 0..tasks.model.orders.len() as u32 {
            let first = chains.len();
            chains.resize(first + counts[tasks.of_order(order)].iter().max()?, VecDeque::new());
            for task in tasks.of_order(order) {
                for chain in &mut chains[first..first + counts[task]] {
                    chain.push_back((task, *sizes.next()?, None));
                }
            }
        }
        for pin in &tasks.model.pins {
            let task = tasks.of_order(pin.order).start + pin.step as usize;
            let option = tasks.all[task].operation.machines[pin.option as usize];
            let choice = Choice { option, tools: pin.tools.clone(), pinned_start: Some(pin.start) };
            chains.push([(task, pin.quantity, Some(choice))].into());
        }
        Some(chains)
    }
}

/// By task, how many lots it may have beside its pins.
fn lot_counts(tasks: &Tasks<'_>) -> Vec<usize> {
    let mut loose: Vec<_> =
        tasks.all.iter().map(|task| (Pieces::from(task.operation.max_lots), task.pieces)).collect();
    for pin in &tasks.model.pins {
        let (lots, pieces) = &mut loose[tasks.of_order(pin.order).start + pin.step as usize];
        (*lots, *pieces) = (*lots - 1, *pieces - pin.quantity);
    }
    let limit = |task: usize| loose[task].0.min(loose[task].1) as usize;
    // Tasks with neither pins nor finished pieces share their sizes, and so the least of their limits.
    let shares_sizes = |&task: &usize| {
        tasks.model.lot_sizes == LotSizes::Consistent
            && loose[task].1 == tasks.order_of(&tasks.all[task]).quantity
    };
    let count = |task: usize| match shares_sizes(&task) {
        true => tasks.of_order(tasks.all[task].order).filter(shares_sizes).map(limit).min().unwrap_or(1),
        false => limit(task),
    };
    (0..tasks.all.len()).map(count).collect()
}

/// A lot that comes too early waits until what it needs has been listed.
fn decode_in_any_order(tasks: &Tasks<'_>, lots: impl Iterator<Item = Unplaced>) -> Option<Vec<Lot>> {
    let mut followers = vec![Vec::new(); tasks.model.orders.len()];
    for (index, order) in (0..).zip(&tasks.model.orders) {
        let entries = || tasks.of_order(index).filter(|&task| tasks.all[task].upstream == 0);
        order.after.iter().for_each(|&earlier| followers[earlier as usize].extend(entries()));
    }
    let (mut decoder, mut waiting) = (Decoder::new(tasks), vec![VecDeque::new(); tasks.all.len()]);
    for (task, quantity, choice) in lots {
        waiting[task].push_back((quantity, choice));
        let mut woken = vec![task];
        while let Some(task) = woken.pop() {
            while let Some((quantity, choice)) =
                waiting[task].pop_front_if(|lot| decoder.may_list(task, lot.0))
            {
                decoder.append(task, quantity, choice)?;
                match &tasks.all[task] {
                    own if own.is_last => woken.extend(&followers[own.order as usize]),
                    _ => woken.push(task + 1),
                }
            }
        }
    }
    Some(decoder.into_lots())
}
