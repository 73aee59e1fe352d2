//! The ways to start an island.

use std::collections::BTreeMap;
use std::sync::Arc;

use gyre_shared::{Fault, InputError, Problem, Score, SearchOptions, Source};

use super::config::IslandConfig;
use super::evolver::Evolver;
use super::state::Engine;

type Founder = fn(&Source, &SearchOptions, IslandConfig) -> Result<Box<dyn Evolver>, InputError>;

/// The problems for which this binary can run an island.
#[derive(Clone, Debug, Default)]
pub struct Engines(BTreeMap<&'static str, Founder>);

impl Engines {
    /// Adds a problem.
    pub fn add<P: Problem>(&mut self) {
        self.0.insert(P::NAME, |source, options, config| {
            let refused = |fault| InputError::new(&source.name, vec![fault]);
            let mut problem = P::read(source)?;
            problem.configure(options).map_err(refused)?;
            Ok(Box::new(Engine::new(Arc::new(problem), config).map_err(refused)?))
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
        config: IslandConfig,
    ) -> Result<Box<dyn Evolver>, InputError> {
        let founder = self.0.get(problem).ok_or_else(|| {
            let cause = format!("this island does not know the problem {problem:?}");
            InputError::at(&source.name, "", cause, "run islands and coordinator from the same binary")
        })?;
        founder(source, options, config)
    }
}

/// Runs one island alone until a counted limit or the lower bound is reached, for tests and benchmarks.
pub fn evolve_alone<P: Problem>(problem: Arc<P>, config: IslandConfig) -> Result<(P::Genome, Score), Fault> {
    let bound = problem.lower_bound().filter(|_| problem.criteria().is_empty());
    let mut engine = Engine::new(problem, config)?;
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
