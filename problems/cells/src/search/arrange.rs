//! A layout that keeps every limit on counts and positions, as near to a wished one as is simple.

use gyre_shared::Fault;

use crate::model::{Layout, Operation, Plant};

/// Operations looked at before the hunt for a set of types that fits the floor gives up.
const PATIENCE: usize = 20_000_000;

/// `wish` itself if it is allowed and can do every operation, or else a mended one. `counts` are the
/// machines of each type to aim for.
pub(super) fn arrange(plant: &Plant, wish: &[Option<usize>], counts: &[usize]) -> Result<Layout, Fault> {
    let fixed: Layout = plant.positions.iter().map(|at| at.current.filter(|_| at.is_fixed)).collect();
    let cells = cell_limits(plant, &fixed)?;
    let (floor, room) = (cells.iter().map(|cell| cell.0).sum(), cells.iter().map(|cell| cell.1).sum());
    let mut chosen = least_counts(plant, &fixed, room)?;
    cover(plant, &mut chosen, counts, room)?;
    let most: Vec<usize> = plant.types.iter().map(|machine| machine.max_count).collect();
    let wanted: Vec<usize> = counts.iter().zip(&most).map(|(&count, &most)| count.min(most)).collect();
    raise(&mut chosen, &wanted, room);
    if raise(&mut chosen, &most, floor) < floor {
        let cause = format!("the cells need {floor} machines, more than all the types may have together");
        return Err(Fault::new("cells", cause, "lower a min_machines, or allow more machines of a type"));
    }
    Ok(place(plant, wish, fixed, &cells, chosen))
}

/// Refuses a type whose machines lack the hours for the work that no other type can do.
pub(super) fn check_hours(plant: &Plant) -> Result<(), Fault> {
    let mut needed = vec![0.0; plant.types.len()];
    for (part, _, operation) in plant.needed_operations() {
        if let [only] = operation.options[..] {
            needed[only.machine_type] +=
                (only.setup_seconds + part.demand as f64 * only.seconds_per_piece) / 3600.0;
        }
    }
    for (index, (machine, needed)) in plant.types.iter().zip(needed).enumerate() {
        let places = plant.positions.iter().filter(|at| !at.is_fixed || at.current == Some(index)).count();
        let count = machine.max_count.min(places);
        let hours = machine.hours_per_year.map_or(f64::INFINITY, |hours| hours * plant.years * count as f64);
        // The margin leaves what rounding to milliseconds could decide to the search.
        if needed > hours + 0.001 {
            return Err(Fault::new(
                format!("machine {:?}", machine.name),
                format!(
                    "work that only it can do takes {needed:.1} h, and the {count} allowed can give {hours:.1} h"
                ),
                "allow more machines of this type, or raise its hours_per_year or period_months",
            ));
        }
    }
    Ok(())
}

/// The fewest and the most machines that each cell can hold.
fn cell_limits(plant: &Plant, fixed: &Layout) -> Result<Vec<(usize, usize)>, Fault> {
    let mut limits = vec![(0, 0); plant.cells.len()];
    for (position, machine) in plant.positions.iter().zip(fixed) {
        limits[position.cell].0 += usize::from(machine.is_some());
        limits[position.cell].1 += usize::from(machine.is_some() || !position.is_fixed);
    }
    let narrowed = plant.cells.iter().zip(limits).map(|(cell, (held, usable))| {
        let (least, most) = (held.max(cell.min_machines), usable.min(cell.max_machines));
        (least <= most).then_some((least, most)).ok_or_else(|| {
            let cause = format!("it must hold at least {least} machines, and can hold at most {most}");
            Fault::new(format!("cell {:?}", cell.name), cause, "change its limits, or free some positions")
        })
    });
    narrowed.collect()
}

fn least_counts(plant: &Plant, fixed: &Layout, room: usize) -> Result<Vec<usize>, Fault> {
    let mut counts = plant.counts(fixed);
    for (count, machine) in counts.iter_mut().zip(&plant.types) {
        *count = machine.min_count.max(*count);
        if *count > machine.max_count {
            let cause = format!("there must be at least {count}, and may be at most {}", machine.max_count);
            let remedy = "change its min_count or max_count, or keep less of today's plant";
            return Err(Fault::new(format!("machine {:?}", machine.name), cause, remedy));
        }
    }
    match counts.iter().sum::<usize>() {
        total if total > room => {
            let cause = format!("{total} machines must be placed, and the cells have room for {room}");
            Err(Fault::new("positions", cause, "add or free positions, or lower a min_count"))
        }
        _ => Ok(counts),
    }
}

/// Adds one machine each of enough types that every operation can be done.
fn cover(plant: &Plant, counts: &mut [usize], wished: &[usize], room: usize) -> Result<(), Fault> {
    let spare = room - counts.iter().sum::<usize>();
    let mut needs = Vec::new();
    for (part, index, operation) in plant.needed_operations() {
        let mut types: Vec<usize> = types_of(operation).filter(|&t| plant.types[t].max_count > 0).collect();
        if types.iter().any(|&machine_type| counts[machine_type] > 0) {
            continue;
        }
        if types.is_empty() || spare == 0 {
            let names: Vec<&str> = types_of(operation).map(|t| plant.types[t].name.as_str()).collect();
            return Err(Fault::new(
                format!("part {:?}, operation {}", part.name, index + 1),
                format!("it needs a machine of type {}, and none may be placed", names.join(" or ")),
                "put one in today's layout, give it a price or a max_count, or keep less of today's plant",
            ));
        }
        types.sort_by_key(|&machine_type| (wished[machine_type] == 0, machine_type));
        needs.push(types);
    }
    needs.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    needs.dedup();
    let mut patience = PATIENCE;
    if extend_cover(&needs, counts, spare, &mut patience) {
        return Ok(());
    }
    let verdict =
        if patience == 0 { "no choice of machines was found that" } else { "no choice of machines" };
    let cause = format!("{verdict} does every operation within the {room} that the cells have room for");
    Err(Fault::new("positions", cause, "add positions, or raise a cell's max_machines"))
}

fn types_of(operation: &Operation) -> impl Iterator<Item = usize> {
    operation.options.iter().map(|method| method.machine_type)
}

/// Backtracks over the types that could meet the first unmet need.
fn extend_cover(needs: &[Vec<usize>], counts: &mut [usize], spare: usize, patience: &mut usize) -> bool {
    let Some(unmet) = needs.iter().position(|types| types.iter().all(|&t| counts[t] == 0)) else {
        return true;
    };
    *patience = patience.saturating_sub(unmet + 1);
    if spare == 0 || *patience == 0 {
        return false;
    }
    needs[unmet].iter().any(|&machine_type| {
        counts[machine_type] = 1;
        let is_covered = extend_cover(&needs[unmet + 1..], counts, spare - 1, patience);
        counts[machine_type] = usize::from(is_covered);
        is_covered
    })
}

/// Adds machines to each type in turn, up to its ceiling, until there are `goal`. Returns their number.
fn raise(counts: &mut [usize], ceilings: &[usize], goal: usize) -> usize {
    let mut total: usize = counts.iter().sum();
    for level in 0..ceilings.iter().copied().max().unwrap_or(0) {
        for (count, &ceiling) in counts.iter_mut().zip(ceilings) {
            if *count == level && level < ceiling && total < goal {
                *count += 1;
                total += 1;
            }
        }
    }
    total
}

fn place(
    plant: &Plant,
    wish: &[Option<usize>],
    mut layout: Layout,
    cells: &[(usize, usize)],
    mut unplaced: Vec<usize>,
) -> Layout {
    let mut held = vec![0; cells.len()];
    for (position, machine) in plant.positions.iter().zip(&layout) {
        if let Some(machine_type) = *machine {
            unplaced[machine_type] -= 1;
            held[position.cell] += 1;
        }
    }
    let mut free: Vec<usize> = (0..layout.len()).filter(|&at| !plant.positions[at].is_fixed).collect();
    free.sort_by_key(|&at| wish[at].is_none());
    let (total, mut taken) = (unplaced.iter().sum::<usize>(), Vec::new());
    for has_met_minimums in [false, true] {
        free.retain(|&at| {
            let cell = plant.positions[at].cell;
            let limit = if has_met_minimums { cells[cell].1 } else { cells[cell].0 };
            let is_taken = held[cell] < limit && taken.len() < total;
            held[cell] += usize::from(is_taken);
            taken.extend(is_taken.then_some(at));
            !is_taken
        });
    }
    for has_met_wishes in [false, true] {
        for &at in &taken {
            let choice = if has_met_wishes { unplaced.iter().position(|&left| left > 0) } else { wish[at] };
            if let Some(machine_type) = choice.filter(|&t| layout[at].is_none() && unplaced[t] > 0) {
                unplaced[machine_type] -= 1;
                layout[at] = Some(machine_type);
            }
        }
    }
    layout
}
