//! Making one individual, and many at once.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use gyre_shared::{Budget, Fault, Problem, Random, Work};
use rayon::prelude::*;

use super::individual::Individual;

/// Where a new individual's genome comes from.
pub enum Origin<P: Problem> {
    Founder(usize),
    Parents { first: Individual<P>, second: Option<Individual<P>>, is_mutated: bool },
}

/// All that decides one new individual, so that it does not matter which thread makes it.
pub struct Recipe<P: Problem> {
    pub origin: Origin<P>,
    pub random: Random,
    /// Evaluations of local search; 0 for none.
    pub effort: u64,
    pub progress: f64,
}

pub struct Birth<P: Problem> {
    pub individual: Individual<P>,
    pub evaluations: u64,
    /// The island that sent one of its parents.
    pub sponsor: Option<u32>,
}

/// The threads of an island and their scratch memory.
pub struct Nursery<P: Problem> {
    problem: Arc<P>,
    home: Arc<[u32]>,
    halt: Arc<AtomicBool>,
    pool: Option<rayon::ThreadPool>,
    idle: Mutex<Vec<Box<Work<P::Scratch>>>>,
}

impl<P: Problem> Nursery<P> {
    pub fn new(problem: Arc<P>, island: u32, threads: usize, halt: Arc<AtomicBool>) -> Result<Self, Fault> {
        let pool = (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
        let pool = pool.transpose().map_err(|error| {
            Fault::new("threads", format!("cannot start {threads} threads: {error}"), "ask for fewer")
        })?;
        Ok(Self { problem, home: Arc::new([island]), halt, pool, idle: Mutex::default() })
    }

    /// Lends scratch memory to `task`, and returns its result with the evaluations that it spent.
    pub fn with_work<T>(
        &self,
        random: Random,
        effort: u64,
        progress: f64,
        task: impl FnOnce(&mut Work<P::Scratch>) -> T,
    ) -> (T, u64) {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let reused = idle().pop();
        let mut work = reused.unwrap_or_else(|| Box::new(Work::new(random.clone(), Budget::new(0))));
        (work.random, work.budget) = (random, Budget::within_run(effort, progress, self.halt.clone()));
        let outcome = (task(&mut work), work.budget.spent());
        idle().push(work);
        outcome
    }

    pub fn home(&self) -> Arc<[u32]> {
        self.home.clone()
    }

    /// Makes the individuals in parallel, and returns them in the recipes' order.
    pub fn deliver(&self, recipes: Vec<Recipe<P>>) -> Vec<Birth<P>> {
        match &self.pool {
            Some(pool) => pool.install(|| recipes.into_par_iter().map(|recipe| self.make(recipe)).collect()),
            None => recipes.into_iter().map(|recipe| self.make(recipe)).collect(),
        }
    }

    fn make(&self, Recipe { origin, random, effort, progress }: Recipe<P>) -> Birth<P> {
        let ((genome, score), spent) = self.with_work(random, effort, progress, |work| {
            let mut genome = self.conceive(&origin, work);
            let score = match effort {
                0 => self.problem.evaluate(&genome, &mut work.scratch),
                _ => self.problem.improve(&mut genome, work),
            };
            (genome, score)
        });
        let (lineage, sponsor) = match &origin {
            Origin::Founder(_) => (self.home(), None),
            Origin::Parents { first, second, .. } => {
                let better = second.as_ref().filter(|second| second.score < first.score).unwrap_or(first);
                (better.lineage.clone(), first.sender.or(second.as_ref().and_then(|second| second.sender)))
            }
        };
        Birth { individual: Individual::native(genome, score, lineage), evaluations: spent.max(1), sponsor }
    }

    fn conceive(&self, origin: &Origin<P>, work: &mut Work<P::Scratch>) -> P::Genome {
        match origin {
            Origin::Founder(number) => self.problem.create(*number, work),
            Origin::Parents { first, second, is_mutated } => {
                let mut genome = match second {
                    Some(second) => self.problem.crossover(&first.genome, &second.genome, work),
                    None => P::Genome::clone(&first.genome),
                };
                if *is_mutated {
                    self.problem.mutate(&mut genome, work);
                }
                genome
            }
        }
    }
}
