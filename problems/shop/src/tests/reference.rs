//! The rules applied tick by tick and piece by piece: slow, and too plain to hide a mistake.

use crate::model::{Downtime, Lot, LotSizes, MachineOption, Model, Pieces, Ticks};

/// When the downtime that covers an instant ends.
fn down_until(downtime: &Downtime, time: Ticks) -> Option<Ticks> {
    let once = downtime.once.iter().find(|span| span.start <= time && time < span.end).map(|span| span.end);
    once.or_else(|| {
        let calendar = downtime.repeating.as_ref().filter(|calendar| time >= calendar.from)?;
        let phase = time % calendar.period;
        calendar
            .spans
            .iter()
            .find(|span| span.start <= phase && phase < span.end)
            .map(|span| time - phase + span.end)
    })
}

/// Each tick from `time` on in which a lot can work. It ends if there is none for a very long time.
pub fn working_ticks<'a>(
    model: &'a Model,
    lot: &'a Lot,
    mut time: Ticks,
) -> impl Iterator<Item = Ticks> + 'a {
    std::iter::from_fn(move || {
        for _ in 0..20_000 {
            let mut held = lot.tools.iter().chain([&lot.machine]);
            let Some(end) = held.find_map(|&held| down_until(&model.resources[held as usize].downtime, time))
            else {
                time += 1;
                return Some(time - 1);
            };
            time = end;
        }
        None
    })
}

/// When each piece starts and ends.
pub fn pieces(model: &Model, lot: &Lot, unit_time: Ticks) -> Vec<(Ticks, Ticks)> {
    if unit_time == 0 {
        return vec![(lot.start, lot.start); lot.quantity as usize];
    }
    let ticks: Vec<_> =
        working_ticks(model, lot, lot.start).take((lot.quantity * unit_time) as usize).collect();
    ticks.chunks(unit_time as usize).map(|piece| (piece[0], piece[piece.len() - 1] + 1)).collect()
}

/// When each of a lot's pieces is handed on.
pub fn hand_overs(pieces: &[(Ticks, Ticks)], transfer_lot: Option<Pieces>) -> Vec<Ticks> {
    let batches = pieces.chunks(transfer_lot.map_or(pieces.len(), |size| size as usize));
    batches.flat_map(|batch| vec![batch[batch.len() - 1].1; batch.len()]).collect()
}

pub fn is_fed(mut arrivals: Vec<Ticks>, mut starts: Vec<Ticks>) -> bool {
    arrivals.sort_unstable();
    starts.sort_unstable();
    starts.len() <= arrivals.len() && starts.iter().zip(&arrivals).all(|(start, arrival)| start >= arrival)
}

fn need(holds: bool) -> Option<()> {
    holds.then_some(())
}

fn option_of(model: &Model, lot: &Lot) -> Option<MachineOption> {
    let operation = model.route_of(lot.order as usize).get(lot.step as usize)?;
    need(lot.quantity > 0 && 0 <= lot.setup_start && lot.setup_start <= lot.start && lot.start <= lot.end)?;
    need(lot.tools.len() == operation.tool_groups.len())?;
    need(lot.tools.iter().zip(&operation.tool_groups).all(|(tool, group)| group.contains(tool)))?;
    need(lot.tools.iter().all(|tool| lot.tools.iter().filter(|other| *other == tool).count() == 1))?;
    let work = working_ticks(model, lot, lot.start).take_while(|&tick| tick < lot.end).count() as Ticks;
    operation
        .machines
        .iter()
        .copied()
        .find(|it| it.machine == lot.machine && it.unit_time * lot.quantity == work)
}

/// The objective, if the lots keep every rule.
pub fn objective(model: &Model, lots: &[Lot]) -> Option<f64> {
    let lots: Vec<_> = lots.iter().map(|lot| Some((lot, option_of(model, lot)?))).collect::<Option<_>>()?;
    let end_of = |order: u32| {
        let last = model.route_of(order as usize).len() as u32 - 1;
        lots.iter().filter(|(lot, _)| (lot.order, lot.step) == (order, last)).map(|(lot, _)| lot.end).max()
    };
    let mut tardiness = 0.0;
    for (index, order) in (0..).zip(&model.orders) {
        let ready = order.after.iter().filter_map(|&other| end_of(other)).fold(order.release, Ticks::max);
        check_order(model, index, ready, &lots)?;
        tardiness +=
            end_of(index).zip(order.due).map_or(0.0, |(end, due)| order.weight * (end - due).max(0) as f64);
    }
    check_pins_and_materials(model, &lots)?;
    let makespan = lots.iter().map(|(lot, _)| lot.end).max().unwrap_or(0) as f64;
    let (setup, weights) = (total_setup(model, lots)? as f64, model.weights);
    Some(
        (weights.makespan * makespan + weights.tardiness * tardiness + weights.setup * setup)
            / model.ticks_per_unit as f64,
    )
}

fn check_order(model: &Model, index: u32, ready: Ticks, lots: &[(&Lot, MachineOption)]) -> Option<()> {
    let order = &model.orders[index as usize];
    let (mut arrivals, mut first_sizes) = (Vec::new(), None);
    for (step, operation) in (0..).zip(model.route_of(index as usize)) {
        let own: Vec<_> = lots.iter().filter(|(lot, _)| (lot.order, lot.step) == (index, step)).collect();
        let left = order.pieces_left(step as usize);
        let mut sizes: Vec<_> = own.iter().map(|(lot, _)| lot.quantity).collect();
        sizes.sort_unstable();
        need(sizes.iter().sum::<Pieces>() == left && sizes.len() <= operation.max_lots as usize)?;
        if left == order.quantity && !model.pins.iter().any(|pin| (pin.order, pin.step) == (index, step)) {
            need(model.lot_sizes != LotSizes::Equal || sizes[sizes.len() - 1] - sizes[0] <= 1)?;
            need(
                model.lot_sizes != LotSizes::Consistent || *first_sizes.get_or_insert(sizes.clone()) == sizes,
            )?;
        }
        let own: Vec<_> = own.iter().map(|(lot, option)| pieces(model, lot, option.unit_time)).collect();
        if arrivals.is_empty() {
            need(lots.iter().all(|(lot, _)| (lot.order, lot.step) != (index, step) || lot.start >= ready))?;
        }
        arrivals.resize(left as usize, 0);
        need(is_fed(arrivals, own.iter().flatten().map(|piece| piece.0).collect()))?;
        arrivals = own.iter().flat_map(|pieces| hand_overs(pieces, operation.transfer_lot)).collect();
    }
    Some(())
}

fn check_pins_and_materials(model: &Model, lots: &[(&Lot, MachineOption)]) -> Option<()> {
    for pin in &model.pins {
        let machine = model.operation_at(pin.order, pin.step).machines[pin.option as usize].machine;
        let wanted = (pin.order, pin.step, pin.quantity, machine, &pin.tools, pin.start);
        need(
            lots.iter()
                .any(|(it, _)| (it.order, it.step, it.quantity, it.machine, &it.tools, it.start) == wanted),
        )?;
    }
    for (index, material) in (0..).zip(&model.materials) {
        let taken = |lot: &Lot| -> i64 {
            let needs = model.operation_at(lot.order, lot.step).needs.iter();
            needs.filter(|need| need.material == index).map(|need| need.per_piece * lot.quantity).sum()
        };
        for time in lots.iter().map(|(lot, _)| lot.start) {
            let arrived: i64 =
                material.arrivals.iter().filter(|(at, _)| *at <= time).map(|(_, amount)| amount).sum();
            need(
                lots.iter().filter(|(lot, _)| lot.start <= time).map(|(lot, _)| taken(lot)).sum::<i64>()
                    <= arrived,
            )?;
        }
    }
    Some(())
}

fn total_setup(model: &Model, mut lots: Vec<(&Lot, MachineOption)>) -> Option<Ticks> {
    lots.retain(|(lot, option)| lot.setup_start < lot.end || option.setup > 0);
    lots.sort_by_key(|(lot, _)| (lot.setup_start, lot.end));
    // What has happened so far: machine, (product, step, tools), end.
    let current =
        (0..).zip(&model.resources).filter_map(|(machine, it)| Some((machine, it.set_up_for.as_ref()?)));
    let mut past: Vec<_> =
        current.map(|(machine, it)| (machine, (it.product, it.step, &it.tools), 0)).collect();
    let mut total = 0;
    for (lot, option) in lots {
        let kind = (model.orders[lot.order as usize].product, lot.step, &lot.tools);
        let mut sharing = past.iter().filter(|(machine, (.., tools), _)| {
            *machine == lot.machine || tools.iter().any(|tool| lot.tools.contains(tool))
        });
        need(sharing.clone().all(|&(.., end)| end <= lot.setup_start))?;
        let setup = match past.iter().rfind(|(machine, ..)| *machine == lot.machine) {
            None => option.setup,
            Some(_) if sharing.next_back().is_some_and(|last| (last.0, last.1) == (lot.machine, kind)) => 0,
            Some((_, before, _)) => {
                *model.changeovers.get(&(lot.machine, before.0, kind.0)).unwrap_or(&option.setup)
            }
        };
        need(setup == 0 || working_ticks(model, lot, lot.setup_start).nth(setup as usize - 1)? < lot.start)?;
        total += setup;
        past.push((lot.machine, kind, lot.end));
    }
    Some(total)
}
