//! The time in which the bound is reckoned.

use crate::model::{Downtime, Model, Ticks};
use crate::search::lots::Calendar;

/// A clock that stands still during the downtime that all machines share. No lot works then, so a lot
/// holds its machine for at least its working time on this clock.
pub struct Clock(Calendar);

impl Clock {
    pub fn of(model: &Model) -> Self {
        let options =
            model.products.iter().flat_map(|product| &product.route).flat_map(|step| &step.machines);
        let mut is_machine = vec![false; model.resources.len()];
        options.for_each(|option| is_machine[option.machine as usize] = true);
        let mut downtimes =
            model.resources.iter().zip(is_machine).filter(|pair| pair.1).map(|pair| &pair.0.downtime);
        let mut shared = downtimes.next().cloned().unwrap_or_default();
        for Downtime { once, repeating } in downtimes {
            shared.once.retain(|span| once.binary_search(span).is_ok());
            shared.repeating.take_if(|own| Some(&*own) != repeating.as_ref());
        }
        Self(Calendar::of(&[&shared]).unwrap_or_default())
    }

    /// What the clock shows at a time.
    pub fn reading(&self, time: Ticks) -> Ticks {
        self.0.work_before(time)
    }

    /// The first time at which the clock shows `reading`.
    pub fn time(&self, reading: Ticks) -> Ticks {
        if reading > 0 { self.0.end_of(reading) } else { 0 }
    }
}
