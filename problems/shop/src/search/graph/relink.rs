//! Recombination and mutation of sequences.

use gyre_shared::Random;

use super::sequence::Sequence;
use super::shop::GraphShop;
use crate::search::knob;

fn places(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &op)| places[op as usize] = place as u32);
    places
}

/// Path relinking: a schedule part of the way from `from` to `guide`. Every order of two operations on
/// which the parents agree is kept, so the child is feasible without repair.
pub fn relink(shop: &GraphShop, from: &Sequence, guide: &Sequence, random: &mut Random) -> Sequence {
    let share = knob("SHARE", 0.3) + knob("SHAREW", 0.2) * random.unit();
    let mut child = from.clone();
    let (own, target) = (places(&from.order), places(&guide.order));
    let style = knob("XSTYLE", 2.0) as u32;
    if style == 2 {
        let shares: Vec<f64> = (0..shop.jobs()).map(|_| f64::from(u8::from(random.chance(share)))).collect();
        for op in 0..shop.len() {
            if shares[shop.job_of[op] as usize] > 0.5 {
                child.modes[op] = guide.modes[op];
            }
        }
        child.order.sort_by_cached_key(|&op| {
            let share = shares[shop.job_of[op as usize] as usize];
            (((1.0 - share) * own[op as usize] as f64 + share * target[op as usize] as f64) * 64.0) as u64
        });
        return child;
    }
    for (mode, &guiding) in child.modes.iter_mut().zip(&guide.modes) {
        if *mode != guiding && random.chance(share) {
            *mode = guiding;
        }
    }
    if style == 1 {
        child.order.sort_by_cached_key(|&op| {
            (((1.0 - share) * own[op as usize] as f64 + share * target[op as usize] as f64) * 64.0) as u64
        });
        return child;
    }
    let machines: Vec<u32> = (0..shop.len()).map(|op| child.mode(shop, op).machine).collect();
    let mut lanes = vec![Vec::new(); shop.machines];
    child.order.iter().for_each(|&op| lanes[machines[op as usize] as usize].push(target[op as usize]));
    let inversions: usize = lanes
        .iter()
        .map(|l| (0..l.len()).map(|i| l[..i].iter().filter(|&&x| x > l[i]).count()).sum::<usize>())
        .sum();
    let mut swaps = (inversions as f64 * share) as usize;
    while swaps > 0 {
        let place = random.below(shop.len() - 1);
        let (a, b) = (child.order[place] as usize, child.order[place + 1] as usize);
        if target[a] > target[b] {
            child.order.swap(place, place + 1);
            swaps -= usize::from(machines[a] == machines[b]);
        }
    }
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
