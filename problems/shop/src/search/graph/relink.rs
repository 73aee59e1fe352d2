//! Recombination and mutation of sequences.

use gyre_shared::Random;

use super::sequence::{Sequence, THRIFT_LEVELS};
use super::shop::GraphShop;

fn places(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &op)| places[op as usize] = place as u32);
    places
}

/// Path relinking: a schedule part of the way from `from` to `guide`. Either every operation moves that
/// share of the way to its place in `guide`, or that share of the jobs moves all the way. Both keep each
/// job in order, so the child is feasible without repair.
pub fn relink(shop: &GraphShop, from: &Sequence, guide: &Sequence, random: &mut Random) -> Sequence {
    let share = 0.3 + 0.2 * random.unit();
    let by_job = random.chance(0.5);
    let share_of_job = |_| if by_job { f64::from(u8::from(random.chance(share))) } else { share };
    let shares: Vec<f64> = (0..shop.jobs()).map(share_of_job).collect();
    let mut child = from.clone();
    for (op, (mode, &guiding)) in child.modes.iter_mut().zip(&guide.modes).enumerate() {
        if *mode != guiding && random.chance(shares[shop.job_of[op] as usize]) {
            *mode = guiding;
        }
    }
    let (own, target) = (places(&from.order), places(&guide.order));
    child.order.sort_by_cached_key(|&op| {
        let (op, share) = (op as usize, shares[shop.job_of[op as usize] as usize]);
        (((1.0 - share) * f64::from(own[op]) + share * f64::from(target[op])) * 64.0) as u64
    });
    child.thrift = (from.thrift + random.below(3) as u8).saturating_sub(1).min(THRIFT_LEVELS - 1);
    child
}

/// Moves a few operations to random places between their neighbours in the job, and to random machines.
pub fn shake(shop: &GraphShop, sequence: &mut Sequence, random: &mut Random) {
    let order = &mut sequence.order;
    for _ in 0..shop.len().min(random.between(4, 16)) {
        let place = random.below(order.len());
        let op = order[place] as usize;
        let is_own = |other: &u32| shop.job_of[*other as usize] == shop.job_of[op];
        let earliest = order[..place].iter().rposition(is_own).map_or(0, |before| before + 1);
        let latest =
            order[place + 1..].iter().position(is_own).map_or(order.len() - 1, |after| place + after);
        match random.between(earliest, latest) {
            target if target < place => order[target..=place].rotate_right(1),
            target => order[place..=target].rotate_left(1),
        }
        sequence.modes[op] = random.below(shop.modes_of(op).len()) as u16;
    }
}
