use gyre_shared::Random;

use super::*;
use crate::search::lots::LotSearch;
use crate::search::lots::list::LotList;
use crate::search::lots::supply::Supply;
use crate::search::lots::tests::{any_window, mixed_shops};

#[test]
fn an_incremental_decode_equals_a_full_one_and_gives_up_only_on_losing_moves() {
    let mut compared = 0;
    for (seed, shop) in mixed_shops(200) {
        let (search, random) = (LotSearch::new(shop.model.clone()), &mut Random::new(seed));
        let (plant, (mut decoder, mut full)) = (&search.plant, <(Decoder, Decoder)>::default());
        search.create(1, &mut decoder, random).decode(plant, &mut decoder);
        let Some(window) = any_window(&decoder, random) else { continue };
        let (rest, energy) = (decoder.genes().split_off(window.end), Energy::new(plant, plant.model.weights));
        let (mut supply, mut outlook, mut resize) = <(Supply, Outlook, Resize)>::default();
        supply.trace(plant, &decoder);
        outlook.survey(plant, &decoder, &supply, window.clone());
        let mut annealing = resize.open(plant, (&mut decoder, &mut outlook), window);
        for step in 0..100 {
            let Some(from) = annealing.propose(0.0, random, |proposal| proposal.any()) else { continue };
            if !annealing.try_edit(from, (&energy, f64::INFINITY)) {
                continue;
            }
            let genes = annealing.decoder.genes();
            LotList::of(genes.iter().copied(), annealing.decoder).decode(plant, &mut full);
            assert_eq!(annealing.decoder.schedule(plant), full.schedule(plant), "seed {seed}");
            assert_eq!(annealing.decoder.measures, full.measures, "seed {seed}");
            let whole = LotList::of(genes.into_iter().chain(rest.iter().copied()), annealing.decoder);
            assert!(whole.validate(plant).is_ok(), "seed {seed}");
            if rest.is_empty() {
                assert!(annealing.try_edit(from, (&energy, energy.penalised(&full.measures))), "seed {seed}");
            }
            compared += 1;
            if step % 2 == 0 {
                annealing.memory.current.accept(annealing.decoder, from);
                annealing.memory.current.sort_by_time(plant, annealing.decoder);
                let Measures { makespan, setup, .. } = annealing.memory.current.measures;
                assert_eq!((makespan, setup), (full.measures.makespan, full.measures.setup), "seed {seed}");
            }
        }
    }
    assert!(compared > 2000);
}
