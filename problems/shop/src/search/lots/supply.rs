//! Which lot waits for which in a decoded plan. Pieces are pooled, so the arcs are one way of sharing
//! them out: each lot takes what ends first.

use super::decoder::Decoder;
use super::plant::Plant;
use super::slot::{NONE, Slot};
use crate::model::{Pieces, Ticks};

/// How far a lot may start before its supplier ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overlap {
    /// For the first and the last hand-over that is taken: the pieces that the supplier makes after it,
    /// and those that the consumer makes before it.
    hand_overs: [(Pieces, Pieces); 2],
    /// What pooling gains beyond that in the decoded plan.
    credit: Ticks,
}

impl Overlap {
    /// The consumer takes `count` pieces, which come after `skipped` of the supplier's and `own` of its own.
    pub fn new(supplied: Pieces, transfer: Pieces, skipped: Pieces, count: Pieces, own: Pieces) -> Self {
        let last = skipped + count - 1;
        let hand_over =
            |piece: Pieces| ((supplied - (piece / transfer + 1) * transfer).max(0), own + piece - skipped);
        Self { hand_overs: [hand_over(skipped), hand_over(skipped.max(last - last % transfer))], credit: 0 }
    }

    /// In working time.
    #[inline]
    pub fn at(&self, supplier_unit_time: Ticks, consumer_unit_time: Ticks) -> Ticks {
        let [first, last] =
            self.hand_overs.map(|(after, before)| after * supplier_unit_time + before * consumer_unit_time);
        first.min(last) + self.credit
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Feed {
    /// The supplier's place in the list.
    pub supplier: u32,
    pub overlap: Overlap,
    /// The working time by which the supplier could end later. It is negative if it makes a pin late.
    pub slack: Ticks,
}

#[derive(Default)]
pub struct Supply {
    feeds: Vec<Feed>,
    /// By place: where its feeds begin.
    starts: Vec<u32>,
    /// By place: the time before which its release or materials do not let it start.
    pub releases: Vec<Ticks>,
    /// By place: its pieces that no lot has taken.
    untaken: Vec<Pieces>,
    /// By task: its latest lot so far, and its stock that no lot has taken.
    tasks: Vec<(u32, Pieces)>,
}

impl Supply {
    pub fn trace(&mut self, plant: &Plant, decoder: &Decoder) {
        self.feeds.clear();
        self.starts.clear();
        self.releases.clear();
        self.untaken.clear();
        self.tasks.clear();
        self.tasks.extend(plant.tasks.iter().map(|task| (NONE, task.stock)));
        for (place, lot) in (0..).zip(&decoder.lots) {
            self.starts.push(self.feeds.len() as u32);
            let release = match plant.tasks[lot.gene.task as usize].is_entry {
                true => self.follow_orders(plant, decoder, lot),
                false => {
                    self.take_pieces(plant, decoder, lot);
                    lot.gate
                }
            };
            self.releases.push(release);
            self.untaken.push(lot.gene.quantity);
            self.tasks[lot.gene.task as usize].0 = place;
        }
        self.starts.push(self.feeds.len() as u32);
    }

    /// What the lot at `place` waits for. Any order of the list that keeps these arcs can be decoded.
    #[inline]
    pub fn feeds_of(&self, place: usize) -> &[Feed] {
        &self.feeds[self.starts[place] as usize..self.starts[place + 1] as usize]
    }

    /// Links the first lot of an order to the orders that it comes after, and returns its release.
    fn follow_orders(&mut self, plant: &Plant, decoder: &Decoder, lot: &Slot) -> Ticks {
        let order = &plant.model.orders[plant.tasks[lot.gene.task as usize].order as usize];
        let mut latest_end = 0;
        for &earlier in &order.after {
            for supplier in decoder.places_from(self.tasks[plant.tasks_of(earlier).end - 1].0) {
                latest_end = latest_end.max(decoder.lots[supplier].end);
                self.link(decoder, supplier, lot, Overlap::default());
            }
        }
        if lot.gate > latest_end { lot.gate } else { order.release }
    }

    fn take_pieces(&mut self, plant: &Plant, decoder: &Decoder, lot: &Slot) {
        let task = lot.gene.task as usize;
        let mut taken = self.tasks[task].1.min(lot.gene.quantity);
        self.tasks[task].1 -= taken;
        while taken < lot.gene.quantity {
            let suppliers =
                decoder.places_from(self.tasks[task - 1].0).filter(|&place| self.untaken[place] > 0);
            let Some(supplier) = suppliers.min_by_key(|&place| decoder.lots[place].end) else { break };
            let (supplied, left) = (decoder.lots[supplier].gene.quantity, self.untaken[supplier]);
            let count = left.min(lot.gene.quantity - taken);
            let overlap =
                Overlap::new(supplied, plant.tasks[task - 1].transfer, supplied - left, count, taken);
            self.link(decoder, supplier, lot, overlap);
            self.untaken[supplier] -= count;
            taken += count;
        }
    }

    fn link(&mut self, decoder: &Decoder, place: usize, lot: &Slot, mut overlap: Overlap) {
        let supplier = &decoder.lots[place];
        let ended = decoder.calendars.get(lot.calendar).work_before(supplier.end);
        let slack = lot.work_before - ended + overlap.at(supplier.unit_time, lot.unit_time);
        overlap.credit = (-slack - lot.late).max(0);
        self.feeds.push(Feed { supplier: place as u32, overlap, slack: slack + overlap.credit });
    }
}
