use gyre_shared::{Budget, Random, Source};

use super::gaps::Gaps;
use super::moves::{Judge, Move, critical_path, jumps, reassignments};
use super::network::{FORWARD, Network, Node};
use super::tabu::Setback;
use super::*;
use crate::model::MachineOption;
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
            reassignments(network, &path, 16, None, &mut all);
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

/// By how much each window of many sweeps lengthens its schedule.
fn changes_by_window(setback: Option<Setback>) -> Vec<Ticks> {
    let (mut scratch, mut changes) = (Scratch::default(), Vec::new());
    for seed in 0..100 {
        let (shop, random) = (GraphShop::new(&plain_model(seed, 30)), &mut Random::new(seed));
        let mut sequence = create(&shop, 1, random);
        let Scratch { network, window, tabu } = &mut scratch;
        window.open(&shop, &sequence, random.below(shop.len() / 2));
        while shop.grain == 1 && window.slide(&shop, &sequence) {
            let before = sequence.simulate(&shop, |_, _, _| ());
            window.load(&shop, &sequence, 20, network);
            tabu.search(network, Course { setback, ..Course::plain(0, 16) }, random, &mut Budget::new(30));
            window.store(network, &mut sequence);
            sequence.validate(&shop).unwrap();
            changes.push(sequence.simulate(&shop, |_, _, _| ()) - before);
        }
    }
    changes
}

#[test]
fn a_search_in_any_window_never_lengthens_the_schedule() {
    let changes = changes_by_window(None);
    assert!(changes.iter().all(|&change| change <= 0));
    assert!(changes.iter().filter(|&&change| change < 0).count() > 20);
}

#[test]
fn a_setback_lengthens_the_schedule_by_no_more_than_it_allows() {
    let worst = changes_by_window(Some(Setback { step: 15, most: 25 })).into_iter().max().unwrap();
    assert!((1..=25).contains(&worst), "{worst}");
}

#[test]
fn annealing_a_large_shop_keeps_it_valid_and_ends_below_its_first_plan() {
    let text = crate::generate::job_shop_text(30, 30, 1);
    let shop = GraphShop::new(&crate::Shop::from_source(&Source::from_bytes("shop", text)).unwrap().model);
    let random = &mut Random::new(1);
    let (mut sequence, mut scratch) = (create(&shop, 0, random), Scratch::default());
    let first = sequence.simulate(&shop, |_, _, _| ());
    assert!(shop.len() > LARGE);
    for tenth in 1..=10 {
        let mut budget = Budget::within_run(2000, f64::from(tenth) / 10.0, Default::default());
        improve(&shop, &mut sequence, 0, &mut scratch, random, &mut budget);
        sequence.validate(&shop).unwrap();
    }
    assert!((sequence.simulate(&shop, |_, _, _| ()) as f64) < 0.95 * first as f64);
}

#[test]
fn the_quick_look_at_a_lane_never_overstates_its_best_place() {
    let (mut scratch, mut gaps, mut compared) = (Scratch::default(), Gaps::default(), 0);
    for seed in 0..60 {
        let (mut model, random) = (plain_model(seed, 12), &mut Random::new(seed));
        let machines = model.resources.len() as u32;
        for operation in model.products.iter_mut().flat_map(|product| &mut product.route) {
            let first = operation.machines[0];
            operation.machines = (0..machines).map(|machine| MachineOption { machine, ..first }).collect();
        }
        let shop = GraphShop::new(&model);
        let sequence = create(&shop, 1, random);
        let Scratch { network, window, .. } = &mut scratch;
        window.open(&shop, &sequence, 0);
        window.load(&shop, &sequence, shop.len(), network);
        let Some(gaps) = gaps.renewed(network) else { continue };
        for (lane, nodes) in network.lanes.iter().enumerate() {
            let [ready, rest] = times(network)[random.below(shop.len())];
            let path = |pair: &[Node]| {
                network.head::<FORWARD>(pair[0]).max(ready) + network.tail::<FORWARD>(pair[1]).max(rest)
            };
            let best = nodes.windows(2).map(path).min().unwrap();
            let least = gaps.least_path(network, lane, ready, rest);
            assert!((best - best / 500_000..=best).contains(&least), "seed {seed}: {least} for {best}");
            compared += 1;
        }
    }
    assert!(compared > 100);
}
