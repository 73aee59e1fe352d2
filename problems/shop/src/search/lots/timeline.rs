//! When a resource, or a pool of like ones, is taken.

use super::calendar::NEVER;
use crate::model::{Span, Ticks};

#[derive(Clone, Debug)]
pub struct Timeline {
    /// From each time on, how many more lots fit. It may fall below 0, since pins are booked regardless.
    steps: Vec<(Ticks, i32)>,
}

impl Timeline {
    pub fn new(capacity: usize) -> Self {
        Self { steps: vec![(Ticks::MIN, capacity as i32)] }
    }

    pub fn book(&mut self, Span { start, end }: Span) {
        if start < end {
            let [first, last] = [start, end].map(|time| self.step_at(time));
            self.steps[first..last].iter_mut().for_each(|(_, room)| *room -= 1);
            // Lots that follow each other become one step, which keeps the search for a gap short.
            for index in [last, first] {
                if self.steps[index].1 == self.steps[index - 1].1 {
                    self.steps.remove(index);
                }
            }
        }
    }

    fn step_at(&mut self, time: Ticks) -> usize {
        let index = self.steps.partition_point(|&(from, _)| from < time);
        if self.steps.get(index).is_none_or(|&(from, _)| from > time) {
            self.steps.insert(index, (time, self.steps[index - 1].1));
        }
        index
    }

    /// The steps with no room that meet a span.
    fn full_steps(&self, span: Span) -> impl DoubleEndedIterator<Item = usize> {
        let first = self.steps.partition_point(|&(from, _)| from <= span.start) - 1;
        let count = self.steps[first..].iter().take_while(|&&(from, _)| from < span.end).count();
        (first..first + count).filter(|&index| self.steps[index].1 <= 0)
    }

    /// If something is in a span's way: the first time after that with room.
    pub fn room_after(&self, span: Span) -> Option<Ticks> {
        let later = &self.steps[self.full_steps(span).next_back()?..];
        Some(later.iter().find(|&&(_, room)| room > 0).map_or(NEVER, |&(from, _)| from))
    }

    /// If something is in a span's way: the end of the last time before that with room.
    pub fn room_before(&self, span: Span) -> Option<Ticks> {
        let earlier = &self.steps[..=self.full_steps(span).next()?];
        Some(earlier.iter().rposition(|&(_, room)| room > 0).map_or(-NEVER, |index| earlier[index + 1].0))
    }
}
