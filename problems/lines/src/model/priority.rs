//! The rules that rank lots (the paper's section 3.2).

use super::{Factory, Lot, minutes};

/// The look-ahead of equation 22, in days.
const LOOK_AHEAD: f64 = 100.0;

/// A rule by which a line takes its lots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// Apparent tardiness cost with better shipment (equations 22 to 24).
    AtcBs,
    /// Apparent tardiness cost (equation 4).
    Atc,
    EarliestDueDate,
}

impl Factory {
    /// A lot's index at the start of the horizon. The higher it is, the sooner the lot is made.
    pub fn priority(&self, lot: &Lot, rule: Rule) -> f64 {
        let (days, customers) = (minutes(lot.work) / self.day_minutes, f64::from(lot.customers));
        let slack = (self.due_days(lot) - days).max(0.0);
        let tardiness_cost = customers / days * decay(slack / LOOK_AHEAD);
        let sold_share = (f64::from(lot.sold) / f64::from(lot.quantity)).min(1.0);
        match rule {
            Rule::AtcBs => tardiness_cost * sold_share * customers / f64::from(self.customers),
            Rule::Atc => tardiness_cost,
            Rule::EarliestDueDate => -self.due_days(lot),
        }
    }
}

/// e^-x in plain arithmetic: `exp` differs between platforms, and islands must agree on every score.
fn decay(x: f64) -> f64 {
    const HALVINGS: u32 = 12;
    let small = x / f64::from(1 << HALVINGS);
    let growth = 1.0 + small * (1.0 + small / 2.0 * (1.0 + small / 3.0 * (1.0 + small / 4.0)));
    (0..HALVINGS).fold(1.0 / growth, |value, _| value * value)
}

#[cfg(test)]
mod tests {
    #[test]
    fn decay_is_the_exponential() {
        for x in [0.0, 0.01, 0.3, 1.0, 7.0, 30.0] {
            assert!((super::decay(x) / f64::exp(-x) - 1.0).abs() < 1e-8, "{x}");
        }
    }
}
