//! What one island holds.

use std::sync::Arc;

use gyre_shared::pareto::Archive;
use gyre_shared::{Fault, Parameters, Problem, Score};
use serde::{Deserialize, Serialize};

use super::breeding::Breeder;
use super::config::IslandConfig;
use super::evolver::{Counters, Step};
use super::individual::Individual;
use super::initial;
use super::tuning::{Stream, island_parameters};

/// The most members of an island's own front.
pub(super) const FRONT_SIZE: usize = 100;
/// With no limit to measure progress by, it runs from 0 to 1 over and over in this many generations.
const OPEN_ENDED_CYCLE: u64 = 100;

/// An island's counts. In a checkpoint, the order and types of these fields are the format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Tally {
    pub counters: Counters,
    pub is_founded: bool,
    /// Children, founders and migrations so far, which number their random streams.
    pub births: u64,
    pub founders: u64,
    pub exchanges: u64,
    /// The mean distance between the founders, which is the scale for diversity.
    pub founders_distance: f64,
    pub generations_since_restart: u64,
    pub has_gained: bool,
    /// Evaluations when the current generation began.
    pub evaluations_before: u64,
    /// The sender of each immigrant whose child was a gain.
    pub credits: Vec<u32>,
}

/// One island's memetic algorithm.
pub struct Engine<P: Problem> {
    pub(super) problem: Arc<P>,
    pub(super) config: IslandConfig,
    pub(super) parameters: Parameters,
    pub(super) breeder: Breeder<P>,
    pub(super) tally: Tally,
    /// From best to worst.
    pub(super) population: Vec<Individual<P>>,
    /// The children of the generation under way.
    pub(super) offspring: Vec<Individual<P>>,
    pub(super) best: Option<Individual<P>>,
    pub(super) front: Archive<Individual<P>>,
    pub(super) front_news: Vec<Individual<P>>,
    /// The plan to start from, until the first step.
    pub(super) adopted: Option<P::Genome>,
    /// The front that came with it.
    adopted_front: Vec<P::Genome>,
}

impl<P: Problem> Engine<P> {
    /// An island that has not yet taken a step.
    pub fn new(problem: Arc<P>, mut config: IslandConfig) -> Result<Self, Fault> {
        let parameters = island_parameters(&*problem, &config)?;
        let breeder = Breeder::new(problem.clone(), config.island, config.threads, config.halt.clone())?;
        let initial = config.initial.take();
        let adopt = |earlier: &P::Solution| {
            breeder.with_work(Stream::Child.open(&config, 0), 0, 0.0, |work| problem.adopt(earlier, work)).0
        };
        let (picked, front) = initial.map(|text| initial::plans::<P>(&text)).transpose()?.unzip();
        Ok(Self {
            adopted: picked.as_ref().map(adopt).transpose()?,
            adopted_front: front.iter().flatten().map(adopt).collect::<Result<_, _>>()?,
            problem,
            config,
            parameters,
            breeder,
            tally: Tally::default(),
            population: Vec::new(),
            offspring: Vec::new(),
            best: None,
            front: Archive::new(FRONT_SIZE),
            front_news: Vec::new(),
        })
    }

    /// The best genome so far and its score.
    pub fn champion(&self) -> Option<(&P::Genome, &Score)> {
        self.best.as_ref().map(|best| (&*best.genome, &best.score))
    }

    /// Builds the first plan without local search, so that there is one as early as can be.
    pub(super) fn build_first_plan(&mut self) -> Step {
        let adopted = self.adopted.take();
        let random = Stream::Child.open(&self.config, 0);
        let (individual, _) = self.breeder.with_work(random, 0, 0.0, |work| {
            let genome = adopted.unwrap_or_else(|| self.problem.create(0, work));
            let score = self.problem.evaluate(&genome, &mut work.scratch);
            Individual::native(genome, score, self.breeder.home())
        });
        self.tally.counters.evaluations += 1;
        let mut improved = self.keep_if_best(&individual);
        for genome in std::mem::take(&mut self.adopted_front) {
            let score = self.problem.evaluate(&genome, &mut P::Scratch::default());
            self.tally.counters.evaluations += 1;
            improved |= self.keep_if_best(&Individual::native(genome, score, self.breeder.home()));
        }
        Step { improved, settled: false }
    }

    pub(super) fn generation_size(&self) -> usize {
        if self.tally.is_founded { self.parameters.children } else { self.parameters.population }
    }

    /// Keeps an individual if it is the best so far or extends the front, and says whether it did.
    pub(super) fn keep_if_best(&mut self, individual: &Individual<P>) -> bool {
        let score = &individual.score;
        let is_best = self.best.as_ref().is_none_or(|best| *score < best.score);
        if is_best {
            self.best = Some(individual.clone());
        }
        let extends_front = !score.criteria.is_empty() && self.front.offer(score.clone(), individual.clone());
        if extends_front {
            self.front_news.push(individual.clone());
            if self.front_news.len() > 2 * FRONT_SIZE {
                self.drop_outdated_news();
            }
        }
        self.tally.has_gained |= is_best || extends_front;
        is_best || extends_front
    }

    pub(super) fn drop_outdated_news(&mut self) {
        let members = self.front.members();
        self.front_news
            .retain(|news| members.iter().any(|(_, kept)| Arc::ptr_eq(&kept.genome, &news.genome)));
    }

    /// How far the run has come. Counted limits are read at the generation's start, so that every child
    /// of a generation sees the same value however many are bred at once.
    pub(super) fn progress(&self, clock: Option<f64>) -> f64 {
        let (allowance, generations) = (&self.config.allowance, self.tally.counters.generations);
        let share = |used: u64, limit: Option<u64>| limit.map(|limit| used as f64 / limit.max(1) as f64);
        let counted = [
            share(generations, allowance.generations),
            share(self.tally.evaluations_before, allowance.evaluations),
        ];
        let open_ended = (generations % OPEN_ENDED_CYCLE) as f64 / OPEN_ENDED_CYCLE as f64;
        counted.into_iter().flatten().chain(clock).reduce(f64::max).unwrap_or(open_ended).clamp(0.0, 1.0)
    }

    /// The population, or before there is one, those who will form it.
    pub(super) fn members(&self) -> &[Individual<P>] {
        let groups = [&self.population[..], &self.offspring, self.best.as_slice()];
        groups.into_iter().find(|group| !group.is_empty()).unwrap_or_default()
    }
}
