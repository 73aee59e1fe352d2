//! The graphs of the named topologies, for any number of islands.

use std::collections::BTreeSet;

use crate::Random;
use crate::settings::{Migration, Topology};

const DEFAULT_RANDOM_DEGREE: u32 = 3;
const DEFAULT_SMALL_WORLD_DEGREE: u32 = 4;
const DEFAULT_REWIRING: f64 = 0.2;

/// Currents as (sender, receiver).
type Links = BTreeSet<(usize, usize)>;

/// The currents among islands `0..count`. A star has none of its own, since its sender changes.
pub(super) fn links(topology: Topology, count: usize, migration: &Migration, random: &mut Random) -> Links {
    let degree = |default| migration.degree.unwrap_or(default) as usize;
    let mut links = match topology {
        Topology::Star | Topology::Isolated | Topology::Custom => Links::new(),
        Topology::Ring => steps(count, [1]),
        Topology::TwoWayRing => both_ways(steps(count, [1])),
        Topology::Torus => both_ways(torus(count)),
        Topology::Hypercube => hypercube(count),
        Topology::Complete => steps(count, 1..count),
        Topology::Random => regular(count, degree(DEFAULT_RANDOM_DEGREE), random),
        Topology::SmallWorld => {
            let rewiring = migration.rewiring.unwrap_or(DEFAULT_REWIRING);
            small_world(count, degree(DEFAULT_SMALL_WORLD_DEGREE), rewiring, random)
        }
    };
    links.retain(|(from, to)| from != to);
    links
}

/// Each island sends to those that are the given steps further round a circle.
fn steps(count: usize, steps: impl IntoIterator<Item = usize>) -> Links {
    steps.into_iter().flat_map(|step| (0..count).map(move |from| (from, (from + step) % count))).collect()
}

fn both_ways(links: Links) -> Links {
    links.into_iter().flat_map(|(from, to)| [(from, to), (to, from)]).collect()
}

/// The width of the squarest grid that the islands fill, unless that is a thin strip, as for a prime.
pub fn torus_columns(count: usize) -> Option<usize> {
    let rows = (1..=count.isqrt()).rev().find(|&rows| count.is_multiple_of(rows))?;
    Some(count / rows).filter(|&columns| columns <= 3 * rows)
}

/// Islands that fill no grid are joined in a spiral instead, which keeps four neighbours and short paths.
fn torus(count: usize) -> Links {
    let Some(columns) = torus_columns(count) else { return steps(count, [1, count.isqrt()]) };
    let along_rows = (0..count).map(|from| (from, from - from % columns + (from + 1) % columns));
    along_rows.chain(steps(count, [columns])).collect()
}

/// Corners beyond the count are left out, which keeps the rest connected (Katseff, 1988).
fn hypercube(count: usize) -> Links {
    let bits = count.next_power_of_two().trailing_zeros();
    let all = (0..count).flat_map(|from| (0..bits).map(move |bit| (from, from ^ (1 << bit))));
    all.filter(|&(_, to)| to < count).collect()
}

/// Swaps receivers between currents, which keeps every degree. One ring is spared, so that every
/// island can reach every other.
fn regular(count: usize, degree: usize, random: &mut Random) -> Links {
    let degree = degree.min(count.saturating_sub(1));
    let mut links = steps(count, 1..=degree);
    let mut loose: Vec<_> = steps(count, 2..=degree).into_iter().collect();
    for _ in 0..4 * loose.len() {
        let (first, second) = (random.below(loose.len()), random.below(loose.len()));
        let ((a, b), (c, d)) = (loose[first], loose[second]);
        if a != d && c != b && !links.contains(&(a, d)) && !links.contains(&(c, b)) {
            links.remove(&(a, b));
            links.remove(&(c, d));
            links.extend([(a, d), (c, b)]);
            (loose[first], loose[second]) = ((a, d), (c, b));
        }
    }
    let mut names: Vec<usize> = (0..count).collect();
    random.shuffle(&mut names);
    links.into_iter().map(|(from, to)| (names[from], names[to])).collect()
}

/// Watts and Strogatz (1998), except that the innermost ring is never rewired and so holds all together.
fn small_world(count: usize, degree: usize, rewiring: f64, random: &mut Random) -> Links {
    let reach = (degree / 2).min(count / 2);
    let mut links = both_ways(steps(count, 1..=reach));
    for (from, to) in steps(count, 2..=reach) {
        let far = random.below(count);
        if random.chance(rewiring)
            && far != from
            && !links.contains(&(from, far))
            && links.remove(&(from, to))
        {
            links.remove(&(to, from));
            links.extend([(from, far), (far, from)]);
        }
    }
    links
}
