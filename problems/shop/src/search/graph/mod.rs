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

use self::dispatch::{Rule, dispatch};
use self::network::Network;
pub use self::relink::{relink, shake};
use self::sequence::THRIFT_LEVELS;
use self::tabu::{Course, Tabu};
use self::window::Window;
use super::knob;
use crate::model::Ticks;

/// Memory that one thread reuses.
#[derive(Default)]
pub struct Scratch {
    network: Network,
    tabu: Tabu,
    window: Window,
}

/// The operations that are searched at once.
fn window_size(shop: &GraphShop) -> usize {
    let size = (shop.machines * knob("WPM", 15.0) as usize).clamp(knob("WMIN", 1000.0) as usize, 16_000);
    if shop.len() <= knob("WHOLE", 3.0) as usize * size { shop.len().min(16_000) } else { size }
}

pub fn parameters(shop: &GraphShop, allowance: &Allowance) -> Parameters {
    let window = window_size(shop) as f64;
    let steps_a_second = 1e9 / (800.0 + window * (4.0 + 2.0 * shop.flexibility().min(4.0)));
    let steps = allowance.expected_evaluations(steps_a_second);
    let mut parameters = Parameters::default();
    parameters.selection = Selection::Uniform;
    parameters.crossover_rate = 1.0;
    parameters.mutation_rate = 0.0;
    if window_size(shop) < shop.len() {
        (parameters.population, parameters.children, parameters.restart_after) = (1, 1, 0);
        parameters.effort = (steps_a_second * 0.5) as u64;
        return parameters;
    }
    parameters.population = knob("POP", 8.0) as usize;
    parameters.children = parameters.population;
    parameters.diversity = knob("DIV", 0.3);
    parameters.effort = (steps / (parameters.population as f64 * knob("GENS", 30.0))) as u64;
    parameters
}

/// See [`Course::thrift`]: from none, and then an eighth of a tick, doubling up to 16 ticks.
fn thrift_at(level: u8) -> i64 {
    (1 << level) & !1
}

pub fn create(shop: &GraphShop, founder: usize, random: &mut Random) -> Sequence {
    let noise = if founder == 0 { knob("NOISE0", 0.0) } else { knob("NOISE", 0.8) };
    let level = [4, 2, 6, 0, 8, 3, 5, 7, 1][founder % usize::from(THRIFT_LEVELS)];
    let rule = Rule { haste: knob("HASTE", 1.0), noise, thrift: 1.0 + thrift_at(level) as f64 / 16.0 };
    Sequence { thrift: level, ..dispatch(shop, rule, random) }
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
    let steps = if is_whole { u64::from(u32::MAX / 2) } else { knob("WSTEPS", 500.0) as u64 };
    let mut place = if is_whole { 0 } else { random.below(shop.len()).saturating_sub(size / 2) };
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
            budget.spend(10);
            if window.places().end == shop.len() || budget.is_over() {
                break;
            }
            window.leave_behind(shop, sequence, window.places().len().div_ceil(2));
        }
        place = 0;
    }
}
