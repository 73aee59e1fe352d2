//! Currents as a coordinator drives them.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::*;

const NAMED: [&str; 9] =
    ["star", "ring", "two-way-ring", "torus", "hypercube", "complete", "random", "small-world", "isolated"];

fn settings(islands: u32, text: &str) -> Settings {
    let given = Settings::from_toml(text).unwrap();
    Settings { seed: Some(1), ..Settings::default() }.overlaid(given).resolved(islands).unwrap()
}

fn pulse(generations: u64, objective: f64) -> Pulse {
    Pulse {
        generations,
        evaluations: generations * 100,
        stalled_generations: 0,
        best: Some(Score::new(objective)),
    }
}

/// Brings every island to a generation, with the lowest number the best.
fn advance(currents: &mut Currents, generation: u64) -> Vec<Emigration> {
    for island in 0..currents.settings.islands() {
        currents.observe(island, pulse(generation, f64::from(island)));
    }
    currents.tick(0.0)
}

fn pairs(flows: &[Emigration]) -> Vec<(u32, u32)> {
    flows.iter().flat_map(|flow| flow.to.iter().map(|&(to, _)| (flow.from, to))).collect()
}

/// Each island's receivers.
fn graph(topology: Topology, count: usize, seed: u64) -> Vec<BTreeSet<usize>> {
    let mut receivers = vec![BTreeSet::new(); count];
    for (from, to) in shapes::links(topology, count, &Default::default(), &mut Random::new(seed)) {
        assert_ne!(from, to);
        receivers[from].insert(to);
    }
    receivers
}

/// The most hops from `start` to another island, if all can be reached.
fn farthest(graph: &[BTreeSet<usize>], start: usize) -> Option<usize> {
    let (mut seen, mut rim, mut hops) = (BTreeSet::from([start]), vec![start], 0);
    while seen.len() < graph.len() && !rim.is_empty() {
        rim = rim.iter().flat_map(|&from| &graph[from]).copied().filter(|&to| seen.insert(to)).collect();
        hops += 1;
    }
    (seen.len() == graph.len()).then_some(hops)
}

fn is_two_way(graph: &[BTreeSet<usize>]) -> bool {
    graph.iter().enumerate().all(|(from, receivers)| receivers.iter().all(|&to| graph[to].contains(&from)))
}

fn has_degree(graph: &[BTreeSet<usize>], degree: usize) -> bool {
    let mut inward = vec![0; graph.len()];
    graph.iter().flatten().for_each(|&to| inward[to] += 1);
    graph.iter().all(|receivers| receivers.len() == degree) && inward.iter().all(|&count| count == degree)
}

#[test]
fn regular_topologies_have_their_structure_from_1_to_200_islands() {
    for count in 1..=200 {
        let ring = graph(Topology::Ring, count, 0);
        assert!(has_degree(&ring, 1.min(count - 1)) && farthest(&ring, 0) == Some(count - 1), "{count}");

        let two_way = graph(Topology::TwoWayRing, count, 0);
        assert!(has_degree(&two_way, 2.min(count - 1)) && is_two_way(&two_way), "{count}");
        assert_eq!(farthest(&two_way, 0), Some(count / 2));

        let torus = graph(Topology::Torus, count, 0);
        assert!(is_two_way(&torus) && has_degree(&torus, torus[0].len()), "{count}");
        assert!(torus[0].len() == 4 || count < 13, "{count}");
        assert!(farthest(&torus, 0).unwrap() <= 2 * count.isqrt(), "{count}");

        let (cube, bits) = (graph(Topology::Hypercube, count, 0), count.next_power_of_two().ilog2() as usize);
        let one_bit_away = |from: usize| (0..count).filter(|to| (from ^ to).is_power_of_two()).collect();
        assert!((0..count).all(|from| cube[from] == one_bit_away(from)), "{count}");
        assert!(farthest(&cube, count - 1).unwrap() <= bits);

        assert!(has_degree(&graph(Topology::Complete, count, 0), count - 1));
        assert!(has_degree(&graph(Topology::Isolated, count, 0), 0));
    }
}

#[test]
fn a_star_sends_the_best_to_all_but_a_tenth_from_1_to_200_islands() {
    for count in 1..=200 {
        let flows = advance(&mut Currents::new(&settings(count, "topology='star'\ngenerations=20")), 1);
        assert_eq!(pairs(&flows), (1..count - count / 10).map(|to| (0, to)).collect::<Vec<_>>());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: prop::test_runner::RngSeed::Fixed(5), ..Default::default() })]

    #[test]
    fn drawn_topologies_keep_their_degree_and_hold_together(count in 1usize..=200, seed: u64) {
        let random = graph(Topology::Random, count, seed);
        prop_assert!(has_degree(&random, 3.min(count - 1)));
        prop_assert!(farthest(&random, 0).is_some() && farthest(&random, count - 1).is_some());

        let small = graph(Topology::SmallWorld, count, seed);
        prop_assert!(is_two_way(&small));
        prop_assert_eq!(small.iter().flatten().count(), count * 4.min(count - 1));
        // Without rewiring, the far side of the ring is a quarter of the count away.
        prop_assert!(farthest(&small, 0).unwrap() < count / 4 || count < 100);
        prop_assert!(count < 20 || random != graph(Topology::Random, count, !seed));
    }

    #[test]
    fn migrants_follow_only_open_currents_between_the_living(
        topology in prop::sample::select(&NAMED[..]),
        shores in prop::collection::vec([prop::bool::weighted(0.8); 3], 1..=40),
    ) {
        let mut text = format!("topology='{topology}'\ngenerations=20\n");
        for (island, [inflow, outflow, _]) in shores.iter().enumerate() {
            text += &format!("[[group]]\nislands={island}\ninflow={inflow}\noutflow={outflow}\n");
        }
        let settings = settings(shores.len() as u32, &text);
        let mut currents = Currents::new(&settings);
        let alive: Vec<bool> = shores.iter().map(|shore| shore[2]).collect();
        (0..).zip(&alive).for_each(|(island, &is_alive)| currents.set_alive(island, is_alive));

        let sends = |island: &u32| alive[*island as usize] && shores[*island as usize][1];
        let leader = (0..settings.islands()).find(sends);
        let mut open = Vec::new();
        for inlet in Chart::among(&settings, None, &alive).inlets {
            prop_assert!(alive[inlet.to as usize]);
            let senders = inlet.origins.iter().filter_map(|origin| match *origin {
                Origin::Hub => leader,
                Origin::Island(from) => Some(from).filter(sends),
            });
            let takes = shores[inlet.to as usize][0];
            open.extend(senders.filter(|&from| takes && from != inlet.to).map(|from| (from, inlet.to)));
        }
        open.sort();
        prop_assert_eq!(pairs(&advance(&mut currents, 1)), open);
    }
}

#[test]
fn a_ring_closes_round_the_dead_and_opens_to_them_again() {
    let listed = "[[current]]\nfrom=0\nto=1\n[[current]]\nfrom=1\nto=2\n[[current]]\nfrom=2\nto=3\n[[current]]\nfrom=3\nto=0";
    for shape in ["topology='ring'", listed] {
        let mut currents = Currents::new(&settings(4, &format!("generations=20\n{shape}")));
        currents.set_alive(1, false);
        currents.set_alive(2, false);
        assert_eq!(pairs(&advance(&mut currents, 1)), [(0, 3), (3, 0)]);
        currents.set_alive(2, true);
        assert_eq!(pairs(&advance(&mut currents, 2)), [(0, 2), (2, 3), (3, 0)]);
    }
}

#[test]
fn a_timed_current_flows_once_a_second_however_often_it_is_asked() {
    for islands in [2, 1000] {
        let mut currents = Currents::new(&settings(islands, "topology='ring'\ntime_limit='1m'"));
        let counts: Vec<usize> = (0..=80).map(|step| currents.tick(f64::from(step) / 16.0).len()).collect();
        assert_eq!(counts[33..].iter().sum::<usize>(), 3 * islands as usize);
        assert!(counts.iter().all(|&count| count <= 64), "a crowd takes turns");
    }
}

#[test]
fn a_counted_run_migrates_by_work_and_not_by_the_clock() {
    let mut currents = Currents::new(&settings(2, "topology='ring'\nevaluations=40000"));
    assert!(currents.tick(500.0).is_empty());
    let times = (1..=200).filter(|&generation| !advance(&mut currents, generation).is_empty()).count();
    assert_eq!(times, 19);
}

#[test]
fn a_listed_current_has_its_own_rule() {
    let text = "topology='ring'\ngenerations=1000\nmigration.interval='1 generation'\n\
        [[current]]\nfrom=0\nto=1\ninterval='10 generations'\nmigrants=3\n[[current]]\nfrom=0\nto=2\nprobability=0.25";
    let mut currents = Currents::new(&settings(3, text));
    let flows: Vec<Emigration> =
        (1..=800).flat_map(|generation| advance(&mut currents, generation)).collect();
    let count = |from, to| flows.iter().filter(|flow| flow.from == from && flow.to.contains(&to)).count();
    assert_eq!([count(0, (1, 3)), count(0, (1, 1)), count(1, (2, 1))], [80, 0, 800]);
    assert!((160..240).contains(&count(0, (2, 1))));
}

#[test]
fn a_stalled_island_is_fed_once_for_each_stall() {
    let text = "topology='ring'\ngenerations=99\nmigration.interval='4 stalled generations'";
    let mut currents = Currents::new(&settings(2, text));
    let fed = (1..20).filter(|&generation| {
        currents.observe(0, pulse(generation, 1.0));
        currents.observe(
            1,
            Pulse { stalled_generations: generation.saturating_sub(5), ..pulse(generation, 1.0) },
        );
        pairs(&currents.tick(0.0)) == [(0, 1)]
    });
    assert_eq!(fed.collect::<Vec<_>>(), [9, 13, 17]);
}

#[test]
fn tides_change_the_currents_as_the_run_goes_on() {
    let text = "topology='isolated'\ngenerations=10\n[[tide]]\nat=0.5\ntopology='ring'\n[[tide]]\nat=0.8\ntopology='complete'";
    let settings = settings(3, text);
    let mut currents = Currents::new(&settings);
    let counts: Vec<usize> =
        (1..=9).map(|generation| pairs(&advance(&mut currents, generation)).len()).collect();
    assert_eq!(counts, [0, 0, 0, 0, 3, 3, 3, 6, 6]);
    assert!(Currents::are_expected(&settings));
    assert!(!Currents::are_expected(&Settings { tides: Vec::new(), ..settings }));
}

#[test]
fn adaptive_currents_favour_senders_whose_migrants_helped() {
    let settings = settings(
        3,
        "topology='complete'\ngenerations=200\nmigration={adaptive=true,interval='1 generation'}",
    );
    let (mut currents, mut received) = (Currents::new(&settings), [0; 3]);
    for generation in 1..200 {
        for flow in advance(&mut currents, generation) {
            assert!(flow.migrants() <= Currents::most_migrants(&settings));
            let Some(&(0, count)) = flow.to.first() else { continue };
            received[flow.from as usize] += count;
            currents.admitted(flow.from, 0, Admission::Accepted);
            if flow.from == 1 {
                currents.credit(1, 0);
            }
        }
    }
    assert!(received[1] > 700 && (10..80).contains(&received[2]), "{received:?}");
}

#[test]
fn stored_currents_go_on_exactly_as_they_would_have() {
    let text = "topology='random'\ngenerations=20\nmigration={adaptive=true,probability=0.5}\n[[tide]]\nat=0.2\nmigrants=2";
    let mut currents = Currents::new(&settings(9, text));
    currents.set_alive(4, false);
    for generation in 1..20 {
        let mut restored: Currents =
            serde_json::from_str(&serde_json::to_string(&currents).unwrap()).unwrap();
        let flows = advance(&mut currents, generation);
        assert_eq!(advance(&mut restored, generation), flows);
        pairs(&flows).into_iter().for_each(|(from, to)| currents.admitted(from, to, Admission::Outclassed));
    }
}

#[test]
fn every_kind_of_deterministic_run_migrates_within_a_dozen_generations() {
    let rules = [
        "generations=12",
        "evaluations=2400",
        "stall_generations=12",
        "target=1",
        "generations=12\nmigration.interval='3 generations'",
    ];
    for rule in rules {
        let settings = settings(2, &format!("deterministic=true\n{rule}"));
        let (mut currents, mut generation, mut migrations) = (Currents::new(&settings), 0, 0);
        for epoch in 1..=12 {
            while generation < 12
                && !EpochEnd::of(&settings, 0, epoch).is_reached(generation, generation * 100)
            {
                generation += 1;
            }
            migrations += advance(&mut currents, generation).len();
        }
        assert!(migrations >= 2, "{rule}");
    }
}
