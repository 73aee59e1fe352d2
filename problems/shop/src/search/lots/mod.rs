//! The search for every shop that is not plain: annealing on a list of lots, decoded incrementally.

mod adopt;
mod anneal;
pub(crate) mod calendar;
mod choice;
mod construct;
mod critical;
mod current;
mod decoder;
mod edit;
mod flow;
mod list;
mod moves;
mod plant;
mod relaxed;
mod rule;
mod sizes;
mod slot;
#[cfg(test)]
mod tests;
mod tuning;

use gyre_shared::{Allowance, Budget, Criterion, Parameters, Random, Score, Survival};

use self::adopt::Manner;
pub use self::anneal::Annealer;
use self::anneal::Cooling;
pub use self::calendar::Calendar;
use self::construct::construct;
pub use self::decoder::Decoder;
use self::decoder::Measures;
pub use self::list::{LotList, decode_in_any_order};
pub use self::plant::Plant;
use self::rule::{Rule, SPLITTINGS};
pub use self::sizes::equal_sizes;
pub use self::slot::Gene;
use self::tuning::Tuning;
use crate::model::{Lot, Weights};

/// The first temperature of a search, for each move that it has for each lot.
const HEAT: f64 = 5e-5;
/// Factors on the temperature after no, one, two and three searches in a row that gained nothing.
const REHEATING: [f64; 4] = [1.0, 0.2, 3.0, 9.0];
/// Rules times tasks for a first plan: some 0.2 s.
const FIRST_PLAN_EFFORT: usize = 24_000;
/// Moves times lots for making room for a pin: some 0.2 s.
const REPAIR_EFFORT: usize = 3_000_000;

/// The score of the plan in a decoder.
pub fn score_of(plant: &Plant, decoder: &Decoder) -> Score {
    let (model, measures) = (&plant.model, &decoder.measures);
    let in_units = |ticks: f64| ticks / model.ticks_per_unit as f64;
    let criteria = if model.seeks_front { axes(measures).map(in_units).to_vec() } else { Vec::new() };
    Score::new(in_units(measures.weighted(model.weights)))
        .with_violation(measures.violation)
        .with_tie_break(decoder.lots.len() as f64)
        .with_criteria(criteria)
}

fn axes(measures: &Measures) -> [f64; 3] {
    [measures.makespan as f64, measures.tardiness, measures.setup as f64]
}

/// The axes of the front, reaching to twice the measures of a first plan with every lot split.
pub fn criteria(plant: &Plant) -> Vec<Criterion> {
    let mut decoder = Decoder::default();
    construct(plant, Rule::NEUTRAL, 0.0, &mut decoder, &mut Random::new(0));
    let criterion = |(name, ticks): (&str, f64)| {
        let reference = 2.0 * ticks.max(decoder.measures.makespan as f64 / 4.0) + 1.0;
        Criterion::new(name, 0.0, reference / plant.model.ticks_per_unit as f64)
    };
    ["makespan", "tardiness", "setup"].into_iter().zip(axes(&decoder.measures)).map(criterion).collect()
}

/// Parameters from an estimate of the moves that fit the allowance, never from the clock.
pub fn parameters(plant: &Plant, allowance: &Allowance) -> Parameters {
    let lots: usize =
        plant.tasks.iter().map(|task| plant.most_lots(task).div_ceil(2) + task.pins.len()).sum();
    let lots = lots.max(1) as f64;
    let moves_a_second = 1e9 / (1000.0 + 80.0 * lots);
    let moves = allowance.expected_evaluations(moves_a_second);
    let mut parameters = Parameters::default();
    // One long descent does best until there is time to spare.
    let size = (moves / (25_000.0 * lots)).clamp(1.0, 8.0) as usize;
    (parameters.population, parameters.children) = (size, size);
    (parameters.crossover_rate, parameters.mutation_rate, parameters.diversity) = (0.3, 0.0, 0.3);
    parameters.effort = (moves / 25.0).min(moves_a_second / 2.0).min(1000.0 * lots).max(50.0) as u64;
    if plant.model.seeks_front {
        (parameters.population, parameters.children, parameters.survival) = (24, 12, Survival::Pareto);
        parameters.effort = parameters.effort.div_ceil(4);
    }
    parameters
}

/// The best of a few first plans.
pub fn create(plant: &Plant, founder: usize, decoder: &mut Decoder, random: &mut Random) -> LotList {
    let noise = if founder == 0 { 0.0 } else { 0.3 * random.unit() };
    let urgencies = [(0.3, 0.5), (3.0, 0.01), (1.0, 0.2), (1.0, 1.0), (0.05, 1.0)];
    let by_date = urgencies.into_iter().flat_map(|(favour, foresight)| {
        SPLITTINGS.map(|splitting| Rule::by_date(splitting, favour, foresight))
    });
    let rules = SPLITTINGS.map(Rule::for_crowds).into_iter().chain(by_date);
    let tries = (FIRST_PLAN_EFFORT / plant.tasks.len().max(1)).max(1);
    let as_jobs = relaxed::plan_as_jobs(plant, decoder, random);
    let as_jobs = as_jobs.then(|| (score_of(plant, decoder), LotList::decoded(decoder)));
    let plans = rules.take(tries).map(|rule| {
        construct(plant, rule, noise, decoder, random);
        (score_of(plant, decoder), LotList::dispatched(decoder, rule))
    });
    plans.chain(as_jobs).min_by(|a, b| a.0.cmp(&b.0)).map(|(_, list)| list).unwrap_or_default()
}

/// The best way of following an earlier schedule. If a new pin is in its way, a short search makes
/// room, and failing that a valid first plan takes its place.
pub fn adopt(plant: &Plant, earlier: &[Lot], annealer: &mut Annealer, random: &mut Random) -> LotList {
    let scored = |list: LotList, decoder: &mut Decoder| {
        list.decode(plant, decoder);
        (score_of(plant, decoder), list)
    };
    let manners = [(true, false), (true, true), (false, false), (false, true)];
    let plans = manners.map(|(is_as_listed, is_eager)| {
        adopt::follow(plant, earlier, Manner { is_as_listed, is_eager }, &mut annealer.decoder, random);
        (score_of(plant, &annealer.decoder), LotList::decoded(&annealer.decoder))
    });
    let (score, followed) = plans.into_iter().min_by(|a, b| a.0.cmp(&b.0)).unwrap_or_default();
    if score.is_valid() {
        return followed;
    }
    let mut budget = Budget::new((REPAIR_EFFORT / followed.len()).min(50 * followed.len()) as u64);
    let cooling = Cooling { weights: plant.model.weights, heat: (0.0, 0.0), bound: f64::INFINITY };
    let repaired =
        scored(annealer.run(plant, &followed, cooling, random, &mut budget), &mut annealer.decoder);
    if repaired.0.is_valid() {
        return repaired.1;
    }
    let fresh = scored(create(plant, 0, &mut annealer.decoder, random), &mut annealer.decoder);
    if fresh.0.is_valid() { fresh.1 } else { repaired.1 }
}

/// Some orders come from `b` with their lots, machines and places in the list, and the others from `a`.
pub fn crossover(
    plant: &Plant,
    a: &LotList,
    b: &LotList,
    decoder: &mut Decoder,
    random: &mut Random,
) -> LotList {
    let share = 0.5 * random.unit();
    let is_from_b: Vec<bool> = plant.model.orders.iter().map(|_| random.chance(share)).collect();
    decoder.begin(plant);
    let mut placed = Vec::with_capacity(a.len() + b.len());
    for (parent, other, side) in [(a, b, false), (b, a, true)] {
        let genes = parent.genes(plant, decoder).into_iter().enumerate();
        let own = genes.filter(|(_, gene)| is_from_b[plant.tasks[gene.task as usize].order as usize] == side);
        placed.extend(own.map(|(place, gene)| (place * other.len(), gene)));
    }
    placed.sort_by_key(|&(place, _)| place);
    decode_in_any_order(plant, placed.into_iter().map(|(_, gene)| gene), decoder);
    LotList::decoded(decoder)
}

/// Tunes a large plant's rule, or anneals, cooler as the run goes on. For a front, each call follows
/// weights of its own.
pub fn improve(
    plant: &Plant,
    list: &LotList,
    bound: f64,
    annealer: &mut Annealer,
    random: &mut Random,
    budget: &mut Budget,
) -> LotList {
    if let Some(tuning) = Tuning::due(list, budget) {
        return tuning.run(plant, list, &mut annealer.decoder, random, budget);
    }
    // The more moves there are for each lot, the more heat can be worked off again.
    let moves_a_lot = (budget.remaining() as f64 / list.len().max(1) as f64).min(1500.0);
    let season = 1.3 - budget.progress();
    let hot = HEAT * moves_a_lot * season * REHEATING[usize::from(list.failures) % REHEATING.len()];
    let mut cooling = Cooling { weights: plant.model.weights, heat: (hot, hot / 30.0), bound };
    if plant.model.seeks_front && random.chance(0.8) {
        let mut weight = || random.exponential().powi(2);
        cooling.weights = Weights { makespan: weight(), tardiness: weight(), setup: weight() };
        cooling.bound = 0.0;
    }
    annealer.run(plant, list, cooling, random, budget)
}
