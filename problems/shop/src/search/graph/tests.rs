use gyre_shared::{Budget, Random};

use super::moves::{Judge, Move, critical_path, jumps, reassignments};
use super::network::{FORWARD, Network, Node};
use super::*;
use crate::search::tests::plain_model;

struct All(Vec<Move>);

impl Judge for All {
    fn cutoff(&self) -> u32 {
        u32::MAX
    }

    fn consider(&mut self, candidate: Move, _: u32, _: u32) {
        self.0.push(candidate);
    }
}

fn times(network: &Network) -> Vec<[u32; 2]> {
    (0..network.order.len()).map(|node| network.reach[node as Node]).collect()
}

#[test]
fn heads_and_tails_after_any_move_equal_a_full_evaluation() {
    let (mut scratch, mut path, mut moves_made) = (Scratch::default(), Vec::new(), 0);
    for seed in 0..150 {
        let (shop, random) = (GraphShop::new(&plain_model(seed, 8)), &mut Random::new(seed));
        let mut sequence = create(&shop, 1, random);
        let Scratch { network, window, .. } = &mut scratch;
        window.open(&shop, &sequence, 0);
        window.load(&shop, &sequence, shop.len(), network);
        for _ in 0..60 {
            let mut all = All(Vec::new());
            critical_path(network, &mut path, random);
            jumps(network, &path, &mut all);
            reassignments(network, &path, 16, &mut all);
            let Some(&chosen) = all.0.get(random.below(all.0.len())) else { break };
            chosen.apply(network, &path);
            moves_made += 1;
            let (incremental, lanes) = (times(network), network.lanes.clone());
            network.rebuild();
            assert_eq!(incremental, times(network), "seed {seed}");
            assert!(!network.is_flexible() || lanes == network.lanes);
            window.store(network, &mut sequence);
            sequence.validate(&shop).unwrap();
            let makespan = critical_path(network, &mut path, random);
            let latest_release = *shop.releases.iter().max().unwrap();
            assert!(
                shop.grain > 1
                    || sequence.simulate(&shop, |_, _, _| ()) == latest_release.max(makespan.into())
            );
            assert_eq!(network.head::<FORWARD>(*path.last().unwrap()), makespan);
        }
    }
    assert!(moves_made > 3000);
}

#[test]
fn a_search_in_any_window_never_lengthens_the_schedule() {
    let (mut scratch, mut gains) = (Scratch::default(), 0);
    for seed in 0..100 {
        let (shop, random) = (GraphShop::new(&plain_model(seed, 30)), &mut Random::new(seed));
        let mut sequence = create(&shop, 1, random);
        let Scratch { network, window, tabu } = &mut scratch;
        let mut before = sequence.simulate(&shop, |_, _, _| ());
        window.open(&shop, &sequence, random.below(shop.len() / 2));
        while shop.grain == 1 && window.places().end < shop.len() {
            window.load(&shop, &sequence, 20, network);
            tabu.search(
                network,
                Course { steps: 30, good_enough: 0, thrift: 16 },
                random,
                &mut Budget::new(30),
            );
            window.store(network, &mut sequence);
            window.leave_behind(&shop, &sequence, window.places().len().div_ceil(2));
            sequence.validate(&shop).unwrap();
            let after = sequence.simulate(&shop, |_, _, _| ());
            assert!(after <= before, "seed {seed}");
            gains += usize::from(after < before);
            before = after;
        }
    }
    assert!(gains > 20);
}
