//! Settling 1.234 and 03/04/2027 by how the same table spells its other values.

use super::book::Page;
use super::dates::{self, DateOrder};
use super::numbers::{self, Mark};
use super::schema::Content;

impl Page {
    /// The decimal mark in `text`, as the field's cells, the sheet's others, or other sheets show it.
    ///
    /// A CSV file's separator vouches for the mark that goes with it, a point with commas and a comma with
    /// semicolons, unless another file with that separator contradicts it.
    pub(super) fn mark(
        &self,
        field: usize,
        text: &str,
        pages: &[Self],
        trusts_separator: bool,
    ) -> Option<Mark> {
        let seen = self.seen_marks();
        let mut by_separator = match self.grid.separator {
            Some(b',') if text.contains('.') => vec![Mark::Point],
            Some(b';') if text.contains(',') => vec![Mark::Comma],
            _ => Vec::new(),
        };
        let alike = pages.iter().filter(|page| page.grid.separator == self.grid.separator);
        let elsewhere: Vec<Mark> = alike.flat_map(|page| page.seen_marks().concat()).collect();
        if !trusts_separator {
            by_separator.extend(&elsewhere);
        }
        settle([seen[field].clone(), seen.concat(), by_separator, elsewhere])
    }

    /// The date order of a field, as its own cells, the sheet's others, or other sheets show it.
    pub(super) fn order(&self, field: usize, pages: &[Self]) -> Option<DateOrder> {
        let seen = self.seen_orders();
        let anywhere = pages.iter().flat_map(|page| page.seen_orders().concat()).collect();
        settle([seen[field].clone(), seen.concat(), anywhere])
    }

    fn seen_marks(&self) -> &[Vec<Mark>] {
        self.marks.get_or_init(|| self.seen(Content::Number, numbers::mark_of))
    }

    fn seen_orders(&self) -> &[Vec<DateOrder>] {
        self.orders.get_or_init(|| self.seen(Content::Date, dates::order_of))
    }

    fn seen<Habit: PartialEq>(
        &self,
        content: Content,
        habit_of: fn(&str) -> Option<Habit>,
    ) -> Vec<Vec<Habit>> {
        let habits = |field: &super::layout::Field| {
            let mut habits = Vec::new();
            let is_relevant = field.holds(content) || field.holds(Content::Moment) || field.column.is_none();
            let Some(index) = field.index.filter(|_| is_relevant) else { return habits };
            let lines = field.line.map_or(&self.grid.lines[..], |line| &self.grid.lines[line..=line]);
            for habit in lines.iter().filter_map(|line| habit_of(line.get(index).as_text()?)) {
                if !habits.contains(&habit) {
                    habits.push(habit);
                }
            }
            habits
        };
        self.fields.iter().map(habits).collect()
    }
}

/// The habit of the first circle of witnesses that has any, if they agree.
fn settle<Habit: Copy + PartialEq>(circles: impl IntoIterator<Item = Vec<Habit>>) -> Option<Habit> {
    let habits = circles.into_iter().find(|habits| !habits.is_empty())?;
    habits.iter().all(|&habit| habit == habits[0]).then_some(habits[0])
}
