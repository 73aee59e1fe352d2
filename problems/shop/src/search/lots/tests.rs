use gyre_shared::{Random, Source};

use super::construct::complete;
use super::current::{Current, Energy};
use super::edit::Edit;
use super::moves::Proposal;
use super::rule::{Splitting, Urgency};
use super::*;
use crate::problem::Genome;
use crate::search::Encoding;
use crate::search::tests::{assert_honest, featured_shop, streaming_model};
use crate::{Shop, generate};

#[test]
fn an_incremental_decode_equals_a_full_one_and_gives_up_only_on_losing_moves() {
    let mut compared = 0;
    for seed in 0..200 {
        let shop = if seed % 3 == 0 { Shop::from_model(streaming_model(seed)) } else { featured_shop(seed) };
        let (plant, random) = (&Plant::new(shop.model.clone()), &mut Random::new(seed));
        let (mut decoder, mut full, mut current, mut edit) = <(Decoder, Decoder, Current, Edit)>::default();
        create(plant, 1, &mut decoder, random).decode(plant, &mut decoder);
        current.accept(&mut decoder, 0);
        let energy = Energy::plain(plant.model.weights);
        for step in 0..current.lots.len().min(1) * 100 {
            let (list, place) = (&current.lots, random.below(current.lots.len()));
            let index = edit.begin(plant, list, &current.latest, place);
            let repair =
                Proposal { plant, list, edit: &mut edit, decoder: &mut decoder, random, place, index }.any();
            let Some(from) = repair.and_then(|repair| edit.finish(plant, list, repair)) else { continue };
            if !current.try_edit(plant, &edit, from, (&energy, f64::INFINITY), &mut decoder) {
                continue;
            }
            LotList::decoded(&decoder).decode(plant, &mut full);
            assert_eq!(
                (decoder.schedule(plant), decoder.measures),
                (full.schedule(plant), full.measures),
                "{seed}"
            );
            let reached = energy.of_measures(&full.measures);
            assert!(current.try_edit(plant, &edit, from, (&energy, reached), &mut decoder), "seed {seed}");
            compared += 1;
            if step % 2 == 0 {
                current.accept(&mut decoder, from);
                current.sort_by_time(plant, &mut decoder);
                assert_eq!(
                    (current.measures.makespan, current.measures.setup),
                    (full.measures.makespan, full.measures.setup)
                );
            }
        }
    }
    assert!(compared > 3000);
}

/// The score of a list, which must be whole and, if it claims to be valid, pass the checker.
#[track_caller]
fn assert_sound(seed: u64, shop: &Shop, plant: &Plant, list: LotList) -> Score {
    assert_honest(seed, shop, &Genome::from(Encoding::List(list.clone())));
    let mut decoder = Decoder::default();
    list.decode(plant, &mut decoder);
    score_of(plant, &decoder)
}

#[test]
fn any_rule_completes_any_beginning_of_a_plan() {
    for seed in 0..300 {
        let shop = if seed % 3 == 0 { Shop::from_model(streaming_model(seed)) } else { featured_shop(seed) };
        let (plant, random) = (&Plant::new(shop.model.clone()), &mut Random::new(seed));
        let (mut decoder, mut rule) = (Decoder::default(), Rule::for_crowds(*random.pick(&SPLITTINGS)));
        create(plant, 1, &mut decoder, random).decode(plant, &mut decoder);
        for round in 0..6 {
            let genes: Vec<Gene> = decoder.lots.iter().map(|lot| lot.gene).collect();
            let (kept, rest) = genes.split_at(random.between(0, genes.len()));
            rule = rule.varied(random);
            if round == 5 {
                let mut wild = || *random.pick(&[f64::NAN, f64::INFINITY, -1e300, 1e300, -1.0]);
                rule = Rule { worth: wild(), patience: wild(), batching: wild(), thrift: wild(), ..rule };
            }
            complete(plant, Urgency::new(plant, rule, 0.0, random), (kept, rest), &mut decoder);
            assert!(decoder.lots.iter().map(|lot| &lot.gene).take(kept.len()).eq(kept), "seed {seed}");
            assert_eq!(
                assert_sound(seed, &shop, plant, LotList::decoded(&decoder)),
                score_of(plant, &decoder)
            );
        }
    }
}

#[test]
fn tuning_improves_a_crowded_plant_and_then_gives_way_to_annealing() {
    let mut document = generate::plant(60, 1);
    document.orders.iter_mut().for_each(|order| order.quantity *= 5);
    let shop = Shop::from_document(document).unwrap();
    let (plant, random) = (&Plant::new(shop.model.clone()), &mut Random::new(1));
    let mut annealer = Annealer::default();
    let mut list = create(plant, 0, &mut annealer.decoder, random);
    let mut scores = vec![assert_sound(1, &shop, plant, list.clone())];
    for percent in (0..100).step_by(10) {
        let mut budget = Budget::within_run(60, f64::from(percent) / 100.0, Default::default());
        let was_tuned = list.tuning.is_some();
        list = improve(plant, &list, 0.0, &mut annealer, random, &mut budget);
        assert!(was_tuned || list.tuning.is_none());
        scores.extend(list.tuning.map(|_| assert_sound(1, &shop, plant, list.clone())));
    }
    assert!(list.tuning.is_none() && scores.len() > 2);
    assert!(scores.is_sorted_by(|a, b| a >= b) && scores[scores.len() - 1] < scores[0], "{scores:?}");
}

/// The orders of a one-machine shop as the rule for crowds runs them. Each is its fields beside its name.
fn dispatched_orders(orders: &[&str]) -> Vec<u32> {
    let order = |(name, fields)| format!(r#"{{"name": "{name}", "product": "P", "quantity": 10, {fields}}}"#);
    let text = format!(
        r#"{{"problem": "shop", "objective": {{"tardiness": 1}}, "resources": [{{"name": "M"}}],
        "products": [{{"name": "P", "operations": [{{"machines": [{{"name": "M", "unit_time": 100}}]}}]}}],
        "orders": [{}]}}"#,
        ('a'..).zip(orders).map(order).collect::<Vec<_>>().join(",")
    );
    let plant = &Plant::new(Shop::from_source(&Source::from_bytes("shop", text)).unwrap().model.clone());
    let mut decoder = Decoder::default();
    construct(plant, Rule::for_crowds(Splitting::None), 0.0, &mut decoder, &mut Random::new(1));
    decoder.schedule(plant).iter().map(|lot| lot.order).collect()
}

#[test]
fn of_two_late_orders_the_weightier_goes_first() {
    assert_eq!(dispatched_orders(&[r#""due": 0"#, r#""due": 100, "weight": 4"#]), [1, 0]);
}

#[test]
fn an_order_is_as_urgent_as_those_that_wait_for_it() {
    let orders = [r#""due": 20000"#, r#""release": 0"#, r#""due": 2000, "after": ["b"]"#];
    assert_eq!(dispatched_orders(&orders), [1, 2, 0]);
}
