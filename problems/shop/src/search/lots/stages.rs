//! Flow shops with like machines at each stage. Each stage has an order of the jobs, and a job goes to the
//! machine that is free first. A move shifts a job in all orders, and then the plan is dispatched forward
//! and backward in time, each pass by the ends of the one before, which lets jobs overtake where it helps.

use gyre_shared::Random;

use super::course::Meter;
use super::decoder::Decoder;
use super::list::decode_in_any_order;
use super::plant::Plant;
use super::slot::Gene;
use crate::model::{Model, Operation, Ticks};

/// A job's number shares a word with its time, so that both are sorted at once.
const JOB_BITS: u32 = 12;
/// A machine that would idle looks this far down its order for a job that is there.
const LOOKAHEAD: usize = 16;
/// In a move's first pass, a machine waits up to this many mean operations for the job whose turn it is.
const MOST_PATIENCE: f64 = 1.2;
/// The share by which other rules may change the makespan.
const TOLERANCE: f64 = 0.02;
/// Moves after which time changes direction.
const MOVES_A_TURN: u64 = 200;
/// Beside the makespan count the mean end of the last stage's machines, and that of all the others'.
const LAST_SLOPE: f64 = 0.3;
const OTHERS_SLOPE: f64 = 2.0;

struct Stage {
    machines: Vec<u32>,
    /// By job, with its setup.
    times: Vec<Ticks>,
}

pub struct Stages {
    stages: Vec<Stage>,
    releases: Vec<Ticks>,
    mean_time: f64,
}

/// Stage by stage, the order in which the next pass takes the jobs.
#[derive(Clone)]
struct Orders {
    jobs: Vec<u16>,
    is_backward: bool,
}

#[derive(Default)]
struct Memory {
    readies: Vec<Ticks>,
    frees: Vec<Ticks>,
    by_end: Vec<Ticks>,
}

fn machines_of(operation: &Operation) -> Vec<u32> {
    let mut machines: Vec<u32> = operation.machines.iter().map(|option| option.machine).collect();
    machines.sort_unstable();
    machines
}

impl Stages {
    /// The stages of a shop in which every order is one lot that takes the same way through them.
    pub fn of(model: &Model) -> Option<Self> {
        let route = (4..1 << JOB_BITS).contains(&model.orders.len()).then(|| model.route_of(0))?;
        let mut stages: Vec<Stage> =
            route.iter().map(|step| Stage { machines: machines_of(step), times: Vec::new() }).collect();
        for (index, order) in model.orders.iter().enumerate() {
            for (step, operation) in model.route_of(index).iter().enumerate() {
                let (stage, first) = (stages.get_mut(step)?, operation.machines[0]);
                let is_alike = operation.machines.iter().all(|option| option.unit_time == first.unit_time);
                let is_whole = order.pieces_left(step) == order.quantity
                    && (operation.max_lots == 1 || order.quantity == 1);
                if !is_alike || !is_whole || machines_of(operation) != stage.machines {
                    return None;
                }
                stage.times.push(first.setup + first.unit_time * order.quantity);
            }
        }
        let mut machines: Vec<u32> = stages.iter().flat_map(|stage| stage.machines.clone()).collect();
        machines.sort_unstable();
        let is_flow = stages.len() > 1
            && model.pins.is_empty()
            && stages.iter().all(|stage| stage.times.len() == model.orders.len())
            && machines.windows(2).all(|pair| pair[0] != pair[1]);
        let mean_time = stages.iter().flat_map(|stage| &stage.times).sum::<Ticks>() as f64
            / model.operation_count() as f64;
        is_flow.then(|| Self {
            stages,
            releases: model.orders.iter().map(|order| order.release).collect(),
            mean_time,
        })
    }

    /// Whether the rules that the stages leave out change a plan's makespan only slightly.
    pub fn describe(&self, plant: &Plant) -> bool {
        let mut decoder = Decoder::default();
        let expected = self.first_plan(plant, &mut decoder);
        decoder.measures.makespan.abs_diff(expected) as f64 <= TOLERANCE * expected as f64
    }

    /// Leaves a plan in the decoder whose jobs go first if their operations grow longer (Palmer 1965), and
    /// returns its makespan by the stages alone.
    pub fn first_plan(&self, plant: &Plant, decoder: &mut Decoder) -> Ticks {
        let lean = |index: usize| self.stages.len() as f64 - 1.0 - 2.0 * index as f64;
        let slope = |job: u16| {
            let times = self
                .stages
                .iter()
                .map(|stage| stage.times[usize::from(job)] as f64 / stage.machines.len() as f64);
            times.enumerate().map(|(index, time)| lean(index) * time).sum::<f64>() as Ticks
        };
        let mut jobs: Vec<u16> = (0..self.releases.len() as u16).collect();
        jobs.sort_by_cached_key(|&job| slope(job));
        let mut orders = Orders { jobs: jobs.repeat(self.stages.len()), is_backward: false };
        let memory = &mut Memory::default();
        self.pass(&mut orders, 0, memory);
        self.pass(&mut orders, Ticks::MAX / 2, memory);
        let (makespan, _) = self.pass(&mut orders.clone(), Ticks::MAX / 2, memory);
        self.decode(plant, orders, decoder);
        makespan
    }

    /// Dispatches the plan in one direction, and leaves the orders for the other. A machine waits up to
    /// `patience` for the job whose turn it is. It returns the makespan, and the slope to be added.
    fn pass(&self, orders: &mut Orders, patience: Ticks, memory: &mut Memory) -> (Ticks, f64) {
        let (Memory { readies, frees, by_end }, count, mut slope) = (memory, self.releases.len(), 0.0);
        readies.clear();
        readies.extend(self.releases.iter().map(|&release| if orders.is_backward { 0 } else { release }));
        by_end.resize(count, 0);
        for turn in 0..self.stages.len() {
            let index = if orders.is_backward { self.stages.len() - 1 - turn } else { turn };
            let (times, jobs) = (&self.stages[index].times, &mut orders.jobs[index * count..][..count]);
            frees.clear();
            frees.resize(self.stages[index].machines.len(), 0);
            for place in 0..count {
                if readies[usize::from(jobs[place])] - patience > frees[0] {
                    bring_forward(
                        &mut jobs[place..count.min(place + LOOKAHEAD)],
                        readies,
                        frees[0],
                        patience,
                    );
                }
                let job = usize::from(jobs[place]);
                let end = readies[job].max(frees[0]) + times[job];
                readies[job] = end;
                // The machine that was free first takes its place among the others, with no branch.
                let last = frees.len() - 1;
                (0..last)
                    .for_each(|machine| frees[machine] = frees[machine + 1].min(end.max(frees[machine])));
                frees[last] = end.max(frees[last]);
                let (entry, mut hole) = (end << JOB_BITS | job as Ticks, place);
                while hole > 0 && by_end[hole - 1] > entry {
                    by_end[hole] = by_end[hole - 1];
                    hole -= 1;
                }
                by_end[hole] = entry;
            }
            jobs.iter_mut()
                .zip(by_end.iter().rev())
                .for_each(|(job, entry)| *job = (entry & ((1 << JOB_BITS) - 1)) as u16);
            let weight = if turn + 1 == self.stages.len() {
                LAST_SLOPE
            } else {
                OTHERS_SLOPE / self.stages.len() as f64
            };
            slope += weight * frees.iter().sum::<Ticks>() as f64 / frees.len() as f64;
        }
        let ends = readies
            .iter()
            .zip(&self.releases)
            .map(|(end, release)| end + if orders.is_backward { *release } else { 0 });
        let makespan = ends.max().unwrap_or(0);
        orders.is_backward = !orders.is_backward;
        (makespan, slope)
    }

    /// Anneals the decoder's plan at a temperature in mean operations, and leaves the last plan there.
    pub fn anneal(
        &self,
        plant: &Plant,
        decoder: &mut Decoder,
        heat: f64,
        meter: &mut Meter,
        random: &mut Random,
    ) {
        let mut lots: Vec<_> =
            decoder.lots.iter().map(|lot| (&plant.tasks[lot.gene.task as usize], lot.start)).collect();
        lots.sort_by_key(|&(task, start)| (task.step, start));
        let mut orders =
            Orders { jobs: lots.iter().map(|(task, _)| task.order as u16).collect(), is_backward: false };
        let (memory, mut trial) = (&mut Memory::default(), orders.clone());
        let mut level = 0.0;
        for step in 0..meter.steps {
            if !meter.take() {
                break;
            }
            // A move can only bring a job forward in the direction of its first pass, so the two take turns.
            if step % MOVES_A_TURN == 0 {
                let (makespan, slope) = self.pass(&mut orders, Ticks::MAX / 2, memory);
                level = makespan as f64 + slope;
            }
            trial.jobs.copy_from_slice(&orders.jobs);
            trial.is_backward = orders.is_backward;
            self.shift_job(&mut trial, random);
            self.pass(&mut trial, (MOST_PATIENCE * self.mean_time * random.unit()) as Ticks, memory);
            let (makespan, slope) = self.pass(&mut trial, Ticks::MAX / 2, memory);
            if makespan as f64 + slope <= level + heat * self.mean_time * random.exponential() {
                level = makespan as f64 + slope;
                std::mem::swap(&mut orders, &mut trial);
            }
        }
        self.decode(plant, orders, decoder);
    }

    /// In every stage a job takes the place of another, or the two change places.
    fn shift_job(&self, orders: &mut Orders, random: &mut Random) {
        let count = self.releases.len();
        // The first and the last jobs decide how long the bottleneck waits.
        let mut draw = || match random.below(20) {
            0 => random.below(count.min(10)),
            1 => count - 1 - random.below(count.min(10)),
            _ => random.below(count),
        };
        let (from, far) = (draw(), draw());
        let near = (from + random.between(0, 12)).saturating_sub(6).min(count - 1);
        let (to, stage) = (if random.chance(0.4) { near } else { far }, random.below(self.stages.len()));
        let (pair, swaps) = ([from, to].map(|place| orders.jobs[stage * count + place]), random.chance(0.5));
        for jobs in orders.jobs.chunks_mut(count) {
            match pair.map(|job| jobs.iter().position(|&other| other == job).unwrap_or(0)) {
                [from, to] if swaps => jobs.swap(from, to),
                [from, to] if from < to => jobs[from..=to].rotate_left(1),
                [from, to] => jobs[to..=from].rotate_right(1),
            }
        }
    }

    /// Leaves the orders' plan in the decoder, which chooses the machines and adds every other rule.
    fn decode(&self, plant: &Plant, mut orders: Orders, decoder: &mut Decoder) {
        if orders.is_backward {
            self.pass(&mut orders, Ticks::MAX / 2, &mut Memory::default());
        }
        let stages = orders.jobs.chunks(self.releases.len()).enumerate();
        let tasks = stages
            .flat_map(|(stage, jobs)| jobs.iter().map(move |&job| plant.tasks_of(job.into()).start + stage));
        decoder.begin(plant);
        decode_in_any_order(plant, tasks.map(|task| Gene::open(task, plant.tasks[task].pieces)), decoder);
    }
}

/// Moves to the front a job that is ready at least `patience` before those ahead of it.
#[inline]
fn bring_forward(jobs: &mut [u16], readies: &[Ticks], free: Ticks, patience: Ticks) {
    let (mut chosen, mut soonest) = (0, readies[usize::from(jobs[0])]);
    for (place, &job) in jobs.iter().enumerate().skip(1) {
        if readies[usize::from(job)] + patience < soonest {
            (chosen, soonest) = (place, readies[usize::from(job)]);
            if soonest - patience <= free {
                break;
            }
        }
    }
    jobs[..=chosen].rotate_right(1);
}
