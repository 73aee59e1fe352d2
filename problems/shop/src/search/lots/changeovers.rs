//! The setup that a lot needs after the one before it on its machine.

use std::collections::HashMap;

use super::slot::{Kit, NONE};
use crate::model::{Model, Ticks};

/// A machine's changeovers are kept as a full table if they fill at least one part in this many of it.
const SPARSEST_TABLE: usize = 8;

/// What a lot needs its machine to be set up for, and leaves it set up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mounting {
    pub machine: u32,
    pub kind: u32,
    pub product: u32,
    pub kit: Kit,
}

impl Default for Mounting {
    fn default() -> Self {
        Self { machine: NONE, kind: NONE, product: NONE, kit: 0 }
    }
}

enum Table {
    Empty,
    /// `((from, to), time)`, sorted.
    Sparse(Vec<((u32, u32), Ticks)>),
    /// Row by row, and negative where there is no entry.
    Full(Vec<Ticks>),
}

#[derive(Default)]
pub struct Changeovers {
    products: usize,
    tables: Vec<Table>,
    longest: HashMap<(u32, u32), Ticks>,
}

impl Changeovers {
    pub fn new(model: &Model) -> Self {
        let (products, mut entries) = (model.products.len(), vec![Vec::new(); model.resources.len()]);
        let mut longest = HashMap::new();
        for (&(machine, from, to), &time) in &model.changeovers {
            longest.entry((machine, to)).and_modify(|known| *known = time.max(*known)).or_insert(time);
            entries[machine as usize].push(((from, to), time));
        }
        let table = |mut entries: Vec<((u32, u32), Ticks)>| {
            if entries.is_empty() {
                return Table::Empty;
            }
            if SPARSEST_TABLE * entries.len() < products * products {
                entries.sort_unstable();
                return Table::Sparse(entries);
            }
            let mut times = vec![-1; products * products];
            entries
                .iter()
                .for_each(|&((from, to), time)| times[from as usize * products + to as usize] = time);
            Table::Full(times)
        };
        Self { products, tables: entries.into_iter().map(table).collect(), longest }
    }

    /// The setup from one mounting to the next; `own` applies where the machine has no changeover.
    #[inline(always)]
    pub fn setup(&self, last: Mounting, next: Mounting, own: Ticks) -> Ticks {
        if last == next { 0 } else { self.between(next.machine, last.product, next.product).unwrap_or(own) }
    }

    /// The longest changeover to a product on a machine, or 0.
    pub fn longest_to(&self, machine: u32, product: u32) -> Ticks {
        self.longest.get(&(machine, product)).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub fn between(&self, machine: u32, from: u32, to: u32) -> Option<Ticks> {
        match &self.tables[machine as usize] {
            Table::Empty => None,
            Table::Sparse(entries) => look_up(entries, (from, to)),
            Table::Full(times) => {
                let place = (from as usize).saturating_mul(self.products).saturating_add(to as usize);
                times.get(place).copied().filter(|&time| time >= 0)
            }
        }
    }
}

#[inline(never)]
fn look_up(entries: &[((u32, u32), Ticks)], pair: (u32, u32)) -> Option<Ticks> {
    entries.binary_search_by_key(&pair, |&(own, _)| own).ok().map(|place| entries[place].1)
}
