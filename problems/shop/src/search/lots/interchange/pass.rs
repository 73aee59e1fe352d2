//! One pass over a graph: tails backward, and then heads forward with the swaps on the way.

use gyre_shared::Random;

use super::graph::{Graph, Machine, Time, UNREACHED, UNRELEASED, Vertex};
use crate::search::lots::network::{Network, Node};

const SCHEDULED: u16 = u16::MAX;
const CLOSED: u16 = u16::MAX;

/// Where a lot stands in a pass.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// When its release and the suppliers scheduled so far let it start.
    supplied: Time,
    /// Its suppliers still to be scheduled, or [`SCHEDULED`].
    awaited: u16,
    /// Its index in `open`, or [`CLOSED`].
    index: u16,
}

#[derive(Default)]
pub struct Memory {
    lots: Vec<Progress>,
    fronts: Vec<Machine>,
    /// The lots still to come that have a release or a scheduled supplier.
    open: Vec<Node>,
    /// The lots scheduled, by end.
    scheduled: Vec<(Time, Node)>,
}

pub struct Pass<'a, const GOALS: usize> {
    network: &'a Network,
    graph: &'a mut Graph,
    memory: &'a mut Memory,
    weights: [i16; GOALS],
    floors: [Time; GOALS],
    /// By goal: its value by the scheduled lots alone, and by all.
    settled: [Time; GOALS],
    values: [Time; GOALS],
    /// The values of the goals that could gain, and for the others one that no path reaches.
    critical: [Time; GOALS],
}

/// Raises each value to the length of the path from a start along its tail.
#[inline(always)]
fn raise<const GOALS: usize>(values: &mut [Time; GOALS], start: Time, tails: &[Time; GOALS]) {
    for (value, tail) in values.iter_mut().zip(tails) {
        *value = tail.saturating_add(start).max(*value);
    }
}

fn to_array<T: Copy, const GOALS: usize>(values: &[T]) -> [T; GOALS] {
    values.as_chunks().0[0]
}

impl<'a, const GOALS: usize> Pass<'a, GOALS> {
    /// Returns what the pass has gained, in the graph's units of cost.
    pub fn run(
        network: &'a Network,
        graph: &'a mut Graph,
        memory: &'a mut Memory,
        temperature: f64,
        random: &mut Random,
    ) -> i64 {
        let (weights, floors, settled) =
            (to_array(&graph.weights), to_array(&graph.floors), to_array(&graph.least));
        let mut pass =
            Self { network, graph, memory, weights, floors, settled, values: settled, critical: settled };
        pass.begin();
        let mut gain = 0;
        for place in 0..pass.graph.order.len() {
            let lot = pass.graph.order[place];
            if pass.memory.lots[usize::from(lot)].awaited != SCHEDULED {
                while let Some(loss) = pass.try_swap(lot, temperature, random) {
                    gain -= loss;
                }
                pass.schedule(lot);
            }
        }
        pass.graph.order.iter_mut().zip(&pass.memory.scheduled).for_each(|(slot, &(_, lot))| *slot = lot);
        gain
    }

    #[inline(always)]
    fn tails(&self, vertex: Node) -> &[Time; GOALS] {
        &self.graph.tails.as_chunks().0[usize::from(vertex)]
    }

    #[inline(always)]
    fn vertex(&self, lot: Node) -> Vertex {
        self.graph.vertices[usize::from(lot)]
    }

    /// Raises values by the paths along a lot's arcs, if it ends at `end`.
    #[inline(always)]
    fn raise_by_arcs(&self, values: &mut [Time; GOALS], vertex: &Vertex, end: Time) {
        raise(values, end.saturating_add(vertex.arc.1), self.tails(vertex.arc.0));
        for index in vertex.more_arcs.0..vertex.more_arcs.1 {
            let (to, lag) = self.graph.arcs[index as usize];
            raise(values, end.saturating_add(lag), self.tails(to));
        }
    }

    #[inline(always)]
    fn renew_tails(&mut self, lot: Node) {
        let (vertex, mut tails) = (self.vertex(lot), [UNREACHED; GOALS]);
        raise(&mut tails, vertex.duration.saturating_add(vertex.next_setup), self.tails(vertex.next));
        self.raise_by_arcs(&mut tails, &vertex, vertex.duration);
        self.graph.tails.as_chunks_mut().0[usize::from(lot)] = tails;
    }

    #[inline(never)]
    fn begin(&mut self) {
        for place in (0..self.graph.order.len()).rev() {
            self.renew_tails(self.graph.order[place]);
        }
        let Memory { lots, fronts, open, scheduled } = &mut *self.memory;
        fronts.clone_from(&self.graph.machines);
        scheduled.clear();
        open.clear();
        lots.clear();
        lots.extend((0..).zip(&self.graph.vertices).map(|(lot, vertex)| {
            let is_open = vertex.release > UNRELEASED || vertex.suppliers == 0;
            let index = if is_open { open.len() as u16 } else { CLOSED };
            open.extend(is_open.then_some(lot));
            Progress { supplied: vertex.release, awaited: vertex.suppliers, index }
        }));
        self.take_values(self.across_front(self.settled));
    }

    /// Raises values by every path that crosses from the scheduled lots to the others.
    #[inline(never)]
    fn across_front(&self, mut values: [Time; GOALS]) -> [Time; GOALS] {
        for front in &self.memory.fronts {
            raise(&mut values, front.free.saturating_add(front.next_setup), self.tails(front.next));
        }
        for &lot in &self.memory.open {
            raise(&mut values, self.memory.lots[usize::from(lot)].supplied, self.tails(lot));
        }
        values
    }

    #[inline(always)]
    fn take_values(&mut self, values: [Time; GOALS]) {
        self.values = values;
        for ((critical, &value), &floor) in self.critical.iter_mut().zip(&values).zip(&self.floors) {
            *critical = if value > floor { value } else { Time::MAX };
        }
    }

    /// What these values would cost more than the present ones.
    #[inline(always)]
    fn loss(&self, values: &[Time; GOALS]) -> i64 {
        let mut loss = 0;
        for ((values, present), weights) in
            values.chunks(32).zip(self.values.chunks(32)).zip(self.weights.chunks(32))
        {
            let changes =
                values.iter().zip(present).map(|(value, &present)| i32::from(value.saturating_sub(present)));
            loss += i64::from(
                changes.zip(weights).map(|(change, &weight)| change * i32::from(weight)).sum::<i32>(),
            );
        }
        loss
    }

    /// The end of the lot at the front of its machine.
    #[inline(always)]
    fn end_of(&self, lot: Node, vertex: &Vertex) -> Time {
        let front = &self.memory.fronts[usize::from(vertex.machine)];
        let start =
            self.memory.lots[usize::from(lot)].supplied.max(front.free.saturating_add(front.next_setup));
        start.saturating_add(vertex.duration)
    }

    /// Lets the next lot on the machine go before this one, if it waits for it on a critical path and the
    /// temperature allows. It returns the loss.
    #[inline(always)]
    fn try_swap(&mut self, lot: Node, temperature: f64, random: &mut Random) -> Option<i64> {
        let vertex = self.vertex(lot);
        let start = self.end_of(lot, &vertex).saturating_add(vertex.next_setup);
        let mut nearest = UNREACHED;
        for (tail, &critical) in self.tails(vertex.next).iter().zip(&self.critical) {
            nearest = tail.saturating_sub(critical).max(nearest);
        }
        let progress = self.memory.lots.get(usize::from(vertex.next))?;
        if (nearest.saturating_add(start) < 0) | (progress.awaited != 0) {
            return None;
        }
        self.weigh_swap(lot, start, temperature * random.exponential())
    }

    #[inline(never)]
    fn weigh_swap(&mut self, lot: Node, old_start: Time, allowance: f64) -> Option<i64> {
        let (own, next) = (self.vertex(lot), self.vertex(lot).next);
        let (other, front) = (self.vertex(next), self.memory.fronts[usize::from(own.machine)]);
        let setups = [(front.last, next), (next, lot), (lot, other.next)]
            .map(|(a, b)| self.graph.setup(self.network, a, b));
        let added = setups.map(i64::from).iter().sum::<i64>()
            - [front.next_setup, own.next_setup, other.next_setup].map(i64::from).iter().sum::<i64>();
        let supplied = [lot, next].map(|lot| self.memory.lots[usize::from(lot)].supplied);
        let first_end = supplied[1].max(front.free.saturating_add(setups[0])).saturating_add(other.duration);
        let second_end = supplied[0].max(first_end.saturating_add(setups[1])).saturating_add(own.duration);
        let mut through = self.settled;
        self.raise_by_arcs(&mut through, &other, first_end);
        self.raise_by_arcs(&mut through, &own, second_end);
        raise(&mut through, second_end.saturating_add(setups[2]), self.tails(other.next));
        // A goal whose longest path runs elsewhere cannot gain, which rules most swaps out.
        let mut least = through;
        for ((least, tail), &value) in least.iter_mut().zip(self.tails(next)).zip(&self.values) {
            *least = (if tail.saturating_add(old_start) < value { value } else { UNREACHED }).max(*least);
        }
        let for_setups = added * self.graph.setup_weight;
        if (self.loss(&least) + for_setups) as f64 > allowance {
            return None;
        }
        let values = self.without_pair([lot, next], own.machine, through);
        let loss = self.loss(&values) + for_setups;
        if loss as f64 > allowance {
            return None;
        }
        self.take_values(values);
        self.swap(lot, next, setups);
        Some(loss)
    }

    /// As [`Self::across_front`], but for the paths into two lots at the front of a machine.
    #[inline(always)]
    fn without_pair(&mut self, pair: [Node; 2], machine: u16, values: [Time; GOALS]) -> [Time; GOALS] {
        let free = std::mem::replace(&mut self.memory.fronts[usize::from(machine)].free, UNREACHED);
        let supplied =
            pair.map(|lot| std::mem::replace(&mut self.memory.lots[usize::from(lot)].supplied, UNREACHED));
        let values = self.across_front(values);
        self.memory.fronts[usize::from(machine)].free = free;
        pair.into_iter()
            .zip(supplied)
            .for_each(|(lot, time)| self.memory.lots[usize::from(lot)].supplied = time);
        values
    }

    /// Schedules `next` before `lot`, with the setups before, between and after them.
    fn swap(&mut self, lot: Node, next: Node, setups: [Time; 3]) {
        let (machine, follower) = (usize::from(self.vertex(lot).machine), self.vertex(next).next);
        let front = &mut self.memory.fronts[machine];
        (front.next, front.next_setup) = (next, setups[0]);
        match self.graph.vertices.get_mut(usize::from(front.last)) {
            Some(last) => (last.next, last.next_setup) = (next, setups[0]),
            None => self.graph.machines[machine] = *front,
        }
        for (first, second, setup) in [(next, lot, setups[1]), (lot, follower, setups[2])] {
            let vertex = &mut self.graph.vertices[usize::from(first)];
            (vertex.next, vertex.next_setup) = (second, setup);
        }
        self.renew_tails(lot);
        self.schedule(next);
    }

    #[inline(always)]
    fn schedule(&mut self, lot: Node) {
        let vertex = self.vertex(lot);
        let end = self.end_of(lot, &vertex);
        let Memory { lots, fronts, open, scheduled } = &mut *self.memory;
        let front = &mut fronts[usize::from(vertex.machine)];
        (front.last, front.free, front.next, front.next_setup) = (lot, end, vertex.next, vertex.next_setup);
        let index = lots[usize::from(lot)].index;
        lots[usize::from(lot)].awaited = SCHEDULED;
        open.swap_remove(index.into());
        if let Some(&moved) = open.get(usize::from(index)) {
            lots[usize::from(moved)].index = index;
        }
        let mut place = scheduled.len();
        scheduled.push((end, lot));
        while place > 0 && scheduled[place - 1].0 > end {
            scheduled[place] = scheduled[place - 1];
            place -= 1;
        }
        scheduled[place] = (end, lot);
        self.supply(vertex.arc, end);
        for index in vertex.more_arcs.0..vertex.more_arcs.1 {
            self.supply(self.graph.arcs[index as usize], end);
        }
    }

    #[inline(always)]
    fn supply(&mut self, (to, lag): (Node, Time), end: Time) {
        let Some(progress) = self.memory.lots.get_mut(usize::from(to)) else {
            return raise(&mut self.settled, end, &self.graph.tails.as_chunks().0[usize::from(to)]);
        };
        progress.supplied = progress.supplied.max(end.saturating_add(lag));
        progress.awaited -= 1;
        if progress.index == CLOSED {
            progress.index = self.memory.open.len() as u16;
            self.memory.open.push(to);
        }
    }
}
