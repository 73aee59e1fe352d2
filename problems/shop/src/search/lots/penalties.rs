//! A price for each pin's lateness, beyond the energy's own. It grows while the pin is late and shrinks
//! slowly while it is not, which pushes a search out of plans that are nearly valid (Morris 1993).

use crate::model::Ticks;

/// By how much a price grows at each adaptation, and shrinks.
const RATES: (f64, f64) = (0.03, -0.003);
/// The highest price, as a multiple of the energy's.
const HIGHEST: f64 = 1e4;

pub struct Penalties {
    prices: Vec<f64>,
    base: f64,
}

impl Penalties {
    pub fn new(pins: usize, base: f64) -> Self {
        Self { prices: vec![0.0; pins], base }
    }

    /// What a tick of a pin's lateness costs in all.
    pub fn full_price(&self, pin: usize) -> f64 {
        self.base + self.prices[pin]
    }

    /// Takes each pin with its lateness.
    #[inline]
    pub fn cost(&self, pins: impl Iterator<Item = (usize, Ticks)>) -> f64 {
        pins.map(|(pin, late)| self.prices[pin] * late as f64).sum()
    }

    /// Returns by how much the cost of these latenesses has changed.
    pub fn adapt(&mut self, pins: impl Iterator<Item = (usize, Ticks)>) -> f64 {
        let adapt = |(pin, late): (usize, Ticks)| {
            let (old, rate) = (self.prices[pin], if late > 0 { RATES.0 } else { RATES.1 });
            self.prices[pin] = (old + rate * (old + self.base)).clamp(0.0, HIGHEST * self.base);
            (self.prices[pin] - old) * late as f64
        };
        pins.map(adapt).sum()
    }
}
