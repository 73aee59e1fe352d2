//! The rules on lot sizes.

use super::plant::Plant;
use super::slot::Gene;
use crate::model::{LotSizes, Pieces};

/// `count` sizes that add up to `pieces` and differ by at most one.
pub fn equal_sizes(pieces: Pieces, count: usize) -> impl Iterator<Item = Pieces> {
    let count = count as Pieces;
    (0..count).map(move |index| pieces / count + Pieces::from(index < pieces % count))
}

/// Whether the lots of one order, sorted by task, keep the model's rule on sizes.
pub fn sizes_are_allowed<T>(plant: &Plant, lots: &[T], gene: impl Fn(&T) -> &Gene) -> bool {
    if plant.model.lot_sizes == LotSizes::Variable {
        return true;
    }
    let tasks = lots.chunk_by(|a, b| gene(a).task == gene(b).task);
    let mut sizes =
        tasks.filter(|lots| plant.tasks[gene(&lots[0]).task as usize].is_size_bound).map(|lots| {
            let mut sizes: Vec<Pieces> = lots.iter().map(|lot| gene(lot).quantity).collect();
            sizes.sort_unstable();
            sizes
        });
    match plant.model.lot_sizes {
        LotSizes::Consistent => sizes.next().is_none_or(|first| sizes.all(|other| other == first)),
        _ => sizes.all(|sizes| sizes[sizes.len() - 1] - sizes[0] <= 1),
    }
}
