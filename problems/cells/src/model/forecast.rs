//! Demand from history (the paper's section 3.5).

/// The least-squares line through equally spaced periods, read `ahead` periods after the last, rounded
/// to whole pieces and never negative.
pub(crate) fn forecast(history: &[f64], ahead: u32) -> u64 {
    let periods = history.len().max(1) as f64;
    let middle = (periods - 1.0) / 2.0;
    let mean = history.iter().sum::<f64>() / periods;
    let (mut covariance, mut variance) = (0.0, 0.0);
    for (period, quantity) in history.iter().enumerate() {
        let offset = period as f64 - middle;
        covariance += offset * (quantity - mean);
        variance += offset * offset;
    }
    let slope = if variance > 0.0 { covariance / variance } else { 0.0 };
    (mean + slope * (middle + f64::from(ahead))).round().max(0.0) as u64
}

#[cfg(test)]
mod tests {
    use super::forecast;

    #[test]
    fn a_straight_history_goes_on_straight() {
        assert_eq!(forecast(&[10.0, 20.0, 30.0], 1), 40);
        assert_eq!(forecast(&[10.0, 20.0, 30.0], 4), 70);
    }

    #[test]
    fn a_noisy_history_follows_its_least_squares_line() {
        // The mean is 125 at period 2.5 and the slope is 80 / 5 = 16, so period 5 has 125 + 40.
        assert_eq!(forecast(&[100.0, 130.0, 110.0, 160.0], 1), 165);
    }

    #[test]
    fn one_period_repeats_and_a_falling_line_stops_at_zero() {
        assert_eq!(forecast(&[42.0], 3), 42);
        assert_eq!(forecast(&[50.0, 10.0], 1), 0);
    }
}
