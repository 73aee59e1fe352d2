//! The discrete-event simulation (the paper's section 3.4), built for many runs that differ little.
//!
//! A run resumes from the last snapshot of the accepted run in which no changed task had been released,
//! and stops as soon as it cannot end by the deadline.

use super::design::Design;
use super::genome::members;
use super::space::Space;
use super::workload::Workload;
use crate::model::{MOST_POSITIONS, Ticks};

const SNAPSHOTS: usize = 12;
/// An event is its time followed by this many bits of position.
const POSITION_BITS: u32 = MOST_POSITIONS.next_power_of_two().ilog2();
const NO_EVENT: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct OrderState {
    /// The first task that is not yet released.
    next_task: usize,
    unfinished_lots: u32,
    /// The part of its chain that is released.
    released: Ticks,
}

#[derive(Clone, Copy, Debug, Default)]
struct MachineState {
    /// The order that it is working on.
    order: Option<u32>,
    /// The part of its load that is started.
    started: Ticks,
}

/// The plant between two instants. It holds nothing about tasks that are not yet released.
#[derive(Clone, Debug, Default)]
struct Floor {
    now: Ticks,
    releases: usize,
    orders: Vec<OrderState>,
    machines: Vec<MachineState>,
    /// For each position, a bit for each order that waits there. The lowest has priority.
    queues: Vec<u64>,
    /// A tournament tree over each position's next ending, with the earliest at index 1.
    endings: Vec<u64>,
}

impl Floor {
    fn clear(&mut self, space: &Space) {
        fn refill<T: Clone>(items: &mut Vec<T>, length: usize, value: T) {
            items.clear();
            items.resize(length, value);
        }
        let positions = space.plant.positions.len();
        (self.now, self.releases) = (0, 0);
        self.orders.clear();
        let waiting = |next_task| OrderState { next_task, ..OrderState::default() };
        self.orders.extend(space.tasks_of_order.iter().map(|tasks| waiting(tasks.start)));
        refill(&mut self.machines, positions, MachineState::default());
        refill(&mut self.queues, positions * self.orders.len().div_ceil(64), 0);
        refill(&mut self.endings, 2 * positions, NO_EVENT);
    }

    fn copy(&mut self, other: &Self) {
        (self.now, self.releases) = (other.now, other.releases);
        self.orders.clone_from(&other.orders);
        self.machines.clone_from(&other.machines);
        self.queues.clone_from(&other.queues);
        self.endings.clone_from(&other.endings);
    }

    #[inline]
    fn set_ending(&mut self, position: usize, mut event: u64) {
        let endings = &mut self.endings[..];
        let mut node = self.machines.len() + position;
        endings[node] = event;
        while node > 1 {
            event = event.min(endings[node ^ 1]);
            node /= 2;
            endings[node] = event;
        }
    }

    /// Queues an order's next task, if it has one. `None` if the order must miss the deadline.
    #[inline]
    fn release(&mut self, run: &Run, order: usize, awake: &mut Vec<usize>) -> Option<()> {
        let words = self.orders.len().div_ceil(64);
        let state = &mut self.orders[order];
        let task = state.next_task;
        if task < run.space.tasks_of_order[order].end {
            (self.now + run.workload.chains[order] - state.released <= run.deadline).then_some(())?;
            let (split, first_lot) = (&run.workload.splits[task], run.space.tasks[task].first_lot);
            state.next_task += 1;
            state.released += split.longest;
            self.releases += 1;
            for version in members(split.versions) {
                let position = run.workload.lots[first_lot + version].position;
                state.unfinished_lots += 1;
                self.queues[position * words + order / 64] |= 1 << (order % 64);
                if self.machines[position].order.is_none() {
                    awake.push(position);
                }
            }
        }
        Some(())
    }

    /// Starts the first lot that waits at a free machine. `None` if the machine must miss the deadline.
    #[inline]
    fn serve(&mut self, run: &Run, position: usize) -> Option<()> {
        let words = self.orders.len().div_ceil(64);
        let (queue, machine) = (&mut self.queues[position * words..][..words], &mut self.machines[position]);
        if machine.order.is_none()
            && let Some(word) = queue.iter().position(|&word| word != 0)
        {
            (self.now + run.workload.loads[position] - machine.started <= run.deadline).then_some(())?;
            let order = word * 64 + queue[word].trailing_zeros() as usize;
            queue[word] &= queue[word] - 1;
            let version = run.design.occupants[position].map_or(0, |occupant| occupant.version);
            let first_lot = run.space.tasks[self.orders[order].next_task - 1].first_lot;
            let ticks = run.workload.lots[first_lot + version].ticks;
            *machine = MachineState { order: Some(order as u32), started: machine.started + ticks };
            self.set_ending(position, ((self.now + ticks) << POSITION_BITS) | position as u64);
        }
        Some(())
    }

    /// Moves on to the next instant at which lots end, and ends them all.
    #[inline]
    fn advance(&mut self, run: &Run, awake: &mut Vec<usize>) -> Option<()> {
        self.now = self.endings[1] >> POSITION_BITS;
        while self.endings[1] >> POSITION_BITS == self.now {
            let position = (self.endings[1] % (1 << POSITION_BITS)) as usize;
            self.set_ending(position, NO_EVENT);
            awake.push(position);
            let order = self.machines[position].order.take().unwrap_or(0) as usize;
            self.orders[order].unfinished_lots -= 1;
            if self.orders[order].unfinished_lots == 0 {
                self.release(run, order, awake)?;
            }
        }
        Some(())
    }
}

/// What is to be simulated.
pub(super) struct Run<'a> {
    pub space: &'a Space,
    pub design: &'a Design,
    pub workload: &'a Workload,
    pub deadline: Ticks,
}

#[derive(Debug, Default)]
pub(super) struct Simulator {
    floor: Floor,
    /// The positions that may be able to start a lot.
    awake: Vec<usize>,
    /// The first `kept` are of the accepted run.
    snapshots: [Floor; SNAPSHOTS],
    kept: usize,
    /// Those in `drafted` are of the latest run, which shares the earlier ones with the accepted run.
    drafts: [Floor; SNAPSHOTS],
    drafted: std::ops::Range<usize>,
}

impl Simulator {
    /// The production time of any design, whose run becomes the accepted one.
    pub fn run_whole(&mut self, space: &Space, design: &Design, workload: &Workload) -> Ticks {
        self.kept = 0;
        let production_time = self.run(&Run { space, design, workload, deadline: Ticks::MAX });
        self.accept();
        production_time.expect("every run ends before the end of time")
    }

    /// The production time of a design that differs from the accepted run's in its touched steps alone,
    /// or `None` if that is after the deadline.
    pub fn run(&mut self, run: &Run) -> Option<Ticks> {
        let space = run.space;
        let mut shared = self.kept;
        for &task in run.design.touched.iter().flat_map(|&step| &space.steps[step].tasks) {
            while shared > 0 && self.snapshots[shared - 1].orders[space.tasks[task].order].next_task > task {
                shared -= 1;
            }
        }
        let Self { floor, awake, drafted, .. } = self;
        *drafted = shared..shared;
        awake.clear();
        if shared > 0 {
            floor.copy(&self.snapshots[shared - 1]);
        } else {
            floor.clear(space);
            (0..space.tasks_of_order.len()).try_for_each(|order| floor.release(run, order, awake))?;
        }
        let stride = (space.tasks.len() - space.tasks_of_order.len()) / SNAPSHOTS + 1;
        loop {
            awake.iter().try_for_each(|&position| floor.serve(run, position))?;
            awake.clear();
            if floor.endings[1] == NO_EVENT {
                return (floor.now <= run.deadline).then_some(floor.now);
            }
            if floor.releases >= floor.orders.len() + drafted.end * stride && drafted.end < SNAPSHOTS {
                self.drafts[drafted.end].copy(floor);
                drafted.end += 1;
            }
            floor.advance(run, awake)?;
        }
    }

    /// Makes the latest run, which must have reached its end, the accepted one.
    pub fn accept(&mut self) {
        self.snapshots[self.drafted.clone()].swap_with_slice(&mut self.drafts[self.drafted.clone()]);
        self.kept = self.drafted.end;
        self.drafted.start = self.kept;
    }
}
