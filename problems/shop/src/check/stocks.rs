//! The rule that a lot starts only when its materials are in stock.

use gyre_shared::BrokenRule;

use crate::document::{Decimal, quoted};
use crate::model::{Lot, Model};

pub(super) fn check(model: &Model, lots: &[Lot]) -> Result<(), BrokenRule> {
    first_shortage(model, lots)
        .map_or(Ok(()), |(_, shortage)| Err(BrokenRule(format!("material: {shortage}"))))
}

/// The first lot that finds too little in stock, and a sentence about it.
pub(crate) fn first_shortage(model: &Model, lots: &[Lot]) -> Option<(usize, String)> {
    if model.materials.is_empty() {
        return None;
    }
    let mut withdrawals = vec![Vec::new(); model.materials.len()];
    for (index, lot) in lots.iter().enumerate() {
        for need in &model.operation_at(lot.order, lot.step).needs {
            withdrawals[need.material as usize].push((
                lot.start,
                index,
                need.per_piece.saturating_mul(lot.quantity),
            ));
        }
    }
    for (material, mut withdrawals) in model.materials.iter().zip(withdrawals) {
        withdrawals.sort_unstable();
        let (mut arrivals, mut stock) = (material.arrivals.iter().peekable(), 0);
        for (time, index, amount) in withdrawals {
            while let Some((_, delivered)) = arrivals.next_if(|(at, _)| *at <= time) {
                stock += delivered;
            }
            if amount > stock {
                let shown = |amount| Decimal::new(amount, material.steps_per_unit.ilog10());
                let sentence = format!(
                    "{} takes {} of {} at {}, when {} is in stock",
                    model.label(lots[index].order, lots[index].step),
                    shown(amount),
                    quoted(&material.name),
                    model.time(time),
                    shown(stock)
                );
                return Some((index, sentence));
            }
            stock -= amount;
        }
    }
    None
}
