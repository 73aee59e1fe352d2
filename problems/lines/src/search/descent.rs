//! Local search. A move reschedules only the lines that it changes, from the first lot that it changes.

use gyre_shared::{Score, Work};

use super::board::{Board, Diary};
use super::genome::Load;
use super::measures::Outcome;
use super::moves::{Change, Proposer};
use super::{Genome, Search};
use crate::model::{Ticks, minutes};

/// The most states that are kept of one line, which bounds memory on very long lines.
const MOST_MARKS: usize = 64;

/// Memory that the search reuses.
#[derive(Debug, Default)]
pub struct Scratch {
    pub(super) board: Board,
    change: Change,
    /// One for each line.
    trails: Vec<Trail>,
}

/// The states that a line's current schedule passes through.
#[derive(Debug, Default)]
struct Trail {
    /// `marks[i]` is the state after `(i + 1) * stride` lots. Those past the line's end are stale.
    marks: Vec<Diary>,
    stride: usize,
}

impl Trail {
    /// Puts the board in the last state before `kept` lots are passed, and returns the lots it then holds.
    fn resume(&self, kept: usize, board: &mut Board) -> usize {
        let marks = kept / self.stride;
        if marks > 0 {
            board.diary.copy(&self.marks[marks - 1]);
        }
        marks * self.stride
    }

    fn mark(&mut self, placed: usize, board: &Board) {
        if placed.is_multiple_of(self.stride) {
            let marks = placed / self.stride;
            self.marks.resize_with(self.marks.len().max(marks), Diary::default);
            self.marks[marks - 1].copy(&board.diary);
        }
    }
}

/// How many lots at the head of a line keep their schedule.
fn unchanged_lots(old: &Load, new: &Load) -> usize {
    if old.posts != new.posts {
        return 0;
    }
    old.lots.iter().zip(&new.lots).take_while(|(a, b)| a == b).count()
}

impl Search {
    /// Keeps random moves that do not raise the cost under the genome's leaning.
    pub fn improve(&self, genome: &mut Genome, work: &mut Work<Scratch>) -> Score {
        let Scratch { board, change, trails } = &mut work.scratch;
        trails.resize_with(genome.lines.len(), Trail::default);
        let mut outcomes = Vec::with_capacity(trails.len());
        for (line, (load, trail)) in genome.lines.iter().zip(trails.iter_mut()).enumerate() {
            trail.stride = 1 + load.lots.len() / MOST_MARKS;
            outcomes.push(self.record(line, load, 0, trail, board));
        }
        let (mut allocation, mut cost) = (genome.allocation(), self.cost(&outcomes, genome.leaning));
        let mut trial = outcomes.clone();
        while work.budget.take() {
            let mut proposer =
                Proposer { search: self, genome, allocation: &allocation, random: &mut work.random };
            if proposer.propose(change).is_none() {
                continue;
            }
            if let Some(new_cost) = self.try_out(genome, change, cost, trails, board, &mut trial) {
                for (&line, load) in change.lines.iter().zip(&change.loads) {
                    let kept = unchanged_lots(&genome.lines[line], load);
                    outcomes[line] = self.record(line, load, kept, &mut trails[line], board);
                }
                change.apply(genome, &mut allocation);
                cost = new_cost;
            }
            change.lines.iter().for_each(|&line| trial[line] = outcomes[line]);
        }
        self.score(&outcomes)
    }

    /// The cost after a change, unless it is above `limit`. Lines are scheduled shortest first, with a
    /// hopeful guess for those still to do, so that most bad moves end before the long work.
    fn try_out(
        &self,
        genome: &Genome,
        change: &Change,
        limit: f64,
        trails: &[Trail],
        board: &mut Board,
        outcomes: &mut [Outcome],
    ) -> Option<f64> {
        let mut jobs = [(0, 0, &change.loads[0]); 2];
        for (job, (&line, load)) in jobs.iter_mut().zip(change.lines.iter().zip(&change.loads)) {
            *job = (line, unchanged_lots(&genome.lines[line], load), load);
            outcomes[line] = self.hope(line, load, job.1, &trails[line]);
        }
        let jobs = &mut jobs[..change.lines.len()];
        jobs.sort_by_key(|(_, kept, load)| load.lots.len() - kept);
        let within_limit =
            |outcomes: &[Outcome]| Some(self.cost(outcomes, genome.leaning)).filter(|&c| c <= limit);
        for &(line, kept, load) in &*jobs {
            within_limit(outcomes)?;
            board.staff(self, line, &load.posts);
            let placed = trails[line].resume(kept, board);
            load.lots[placed..].iter().for_each(|&lot| board.place(self, lot));
            outcomes[line] = board.diary.outcome;
        }
        within_limit(outcomes)
    }

    /// Schedules a line from its first `kept` lots on, and marks the trail.
    fn record(&self, line: usize, load: &Load, kept: usize, trail: &mut Trail, board: &mut Board) -> Outcome {
        board.staff(self, line, &load.posts);
        for place in trail.resume(kept, board)..load.lots.len() {
            board.place(self, load.lots[place]);
            trail.mark(place + 1, board);
        }
        board.diary.outcome
    }

    /// An outcome that a line is most unlikely to beat: no idle time, and each lot started after only
    /// half of the work before it.
    fn hope(&self, line: usize, load: &Load, kept: usize, trail: &Trail) -> Outcome {
        let (equipment, marks) = (&self.factory.lines[line], kept / trail.stride);
        let (operators, placed) = (equipment.operators as Ticks, marks * trail.stride);
        let mut hope = marks.checked_sub(1).map_or(Outcome::default(), |mark| trail.marks[mark].outcome);
        let mut work = self.work_of(&load.lots[..placed]);
        for &number in &load.lots[placed..] {
            let lot = &self.factory.lots[number];
            let end = lot.critical_path.max((work / 2 + lot.work) / operators);
            hope.delivery += self.routes[number].priority / minutes(end);
            work += lot.work;
        }
        hope.work_within = work.min(self.capacity(line));
        hope.end =
            hope.end.max(work / operators).max(if equipment.in_house { self.factory.horizon } else { 0 });
        hope
    }
}
