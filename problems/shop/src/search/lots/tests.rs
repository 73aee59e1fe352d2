use gyre_shared::Random;

use super::current::{Current, Energy};
use super::edit::Edit;
use super::moves::Proposal;
use super::*;
use crate::Shop;
use crate::search::tests::{featured_shop, streaming_model};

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
