//! Builds valid plans for random shops without the search, with lots that start as soon as pieces allow.

use gyre_shared::Random;

use super::reference::{hand_overs, pieces, working_ticks};
use crate::model::{Lot, LotSizes, Model, Pieces, Pin, Ticks};

pub fn plan(model: &Model, random: &mut Random) -> Vec<Lot> {
    let mut planner = Planner { model, free_from: vec![0; model.resources.len()], lots: Vec::new() };
    let mut pins: Vec<_> = model.pins.iter().collect();
    pins.sort_by_key(|pin| (pin.start, option_time(model, pin)));
    let (near, far): (Vec<_>, Vec<_>) = pins.into_iter().partition(|pin| pin.start < 1_000_000);
    near.iter().for_each(|pin| planner.add_pin(pin));
    (0..model.orders.len() as u32).for_each(|order| planner.add_order(order, random));
    far.iter().for_each(|pin| planner.add_pin(pin));
    planner.lots.into_iter().map(|(lot, _)| lot).collect()
}

fn option_time(model: &Model, pin: &Pin) -> Ticks {
    model.operation_at(pin.order, pin.step).machines[pin.option as usize].unit_time
}

/// Moves a lot, keeping its working time.
pub fn start_at(model: &Model, lot: &mut Lot, start: Ticks, unit_time: Ticks) {
    lot.start = start;
    let end = pieces(model, lot, unit_time).last().map_or(start, |piece| piece.1);
    lot.end = end;
}

fn split(quantity: Pieces, most: u32, is_even: bool, random: &mut Random) -> Vec<Pieces> {
    let count = random.between(1, quantity.min(most.into()) as usize);
    let mut sizes = vec![1; count];
    (count..quantity as usize)
        .for_each(|piece| sizes[if is_even { piece % count } else { random.below(count) }] += 1);
    sizes
}

struct Planner<'a> {
    model: &'a Model,
    free_from: Vec<Ticks>,
    /// With their unit times.
    lots: Vec<(Lot, Ticks)>,
}

impl Planner<'_> {
    fn lot(&self, order: u32, step: u32, quantity: Pieces, machine: u32, tools: Vec<u32>) -> Lot {
        let free = tools.iter().chain([&machine]).map(|&held| self.free_from[held as usize]).max().unwrap();
        Lot { order, step, quantity, machine, tools, setup_start: free, start: free, end: free }
    }

    fn push(&mut self, lot: Lot, unit_time: Ticks) {
        lot.tools.iter().chain([&lot.machine]).for_each(|&held| self.free_from[held as usize] = lot.end);
        self.lots.push((lot, unit_time));
    }

    fn add_pin(&mut self, pin: &Pin) {
        let option = self.model.operation_at(pin.order, pin.step).machines[pin.option as usize];
        let mut lot = self.lot(pin.order, pin.step, pin.quantity, option.machine, pin.tools.clone());
        start_at(self.model, &mut lot, pin.start, option.unit_time);
        self.push(lot, option.unit_time);
    }

    fn add_order(&mut self, index: u32, random: &mut Random) {
        let model = self.model;
        let (order, route) = (&model.orders[index as usize], model.route_of(index as usize));
        let awaited = self.lots.iter().filter(|(lot, _)| order.after.contains(&lot.order));
        let ready = awaited.map(|(lot, _)| lot.end).fold(order.release, Ticks::max);
        let consistent =
            split(order.quantity, route.iter().map(|it| it.max_lots).min().unwrap(), false, random);
        let mut arrivals = Vec::new();
        for (step, operation) in (0..).zip(route) {
            let left = order.pieces_left(step as usize);
            arrivals.resize(left as usize, ready);
            arrivals.sort_unstable();
            let pins: Vec<_> =
                model.pins.iter().filter(|pin| (pin.order, pin.step) == (index, step)).collect();
            let sizes = match left - pins.iter().map(|pin| pin.quantity).sum::<Pieces>() {
                0 => Vec::new(),
                free if free == order.quantity && model.lot_sizes == LotSizes::Consistent => {
                    consistent.clone()
                }
                free => split(
                    free,
                    operation.max_lots - pins.len() as u32,
                    model.lot_sizes == LotSizes::Equal,
                    random,
                ),
            };
            let is_own = |(lot, _): &&(Lot, Ticks)| (lot.order, lot.step) == (index, step);
            for size in sizes {
                let taken: Pieces = self.lots.iter().filter(is_own).map(|(lot, _)| lot.quantity).sum();
                self.add_lot(index, step, &arrivals[taken as usize..][..size as usize], random);
            }
            let handed = |(lot, unit_time): &(Lot, Ticks)| {
                hand_overs(&pieces(model, lot, *unit_time), operation.transfer_lot)
            };
            arrivals = self.lots.iter().filter(is_own).flat_map(handed).collect();
        }
    }

    fn add_lot(&mut self, order: u32, step: u32, arrivals: &[Ticks], random: &mut Random) {
        let model = self.model;
        let operation = model.operation_at(order, step);
        let (mut lot, option) = loop {
            let option = *random.pick(&operation.machines);
            let tools: Vec<_> = operation.tool_groups.iter().map(|group| *random.pick(group)).collect();
            let are_distinct = (1..tools.len()).all(|place| !tools[..place].contains(&tools[place]));
            let lot = self.lot(order, step, arrivals.len() as Pieces, option.machine, tools);
            if are_distinct && working_ticks(model, &lot, 1_000_000).next().is_some() {
                break (lot, option);
            }
        };
        let changeovers = model.changeovers.iter().filter(|((machine, ..), _)| *machine == lot.machine);
        let setup = changeovers.map(|(_, &time)| time).fold(option.setup, Ticks::max);
        let set_up = working_ticks(model, &lot, lot.setup_start).nth(setup as usize).unwrap();
        let deliveries =
            operation.needs.iter().flat_map(|need| &model.materials[need.material as usize].arrivals);
        let earliest = deliveries.map(|&(at, _)| at).fold(set_up.max(arrivals[0]), Ticks::max);

        let (mut low, mut high) = (earliest, earliest.max(arrivals[arrivals.len() - 1]));
        while low < high {
            lot.start = (low + high) / 2;
            let is_fed =
                pieces(model, &lot, option.unit_time).iter().zip(arrivals).all(|(piece, &at)| piece.0 >= at);
            (low, high) = if is_fed { (low, lot.start) } else { (lot.start + 1, high) };
        }
        start_at(model, &mut lot, low, option.unit_time);
        self.push(lot, option.unit_time);
    }
}
