use super::*;
use crate::search::lots::energy::Energy;
use crate::search::lots::tests::{any_window, network_of, whole_lots_model};
use crate::search::lots::{Decoder, LotSearch};

#[test]
fn what_passes_claim_to_gain_in_a_last_window_is_what_the_plan_gains() {
    let (mut network, mut changed) = (Network::default(), 0);
    for seed in 0..200 {
        let mut model = whole_lots_model(seed, false);
        model
            .products
            .iter_mut()
            .flat_map(|product| &mut product.route)
            .for_each(|step| step.tool_groups.clear());
        // These weights have no rounding error as thousandths of the greatest.
        (model.weights.tardiness, model.weights.makespan) = (1.0, 5.0);
        let (search, random) = (LotSearch::new(model.into()), &mut Random::new(seed));
        let (plant, decoder) = (&search.plant, &mut Decoder::default());
        search.create(1, decoder, random).decode(plant, decoder);
        let (window, old, weights) =
            (any_window(decoder, random).unwrap(), decoder.genes(), plant.model.weights);
        let before = decoder.measures.weighted(weights);
        network_of(plant, decoder, window.clone(), &mut network);
        let (mut graph, mut memory) = (Graph::default(), pass::Memory::default());
        graph.load(&network, &Energy::new(plant, weights));
        let gain: i64 = (0..5).map(|_| Pass::<16>::run(&network, &mut graph, &mut memory, 2e4, random)).sum();
        network.order.clone_from(&graph.order);
        network.rebuild();
        let genes = network.genes(decoder);
        decoder.replace_from(plant, window.start, genes.into_iter().chain(old[window.end..].iter().copied()));
        // The setups at a window's exits are taken as fixed.
        if window.end == old.len() {
            let error = before - decoder.measures.weighted(weights) - gain as f64 * graph.cost_unit;
            assert!(error.abs() < 1e-6, "seed {seed}: {error}");
            changed += usize::from(gain != 0);
        }
    }
    assert!(changed > 30);
}
