//! The parameters of one island, and its rates in one generation.

use gyre_shared::{Fault, Parameters, Problem, Random};

use super::config::IslandConfig;

/// Tells apart the random streams of one island.
#[derive(Clone, Copy)]
pub enum Stream {
    Child,
    Generation,
    Rates,
    Spread,
    Exchange,
}

impl Stream {
    pub fn open(self, config: &IslandConfig, index: u64) -> Random {
        Random::derived(&[config.seed, config.island.into(), self as u64, index])
    }
}

/// The problem's choice, spread so that islands differ, and then the user's own values untouched.
pub fn island_parameters<P: Problem>(problem: &P, config: &IslandConfig) -> Result<Parameters, Fault> {
    let mut parameters = problem.parameters(&config.allowance);
    if config.island > 0 {
        let spread = (config.overrides)(parameters.clone())?.spread;
        let mut random = Stream::Spread.open(config, 0);
        let mut factor = || 1.0 + spread * (2.0 * random.unit() - 1.0);
        parameters.effort = (parameters.effort as f64 * factor()).round() as u64;
        parameters.diversity *= factor();
        parameters.mutation_rate = (parameters.mutation_rate * factor()).min(1.0);
    }
    let mut parameters = (config.overrides)(parameters)?;
    parameters.population = parameters.population.max(1);
    parameters.children = parameters.children.max(1);
    Ok(parameters)
}

/// The crossover and mutation rates in a generation.
pub fn rates(parameters: &Parameters, config: &IslandConfig, generation: u64) -> (f64, f64) {
    let Some(era) = generation.checked_div(parameters.redraw_rates_every) else {
        return (parameters.crossover_rate, parameters.mutation_rate);
    };
    let mut random = Stream::Rates.open(config, era);
    (parameters.crossover_rate * random.unit(), parameters.mutation_rate * random.unit())
}
