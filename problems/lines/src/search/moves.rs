//! Small random changes to one or two lines.

use gyre_shared::Random;

use super::dispatch::CAUTIONS;
use super::genome::{Load, Post};
use super::measures::LEANINGS;
use super::{Genome, Search};

/// The share of moves that are made to start on an in-house line. The others start wherever a lot is.
const IN_HOUSE_SHARE: f64 = 0.1;
/// The share of places in an in-house line that are drawn near its end, where idle time arises.
const TAIL_SHARE: f64 = 0.3;
/// The mean distance of such a place from the end.
const TAIL_LENGTH: f64 = 5.0;

/// New loads for one or two lines.
#[derive(Debug, Default)]
pub(super) struct Change {
    pub lines: Vec<usize>,
    /// In the order of `lines`.
    pub loads: [Load; 2],
}

impl Change {
    fn open(&mut self, genome: &Genome, lines: &[usize]) {
        self.lines.clear();
        self.lines.extend(lines);
        self.loads.iter_mut().zip(lines).for_each(|(load, &line)| load.copy(&genome.lines[line]));
    }

    pub fn apply(&self, genome: &mut Genome, allocation: &mut [usize]) {
        for (&line, load) in self.lines.iter().zip(&self.loads) {
            genome.lines[line].copy(load);
            load.lots.iter().for_each(|&lot| allocation[lot] = line);
        }
    }
}

/// Draws changes to a genome.
pub(super) struct Proposer<'a> {
    pub search: &'a Search,
    pub genome: &'a Genome,
    pub allocation: &'a [usize],
    pub random: &'a mut Random,
}

impl Proposer<'_> {
    /// Fills `change`, or returns `None` if the draw led to no move.
    pub fn propose(&mut self, change: &mut Change) -> Option<()> {
        let search = self.search;
        let (line, place) = if !search.in_house.is_empty() && self.random.chance(IN_HOUSE_SHARE) {
            let line = *self.random.pick(&search.in_house);
            if self.genome.lines[line].lots.is_empty() || self.random.chance(0.15) {
                let lot = self.random.below(self.allocation.len());
                return self.transfer(self.locate(lot), line, change);
            }
            (line, self.place(line, self.genome.lines[line].lots.len()))
        } else {
            let lot = self.urgent_lot();
            self.locate(lot)
        };
        let lot = self.genome.lines[line].lots[place];
        match self.random.below(20) {
            0..5 => {
                let target = *self.random.pick(&search.factory.lots[lot].lines);
                self.transfer((line, place), target, change)
            }
            5..12 => self.exchange((line, place), change),
            12..=17 if search.method.rule.is_none() && self.genome.lines[line].lots.len() > 1 => {
                self.reorder(line, place, change)
            }
            12..16 => self.exchange((line, place), change),
            19 if self.random.chance(0.4) => self.switch_scheduling(line, change),
            _ => self.hand_over(line, change),
        }
    }

    /// Of two lots, the one that matters more to delivery.
    fn urgent_lot(&mut self) -> usize {
        let [a, b] = [(); 2].map(|()| self.random.below(self.allocation.len()));
        if self.search.routes[a].stake >= self.search.routes[b].stake { a } else { b }
    }

    fn locate(&self, lot: usize) -> (usize, usize) {
        let line = self.allocation[lot];
        (line, self.genome.lines[line].lots.iter().position(|&other| other == lot).unwrap_or(0))
    }

    /// One of a line's first `places` places.
    fn place(&mut self, line: usize, places: usize) -> usize {
        if self.search.factory.lines[line].in_house && self.random.chance(TAIL_SHARE) {
            places - 1 - (self.random.exponential() * TAIL_LENGTH) as usize % places
        } else {
            self.random.below(places)
        }
    }

    fn transfer(&mut self, (line, place): (usize, usize), target: usize, change: &mut Change) -> Option<()> {
        let lot = self.genome.lines[line].lots[place];
        if target == line || !self.search.can_make(target, lot) {
            return None;
        }
        change.open(self.genome, &[line, target]);
        change.loads[0].lots.remove(place);
        let lots = &mut change.loads[1].lots;
        let by_rank =
            lots.partition_point(|&other| self.search.routes[other].rank < self.search.routes[lot].rank);
        lots.insert(if self.random.chance(0.5) { by_rank } else { self.place(target, lots.len() + 1) }, lot);
        self.settle(change)
    }

    /// Swaps a lot with one of a like size on another line.
    fn exchange(&mut self, (line, place): (usize, usize), change: &mut Change) -> Option<()> {
        let (search, lot) = (self.search, self.genome.lines[line].lots[place]);
        let draws = if search.factory.lines[line].in_house { 10 } else { 3 };
        let can_swap = |&other: &usize| {
            let target = self.allocation[other];
            target != line && search.can_make(target, lot) && search.can_make(line, other)
        };
        let others = (0..draws).map(|_| self.random.below(self.allocation.len())).filter(can_swap);
        let lots = &search.factory.lots;
        let other = others.min_by_key(|&other| (lots[other].work - lots[lot].work).abs())?;
        let (target, other_place) = self.locate(other);
        change.open(self.genome, &[line, target]);
        (change.loads[0].lots[place], change.loads[1].lots[other_place]) = (other, lot);
        self.settle(change)
    }

    /// Fits the order and the machines of changed lines to their new lots.
    fn settle(&mut self, change: &mut Change) -> Option<()> {
        for (&line, load) in change.lines.iter().zip(&mut change.loads) {
            if self.search.method.rule.is_some() {
                self.search.sort_by_rule(&mut load.lots);
            }
            if load.lots.len() == 1 && self.random.chance(0.5) {
                self.search.share_all(line, load);
            } else {
                self.search.cover(line, load);
            }
        }
        Some(())
    }

    fn reorder(&mut self, line: usize, place: usize, change: &mut Change) -> Option<()> {
        let places = self.genome.lines[line].lots.len();
        let near = (place + self.random.between(0, 8)).saturating_sub(4).min(places - 1);
        let other = if self.random.chance(0.5) { near } else { self.place(line, places) };
        if other == place {
            return None;
        }
        change.open(self.genome, &[line]);
        let lots = &mut change.loads[0].lots;
        if self.random.chance(0.5) {
            lots.swap(place, other);
        } else {
            let lot = lots.remove(place);
            lots.insert(other, lot);
        }
        Some(())
    }

    fn switch_scheduling(&mut self, line: usize, change: &mut Change) -> Option<()> {
        change.open(self.genome, &[line]);
        let caution = self.random.below(CAUTIONS.len() + 1).checked_sub(1);
        (std::mem::replace(&mut change.loads[0].caution, caution) != caution).then_some(())
    }

    /// Gives an operator a machine that the line's lots need: a spare one, or else a colleague's.
    fn hand_over(&mut self, line: usize, change: &mut Change) -> Option<()> {
        let (load, equipment) = (&self.genome.lines[line], &self.search.factory.lines[line]);
        let lot = *self.random.pick(&load.lots);
        let resource = self.random.pick(&self.search.routes[lot].demand).0;
        let post = Post::new(resource, self.random.below(equipment.operators));
        if load.posts.binary_search(&post).is_ok() {
            return None;
        }
        change.open(self.genome, &[line]);
        let holders = load.holders(resource);
        if holders == equipment.machines[resource] {
            let first = load.posts.partition_point(|other| other.resource < post.resource);
            change.loads[0].posts.remove(first + self.random.below(holders));
        }
        change.loads[0].add(post);
        Some(())
    }
}

impl Search {
    /// Aims a genome at another stretch of the front, and makes a few changes whatever they cost.
    pub(super) fn kick(&self, genome: &mut Genome, random: &mut Random) {
        genome.leaning = random.below(LEANINGS.len());
        let (mut allocation, mut change) = (genome.allocation(), Change::default());
        for _ in 0..random.between(1, 4) {
            if (Proposer { search: self, genome, allocation: &allocation, random })
                .propose(&mut change)
                .is_some()
            {
                change.apply(genome, &mut allocation);
            }
        }
    }
}
