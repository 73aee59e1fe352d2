//! The generations of one island: breed, improve, choose survivors, and restart when stuck.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use gyre_shared::migration::{Admission, Departure, Migrant, Replacement};
use gyre_shared::pareto::Archive;
use gyre_shared::{BrokenRule, Fault, Learners, Parameters, Problem, Score, solution};
use serde::{Deserialize, Serialize};

use super::breeding::{Birth, Nursery, Origin, Recipe};
use super::individual::{Individual, mean_distance};
use super::selection::Draw;
use super::survival::survivors;
use super::tuning::{Stream, island_parameters, rates};
use super::{Census, Charter, Counters, Evolver, Exhausted, Step};

/// The most members of an island's own front.
pub(super) const FRONT_SIZE: usize = 100;
/// With no limit to measure progress by, it runs from 0 to 1 over and over in this many generations.
const OPEN_ENDED_CYCLE: u64 = 100;
/// Children a thread in one step when they get no local search, to keep the cost of a step small.
const QUICK_BATCH: usize = 8;

/// An island's state apart from its individuals.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Ledger {
    pub counters: Counters,
    pub is_founded: bool,
    pub births: u64,
    pub founders: u64,
    pub exchanges: u64,
    pub founders_distance: f64,
    pub generations_since_restart: u64,
    pub has_gained: bool,
    /// Evaluations when the current generation began.
    pub evaluations_before: u64,
    pub credits: Vec<u32>,
}

/// One island's memetic algorithm.
pub struct Engine<P: Problem> {
    pub(super) problem: Arc<P>,
    pub(super) charter: Charter,
    pub(super) parameters: Parameters,
    pub(super) nursery: Nursery<P>,
    pub(super) ledger: Ledger,
    /// From best to worst.
    pub(super) population: Vec<Individual<P>>,
    /// The children of the generation under way.
    pub(super) brood: Vec<Individual<P>>,
    pub(super) best: Option<Individual<P>>,
    pub(super) front: Archive<Individual<P>>,
    pub(super) front_news: Vec<Individual<P>>,
    adopted: Option<P::Genome>,
}

impl<P: Problem> Engine<P> {
    /// An island that has not yet taken a step.
    pub fn new(problem: Arc<P>, mut charter: Charter) -> Result<Self, Fault> {
        let parameters = island_parameters(&*problem, &charter)?;
        let nursery = Nursery::new(problem.clone(), charter.island, charter.threads, charter.halt.clone())?;
        let adopted = charter.initial.take().map(|text| {
            let earlier: P::Solution = serde_json::from_slice(&text).map_err(|error| {
                let cause = format!("it is no result of a {} problem: {error}", P::NAME);
                Fault::new("--initial", cause, "give the result.json of an earlier run")
            })?;
            nursery.with_work(Stream::Child.open(&charter, 0), 0, 0.0, |work| problem.adopt(&earlier, work)).0
        });
        Ok(Self {
            adopted: adopted.transpose()?,
            problem,
            charter,
            parameters,
            nursery,
            ledger: Ledger::default(),
            population: Vec::new(),
            brood: Vec::new(),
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
    fn scout(&mut self) -> bool {
        let adopted = self.adopted.take();
        let random = Stream::Child.open(&self.charter, 0);
        let (individual, _) = self.nursery.with_work(random, 0, 0.0, |work| {
            let genome = adopted.unwrap_or_else(|| self.problem.create(0, work));
            let score = self.problem.evaluate(&genome, &mut work.scratch);
            Individual::native(genome, score, self.nursery.home())
        });
        self.ledger.counters.evaluations += 1;
        self.notice(&individual)
    }

    fn brood_size(&self) -> usize {
        if self.ledger.is_founded { self.parameters.children } else { self.parameters.population }
    }

    /// Breeds the next few children of the generation under way.
    fn breed(&mut self, progress: f64) -> bool {
        let learns = self.parameters.learners == Learners::Children;
        let effort =
            if learns { self.effort_for(self.brood_size(), self.ledger.evaluations_before) } else { 0 };
        let batch = self.charter.threads.max(1) * if learns { 1 } else { QUICK_BATCH };
        let count = batch.min(self.brood_size().saturating_sub(self.brood.len()));
        let recipes = match self.ledger.is_founded {
            true => self.child_recipes(count, effort, progress),
            false => (0..count).map(|_| self.founder_recipe(effort, progress)).collect(),
        };
        let mut improved = false;
        for birth in self.nursery.deliver(recipes) {
            improved |= self.register(&birth);
            self.brood.push(birth.individual);
        }
        improved
    }

    fn recipe(&mut self, origin: Origin<P>, effort: u64, progress: f64) -> Recipe<P> {
        self.ledger.births += 1;
        Recipe { origin, random: Stream::Child.open(&self.charter, self.ledger.births), effort, progress }
    }

    fn founder_recipe(&mut self, effort: u64, progress: f64) -> Recipe<P> {
        let origin = match (self.ledger.founders, &self.best) {
            (0, Some(scout)) => Origin::Parents { first: scout.clone(), second: None, is_mutated: false },
            (number, _) => Origin::Founder(number as usize),
        };
        self.ledger.founders += 1;
        self.recipe(origin, effort, progress)
    }

    fn child_recipes(&mut self, count: usize, effort: u64, progress: f64) -> Vec<Recipe<P>> {
        let generation = self.ledger.counters.generations;
        let (crossover_rate, mutation_rate) = rates(&self.parameters, &self.charter, generation);
        let draw = Draw::new(&self.parameters, self.population.iter().map(|member| &member.score));
        let mut pool: Vec<usize> = (0..self.population.len()).collect();
        Stream::Generation.open(&self.charter, generation).shuffle(&mut pool);
        pool.truncate(self.parameters.mating_pool);
        let mut recipes = Vec::with_capacity(count);
        for _ in 0..count {
            let mut recipe = self.recipe(Origin::Founder(0), effort, progress);
            let random = &mut recipe.random;
            let (is_crossed, is_mutated) = (random.chance(crossover_rate), random.chance(mutation_rate));
            let mut parent = || if pool.is_empty() { draw.next(random) } else { *random.pick(&pool) };
            let first = parent();
            let second = (0..8).map(|_| parent()).find(|&other| other != first).filter(|_| is_crossed);
            let member = |place: usize| self.population[place].clone();
            recipe.origin = Origin::Parents { first: member(first), second: second.map(member), is_mutated };
            recipes.push(recipe);
        }
        recipes
    }

    /// The effort for each of `learners` individuals, cut so that together they fit the evaluations left.
    fn effort_for(&self, learners: usize, spent: u64) -> u64 {
        let left = self.charter.allowance.evaluations.map_or(u64::MAX, |limit| limit.saturating_sub(spent));
        self.parameters.effort.min(left.div_ceil(learners as u64))
    }

    fn register(&mut self, birth: &Birth<P>) -> bool {
        self.ledger.counters.evaluations += birth.evaluations;
        let improved = self.notice(&birth.individual);
        self.ledger.credits.extend(birth.sponsor.filter(|_| improved));
        improved
    }

    /// Keeps an individual if it is the best so far or extends the front, and says whether it did.
    pub(super) fn notice(&mut self, individual: &Individual<P>) -> bool {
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
        self.ledger.has_gained |= is_best || extends_front;
        is_best || extends_front
    }

    fn drop_outdated_news(&mut self) {
        let members = self.front.members();
        self.front_news
            .retain(|news| members.iter().any(|(_, kept)| Arc::ptr_eq(&kept.genome, &news.genome)));
    }

    /// Ends the founding or a generation.
    fn settle(&mut self, progress: f64) -> bool {
        if !self.ledger.is_founded {
            self.ledger.founders_distance = mean_distance(&*self.problem, &self.brood, 64);
        }
        let spacing = self.parameters.diversity * self.ledger.founders_distance * (1.0 - progress);
        let (parents, children) = (std::mem::take(&mut self.population), std::mem::take(&mut self.brood));
        let mut random = Stream::Generation.open(&self.charter, !self.ledger.births);
        self.population =
            survivors(&*self.problem, &self.parameters, parents, children, spacing, &mut random);
        let mut improved = false;
        if self.parameters.learners == Learners::BestAndTwo {
            let mut others: Vec<usize> = (1..self.population.len()).collect();
            random.shuffle(&mut others);
            improved = self.teach(&[0].into_iter().chain(others).take(3).collect::<Vec<_>>(), progress);
        }
        self.count_generation();
        improved
    }

    /// Replaces the members at `places` with the outcome of their local search.
    fn teach(&mut self, places: &[usize], progress: f64) -> bool {
        let effort = self.effort_for(places.len(), self.ledger.counters.evaluations);
        let mut recipes = Vec::new();
        for &place in places {
            let origin =
                Origin::Parents { first: self.population[place].clone(), second: None, is_mutated: false };
            recipes.push(self.recipe(origin, effort, progress));
        }
        let mut improved = false;
        for (birth, &place) in self.nursery.deliver(recipes).into_iter().zip(places) {
            improved |= self.register(&birth);
            self.population[place] = birth.individual;
        }
        self.population.sort_by(|a, b| a.score.cmp(&b.score));
        improved
    }

    fn count_generation(&mut self) {
        let ledger = &mut self.ledger;
        let has_gained = std::mem::take(&mut ledger.has_gained);
        ledger.evaluations_before = ledger.counters.evaluations;
        if !std::mem::replace(&mut ledger.is_founded, true) {
            return;
        }
        ledger.counters.generations += 1;
        ledger.generations_since_restart += 1;
        ledger.counters.stalled_generations =
            if has_gained { 0 } else { ledger.counters.stalled_generations + 1 };
        let stuck_for = ledger.counters.stalled_generations.min(ledger.generations_since_restart);
        if self.parameters.restart_after > 0 && stuck_for >= self.parameters.restart_after {
            self.population.truncate(self.parameters.elites.max(1));
            ledger.counters.restarts += 1;
            (ledger.is_founded, ledger.generations_since_restart) = (false, 0);
        }
    }

    /// How far the run has come. Counted limits are read at the generation's start, so that every child
    /// of a generation sees the same value however many are bred at once.
    fn progress(&self, clock: Option<f64>) -> f64 {
        let (allowance, generations) = (&self.charter.allowance, self.ledger.counters.generations);
        let share = |used: u64, limit: Option<u64>| limit.map(|limit| used as f64 / limit.max(1) as f64);
        let counted = [
            share(generations, allowance.generations),
            share(self.ledger.evaluations_before, allowance.evaluations),
        ];
        let open_ended = (generations % OPEN_ENDED_CYCLE) as f64 / OPEN_ENDED_CYCLE as f64;
        counted.into_iter().flatten().chain(clock).reduce(f64::max).unwrap_or(open_ended).clamp(0.0, 1.0)
    }

    /// The population, or before there is one, those who will form it.
    pub(super) fn residents(&self) -> &[Individual<P>] {
        let groups = [&self.population[..], &self.brood, self.best.as_slice()];
        groups.into_iter().find(|group| !group.is_empty()).unwrap_or_default()
    }
}

impl<P: Problem> Evolver for Engine<P> {
    fn step(&mut self, clock: Option<f64>) -> Step {
        if self.best.is_none() {
            return Step { improved: self.scout(), settled: false };
        }
        let progress = self.progress(clock);
        let mut improved = self.breed(progress);
        let settled = self.brood.len() >= self.brood_size() && !self.charter.halt.load(Ordering::Relaxed);
        if settled {
            improved |= self.settle(progress);
        }
        Step { improved, settled }
    }

    fn exhausted(&self) -> Option<Exhausted> {
        let (allowance, ledger) = (&self.charter.allowance, &self.ledger);
        let reached =
            |used: u64, limit: Option<u64>| ledger.births > 0 && limit.is_some_and(|limit| used >= limit);
        if !self.brood.is_empty() {
            None
        } else if reached(ledger.counters.generations, allowance.generations) {
            Some(Exhausted::Generations)
        } else {
            reached(ledger.evaluations_before, allowance.evaluations).then_some(Exhausted::Evaluations)
        }
    }

    fn counters(&self) -> Counters {
        self.ledger.counters
    }

    fn census(&self) -> Option<Census> {
        let members = Some(self.residents()).filter(|members| !members.is_empty())?;
        let mean = members.iter().map(|member| member.score.objective).sum::<f64>() / members.len() as f64;
        let diversity = match self.ledger.founders_distance {
            0.0 => f64::from(u8::from(!self.ledger.is_founded)),
            founders => mean_distance(&*self.problem, members, 12) / founders,
        };
        Some(Census { mean, diversity })
    }

    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn best_score(&self) -> Option<&Score> {
        self.best.as_ref().map(|best| &best.score)
    }

    fn best(&self) -> Option<Migrant> {
        self.best.as_ref().map(Individual::to_migrant)
    }

    fn take_front_news(&mut self) -> Vec<Migrant> {
        self.drop_outdated_news();
        self.front_news.drain(..).map(|member| member.to_migrant()).collect()
    }

    fn emigrants(&mut self, count: usize, departure: Departure) -> Vec<Migrant> {
        self.choose_emigrants(count, departure)
    }

    fn admit(&mut self, migrant: &Migrant, replacement: Replacement) -> Admission {
        self.receive(migrant, replacement)
    }

    fn take_credits(&mut self) -> Vec<u32> {
        std::mem::take(&mut self.ledger.credits)
    }

    fn checkpoint(&self) -> Vec<u8> {
        self.save()
    }

    fn restore(&mut self, bytes: &[u8]) -> Result<(), BrokenRule> {
        self.load(bytes)
    }

    fn count_from(&mut self, counters: Counters) {
        (self.ledger.counters, self.ledger.evaluations_before) = (counters, counters.evaluations);
    }

    fn start_from(&mut self, solution: &[u8]) -> Result<(), Fault> {
        let earlier =
            solution::decode::<P>(solution).map_err(|rule| Fault::new("", rule.0, "submit it again"))?;
        let random = Stream::Child.open(&self.charter, 0);
        self.adopted =
            Some(self.nursery.with_work(random, 0, 0.0, |work| self.problem.adopt(&earlier, work)).0?);
        Ok(())
    }
}
