//! Plans by a dispatching rule: time runs forward, and each machine that comes free takes the best of the
//! lots that wait for it. Booked lots go when their time comes, and no other may be in their way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::booking::Booking;
use super::calendar::NEVER;
use super::changeovers::Mounting;
use super::decoder::Decoder;
use super::list::dependents;
use super::plant::Plant;
use super::rule::{Standing, Urgency, doublings};
use super::sizes::equal_sizes;
use super::slot::{Gene, NONE, Slot};
use crate::model::{LotSizes, Ticks};

/// A machine compares this many lots. More wait behind them by their last score, which bounds the cost.
const LONGEST_QUEUE: usize = 128;
/// A lot waits at this many of its machines. Once it is taken, it may go to any.
const MOST_QUEUES: usize = 16;
/// A machine knows of a lot this many typical lots before it arrives.
const FORESIGHT: f64 = 1.0;
/// Listing a lot costs as much as this many looks at one in a queue.
const LOOKS_A_LOT: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival {
        task: u32,
    },
    /// Of two that start together, the one that ends first goes first.
    Booking {
        is_long: bool,
        task: u32,
    },
    Choice {
        machine: u32,
    },
}

/// A task's next lot in the queue of one machine.
#[derive(Clone, Copy)]
struct Waiting {
    task: u32,
    /// The entry is void once the task's ticket is another.
    ticket: u32,
    option: u32,
    next_machine: u32,
    has_tools: bool,
    ready: Ticks,
    work: Ticks,
    standing: Standing,
}

#[derive(Default)]
struct Queue {
    near: Vec<Waiting>,
    /// `(score, task, ticket, option)`.
    far: BinaryHeap<Reverse<(i64, u32, u32, u32)>>,
    /// When the machine next chooses.
    choice: Option<Ticks>,
    /// Its share of the work that waits for it.
    backlog: Ticks,
    /// `(start, setup start, task)` of the bookings still to come, the next one last.
    bookings: Vec<(Ticks, Ticks, u32)>,
    /// Tasks that wait for its next booking.
    parked: Vec<u32>,
}

#[derive(Clone, Default)]
struct Pending {
    /// Its lots still to list, as a range of `genes`.
    lots: std::ops::Range<usize>,
    listed: usize,
    ticket: u32,
    is_awake: bool,
    ready: Ticks,
}

struct Dispatcher<'a> {
    plant: &'a Plant,
    decoder: &'a mut Decoder,
    urgency: &'a Urgency,
    bookings: &'a [Vec<Booking>],
    genes: Vec<Gene>,
    tasks: Vec<Pending>,
    queues: Vec<Queue>,
    events: BinaryHeap<Reverse<(Ticks, Event)>>,
    now: Ticks,
    looks: usize,
}

/// Keeps the first part of a list, dispatches the second anew, and returns its cost in looks at a lot.
/// It leaves a complete plan in the decoder.
pub fn dispatch(
    plant: &Plant,
    (urgency, bookings): (&Urgency, &[Vec<Booking>]),
    (kept, rest): (&[Gene], &[Gene]),
    decoder: &mut Decoder,
) -> usize {
    decoder.rewind(plant, 0);
    decoder.thrift = urgency.rule.thrift.max(0.0);
    let mut dispatcher = Dispatcher {
        plant,
        urgency,
        bookings,
        genes: Vec::with_capacity(plant.tasks.len()),
        tasks: Vec::with_capacity(plant.tasks.len()),
        queues: plant.model.resources.iter().map(|_| Queue::default()).collect(),
        events: BinaryHeap::new(),
        now: 0,
        looks: (kept.len() + plant.tasks.len()) * LOOKS_A_LOT / 4,
        decoder,
    };
    dispatcher.gather_lots(kept, rest);
    kept.iter().for_each(|&gene| dispatcher.decoder.append(plant, &gene.into()));
    dispatcher.set_curfews();
    (0..plant.tasks.len()).for_each(|task| dispatcher.wake(task));
    dispatcher.run();
    let looks = dispatcher.looks;
    decoder.curfews.clear();
    decoder.thrift = 0.0;
    looks
}

impl<'a> Dispatcher<'a> {
    /// Sizes that a kept lot ties down stay, and bookings and the rule choose the others.
    fn gather_lots(&mut self, kept: &[Gene], rest: &[Gene]) {
        let (plant, is_tied) = (self.plant, self.plant.model.lot_sizes == LotSizes::Consistent);
        self.tasks.resize(plant.tasks.len(), Pending::default());
        let mut is_begun = vec![false; plant.tasks.len()];
        for task in kept.iter().map(|gene| gene.task as usize) {
            is_begun[if is_tied { plant.tasks_of(plant.tasks[task].order) } else { task..task + 1 }]
                .fill(true);
            self.tasks[task].listed += 1;
        }
        let mut rest: Vec<Gene> = rest.iter().copied().filter(|gene| is_begun[gene.task as usize]).collect();
        rest.sort_by_key(|gene| gene.task);
        let mut rest = rest.into_iter().peekable();
        for (index, task) in plant.tasks.iter().enumerate() {
            let first = self.genes.len();
            self.genes.extend(std::iter::from_fn(|| rest.next_if(|gene| gene.task as usize == index)));
            if !is_begun[index] {
                self.genes.extend(self.bookings_of(index).iter().map(|booking| booking.gene));
                let loose = || self.genes[first..].iter().filter(|gene| gene.is_loose());
                let left = task.loose_pieces - loose().map(|gene| gene.quantity).sum::<Ticks>();
                let count = self.urgency.rule.lot_count(plant, task).saturating_sub(loose().count());
                let sizes = equal_sizes(left, count.max(1).min(left.min(1 << 20) as usize));
                self.genes.extend(sizes.map(|size| Gene::open(index, size)));
            }
            self.tasks[index].lots = first..self.genes.len();
        }
    }

    fn bookings_of(&self, task: usize) -> &'a [Booking] {
        self.bookings.get(task).map_or(&[], Vec::as_slice)
    }

    /// The booking of a task's next lot.
    fn booking_of(&self, task: usize) -> Option<&'a Booking> {
        self.bookings_of(task).get(self.tasks[task].listed)
    }

    fn next_lot(&self, task: usize) -> Option<Gene> {
        self.genes[self.tasks[task].lots.clone()].first().copied()
    }

    fn set_curfews(&mut self) {
        for (task, bookings) in (0..).zip(self.bookings) {
            let pending = &self.tasks[task as usize];
            for booking in bookings.iter().skip(pending.listed).take(pending.lots.len()) {
                for resource in self.decoder.resources_of(self.plant, &booking.gene) {
                    self.queues[resource as usize].bookings.push((booking.start, booking.held.start, task));
                }
            }
        }
        for queue in &mut self.queues {
            queue.bookings.sort_unstable_by(|a, b| b.cmp(a));
            self.decoder.curfews.push(queue.bookings.last().map_or(NEVER, |booking| booking.1));
        }
    }

    /// Announces a task's next lot if what it needs has been listed.
    fn wake(&mut self, index: usize) {
        let Some(gene) = self.next_lot(index) else { return };
        if self.tasks[index].is_awake || !self.decoder.may_list(self.plant, &gene) {
            return;
        }
        let task = &self.plant.tasks[index];
        let latest = |task: usize| self.decoder.lots.get(self.decoder.progress[task].latest as usize);
        let handed_on = |lot: &Slot| match self.plant.tasks[index - 1].transfer {
            transfer if transfer >= lot.gene.quantity || lot.unit_time == 0 => lot.end,
            transfer => {
                self.decoder.calendars.get(lot.calendar).end_of(lot.work_before + transfer * lot.unit_time)
            }
        };
        let by_supplier = if task.is_entry { None } else { latest(index - 1).map(handed_on) };
        let ready = by_supplier.unwrap_or(0).max(self.decoder.gate(self.plant, task, gene.quantity));
        (self.tasks[index].is_awake, self.tasks[index].ready) = (true, ready);
        let task = index as u32;
        self.events.push(Reverse(match self.booking_of(index) {
            Some(booking) => {
                (booking.start, Event::Booking { is_long: booking.held.end > booking.start, task })
            }
            None => (ready - (FORESIGHT * self.urgency.typical) as Ticks, Event::Arrival { task }),
        }));
    }

    fn run(&mut self) {
        loop {
            while let Some(Reverse((time, event))) = self.events.pop() {
                self.now = time.max(0);
                match event {
                    Event::Arrival { task } => self.arrive(task),
                    Event::Booking { task, .. } => self.list_booked(task as usize),
                    Event::Choice { machine } if self.queues[machine as usize].choice == Some(time) => {
                        self.choose(machine)
                    }
                    Event::Choice { .. } => {}
                }
            }
            // The bookings that are left wait for lots that they keep out, so they lose their curfews.
            let blocked: Vec<usize> =
                (0..self.queues.len()).filter(|&r| self.decoder.curfews[r] < NEVER).collect();
            if blocked.is_empty() {
                return;
            }
            for resource in blocked {
                self.queues[resource].bookings.clear();
                self.renew_curfew(resource);
            }
        }
    }

    fn arrive(&mut self, task: u32) {
        for (option, machine, share) in self.shares_of(task as usize) {
            let waiting = self.waiting(task, option);
            let Waiting { ticket, ready, .. } = waiting;
            let queue = &self.queues[machine as usize];
            if queue.near.len() < LONGEST_QUEUE {
                self.queues[machine as usize].near.push(waiting);
            } else {
                let score = self.least_score(&waiting);
                self.queues[machine as usize].far.push(Reverse((rank(score), task, ticket, option)));
            }
            self.queues[machine as usize].backlog += share;
            let setup = if self.plant.has_setups { (FORESIGHT * self.urgency.typical) as Ticks } else { 0 };
            self.call(machine, ready - setup);
        }
    }

    /// The options and machines at which a task's next lot waits, each with its share of the work.
    fn shares_of(&self, task: usize) -> impl Iterator<Item = (u32, u32, Ticks)> + use<'a> {
        let (plant, quantity) = (self.plant, self.next_lot(task).map_or(0, |gene| gene.quantity));
        let machines = &plant.operation(&plant.tasks[task]).machines;
        let count = machines.len().min(MOST_QUEUES);
        let first = if machines.len() > count { task * count } else { 0 };
        (first..first + count).map(move |turn| {
            let option = if turn < machines.len() { turn } else { turn % machines.len() };
            (
                option as u32,
                machines[option].machine,
                (quantity * machines[option].unit_time) >> count.ilog2(),
            )
        })
    }

    fn waiting(&mut self, index: u32, option: u32) -> Waiting {
        let (plant, rule, pending) = (self.plant, &self.urgency.rule, &self.tasks[index as usize]);
        let task = &plant.tasks[index as usize];
        let work = plant.operation(task).machines[option as usize].unit_time
            * self.genes[pending.lots.start].quantity;
        let mut standing = self.urgency.tasks[index as usize];
        let (lengths, arrival) =
            (work as f64 / self.urgency.typical, pending.ready as f64 / self.urgency.typical);
        standing.fixed +=
            rule.work * lengths + rule.doublings_of_work * doublings(0.05 + lengths) + rule.arrival * arrival;
        let next =
            (!task.is_last).then(|| plant.operation(&plant.tasks[index as usize + 1]).machines[0].machine);
        let has_tools = !plant.operation(task).tool_groups.is_empty();
        let Pending { ticket, mut ready, .. } = *pending;
        let before = &plant.tasks[index as usize - usize::from(!task.is_entry)];
        if !task.is_entry && (before.transfer < before.pieces || self.tasks[index as usize - 1].listed > 1) {
            self.looks += LOOKS_A_LOT / 2;
            ready = self.decoder.supplied(plant, Gene { option, ..self.genes[pending.lots.start] }, ready);
        }
        Waiting {
            task: index,
            ticket,
            option,
            next_machine: next.unwrap_or(NONE),
            has_tools,
            ready,
            work,
            standing,
        }
    }

    /// Has a machine choose no later than `time`, or as soon after as it is free and up.
    fn call(&mut self, machine: u32, time: Ticks) {
        let calendar = self.decoder.calendars.get(self.decoder.calendars.of_resource[machine as usize]);
        let time = time.max(self.now).max(self.decoder.uses[machine as usize].end);
        let (time, choice) =
            (calendar.start_after(calendar.work_before(time)), &mut self.queues[machine as usize].choice);
        if choice.is_none_or(|planned| time < planned) {
            *choice = Some(time);
            self.events.push(Reverse((time, Event::Choice { machine })));
        }
    }

    /// The part of a lot's score that takes no look at the shop. The rest is not negative.
    #[inline]
    fn least_score(&self, waiting: &Waiting) -> f64 {
        let Standing { fixed, latest_start, per_slack } = waiting.standing;
        fixed + per_slack * (latest_start - self.now as f64).max(0.0)
    }

    /// The rest of the score of a lot whose setup can begin at `begin`.
    #[inline]
    fn surcharge(&self, waiting: &Waiting, begin: Ticks, setup: Ticks) -> f64 {
        let (Urgency { rule, typical, .. }, next) = (self.urgency, waiting.next_machine as usize);
        let queued = self
            .queues
            .get(next)
            .map_or(0, |queue| queue.backlog + (self.decoder.uses[next].end - self.now).max(0));
        let idle = rule.delay * (begin - self.now).max(0) as f64 + rule.setup * setup as f64;
        idle / typical + rule.next_queue * queued as f64 / (queued as f64 + rule.half_queue * typical + 1.0)
    }

    /// When a lot's setup could begin on a machine that is free, and how long it would take.
    #[inline]
    fn prospect(&self, waiting: &Waiting, last: Mounting) -> (Ticks, Ticks) {
        if !waiting.has_tools && !self.plant.has_setups {
            return (waiting.ready, 0);
        }
        let gene = Gene { option: waiting.option, kit: last.kit, ..Gene::open(waiting.task as usize, 1) };
        let setup =
            self.plant.changeovers.setup(last, self.plant.mounting(&gene), self.plant.option(&gene).setup);
        let soonest = |group: &Vec<u32>| group.iter().map(|&tool| self.decoder.uses[tool as usize].end).min();
        let groups = &self.plant.operation(&self.plant.tasks[waiting.task as usize]).tool_groups;
        (groups.iter().filter_map(soonest).fold(waiting.ready - setup, Ticks::max), setup)
    }

    fn choose(&mut self, machine: u32) {
        let (index, last) = (machine as usize, self.decoder.uses[machine as usize]);
        self.queues[index].choice = None;
        if last.end > self.now {
            return self.call(machine, last.end);
        }
        self.refill(index);
        let near = &self.queues[index].near;
        self.looks += near.len();
        let (mut best, mut worst) = (None::<(f64, usize, Ticks)>, (f64::MIN, 0));
        for (place, waiting) in near.iter().enumerate() {
            let least = self.least_score(waiting);
            if least > worst.0 {
                worst = (least, place);
            }
            if best.is_some_and(|best| least >= best.0) {
                continue;
            }
            let (begin, setup) = self.prospect(waiting, last.mounting);
            let score = least + self.surcharge(waiting, begin, setup);
            let fits = begin.max(self.now) + setup + waiting.work <= self.decoder.curfews[index];
            if fits && best.is_none_or(|best| score < best.0) {
                best = Some((score, place, begin));
            }
        }
        let Some((_, place, begin)) = best else { return };
        if begin > self.now {
            return self.call(machine, begin);
        }
        let (task, queue) = (near[place].task, &mut self.queues[index]);
        if !queue.far.is_empty() {
            let Waiting { task, ticket, option, .. } = queue.near.swap_remove(worst.1);
            queue.far.push(Reverse((rank(worst.0), task, ticket, option)));
        }
        self.take(task as usize);
        if self.queues[index].near.len() + self.queues[index].far.len() > 1 {
            self.call(machine, self.now);
        }
    }

    /// Drops the lots that have gone, and brings up those that wait behind.
    fn refill(&mut self, machine: usize) {
        self.queues[machine]
            .near
            .retain(|waiting| self.tasks[waiting.task as usize].ticket == waiting.ticket);
        while self.queues[machine].near.len() < LONGEST_QUEUE {
            let Some(Reverse((_, task, ticket, option))) = self.queues[machine].far.pop() else { return };
            if self.tasks[task as usize].ticket == ticket {
                let waiting = self.waiting(task, option);
                self.queues[machine].near.push(waiting);
            }
        }
    }

    /// Takes a task's next lot from all queues, and lists it on the machine that suits it best.
    fn take(&mut self, task: usize) {
        let Some(gene) = self.next_lot(task) else { return };
        self.tasks[task].ticket += 1;
        for (_, machine, share) in self.shares_of(task) {
            self.queues[machine as usize].backlog -= share;
            if self.queues[machine as usize]
                .choice
                .is_some_and(|time| time > self.decoder.uses[machine as usize].end)
            {
                self.call(machine, self.now);
            }
        }
        let gate = self.decoder.gate(self.plant, &self.plant.tasks[task], gene.quantity);
        let lot = self.decoder.best_choice(self.plant, gene, gate);
        self.looks += LOOKS_A_LOT * self.plant.operation(&self.plant.tasks[task]).machines.len().min(4);
        match self.decoder.breaks_curfew(self.plant, &lot).filter(|_| gene.is_loose()) {
            Some(resource) => self.queues[resource as usize].parked.push(task as u32),
            None => self.list(if gene.is_loose() { lot } else { gene.into() }),
        }
    }

    fn list(&mut self, lot: Slot) {
        let task = lot.gene.task as usize;
        self.decoder.append(self.plant, &lot);
        let pending = &mut self.tasks[task];
        (pending.lots.start, pending.listed, pending.is_awake) =
            (pending.lots.start + 1, pending.listed + 1, false);
        dependents(self.plant, task).chain([task]).for_each(|next| self.wake(next));
    }

    fn list_booked(&mut self, task: usize) {
        let (Some(gene), Some(booking)) = (self.next_lot(task), self.booking_of(task)) else { return };
        self.looks += 10 * LOOKS_A_LOT;
        self.list(gene.into());
        let resources: Vec<u32> = self.decoder.resources_of(self.plant, &booking.gene).collect();
        for resource in resources.into_iter().map(|resource| resource as usize) {
            let bookings = &mut self.queues[resource].bookings;
            if let Some(place) =
                bookings.iter().rposition(|&(start, _, own)| (start, own as usize) == (booking.start, task))
            {
                bookings.remove(place);
            }
            self.renew_curfew(resource);
        }
    }

    fn renew_curfew(&mut self, resource: usize) {
        let queue = &mut self.queues[resource];
        self.decoder.curfews[resource] = queue.bookings.last().map_or(NEVER, |booking| booking.1);
        self.events.extend(queue.parked.drain(..).map(|task| Reverse((self.now, Event::Arrival { task }))));
        self.call(resource as u32, self.now);
    }
}

/// A score as a whole number of the same order.
fn rank(score: f64) -> i64 {
    (score * 1024.0) as i64
}
