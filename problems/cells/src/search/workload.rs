//! How long each lot of a genome takes, with the totals that follow, kept up to date step by step.

use super::design::Design;
use super::genome::{Genome, members};
use super::space::{Space, to_ticks};
use crate::model::{MOST_OF_A_TYPE, Ticks};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lot {
    pub position: usize,
    /// Fetching, setup and processing.
    pub ticks: Ticks,
}

/// The lots of one task.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Split {
    /// The versions that get pieces. Each has its lot at that offset from the task's first.
    pub versions: u32,
    pub longest: Ticks,
    machine_type: usize,
    powered: Ticks,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Workload {
    pub lots: Vec<Lot>,
    pub splits: Vec<Split>,
    /// The busy time at each position.
    pub loads: Vec<Ticks>,
    /// The time that each order takes if it never waits.
    pub chains: Vec<Ticks>,
    /// The setup and processing time of each type.
    pub powered: Vec<Ticks>,
}

impl Workload {
    pub fn new(space: &Space, genome: &Genome) -> Self {
        let mut workload = Self {
            lots: vec![Lot::default(); space.lot_slots],
            splits: vec![Split::default(); space.tasks.len()],
            loads: vec![0; space.plant.positions.len()],
            chains: vec![0; space.plant.orders.len()],
            powered: vec![0; space.plant.types.len()],
        };
        (0..space.steps.len()).for_each(|step| workload.update(space, genome, step));
        workload
    }

    /// Works out the lots of one step anew.
    pub fn update(&mut self, space: &Space, genome: &Genome, step: usize) {
        let (route, facts) = (genome.routes[step], &space.steps[step]);
        let method = facts.methods[route.method as usize];
        let (positions, setup) = (&genome.machines[method.machine_type], to_ticks(method.setup_seconds));
        let (mut sources, mut source_count) = ([self.loads.len() as u16; MOST_OF_A_TYPE], 1);
        if facts.operation > 0 {
            for (index, position) in genome.positions_of(space, step - 1).enumerate() {
                (sources[index], source_count) = (position as u16, index as u64 + 1);
            }
        }
        let machines = u64::from(route.versions.count_ones());
        for &index in &facts.tasks {
            self.withdraw(space, index);
            let task = space.tasks[index];
            let sources = &sources[..source_count.min(task.quantity) as usize];
            let (even, odd) = (task.quantity / machines, task.quantity % machines);
            let mut split = Split { machine_type: method.machine_type, ..Split::default() };
            for (version, turn) in members(route.versions).zip(0..task.quantity) {
                let (position, pieces) = (usize::from(positions[version]), even + u64::from(turn < odd));
                let trips_here = space.trips_to(position);
                let ways: Ticks = sources.iter().map(|&source| trips_here[usize::from(source)]).sum();
                let fetching = pieces.div_ceil(task.pieces_per_trip) * ways / sources.len() as u64;
                let powered = setup + to_ticks(pieces as i64 as f64 * method.seconds_per_piece).max(1);
                let ticks = fetching + powered;
                self.lots[task.first_lot + version] = Lot { position, ticks };
                self.loads[position] += ticks;
                split.versions |= 1 << version;
                split.longest = split.longest.max(ticks);
                split.powered += powered;
            }
            self.chains[task.order] += split.longest;
            self.powered[split.machine_type] += split.powered;
            self.splits[index] = split;
        }
    }

    #[inline]
    fn withdraw(&mut self, space: &Space, index: usize) {
        let (task, split) = (&space.tasks[index], self.splits[index]);
        for lot in members(split.versions).map(|version| self.lots[task.first_lot + version]) {
            self.loads[lot.position] -= lot.ticks;
        }
        self.chains[task.order] -= split.longest;
        self.powered[split.machine_type] -= split.powered;
    }

    /// Becomes equal to a workload that differs in the given steps alone.
    pub fn follow(&mut self, space: &Space, other: &Self, steps: &[usize]) {
        for &task in steps.iter().flat_map(|&step| &space.steps[step].tasks) {
            self.splits[task] = other.splits[task];
            for slot in members(other.splits[task].versions).map(|v| space.tasks[task].first_lot + v) {
                self.lots[slot] = other.lots[slot];
            }
        }
        self.loads.copy_from_slice(&other.loads);
        self.chains.copy_from_slice(&other.chains);
        self.powered.copy_from_slice(&other.powered);
    }

    /// The time by which machines exceed their hours.
    pub fn overload(&self, space: &Space, design: &Design) -> Ticks {
        let placed = design.occupants.iter().zip(&self.loads);
        placed
            .filter_map(|(at, load)| at.map(|m| load.saturating_sub(space.capacities[m.machine_type])))
            .sum()
    }

    pub fn fetching(&self) -> Ticks {
        self.loads.iter().sum::<Ticks>() - self.powered.iter().sum::<Ticks>()
    }

    /// A smooth stand-in for the production time, which no load and no chain can exceed: their 4-norm.
    pub fn pressure(&self) -> f64 {
        let fourth_powers = |times: &[Ticks]| -> f64 {
            times.iter().map(|&ticks| ticks as i64 as f64).map(|time| (time * time) * (time * time)).sum()
        };
        (fourth_powers(&self.loads) + fourth_powers(&self.chains)).sqrt().sqrt()
    }
}
