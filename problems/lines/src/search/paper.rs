//! The operators of the paper's section 3.1. They change only which line makes each lot.

use gyre_shared::{Random, Work};

use super::genome::Load;
use super::{Genome, Scratch, Search};
use crate::model::Ticks;

/// The mutation rate at the start of a run (equation 21).
const FIRST_MUTATION_RATE: f64 = 0.1;

impl Search {
    /// Stages 2 and 3: orders each line's lots by the rule, and shares its machines by quota.
    fn arrange(&self, allocation: &[usize]) -> Genome {
        let mut lines = vec![Load::default(); self.factory.lines.len()];
        allocation.iter().enumerate().for_each(|(lot, &line)| lines[line].lots.push(lot));
        for (line, load) in lines.iter_mut().enumerate().filter(|(_, load)| !load.lots.is_empty()) {
            self.sort_by_rule(&mut load.lots);
            self.share_by_quota(line, load);
        }
        Genome { lines, leaning: 0 }
    }

    /// One founder in ten keeps all that it can in-house, and the others are random.
    pub(super) fn paper_founder(&self, founder: usize, random: &mut Random) -> Genome {
        let line = |lot: usize| match &self.routes[lot].in_house {
            lines if founder.is_multiple_of(10) && !lines.is_empty() => *random.pick(lines),
            _ => *random.pick(&self.factory.lots[lot].lines),
        };
        self.arrange(&(0..self.routes.len()).map(line).collect::<Vec<_>>())
    }

    /// Half the children come from guided mutation, and half from uniform crossover and a mutation that
    /// fades as the run goes on.
    pub(super) fn paper_child(&self, a: &Genome, b: &Genome, work: &mut Work<Scratch>) -> Genome {
        if work.random.chance(0.5) {
            return self.guided_mutation(a, work);
        }
        let (rate, random) = (FIRST_MUTATION_RATE * (1.0 - work.budget.progress()), &mut work.random);
        let mut allocation = a.allocation();
        for ((line, other), lot) in allocation.iter_mut().zip(b.allocation()).zip(&self.factory.lots) {
            if random.chance(0.5) {
                *line = other;
            }
            if random.chance(rate) {
                *line = *random.pick(&lot.lines);
            }
        }
        self.arrange(&allocation)
    }

    /// Draws new lines for the lots that end after the horizon, and then moves lots to or from each in-house
    /// line while that brings its work closer to what fits.
    pub(super) fn guided_mutation(&self, parent: &Genome, work: &mut Work<Scratch>) -> Genome {
        let (mut allocation, random, lots) = (parent.allocation(), &mut work.random, &self.factory.lots);
        self.decode(parent, &mut work.scratch.scheduler, |lot, slots| {
            if slots.iter().any(|slot| slot.end > self.factory.horizon) {
                allocation[lot] = *random.pick(&lots[lot].lines);
            }
        });
        let mut queue: Vec<usize> = (0..lots.len()).collect();
        for &line in &self.in_house {
            let given: Ticks =
                queue.iter().filter(|&&lot| allocation[lot] == line).map(|&lot| lots[lot].work).sum();
            let mut room = self.capacity(line) - given;
            random.shuffle(&mut queue);
            for &lot in &queue {
                let (current, subcontractors) = (allocation[lot], &self.routes[lot].subcontractors);
                if lots[lot].work >= 2 * room.abs() {
                    continue;
                }
                if room < 0 && current == line && !subcontractors.is_empty() {
                    allocation[lot] = *random.pick(subcontractors);
                    room += lots[lot].work;
                } else if room > 0 && !self.factory.lines[current].in_house && self.can_make(line, lot) {
                    allocation[lot] = line;
                    room -= lots[lot].work;
                }
            }
        }
        self.arrange(&allocation)
    }
}
