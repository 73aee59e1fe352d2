//! Times a list of lots: each goes after the earlier ones on its machine and tools, as early as setup,
//! calendar, materials and flow allow.

use super::flow::{Demand, Flow, Pool, Timing};
use super::tasks::{Task, Tasks};
use crate::model::{Lot, MAX_TICKS, MachineOption, Pieces, Ticks};
use crate::search::calendar::{ALWAYS, CalendarId, Calendars};

/// Where a lot runs.
#[derive(Clone)]
pub struct Choice {
    pub option: MachineOption,
    pub tools: Vec<u32>,
    pub pinned_start: Option<Ticks>,
}

impl Choice {
    /// The resources that the lot occupies. With no work and no setup, it occupies none.
    fn held(&self) -> impl Iterator<Item = u32> {
        self.tools.iter().copied().chain([self.option.machine]).filter(|_| holds(&self.option))
    }
}

fn holds(option: &MachineOption) -> bool {
    option.unit_time > 0 || option.setup > 0
}

struct Placed {
    choice: Choice,
    /// When its machine and tools came free.
    free: Ticks,
    setup: Ticks,
    timing: Timing,
}

/// The last use of a resource.
#[derive(Clone, Default)]
struct LastUse {
    end: Ticks,
    machine: Option<u32>,
    /// The product and step.
    work: Option<(u32, u32)>,
    tools: Vec<u32>,
}

pub struct Decoder<'a> {
    tasks: &'a Tasks<'a>,
    calendars: Calendars,
    lots: Vec<Lot>,
    /// By task.
    timings: Vec<Vec<Timing>>,
    /// By resource.
    last_uses: Vec<LastUse>,
    materials_taken: Vec<i64>,
}

impl<'a> Decoder<'a> {
    pub fn new(tasks: &'a Tasks<'a>) -> Self {
        let model = tasks.model;
        let mut last_uses = vec![LastUse::default(); model.resources.len()];
        for (machine, resource) in (0..).zip(&model.resources) {
            let Some(state) = &resource.set_up_for else { continue };
            let (work, tools) = (Some((state.product, state.step)), state.tools.clone());
            let last = LastUse { end: 0, machine: Some(machine), work, tools };
            state.tools.iter().chain([&machine]).for_each(|&held| last_uses[held as usize] = last.clone());
        }
        let (timings, materials_taken) = (vec![Vec::new(); tasks.all.len()], vec![0; model.materials.len()]);
        Self {
            tasks,
            calendars: Calendars::new(model),
            lots: Vec::new(),
            timings,
            last_uses,
            materials_taken,
        }
    }

    pub fn into_lots(self) -> Vec<Lot> {
        self.lots
    }

    fn made(&self, task: usize) -> Pieces {
        self.timings[task].iter().map(|lot| lot.quantity).sum()
    }

    /// The last task of each order that a task's order waits for.
    fn awaited(&self, task: &Task<'_>) -> impl Iterator<Item = usize> {
        self.tasks.order_of(task).after.iter().map(|&earlier| self.tasks.of_order(earlier).end - 1)
    }

    /// Whether the pieces and the orders that a lot needs have been listed.
    pub fn may_list(&self, index: usize, quantity: Pieces) -> bool {
        let task = &self.tasks.all[index];
        let (missing, is_ready) = match task.upstream {
            0 => (0, self.awaited(task).all(|last| self.made(last) == self.tasks.all[last].pieces)),
            upstream => (upstream - self.made(index - 1), true),
        };
        is_ready && (1..=task.pieces - missing - self.made(index)).contains(&quantity)
    }

    /// Schedules a lot; without a choice, where it ends first. Gives `None` if it cannot come next.
    pub fn append(&mut self, index: usize, quantity: Pieces, choice: Option<Choice>) -> Option<()> {
        let task = &self.tasks.all[index];
        let gate = self.may_list(index, quantity).then(|| self.gate(task, quantity))??;
        let Placed { choice, setup, timing, .. } = match choice {
            Some(choice) => self.timed(index, quantity, gate, choice),
            None => self.best_choice(index, quantity, gate)?,
        };
        let (machine, work) = (choice.option.machine, Some((task.product, task.step)));
        let last = LastUse { end: timing.end, machine: Some(machine), work, tools: choice.tools.clone() };
        choice.held().for_each(|held| self.last_uses[held as usize] = last.clone());
        for need in &task.operation.needs {
            self.materials_taken[need.material as usize] += need.per_piece * quantity;
        }
        self.timings[index].push(timing);
        let Timing { calendar, start, end, .. } = timing;
        let calendar = self.calendars.get(calendar);
        let setup_start = calendar.start_after((calendar.work_before(start) - setup).max(0)).min(start);
        let (order, step, tools) = (task.order, task.step, choice.tools);
        self.lots.push(Lot { order, step, quantity, machine, tools, setup_start, start, end });
        (end <= MAX_TICKS).then_some(())
    }

    /// When release, earlier orders and materials let a lot start.
    fn gate(&self, task: &Task<'_>, quantity: Pieces) -> Option<Ticks> {
        let mut gate = 0;
        if task.upstream == 0 {
            let ends = self.awaited(task).flat_map(|last| &self.timings[last]).map(|lot| lot.end);
            gate = ends.fold(self.tasks.order_of(task).release, Ticks::max);
        }
        for need in &task.operation.needs {
            let mut short = self.materials_taken[need.material as usize] + need.per_piece * quantity;
            let mut arrivals = self.tasks.model.materials[need.material as usize].arrivals.iter();
            while short > 0 {
                let &(time, amount) = arrivals.next()?;
                (short, gate) = (short - amount, gate.max(time));
            }
        }
        Some(gate)
    }

    fn setup(&self, task: &Task<'_>, choice: &Choice) -> Ticks {
        let (machine, last) = (choice.option.machine, &self.last_uses[choice.option.machine as usize]);
        let is_set_up = last.work == Some((task.product, task.step))
            && last.tools == choice.tools
            && choice.held().all(|held| self.last_uses[held as usize].machine == Some(machine));
        if is_set_up || !holds(&choice.option) {
            return 0;
        }
        let changeovers = &self.tasks.model.changeovers;
        let changeover = last.work.and_then(|(from, _)| changeovers.get(&(machine, from, task.product)));
        changeover.copied().unwrap_or(choice.option.setup)
    }

    /// When a lot's resources are up together, if they ever are.
    fn calendar_of(&mut self, choice: &Choice) -> Option<CalendarId> {
        choice.held().try_fold(ALWAYS, |calendar, held| self.calendars.with(self.tasks.model, calendar, held))
    }

    fn timed(&mut self, index: usize, quantity: Pieces, gate: Ticks, choice: Choice) -> Placed {
        let (task, unit_time) = (&self.tasks.all[index], choice.option.unit_time);
        let free = choice.held().map(|held| self.last_uses[held as usize].end).max().unwrap_or(0);
        let (setup, calendar) = (self.setup(task, &choice), self.calendar_of(&choice).unwrap_or(ALWAYS));
        let clock = self.calendars.get(calendar);
        let not_before = gate.max(choice.pinned_start.unwrap_or(0));
        let mut work_before = (clock.work_before(free) + setup).max(clock.work_before(not_before));
        if task.upstream > 0 {
            let (ready_work, ready_time) = (work_before, clock.start_after(work_before));
            let transfer_lot = self.tasks.all[index - 1].operation.transfer_lot;
            let pool = Pool {
                stock: task.pieces - task.upstream,
                transfer: transfer_lot.unwrap_or(Pieces::MAX).min(task.upstream),
                suppliers: self.timings[index - 1].iter().rev(),
                rivals: self.timings[index].iter().rev(),
                calendars: &self.calendars,
            };
            let demand = Demand { quantity, unit_time, calendar, ready_work, ready_time };
            work_before = Flow::default().earliest(demand, pool);
        }
        let start = clock.start_after(work_before);
        let end = if unit_time == 0 { start } else { clock.end_of(work_before + quantity * unit_time) };
        Placed {
            choice,
            free,
            setup,
            timing: Timing { quantity, unit_time, calendar, work_before, start, end },
        }
    }

    /// The earliest end. Ties go to the least setup, and then to the tightest fit.
    fn best_choice(&mut self, index: usize, quantity: Pieces, gate: Ticks) -> Option<Placed> {
        let (task, mut candidates) = (&self.tasks.all[index], Vec::new());
        for &option in &task.operation.machines {
            let last = self.last_uses[option.machine as usize].clone();
            let is_mounted =
                last.work == Some((task.product, task.step)) && last.machine == Some(option.machine);
            let mounted = Choice { option, tools: last.tools, pinned_start: None };
            let mut soonest = Choice { tools: Vec::new(), ..mounted.clone() };
            if is_mounted && self.calendar_of(&mounted).is_some() {
                candidates.push(self.timed(index, quantity, gate, mounted));
            }
            if self.add_tools(&task.operation.tool_groups, &mut soonest) {
                candidates.push(self.timed(index, quantity, gate, soonest));
            }
        }
        candidates.into_iter().min_by_key(|lot| (lot.timing.end, lot.setup, -lot.free))
    }

    /// Takes a tool from each group, those free soonest first, and backs up from dead ends.
    fn add_tools(&mut self, groups: &[Vec<u32>], choice: &mut Choice) -> bool {
        let Some(calendar) = self.calendar_of(choice) else { return false };
        let Some((group, later)) = groups.split_first() else { return true };
        let mut fits = |&tool: &u32| {
            tool != choice.option.machine
                && !choice.tools.contains(&tool)
                && (!holds(&choice.option) || self.calendars.with(self.tasks.model, calendar, tool).is_some())
        };
        // Backing up through many groups for one that has nothing to offer would take for ever.
        if !later.iter().all(|group| group.iter().any(&mut fits)) {
            return false;
        }
        let mut tools: Vec<u32> = group.iter().copied().filter(fits).collect();
        let end_of = |resource: u32| self.last_uses[resource as usize].end;
        tools.sort_by_key(|&tool| (end_of(tool).max(end_of(choice.option.machine)), -end_of(tool), tool));
        tools.into_iter().any(|tool| {
            choice.tools.push(tool);
            let is_complete = self.add_tools(later, choice);
            if !is_complete {
                choice.tools.pop();
            }
            is_complete
        })
    }
}
