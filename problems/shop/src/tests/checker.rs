//! The checker against the reference, on random shops.

use std::collections::BTreeMap;

use gyre_shared::Random;

use super::planner::{plan, start_at};
use super::reference::{self, working_ticks};
use crate::Shop;
use crate::generate::random_shop;
use crate::model::{Lot, Model, Ticks};

fn planned(seed: u64) -> (Shop, Vec<Lot>) {
    let shop = Shop::from_document(random_shop(seed)).unwrap();
    let lots = plan(&shop.model, &mut Random::new(seed));
    (shop, lots)
}

fn unit_time(model: &Model, lot: &Lot) -> Ticks {
    working_ticks(model, lot, lot.start).take_while(|&tick| tick < lot.end).count() as Ticks / lot.quantity
}

/// A small change that may or may not break a rule.
fn disturb(model: &Model, lots: &mut Vec<Lot>, random: &mut Random) {
    let index = random.below(lots.len());
    let mut lot = lots[index].clone();
    let (unit_time, start) = (unit_time(model, &lot), lot.start);
    let nudge = *random.pick(&[1, 1, 2, 7, 40]);
    let sibling =
        lots.iter().rposition(|other| (other.order, other.step) == (lot.order, lot.step) && *other != lot);
    match (random.below(14), sibling) {
        (0..=3, _) => start_at(model, &mut lot, (start - nudge).max(0), unit_time),
        (4, _) => start_at(model, &mut lot, start + nudge, unit_time),
        (5, _) => lot.setup_start += if random.chance(0.5) { nudge } else { -nudge },
        (6, _) => lot.end += if random.chance(0.5) { nudge } else { -nudge },
        (7, _) => lot.machine = random.below(model.resources.len()) as u32,
        (8, _) if !lot.tools.is_empty() => lot.tools[0] = random.below(model.resources.len()) as u32,
        (9, _) => return lots.push(lot),
        (10, _) => return drop(lots.remove(index)),
        (11, _) if lot.quantity > 1 => {
            lot.quantity -= 1;
            start_at(model, &mut lot, start, unit_time);
            lots.push(Lot {
                quantity: 1,
                setup_start: lot.end,
                start: lot.end,
                end: lots[index].end,
                ..lot.clone()
            });
        }
        (12, Some(sibling)) if lot.quantity > 1 => {
            let (other_time, other_start) = (self::unit_time(model, &lots[sibling]), lots[sibling].start);
            lots[sibling].quantity += 1;
            start_at(model, &mut lots[sibling], other_start, other_time);
            lot.quantity -= 1;
            start_at(model, &mut lot, start, unit_time);
        }
        _ => lot.setup_start = lot.start,
    }
    lots[index] = lot;
}

#[test]
fn valid_plans_are_accepted_with_the_reference_objective() {
    for seed in 0..300 {
        let (shop, lots) = planned(seed);
        let json = serde_json::to_string(&shop.schedule_of(&lots)).unwrap();
        let checked = shop.check_schedule(&serde_json::from_str(&json).unwrap());
        let checked = checked.unwrap_or_else(|broken| panic!("seed {seed}: {broken}"));
        let expected = reference::objective(&shop.model, &lots).unwrap();
        assert!((checked - expected).abs() < 1e-6, "seed {seed}: {checked} is not {expected}");
    }
}

#[test]
fn disturbed_plans_get_the_reference_verdict_and_every_rule_is_seen_broken() {
    let mut verdicts = BTreeMap::new();
    for seed in 0..200 {
        let (shop, valid) = planned(seed);
        let mut random = Random::new(seed);
        for _ in 0..2 * valid.len() {
            let mut lots = valid.clone();
            disturb(&shop.model, &mut lots, &mut random);
            let verdict = match (shop.check_lots(&lots), reference::objective(&shop.model, &lots)) {
                (Ok(checked), Some(expected)) if (checked - expected).abs() < 1e-6 => "valid".to_owned(),
                (Err(broken), None) => broken.0.split(':').next().unwrap().to_owned(),
                other => panic!("seed {seed}: {other:?}"),
            };
            *verdicts.entry(verdict).or_insert(0) += 1;
        }
    }
    let rules = "flow,lot sizes,machine,material,order sequence,overlap,pinned lot,quantity,release,setup,times,\
                 too many lots,tools,valid,working time";
    assert_eq!(verdicts.keys().cloned().collect::<Vec<_>>().join(","), rules, "{verdicts:?}");
}
