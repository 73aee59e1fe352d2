//! What follows a window, summed up once so that a move inside it costs the same however long the plan.
//!
//! The window acts on the rest only through its exits: the times at which it frees resources and ends
//! lots. The rest has goals: the makespan, pins and due dates. A goal moves by the most that any exit's
//! delay exceeds its slack to that goal. That is exact for whole lots without pauses, and an estimate
//! otherwise.

use std::ops::Range;

use super::calendar::{ALWAYS, CalendarId, Calendars};
use super::changeovers::Mounting;
use super::decoder::Decoder;
use super::energy::Measures;
use super::plant::Plant;
use super::slot::Slot;
use super::supply::Supply;
use crate::model::Ticks;

/// Slacks are 16-bit, and goals are taken in blocks, so that a vector instruction serves many.
const BLOCK: usize = 32;
const MOST_GOALS: usize = 4 * BLOCK;
type Block = [i16; BLOCK];
const UNREACHED: i16 = i16::MAX;
/// A mean lot is up to this many units of slack long, and a delay counts up to this many units.
const UNITS_A_LOT: Ticks = 128;
const MOST_DELAY: Ticks = 12_000;

pub const MAKESPAN: usize = 0;
pub const PINS: usize = 1;
/// The goals from here on are orders, or groups of orders that end at about the same time.
const ORDERS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Resource(u32),
    /// A place in the list.
    Lot(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Exit {
    pub source: Source,
    /// For a machine: what its next lot needs, and that lot's own setup.
    pub next: Option<(Mounting, Ticks)>,
    /// When the source ends in the decoded plan, and the next lot's setup there.
    pub time: Ticks,
    pub setup: Ticks,
    calendar: CalendarId,
    work_before: Ticks,
    /// Its least slack to any goal.
    least: i16,
}

/// Orders that are late, or that are not, with the weight of all and how far they can gain.
#[derive(Clone, Copy, Debug, Default)]
struct Group {
    weight: f32,
    least_shift: i16,
}

#[derive(Default)]
pub struct Outlook {
    pub exits: Vec<Exit>,
    /// Exit by exit, and last for what no move changes: the blocks of slack to each goal.
    slacks: Vec<Block>,
    blocks: usize,
    groups: Vec<Group>,
    /// A unit of slack is two to this power ticks.
    shift: u32,
    /// The measures of the rest, with the makespan of the whole plan.
    rest: Measures,
    /// By exit: its delay as last evaluated.
    delays: Vec<i16>,
    shifts: Vec<Block>,
    active: Vec<(u32, i16)>,
    rows: Rows,
}

/// The slack rows of resources and lots that the backward pass has reached but not passed.
#[derive(Default)]
struct Rows {
    blocks: usize,
    slacks: Vec<Block>,
    /// By resource, and then by place: its row, and the place of a lot that waits for it.
    open: Vec<Option<(u32, u32)>>,
    unused: Vec<u32>,
}

impl Rows {
    fn row(&self, row: u32) -> Range<usize> {
        row as usize * self.blocks..(row as usize + 1) * self.blocks
    }

    /// Notes that the lot at `place`, whose slacks are `own`, waits for `key` with this slack.
    fn relax(&mut self, key: usize, place: usize, own: &[Block], slack: i16) {
        let row = self.open[key].map(|(row, _)| row).unwrap_or_else(|| {
            let row = self.unused.pop().unwrap_or((self.slacks.len() / self.blocks) as u32);
            let blocks = self.row(row);
            self.slacks.resize(self.slacks.len().max(blocks.end), [UNREACHED; BLOCK]);
            self.slacks[blocks].fill([UNREACHED; BLOCK]);
            row
        });
        self.open[key] = Some((row, place as u32));
        let blocks = self.row(row);
        lower(&mut self.slacks[blocks], own, slack);
    }

    /// Closes the row of `key`, and lowers `own` to it.
    fn take(&mut self, key: usize, own: &mut [Block]) {
        if let Some((row, _)) = self.open[key].take() {
            lower(own, &self.slacks[self.row(row)], 0);
            self.unused.push(row);
        }
    }
}

#[inline]
fn lower(slacks: &mut [Block], to: &[Block], plus: i16) {
    for (slack, other) in slacks.as_flattened_mut().iter_mut().zip(to.as_flattened()) {
        *slack = other.saturating_add(plus).min(*slack);
    }
}

impl Outlook {
    /// Whether the window reaches the end of the plan.
    pub fn is_empty(&self) -> bool {
        self.blocks == 0
    }

    /// Sums up what follows `window` in the decoder's complete plan.
    pub fn survey(&mut self, plant: &Plant, decoder: &Decoder, supply: &Supply, window: Range<usize>) {
        self.exits.clear();
        self.slacks.clear();
        self.blocks = 0;
        if window.end == decoder.lots.len() {
            return;
        }
        let length = (decoder.measures.work + decoder.measures.setup) / decoder.lots.len() as Ticks;
        self.shift = (2 * length / UNITS_A_LOT).max(1).ilog2();
        let goal_of_order = self.group_orders(plant, decoder, window.clone());
        self.blocks = self.groups.len().div_ceil(BLOCK);
        self.groups.resize(self.blocks * BLOCK, Group::default());
        let resources = plant.model.resources.len();
        self.rows.blocks = self.blocks;
        self.rows.slacks.clear();
        self.rows.unused.clear();
        self.rows.open.clear();
        self.rows.open.resize(resources + decoder.lots.len(), None);
        let previous = previous_uses(decoder, resources);
        let mut fixed = vec![[UNREACHED; BLOCK]; self.blocks];
        let (mut own, mut held) = (fixed.clone(), previous.len());
        for place in (window.end..decoder.lots.len()).rev() {
            let lot = &decoder.lots[place];
            own.fill([UNREACHED; BLOCK]);
            self.rows.take(resources + place, &mut own);
            decoder.held_by(lot).for_each(|resource| self.rows.take(resource as usize, &mut own));
            self.add_own_goals(plant, decoder, lot, &goal_of_order, own.as_flattened_mut());
            let slack_after = |time| lot.work_before - decoder.calendars.get(lot.calendar).work_before(time);
            if lot.gene.is_loose() {
                lower(&mut fixed, &own, self.units(slack_after(supply.releases[place])));
            } else {
                // A pin starts on time whatever comes before it, which can only make it late.
                lower(&mut fixed, &own, 0);
                own.fill([UNREACHED; BLOCK]);
                own[0][PINS] = 0;
            }
            for feed in supply.feeds_of(place) {
                match feed.supplier as usize {
                    earlier if earlier < window.start => lower(&mut fixed, &own, self.units(feed.slack)),
                    supplier => self.rows.relax(resources + supplier, place, &own, self.units(feed.slack)),
                }
            }
            held -= decoder.held_by(lot).count();
            for (resource, &free) in decoder.held_by(lot).zip(&previous[held..]) {
                self.rows.relax(resource as usize, place, &own, self.units(slack_after(free) - lot.setup));
            }
        }
        self.gather_exits(plant, decoder, &previous, window);
        self.slacks.extend(fixed);
        self.delays.clear();
        self.delays.resize(self.exits.len(), 0);
        self.active.resize(self.exits.len() + 1, (0, 0));
        self.shifts.resize(self.blocks, [0; BLOCK]);
    }

    fn units(&self, slack: Ticks) -> i16 {
        (slack >> self.shift).clamp(-MOST_DELAY, UNREACHED.into()) as i16
    }

    /// Fills `groups` and `rest`, and returns each order's goal, or 0 if it has none.
    fn group_orders(&mut self, plant: &Plant, decoder: &Decoder, window: Range<usize>) -> Vec<usize> {
        let (model, first, later) = (&plant.model, window.end, &decoder.lots[window.end..]);
        self.rest = Measures { makespan: decoder.measures.makespan, ..Measures::default() };
        let (mut late, mut in_time) = (Vec::new(), Vec::new());
        for (place, lot) in (first as u32..).zip(later) {
            let (task, progress) =
                (&plant.tasks[lot.gene.task as usize], decoder.progress[lot.gene.task as usize]);
            let order = &model.orders[task.order as usize];
            if let Some(due) = order.due.filter(|_| task.is_last && progress.latest == place) {
                let lateness = progress.end - due;
                self.rest.tardiness += order.weight * lateness.max(0) as f64;
                (if lateness > 0 { &mut late } else { &mut in_time }).push((task.order, lateness));
            }
        }
        let ending =
            decoder.lots[window].iter().filter(|lot| plant.tasks[lot.gene.task as usize].is_last).count();
        // Interchanges need a goal for each order that ends in the window too.
        let room = MOST_GOALS.saturating_sub(ending).max(BLOCK);
        let size = (late.len() + in_time.len()).div_ceil(room - ORDERS - 1).max(1);
        let mut goal_of_order = vec![0; model.orders.len()];
        self.groups.clear();
        self.groups.resize(ORDERS, Group::default());
        for members in late.chunks(size).chain(in_time.chunks(size)) {
            let weight: f64 = members.iter().map(|&(order, _)| model.orders[order as usize].weight).sum();
            let least_lateness = members.iter().map(|&(_, lateness)| lateness.max(0)).min().unwrap_or(0);
            members.iter().for_each(|&(order, _)| goal_of_order[order as usize] = self.groups.len());
            self.groups.push(Group { weight: weight as f32, least_shift: -self.units(least_lateness) });
        }
        goal_of_order
    }

    fn add_own_goals(&self, plant: &Plant, decoder: &Decoder, lot: &Slot, goals: &[usize], own: &mut [i16]) {
        let task = &plant.tasks[lot.gene.task as usize];
        if !task.is_last {
            return;
        }
        let calendar = decoder.calendars.get(lot.calendar);
        let slack_until = |time| self.units(calendar.work_before(time) - lot.work_before - lot.work());
        own[MAKESPAN] = own[MAKESPAN].min(slack_until(self.rest.makespan));
        let (goal, due) = (goals[task.order as usize], plant.model.orders[task.order as usize].due);
        if let Some(due) = due.filter(|_| goal != 0) {
            own[goal] = own[goal].min(slack_until(due.max(decoder.progress[lot.gene.task as usize].end)));
        }
    }

    fn gather_exits(&mut self, plant: &Plant, decoder: &Decoder, previous: &[Ticks], window: Range<usize>) {
        let resources = plant.model.resources.len();
        let mut frees = vec![None; resources];
        let later = decoder.lots[window.end..].iter().rev();
        for (resource, &free) in later.flat_map(|lot| decoder.held_by(lot).rev()).zip(previous.iter().rev()) {
            frees[resource as usize] = Some(free);
        }
        for key in (0..resources).chain(window.map(|place| resources + place)) {
            let Some((row, waiting)) = self.rows.open[key] else { continue };
            let next = &decoder.lots[waiting as usize];
            let (source, time) = match key.checked_sub(resources) {
                Some(place) => (Source::Lot(place as u32), decoder.lots[place].end),
                None => (Source::Resource(key as u32), frees[key].unwrap_or(0)),
            };
            let slacks = &self.rows.slacks[self.rows.row(row)];
            let is_machine = source == Source::Resource(next.machine) && plant.has_setups;
            self.exits.push(Exit {
                source,
                next: is_machine.then(|| (plant.mounting(&next.gene), plant.option(&next.gene).setup)),
                time,
                setup: if is_machine { next.setup } else { 0 },
                calendar: next.calendar,
                work_before: decoder.calendars.get(next.calendar).work_before(time),
                least: slacks.as_flattened().iter().copied().min().unwrap_or(UNREACHED),
            });
            self.slacks.extend_from_slice(slacks);
        }
    }

    /// Adds the rest of the plan to a window's measures. `now` gives each exit's time and setup.
    #[inline]
    pub fn complete(
        &mut self,
        measures: &mut Measures,
        calendars: &Calendars,
        mut now: impl FnMut(usize, &Exit) -> (Ticks, Ticks),
    ) {
        if self.is_empty() {
            return;
        }
        // No goal gains more than the exits that it hangs on, so most exits with slack need no look.
        let mut floor = 0;
        for (index, (exit, delay)) in self.exits.iter().zip(&mut self.delays).enumerate() {
            let (time, setup) = now(index, exit);
            let moved = match exit.calendar == ALWAYS || time == exit.time {
                true => time - exit.time,
                false => calendars.get(exit.calendar).work_before(time) - exit.work_before,
            };
            measures.setup += setup - exit.setup;
            let rounded_up = (moved + setup - exit.setup + (1 << self.shift) - 1) >> self.shift;
            *delay = rounded_up.clamp(-MOST_DELAY, MOST_DELAY) as i16;
            floor = floor.min(if exit.least <= 0 { *delay } else { 0 });
        }
        let mut count = 0;
        for (index, (exit, &delay)) in self.exits.iter().zip(&self.delays).enumerate() {
            self.active[count] = ((index * self.blocks) as u32, delay);
            count += usize::from(delay.saturating_sub(exit.least) >= floor);
        }
        self.active[count] = ((self.exits.len() * self.blocks) as u32, 0);
        for (block, shifts) in self.shifts.iter_mut().enumerate() {
            *shifts = greatest_shifts(&self.slacks[block..], &self.active[..=count]);
        }
        let shifts = self.shifts.as_flattened();
        let ticks = |units: i16| Ticks::from(units) << self.shift;
        let mut sums = [0.0; 8];
        for (groups, shifts) in self.groups.as_chunks::<8>().0.iter().zip(shifts.as_chunks::<8>().0) {
            for (sum, (group, &shift)) in sums.iter_mut().zip(groups.iter().zip(shifts)) {
                *sum += group.weight * f32::from(shift.max(group.least_shift));
            }
        }
        measures.tardiness += self.rest.tardiness + f64::from(sums.iter().sum::<f32>()) * ticks(1) as f64;
        measures.makespan = measures.makespan.max(self.rest.makespan + ticks(shifts[MAKESPAN]));
        measures.violation += ticks(shifts[PINS].max(0)) as f64;
    }

    pub fn has_pins(&self) -> bool {
        !self.is_empty() && (0..self.exits.len()).any(|exit| self.slack(exit, PINS).is_some())
    }

    /// The plan's makespan when it was surveyed, if the window does not reach its end.
    pub fn makespan(&self) -> Option<Ticks> {
        (!self.is_empty()).then_some(self.rest.makespan)
    }

    /// The goals of orders, each with its weight and the ticks that it can gain.
    pub fn orders(&self) -> impl Iterator<Item = (usize, f64, Ticks)> {
        let groups =
            self.groups.iter().enumerate().take(self.blocks * BLOCK).filter(|(_, group)| group.weight > 0.0);
        groups.map(|(goal, group)| (goal, group.weight.into(), -Ticks::from(group.least_shift) << self.shift))
    }

    /// The ticks by which an exit can be later before a goal is, if it leads there. The exit after the last
    /// stands for all that no move changes.
    pub fn slack(&self, exit: usize, goal: usize) -> Option<Ticks> {
        let units = self.slacks[exit * self.blocks + goal / BLOCK][goal % BLOCK];
        (units < UNREACHED / 2).then(|| Ticks::from(units) << self.shift)
    }

    /// The goals of orders that were late when last evaluated, with their weights.
    pub fn late_goals(&self) -> impl Iterator<Item = (usize, f64)> {
        let goals = self.groups.iter().zip(self.shifts.as_flattened()).enumerate().take(self.blocks * BLOCK);
        let late = goals.skip(ORDERS).filter(|(_, (group, shift))| **shift > group.least_shift);
        late.map(|(goal, (group, _))| (goal, f64::from(group.weight)))
    }

    /// The exit that decided a goal when last evaluated, if any did.
    pub fn cause_of(&self, goal: usize) -> Option<usize> {
        let shift = *self.shifts.as_flattened().get(goal).filter(|_| !self.is_empty())?;
        let slack = |exit: usize| self.slacks[exit * self.blocks + goal / BLOCK][goal % BLOCK];
        (0..self.exits.len())
            .find(|&exit| slack(exit) != UNREACHED && self.delays[exit].saturating_sub(slack(exit)) == shift)
    }

    /// The latest time for an exit at which no pin is late and the plan ends by `makespan`.
    pub fn deadline(&self, exit: usize, makespan: Ticks, calendars: &Calendars) -> Option<Ticks> {
        let by_makespan = self.slack(exit, MAKESPAN).map(|slack| slack + makespan - self.rest.makespan);
        let room = by_makespan.into_iter().chain(self.slack(exit, PINS)).min()?;
        let Exit { calendar, work_before, .. } = self.exits[exit];
        Some(calendars.get(calendar).start_after((work_before + room).max(0)) + (work_before + room).min(0))
    }
}

/// The hottest loop of a large plan's search. `active` holds each exit's first block and its delay.
#[inline(never)]
fn greatest_shifts(slacks: &[Block], active: &[(u32, i16)]) -> Block {
    let mut shifts = [-MOST_DELAY as i16; BLOCK];
    for &(row, delay) in active {
        for (shift, &slack) in shifts.iter_mut().zip(&slacks[row as usize]) {
            *shift = delay.saturating_sub(slack).max(*shift);
        }
    }
    shifts
}

/// For each resource that each lot holds, in the list's order: when the lot before it there ends.
fn previous_uses(decoder: &Decoder, resources: usize) -> Vec<Ticks> {
    let mut frees = vec![0; resources];
    let holdings =
        decoder.lots.iter().flat_map(|lot| decoder.held_by(lot).map(|resource| (resource, lot.end)));
    holdings.map(|(resource, end)| std::mem::replace(&mut frees[resource as usize], end)).collect()
}
