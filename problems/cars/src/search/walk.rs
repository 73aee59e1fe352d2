//! The local search: very many tiny moves, each kept if it does no harm (Estellon, Gardi and Nouioua).

use std::ops::Range;

use gyre_shared::{Budget, Random};

use super::cost;
use super::joint::Pricing;
use super::line::{Line, Move};
use crate::model::{Car, Model};

/// The most places that a move spans, since making one takes time in proportion.
const FAR: usize = 512;
/// The most places that a short move spans.
const NEAR: usize = 12;
/// The most cars that are swapped or shifted together.
const BLOCK: usize = 4;
/// Moves between looks at whether the focus is still overloaded, and between changes of focus.
const GLANCE: u64 = 64;
const TURN: u64 = 1024;

/// Rearranges `cars` until the budget ends or the lower bound is reached. They never get worse.
pub(crate) fn walk(
    model: &Model,
    pricing: &Pricing,
    cars: &mut [Car],
    random: &mut Random,
    budget: &mut Budget,
) {
    let today = model.previous.len()..model.previous.len() + cars.len();
    let mut line = Line::new(model, pricing, cars);
    let mut gap = cost::total(model, cars) - cost::lower_bound(model);
    let (noise, mut focus) = (rounding_noise(model), today.start);
    while gap > noise && cars.len() > 1 && budget.take() {
        let tried = budget.spent() - 1;
        if tried.is_multiple_of(GLANCE) && (tried.is_multiple_of(TURN) || !line.is_strained(focus)) {
            let start = today.start + random.below(today.len());
            let mut cuts = (start..today.end).chain(today.start..start).take(FAR);
            focus = cuts.find(|&cut| line.is_strained(cut)).unwrap_or(start);
        }
        let change = propose(&today, focus, Dice(random.bits()));
        let rise = line.price(change);
        if rise <= noise {
            line.make(change);
            gap += rise;
        }
    }
    cars.copy_from_slice(line.today());
}

/// Sums of fractional weights that differ by less than this are equal.
fn rounding_noise(model: &Model) -> f64 {
    model.rules.iter().map(|rule| rule.weight + rule.close_penalty).fold(0.0, f64::max) * 1e-13
}

/// Several small draws from one random word.
struct Dice(u64);

impl Dice {
    #[inline]
    fn below(&mut self, bound: usize) -> usize {
        let product = u128::from(self.0) * bound as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }
}

/// Half of all moves have one end at the focus. Most are reversals, which make only two new joints.
#[inline]
fn propose(today: &Range<usize>, focus: usize, mut dice: Dice) -> Move {
    let (anywhere, beside_focus) =
        (today.start + dice.below(today.len()), (focus + dice.below(2)).saturating_sub(1));
    let one = if dice.below(2) == 0 { anywhere } else { beside_focus.max(today.start) };
    let reach = if dice.below(100) < 15 { NEAR } else { FAR };
    let (lowest, highest) = (one.saturating_sub(reach).max(today.start), (one + reach).min(today.end - 1));
    let other = lowest + dice.below(highest - lowest);
    let other = other + usize::from(other >= one);
    let (from, to) = (one.min(other), one.max(other) + 1);
    match dice.below(100) {
        0..75 => Move::Reverse([from, to]),
        75..97 => {
            let longest = if dice.below(2) == 0 { 1 } else { BLOCK.min((to - from) / 2) };
            let size = 1 + dice.below(longest);
            Move::Swap([from, from + size, to - size, to])
        }
        _ => {
            let size = 1 + dice.below(BLOCK.min(to - from - 1));
            Move::Shift([from, if dice.below(2) == 0 { from + size } else { to - size }, to])
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::search::build::shuffled;
    use crate::tests::{random_model, seeded};

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn a_move_is_priced_at_what_it_does_to_the_whole_sequence(seed: u64, size in 2..160usize) {
            let random = &mut Random::new(seed);
            let model = random_model(size, random);
            let pricing = Pricing::new(&model);
            let mut line = Line::new(&model, &pricing, &shuffled(&model, random));
            let today = model.previous.len()..model.previous.len() + size;
            for _ in 0..40 {
                let change = propose(&today, today.start + random.below(size), Dice(random.bits()));
                let (before, price) = (cost::total(&model, line.today()), line.price(change));
                line.make(change);
                let rise = cost::total(&model, line.today()) - before;
                prop_assert!(price == f64::INFINITY || (price - rise).abs() < 1e-9, "{change:?}: {price} for {rise}");
            }
        }
    }
}
