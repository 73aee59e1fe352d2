//! What every local search on a window is told, and how its work is counted.

use gyre_shared::Budget;

use super::energy::{Energy, Merit};

#[derive(Clone, Copy, Debug)]
pub struct Course {
    pub energy: Energy,
    /// The first and the last temperature, in the energy's units.
    pub heat: (f64, f64),
    /// The search ends at a valid plan whose objective is at most this.
    pub good_enough: f64,
    /// Whether it leaves the best plan that it met. Otherwise it is one stage of a longer annealing.
    pub keeps_best: bool,
    /// The evaluations that it may use.
    pub evaluations: u64,
}

impl Course {
    /// The temperatures of a search of this many steps, which fall by equal factors.
    pub fn cooling(&self, steps: u64) -> Cooling {
        let ratio = if self.heat.0 > 0.0 { self.heat.1 / self.heat.0 } else { 0.0 };
        // Square roots, unlike powers, are the same on every machine.
        let factor = (0..STAGES.ilog2()).fold(ratio, |root, _| root.sqrt());
        let mut temperature = self.heat.0 / factor.max(f64::MIN_POSITIVE).sqrt();
        let temperatures = [(); STAGES].map(|()| {
            temperature *= factor;
            temperature
        });
        Cooling { temperatures, per_step: STAGES as f64 / steps.max(1) as f64 }
    }

    #[inline]
    pub fn is_met_by(&self, (violation, objective): Merit) -> bool {
        violation == 0.0 && objective <= self.good_enough
    }
}

const STAGES: usize = 32;

pub struct Cooling {
    temperatures: [f64; STAGES],
    per_step: f64,
}

impl Cooling {
    #[inline]
    pub fn at(&self, step: u64) -> f64 {
        self.temperatures[((step as f64 * self.per_step) as usize).min(STAGES - 1)]
    }
}

/// Charges steps to a budget by their estimated cost, so that an evaluation is the same amount of work
/// in every search. The clock is never read.
pub struct Meter<'a> {
    budget: &'a mut Budget,
    /// In evaluations.
    step_cost: f64,
    credit: f64,
    pub steps: u64,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a mut Budget, evaluations: u64, step_cost: f64) -> Self {
        let steps = (evaluations.min(budget.remaining()) as f64 / step_cost).ceil() as u64;
        Self { budget, step_cost, credit: 0.0, steps }
    }

    /// Pays for one step, or returns `false` if the search must stop.
    #[inline]
    pub fn take(&mut self) -> bool {
        while self.credit <= 0.0 {
            if !self.budget.take() {
                return false;
            }
            self.credit += 1.0;
        }
        self.credit -= self.step_cost;
        true
    }
}
