//! Schedules one line, from its start or from a state that an earlier schedule passed through.

use super::Search;
use super::board::{Board, Diary, Slot};
use super::dispatch::{CAUTIONS, Dispatcher};
use super::genome::Load;
use super::measures::Outcome;

/// The most states that are kept of one line, which bounds memory on very long lines.
const MOST_MARKS: usize = 64;

/// The memory of both ways to schedule.
#[derive(Debug, Default)]
pub(super) struct LineScheduler {
    board: Board,
    dispatcher: Dispatcher,
}

impl LineScheduler {
    /// Schedules a whole line, and shows `watch` each lot with its slots.
    pub fn schedule(
        &mut self,
        search: &Search,
        line: usize,
        load: &Load,
        mut watch: impl FnMut(usize, &[Slot]),
    ) -> Outcome {
        if load.lots.is_empty() {
            return Outcome::default();
        }
        if let Some(caution) = load.caution {
            let outcome = self.dispatcher.schedule(search, line, load, CAUTIONS[caution]);
            self.dispatcher.by_lot(search, load).for_each(|(lot, slots)| watch(lot, slots));
            return outcome;
        }
        self.board.staff(search, line, &load.posts);
        for &lot in &load.lots {
            self.board.place(search, lot);
            watch(lot, &self.board.slots);
        }
        self.board.diary.outcome
    }

    /// Schedules a line whose first `kept` lots are as on the trail. With `is_final`, the trail follows it.
    pub fn reschedule(
        &mut self,
        search: &Search,
        (line, load): (usize, &Load),
        kept: usize,
        trail: &mut Trail,
        is_final: bool,
    ) -> Outcome {
        if load.caution.is_some() {
            return self.schedule(search, line, load, |_, _| {});
        }
        self.board.staff(search, line, &load.posts);
        let (placed, mark) = trail.last_mark(kept);
        mark.inspect(|diary| self.board.diary.copy(diary));
        for place in placed..load.lots.len() {
            self.board.place(search, load.lots[place]);
            if is_final {
                trail.mark(place + 1, &self.board.diary);
            }
        }
        self.board.diary.outcome
    }
}

/// The states that a line passes through when it is scheduled lot by lot.
#[derive(Debug, Default)]
pub(super) struct Trail {
    /// `marks[i]` is the state after `(i + 1) * stride` lots. Those past the line's end are stale.
    marks: Vec<Diary>,
    stride: usize,
}

impl Trail {
    /// Starts anew for a line of about so many lots.
    pub fn reset(&mut self, lots: usize) {
        self.stride = 1 + lots / MOST_MARKS;
    }

    /// The last state with no more than `kept` lots, and how many it has.
    pub fn last_mark(&self, kept: usize) -> (usize, Option<&Diary>) {
        let marks = kept / self.stride;
        (marks * self.stride, marks.checked_sub(1).map(|last| &self.marks[last]))
    }

    fn mark(&mut self, placed: usize, diary: &Diary) {
        if placed.is_multiple_of(self.stride) {
            let marks = placed / self.stride;
            self.marks.resize_with(self.marks.len().max(marks), Diary::default);
            self.marks[marks - 1].copy(diary);
        }
    }
}
