//! The search: lots are allocated to lines, put in order, and their tasks placed among the operators.

mod board;
mod construction;
mod crossover;
mod descent;
mod dispatch;
mod genome;
mod measures;
mod moves;
mod paper;
mod route;
mod scheduler;
mod sharing;
mod translate;

pub use descent::Scratch;
pub use genome::Genome;
use gyre_shared::{Learners, Parameters, Preset, Score, Selection, Survival, Work};

use self::board::Slot;
use self::measures::Outcome;
use self::route::Route;
use self::scheduler::LineScheduler;
use crate::model::{Factory, Rule, Ticks};

/// A run's choices about the search.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Method {
    pub preset: Preset,
    /// The rule that fixes each line's order; `None` lets the search choose it.
    pub rule: Option<Rule>,
}

/// An instance made ready for searching.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    pub factory: Factory,
    method: Method,
    /// One for each lot.
    routes: Vec<Route>,
    in_house: Vec<usize>,
    in_house_operators: usize,
    /// The delivery index if every lot ended on its critical path.
    ideal_delivery: f64,
    /// No task fits into a shorter gap.
    shortest_task: Ticks,
}

impl Search {
    pub fn new(factory: Factory, method: Method) -> Self {
        let routes = Route::all(&factory, method.rule.unwrap_or(Rule::AtcBs));
        let durations = factory.lots.iter().flat_map(|lot| &lot.tasks).map(|task| task.duration);
        Self {
            in_house: factory.in_house_lines().collect(),
            in_house_operators: factory.in_house_operators(),
            ideal_delivery: routes.iter().map(|route| route.stake).sum(),
            shortest_task: durations.filter(|&duration| duration > 0).min().unwrap_or(1),
            factory,
            method,
            routes,
        }
    }

    fn follows_paper(&self) -> bool {
        self.method.preset == Preset::Paper
    }

    pub fn parameters(&self) -> Parameters {
        let mut parameters = Parameters::default();
        parameters.survival = Survival::Pareto;
        (parameters.selection, parameters.tournament_size) = (Selection::Tournament, 2);
        if self.follows_paper() {
            (parameters.population, parameters.children) = (100, 100);
            // Both of the paper's procedures mutate by themselves, and `crossover` chooses between them.
            (parameters.crossover_rate, parameters.mutation_rate) = (1.0, 0.0);
            (parameters.restart_after, parameters.elites) = (20, 10);
            (parameters.learners, parameters.spread) = (Learners::Nobody, 0.0);
        } else {
            (parameters.population, parameters.children) = (10, 10);
            (parameters.crossover_rate, parameters.mutation_rate) = (0.3, 0.3);
            parameters.effort = (10 * self.routes.len() as u64).clamp(300, 1200);
        }
        parameters
    }

    pub fn create(&self, founder: usize, work: &mut Work<Scratch>) -> Genome {
        match self.follows_paper() {
            true => self.paper_founder(founder, &mut work.random),
            false => self.construct(founder, &mut work.random),
        }
    }

    pub fn crossover(&self, a: &Genome, b: &Genome, work: &mut Work<Scratch>) -> Genome {
        match self.follows_paper() {
            true => self.paper_child(a, b, work),
            false => self.blend_lines(a, b, &mut work.random),
        }
    }

    pub fn mutate(&self, genome: &mut Genome, work: &mut Work<Scratch>) {
        match self.follows_paper() {
            true => *genome = self.guided_mutation(genome, work),
            false => self.kick(genome, &mut work.random),
        }
    }

    pub fn evaluate(&self, genome: &Genome, scratch: &mut Scratch) -> Score {
        self.score(&self.decode(genome, &mut scratch.scheduler, |_, _| {}))
    }

    /// Schedules every line, and shows `watch` each lot with its slots.
    fn decode(
        &self,
        genome: &Genome,
        scheduler: &mut LineScheduler,
        mut watch: impl FnMut(usize, &[Slot]),
    ) -> Vec<Outcome> {
        let lines = genome.lines.iter().enumerate();
        lines.map(|(line, load)| scheduler.schedule(self, line, load, &mut watch)).collect()
    }

    /// Puts lots in the order of the run's rule.
    fn sort_by_rule(&self, lots: &mut [usize]) {
        lots.sort_unstable_by_key(|&lot| self.routes[lot].rank);
    }

    fn can_make(&self, line: usize, lot: usize) -> bool {
        self.factory.lots[lot].lines.binary_search(&line).is_ok()
    }

    fn work_of(&self, lots: &[usize]) -> Ticks {
        lots.iter().map(|&lot| self.factory.lots[lot].work).sum()
    }

    /// The work that a line's operators can do within the horizon.
    fn capacity(&self, line: usize) -> Ticks {
        self.factory.lines[line].operators as Ticks * self.factory.horizon
    }
}
