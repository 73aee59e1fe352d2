//! The search for plain makespan shops: path relinking over tabu search on the disjunctive graph.

mod dispatch;
mod moves;
mod network;
mod relink;
mod sequence;
mod shop;
mod tabu;
#[cfg(test)]
mod tests;
mod window;

use gyre_shared::{Allowance, Budget, Parameters, Random, Selection};
pub use sequence::Sequence;
pub use shop::{GraphShop, is_plain};

use self::dispatch::{Priority, Rule, dispatch};
use self::network::Network;
pub use self::relink::{relink, shake};
use self::sequence::THRIFT_LEVELS;
use self::tabu::{Course, Tabu};
use self::window::{MAX_WINDOW, Window};
use crate::model::Ticks;

/// Memory that one thread reuses.
#[derive(Default)]
pub struct Scratch {
    network: Network,
    tabu: Tabu,
    window: Window,
}

/// Tabu steps in one window of a large shop before it moves on.
const WINDOW_STEPS: u64 = 1500;
/// Sliding a window costs about as much as this many steps in it.
const WINDOW_COST: u64 = 10;
/// The share of a dispatching priority that is random in all founders but the first.
const FOUNDER_NOISE: f64 = 0.2;

/// The operations that are searched at once: some 15 a machine, or all if that is not many more.
fn window_size(shop: &GraphShop) -> usize {
    let size = (15 * shop.machines).clamp(1000, MAX_WINDOW);
    if shop.len() <= (3 * size).min(MAX_WINDOW) { shop.len() } else { size }
}

/// Parameters from an estimate of the steps that fit the allowance, never from the clock.
pub fn parameters(shop: &GraphShop, allowance: &Allowance) -> Parameters {
    let nanoseconds_an_operation = 4.0 + 4.5 * (shop.flexibility().clamp(1.0, 6.0) - 1.0);
    let steps_a_second = 1e9 / (700.0 + window_size(shop) as f64 * nanoseconds_an_operation);
    let mut parameters = Parameters::default();
    parameters.selection = Selection::Uniform;
    (parameters.crossover_rate, parameters.mutation_rate, parameters.diversity) = (1.0, 0.02, 0.3);
    if window_size(shop) < shop.len() {
        (parameters.population, parameters.children) = (1, 1);
        (parameters.mutation_rate, parameters.restart_after) = (0.0, 0);
        parameters.effort = (steps_a_second / 2.0) as u64;
        return parameters;
    }
    // More steps go half into longer searches, and a quarter each into more individuals and generations.
    let steps = allowance.expected_evaluations(steps_a_second);
    let growth = (steps / (1100.0 * shop.len().max(1) as f64)).sqrt().sqrt();
    parameters.population = (8.0 * growth).clamp(2.0, 30.0) as usize;
    parameters.children = parameters.population;
    let effort = steps / (parameters.population as f64 * 32.0 * growth).max(1.0);
    parameters.effort = effort.min(steps_a_second).min(100.0 * shop.len() as f64).max(100.0) as u64;
    parameters
}

/// See [`Course::thrift`]: from none, and then an eighth of a tick, doubling up to 16 ticks.
fn thrift_at(level: u8) -> i64 {
    (1 << level) & !1
}

/// The best of a few dispatched schedules. All but the first founder's are partly random.
pub fn create(shop: &GraphShop, founder: usize, random: &mut Random) -> Sequence {
    let level = [4, 2, 6, 0, 8, 3, 5, 7, 1][founder % usize::from(THRIFT_LEVELS)];
    let noise = if founder == 0 { 0.0 } else { FOUNDER_NOISE };
    let by_work = |haste| Priority::WorkLeft { haste };
    let priorities = [by_work(30.0), Priority::LatestStart, by_work(1.0), Priority::Slope, by_work(5.0)];
    let tries = (500_000 / shop.len().max(1)).max(2);
    let plans = priorities.into_iter().take(tries).map(|priority| {
        let plan =
            dispatch(shop, Rule { priority, noise, thrift: 1.0 + thrift_at(level) as f64 / 16.0 }, random);
        (plan.simulate(shop, |_, _, _| ()), Sequence { thrift: level, ..plan })
    });
    plans.min_by_key(|&(makespan, _)| makespan).expect("at least one rule is tried").1
}

/// Tabu search, on the whole shop or window by window, until the budget is spent or `bound` is reached.
pub fn improve(
    shop: &GraphShop,
    sequence: &mut Sequence,
    bound: Ticks,
    scratch: &mut Scratch,
    random: &mut Random,
    budget: &mut Budget,
) {
    let Scratch { network, tabu, window } = scratch;
    let size = window_size(shop);
    let is_whole = size == shop.len();
    let good_enough = (bound / shop.grain) as u32;
    let steps = if is_whole { u64::from(u32::MAX / 2) } else { WINDOW_STEPS };
    let mut place = if is_whole { 0 } else { random.below(shop.len() - size / 2).saturating_sub(size / 2) };
    while shop.len() > 0 && !budget.is_over() {
        if !is_whole {
            sequence.sort_by_time(shop);
        }
        window.open(shop, sequence, place);
        loop {
            window.load(shop, sequence, size, network);
            tabu.search(
                network,
                Course { steps, good_enough, thrift: thrift_at(sequence.thrift) },
                random,
                budget,
            );
            window.store(network, sequence);
            if window.places().len() == shop.len() {
                return;
            }
            budget.spend(WINDOW_COST);
            if window.places().end == shop.len() || budget.is_over() {
                break;
            }
            window.leave_behind(shop, sequence, window.places().len().div_ceil(2));
        }
        place = 0;
    }
}
