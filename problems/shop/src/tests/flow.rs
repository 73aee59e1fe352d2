//! The bulk proof of flow, where supply and demand stay close for long.

use gyre_shared::Random;
use serde_json::json;

use super::reference::{hand_overs, is_fed, pieces};
use super::shop_with;
use crate::Shop;
use crate::check::flow::{self, FlowFault, Stream};
use crate::model::{Lot, Model, Pieces, Ticks};
use crate::uptime::Uptimes;

/// Resource 0 is always up, and the others have calendars.
fn calendars() -> Shop {
    shop_with(json!({
        "calendars": {
            "a": {"period": 12, "down": [[8, 12]]},
            "b": {"period": 18, "down": [[3, 5], [16, 20]]},
            "c": {"period": 300, "down": [[200, 300]]}
        },
        "resources": [
            {"name": "M1"},
            {"name": "M2", "calendar": "a"},
            {"name": "M3", "calendar": "b"},
            {"name": "M4", "calendar": "c"},
            {"name": "M5", "calendar": "a", "down": [[700, 731]]},
            {"name": "M6", "down": [[400, 420], [1500, 1501]]}
        ]
    }))
}

/// Machine, start, quantity and unit time.
type Run = (u32, Ticks, Pieces, Ticks);

fn verdict(
    model: &Model,
    sources: &[Run],
    transfer_lot: Option<Pieces>,
    consumers: &[Run],
    delay: Ticks,
) -> Result<(), FlowFault> {
    let mut known = Uptimes::new(&model.resources);
    let uptimes: Vec<_> = (0..model.resources.len() as u32).map(|machine| known.of(machine, &[])).collect();
    let stream = |&(machine, start, quantity, unit_time): &Run, delay: Ticks| {
        Stream::new(&uptimes[machine as usize], start + delay, quantity, unit_time)
    };
    let sources: Vec<_> = sources.iter().map(|run| stream(run, 0).handing_on(transfer_lot)).collect();
    flow::check(0, &sources, &consumers.iter().map(|run| stream(run, delay)).collect::<Vec<_>>())
}

/// The least delay of the consumers that the checker accepts.
fn least_delay(model: &Model, sources: &[Run], transfer_lot: Option<Pieces>, consumers: &[Run]) -> Ticks {
    let (mut low, mut high) = (0, 1 << 46);
    while low < high {
        let delay = (low + high) / 2;
        match verdict(model, sources, transfer_lot, consumers, delay) {
            Ok(()) => high = delay,
            Err(FlowFault::Starved { .. }) => low = delay + 1,
            Err(FlowFault::TooIntricate) => panic!("gave up"),
        }
    }
    low
}

#[test]
fn the_earliest_start_is_the_one_found_piece_by_piece() {
    let model = &*calendars().model;
    for seed in 0..400 {
        let random = &mut Random::new(seed);
        let (unit, usual_machine) = (random.between(1, 6) as Ticks, random.below(6));
        let mut runs = || -> Vec<Run> {
            let count = random.between(1, 3) as i64;
            let run = |_| {
                let machine = if random.chance(0.6) { usual_machine } else { random.below(6) };
                let unit_time = unit * count + *random.pick(&[0, 0, 0, 0, 0, 1, -1]);
                (machine as u32, random.below(30) as Ticks, 600 / count, unit_time)
            };
            (0..count).map(run).collect()
        };
        let (sources, consumers) = (runs(), runs());
        let transfer_lot = *random.pick(&[Some(1), Some(1), Some(2), Some(7), None]);
        let times = |&(machine, start, quantity, unit_time): &Run, delay: Ticks| {
            let start = start + delay;
            let lot = Lot {
                order: 0,
                step: 0,
                quantity,
                machine,
                tools: Vec::new(),
                setup_start: 0,
                start,
                end: 0,
            };
            pieces(model, &lot, unit_time)
        };
        let is_fed_after = |delay| {
            let arrivals = sources.iter().flat_map(|run| hand_overs(&times(run, 0), transfer_lot)).collect();
            is_fed(
                arrivals,
                consumers.iter().flat_map(|run| times(run, delay)).map(|piece| piece.0).collect(),
            )
        };
        let delay = least_delay(model, &sources, transfer_lot, &consumers);
        assert!(is_fed_after(delay), "seed {seed}: a starving start was accepted");
        assert!(delay == 0 || !is_fed_after(delay - 1), "seed {seed}: a sound start was refused");
    }
}

#[test]
fn a_trillion_pieces_just_in_time_are_proved_in_bulk() {
    const MANY: Pieces = 1_000_000_000_000;
    let model = &*calendars().model;
    let delay = |sources: &[Run], consumers: &[Run]| least_delay(model, sources, Some(1), consumers);
    assert_eq!(delay(&[(0, 0, MANY, 7)], &[(0, 0, MANY, 7)]), 7);
    assert_eq!(delay(&[(0, 0, MANY, 7)], &[(0, 0, MANY, 6)]), MANY + 6);
    assert_eq!(delay(&[(0, 0, MANY / 2, 6), (0, 3, MANY / 2, 6)], &[(0, 0, MANY, 3)]), 6);
    assert_eq!(delay(&[(1, 0, MANY, 7)], &[(1, 0, MANY, 7)]), 7);
    // Two thirds of the time are up on resource 1, so both sides make a piece in 3 on average.
    assert_eq!(delay(&[(1, 0, MANY, 2)], &[(0, 0, MANY, 3)]), 2);
}
