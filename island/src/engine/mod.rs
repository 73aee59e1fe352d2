//! The memetic loop of one island. It is synchronous, and knows neither clock nor network.

mod breeding;
mod checkpoint;
mod evolution;
mod exchange;
mod individual;
mod selection;
mod survival;
mod tuning;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use evolution::Engine;
use gyre_shared::migration::{Admission, Departure, Migrant, Replacement};
use gyre_shared::{
    Allowance, BrokenRule, Fault, InputError, Parameters, Problem, Score, SearchOptions, Source,
};

/// Applies the user's settings to the parameters that a problem chose for an island.
pub type Overrides = Box<dyn Fn(Parameters) -> Result<Parameters, Fault> + Send>;

/// Everything that fixes what an island does, apart from the instance and its immigrants.
pub struct Charter {
    /// The run's seed.
    pub seed: u64,
    /// The island's number in the run, from 0.
    pub island: u32,
    /// Children bred at once. It changes speed only, never results.
    pub threads: usize,
    /// The island's limits. It ends by itself on generations and evaluations, never on seconds.
    pub allowance: Allowance,
    /// The user's changes to the parameters.
    pub overrides: Overrides,
    /// The text of an earlier result.json to start from.
    pub initial: Option<Vec<u8>>,
    /// Raised from another thread to make [`Evolver::step`] return at once with what it has.
    pub halt: Arc<AtomicBool>,
}

impl Charter {
    /// A charter for island 0 on one thread, with the problem's own parameters.
    pub fn new(seed: u64, allowance: Allowance) -> Self {
        let overrides = Box::new(Ok);
        Self { seed, island: 0, threads: 1, allowance, overrides, initial: None, halt: Arc::default() }
    }
}

/// What one call of [`Evolver::step`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step {
    /// The island's best changed, or its front did.
    pub improved: bool,
    /// The founding or a generation ended. Only here is the state the same for every thread count.
    pub settled: bool,
}

/// The counted limit that an island has reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    /// Its generations.
    Generations,
    /// Its evaluations.
    Evaluations,
}

/// An island's counters, which cost nothing to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Counters {
    /// Generations completed.
    pub generations: u64,
    /// Evaluations done.
    pub evaluations: u64,
    /// Generations since the best or the front last changed.
    pub stalled_generations: u64,
    /// Restarts.
    pub restarts: u64,
}

/// A summary of an island's population.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Census {
    /// The mean objective.
    pub mean: f64,
    /// The mean distance between members, as a share of the founders'.
    pub diversity: f64,
}

/// An [`Engine`] with its problem's type erased.
pub trait Evolver: Send {
    /// Breeds a few children: about one local search a thread. The very first step only builds a plan,
    /// and does so even when halted. `clock` is the share of the time limit used, if there is one.
    fn step(&mut self, clock: Option<f64>) -> Step;
    /// The limit reached, if any. It is only ever reached in a settled state.
    fn exhausted(&self) -> Option<Exhausted>;
    /// The counters.
    fn counters(&self) -> Counters;
    /// The population's summary, which takes up to a dozen distances; `None` before the first step.
    fn census(&self) -> Option<Census>;
    /// The parameters in force.
    fn parameters(&self) -> &Parameters;
    /// The best score so far, which may have a violation.
    fn best_score(&self) -> Option<&Score>;
    /// The best individual so far.
    fn best(&self) -> Option<Migrant>;
    /// The members of the island's front that are new since the last call; none with a single objective.
    fn take_front_news(&mut self) -> Vec<Migrant>;
    /// Copies of up to `count` individuals.
    fn emigrants(&mut self, count: usize, departure: Departure) -> Vec<Migrant>;
    /// Validates and rescores an immigrant, and lets it in if the policy does.
    fn admit(&mut self, migrant: &Migrant, replacement: Replacement) -> Admission;
    /// The sender of each immigrant whose child has improved this island's best since the last call.
    fn take_credits(&mut self) -> Vec<u32>;
    /// The whole state as versioned bytes.
    fn checkpoint(&self) -> Vec<u8>;
    /// Continues from [`Self::checkpoint`]; on an error nothing has changed.
    fn restore(&mut self, bytes: &[u8]) -> Result<(), BrokenRule>;
    /// Before the first step: takes over the work done by a forerunner whose checkpoint is lost.
    fn count_from(&mut self, counters: Counters);
    /// Before the first step: makes a solution from [`gyre_shared::solution::encode`] the first plan.
    fn start_from(&mut self, solution: &[u8]) -> Result<(), Fault>;
}

type Founder = fn(&Source, &SearchOptions, Charter) -> Result<Box<dyn Evolver>, InputError>;

/// The problems for which this binary can run an island.
#[derive(Clone, Debug, Default)]
pub struct Engines(BTreeMap<&'static str, Founder>);

impl Engines {
    /// Adds a problem.
    pub fn add<P: Problem>(&mut self) {
        self.0.insert(P::NAME, |source, options, charter| {
            let refused = |fault| InputError::new(&source.name, vec![fault]);
            let mut problem = P::read(source)?;
            problem.configure(options).map_err(refused)?;
            Ok(Box::new(Engine::new(Arc::new(problem), charter).map_err(refused)?))
        });
    }

    /// The problems' names.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.keys().copied()
    }

    /// Reads an instance of the named problem and sets up an island for it.
    pub fn found(
        &self,
        problem: &str,
        source: &Source,
        options: &SearchOptions,
        charter: Charter,
    ) -> Result<Box<dyn Evolver>, InputError> {
        let founder = self.0.get(problem).ok_or_else(|| {
            let cause = format!("this island does not know the problem {problem:?}");
            InputError::at(&source.name, "", cause, "run islands and coordinator from the same binary")
        })?;
        founder(source, options, charter)
    }
}

/// Runs one island alone until a counted limit or the lower bound is reached, for tests and benchmarks.
pub fn evolve_alone<P: Problem>(problem: Arc<P>, charter: Charter) -> Result<(P::Genome, Score), Fault> {
    let bound = problem.lower_bound().filter(|_| problem.criteria().is_empty());
    let mut engine = Engine::new(problem, charter)?;
    loop {
        engine.step(None);
        if let Some((genome, score)) = engine.champion() {
            let is_optimal = score.is_valid() && bound.is_some_and(|bound| score.objective <= bound);
            if is_optimal || engine.exhausted().is_some() {
                return Ok((genome.clone(), score.clone()));
            }
        }
    }
}
