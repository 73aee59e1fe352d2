//! How a generation fills and ends, and when the population begins again.

use std::sync::atomic::Ordering;

use gyre_shared::{Learners, Problem};

use super::breeding::{Child, Parents};
use super::individual::mean_distance;
use super::state::Engine;
use super::survival::survivors;
use super::tuning::Stream;

/// Pairs of founders that are measured for the scale of distances. All pairs would cost as their square.
const FOUNDER_PAIRS: usize = 64;

impl<P: Problem> Engine<P> {
    /// Says whether any of the children is a gain.
    pub(super) fn add_offspring(&mut self, children: Vec<Child<P>>) -> bool {
        let mut improved = false;
        for child in children {
            improved |= self.count_child(&child);
            self.offspring.push(child.individual);
        }
        improved
    }

    fn count_child(&mut self, child: &Child<P>) -> bool {
        self.tally.counters.evaluations += child.evaluations;
        let improved = self.keep_if_best(&child.individual);
        self.tally.credits.extend(child.parent_sender.filter(|_| improved));
        improved
    }

    /// A halt may have cut local searches short, so no generation ends after one.
    pub(super) fn is_generation_complete(&self) -> bool {
        self.offspring.len() >= self.generation_size() && !self.config.halt.load(Ordering::Relaxed)
    }

    /// Makes the next population of parents and offspring. Says whether the survivors' local search gained.
    pub(super) fn select_survivors(&mut self, progress: f64) -> bool {
        if !self.tally.is_founded {
            self.tally.founders_distance = mean_distance(&*self.problem, &self.offspring, FOUNDER_PAIRS);
        }
        // The distance kept between survivors falls to 0 as the run ends: it explores first, and then converges.
        let spacing = self.parameters.diversity * self.tally.founders_distance * (1.0 - progress);
        let (parents, children) = (std::mem::take(&mut self.population), std::mem::take(&mut self.offspring));
        // Mating pools take this stream's indices from 0 up, so survival takes them from the top down.
        let mut random = Stream::Generation.open(&self.config, !self.tally.births);
        self.population =
            survivors(&*self.problem, &self.parameters, parents, children, spacing, &mut random);
        if self.parameters.learners != Learners::BestAndTwo {
            return false;
        }
        let mut others: Vec<usize> = (1..self.population.len()).collect();
        random.shuffle(&mut others);
        self.improve_members(&[0].into_iter().chain(others).take(3).collect::<Vec<_>>(), progress)
    }

    /// Replaces the members at `places` with the outcome of their local search.
    fn improve_members(&mut self, places: &[usize], progress: f64) -> bool {
        let effort = self.effort_for(places.len(), self.tally.counters.evaluations);
        let copy =
            |&place: &usize| self.mating(Parents::One(self.population[place].clone()), effort, progress);
        let matings = places.iter().map(copy).collect();
        let mut improved = false;
        for (child, &place) in self.breeder.in_parallel(matings, Self::make_child).into_iter().zip(places) {
            improved |= self.count_child(&child);
            self.population[place] = child.individual;
        }
        self.population.sort_by(|a, b| a.score.cmp(&b.score));
        improved
    }

    /// The founding of a population is not counted as a generation.
    pub(super) fn count_generation(&mut self) {
        let tally = &mut self.tally;
        let has_gained = std::mem::take(&mut tally.has_gained);
        tally.evaluations_before = tally.counters.evaluations;
        if std::mem::replace(&mut tally.is_founded, true) {
            tally.counters.generations += 1;
            tally.generations_since_restart += 1;
            tally.counters.stalled_generations =
                if has_gained { 0 } else { tally.counters.stalled_generations + 1 };
        }
    }

    /// Whether this population has gone too long without a gain.
    pub(super) fn is_stagnant(&self) -> bool {
        let stuck_for = self.tally.counters.stalled_generations.min(self.tally.generations_since_restart);
        self.parameters.restart_after > 0 && stuck_for >= self.parameters.restart_after
    }

    /// Keeps the elite, and has the next steps build new founders.
    pub(super) fn restart(&mut self) {
        self.population.truncate(self.parameters.elites.max(1));
        self.tally.counters.restarts += 1;
        (self.tally.is_founded, self.tally.generations_since_restart) = (false, 0);
    }
}
