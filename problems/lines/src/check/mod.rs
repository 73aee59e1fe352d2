//! Recomputes a plan from the rules (equations 15 to 20), sharing no logic with the search.

mod indicators;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use gyre_shared::BrokenRule;

use crate::model::{Factory, LotPlan, Plan, Ticks, minutes, ticks};

/// No plan of an instance that can be read needs a later time, in minutes.
const LATEST_START: f64 = 1e11;

/// One task of a plan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Booking {
    pub lot: usize,
    pub task: usize,
    pub line: usize,
    /// Counted from 0.
    pub operator: usize,
    pub resource: usize,
    pub start: Ticks,
    pub end: Ticks,
}

/// Where and when a lot is made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Making {
    pub lot: usize,
    pub line: usize,
    pub start: Ticks,
    pub end: Ticks,
}

/// A plan that keeps every rule.
#[derive(Debug)]
pub(crate) struct Audit<'a> {
    /// With the plan's horizon.
    pub factory: Cow<'a, Factory>,
    /// By line, operator and time.
    pub bookings: Vec<Booking>,
    /// In the plan's order.
    pub makings: Vec<Making>,
}

macro_rules! require {
    ($holds:expr, $($rule:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(BrokenRule(format!($($rule)+)));
        }
    };
}

impl<'a> Audit<'a> {
    /// Checks a plan against its own horizon, which the caller compares with the instance's.
    pub fn new(factory: &'a Factory, plan: &Plan) -> Result<Self, BrokenRule> {
        let horizon = ticks(plan.horizon);
        require!(
            horizon > 0 && plan.horizon < LATEST_START,
            "a horizon of {} min is impossible",
            plan.horizon
        );
        let mut audit = Self { factory: Cow::Borrowed(factory), bookings: Vec::new(), makings: Vec::new() };
        if horizon != factory.horizon {
            audit.factory.to_mut().horizon = horizon;
        }
        let lots: HashMap<&str, usize> = factory.lots.iter().map(|lot| &*lot.name).zip(0..).collect();
        let lines: HashMap<&str, usize> = factory.lines.iter().map(|line| &*line.name).zip(0..).collect();
        let mut is_made = vec![false; lots.len()];
        for planned in &plan.lots {
            let unknown = |kind: &str, name: &str| BrokenRule(format!("the instance has no {kind} {name:?}"));
            let lot = *lots.get(&*planned.lot).ok_or_else(|| unknown("lot", &planned.lot))?;
            let line = *lines.get(&*planned.line).ok_or_else(|| unknown("line", &planned.line))?;
            require!(!std::mem::replace(&mut is_made[lot], true), "lot {:?} is made twice", planned.lot);
            audit.enter(lot, line, planned)?;
        }
        for (lot, is_made) in factory.lots.iter().zip(is_made) {
            require!(is_made, "lot {:?} is not made", lot.name);
        }
        audit.bookings.sort_by_key(|booking| (booking.line, booking.operator, booking.start));
        audit.check_operators()?;
        audit.check_machines()?;
        Ok(audit)
    }

    fn enter(&mut self, lot: usize, line: usize, planned: &LotPlan) -> Result<(), BrokenRule> {
        let (tasks, staff) = (&self.factory.lots[lot].tasks, self.factory.lines[line].operators);
        let (name, count, first) = (&planned.lot, tasks.len(), self.bookings.len());
        require!(
            planned.operators.len() == count && planned.starts.len() == count,
            "lot {name:?} needs {count} operators and {count} starts, one for each task"
        );
        for (task, (&operator, &start)) in planned.operators.iter().zip(&planned.starts).enumerate() {
            require!(
                (1..=staff).contains(&operator),
                "task {} of lot {name:?} has operator {operator}, but line {:?} has operators 1 to {staff}",
                task + 1,
                planned.line
            );
            require!(
                (0.0..LATEST_START).contains(&start),
                "task {} of lot {name:?} starts at {start}",
                task + 1
            );
            let (resource, start) = (tasks[task].resource, ticks(start));
            let end = start + tasks[task].duration;
            self.bookings.push(Booking { lot, task, line, operator: operator - 1, resource, start, end });
        }
        let booked = &self.bookings[first..];
        for booking in booked {
            for earlier in tasks[booking.task].after.iter().map(|&earlier| &booked[earlier]) {
                require!(
                    earlier.end <= booking.start,
                    "{} starts at {}, before task {} ends at {}",
                    self.name(booking),
                    minutes(booking.start),
                    earlier.task + 1,
                    minutes(earlier.end)
                );
            }
        }
        let start = booked.iter().map(|booking| booking.start).min().unwrap_or(0);
        let end = booked.iter().map(|booking| booking.end).max().unwrap_or(0);
        self.makings.push(Making { lot, line, start, end });
        Ok(())
    }

    /// An operator does one task at a time. A task of no length takes none of it.
    fn check_operators(&self) -> Result<(), BrokenRule> {
        let lasting = || self.bookings.iter().filter(|booking| booking.end > booking.start);
        for (first, second) in lasting().zip(lasting().skip(1)) {
            require!(
                (first.line, first.operator) != (second.line, second.operator) || first.end <= second.start,
                "operator {} of line {:?} does both {} and {} at {}",
                first.operator + 1,
                self.factory.lines[first.line].name,
                self.name(first),
                self.name(second),
                minutes(second.start)
            );
        }
        Ok(())
    }

    /// A machine belongs to one operator, so no more operators use a resource than the line has of it.
    fn check_machines(&self) -> Result<(), BrokenRule> {
        let mut users: BTreeMap<(usize, usize), BTreeSet<usize>> = BTreeMap::new();
        for booking in &self.bookings {
            users.entry((booking.line, booking.resource)).or_default().insert(booking.operator);
        }
        for ((line, resource), operators) in users {
            let line = &self.factory.lines[line];
            require!(
                operators.len() <= line.machines[resource],
                "line {:?} has {} of {:?}, and the plan needs {}: one for each operator who uses it",
                line.name,
                line.machines[resource],
                self.factory.resources[resource],
                operators.len()
            );
        }
        Ok(())
    }

    fn name(&self, booking: &Booking) -> String {
        format!("task {} of lot {:?}", booking.task + 1, self.factory.lots[booking.lot].name)
    }
}
