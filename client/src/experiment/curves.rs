//! How the settings' gaps fall as the runs go on.

use gyre_shared::report::{Lines, Section, Series};

use super::cost::Cost;
use super::sample::Sample;
use crate::batch::{Campaign, Outcome};

/// Points on a convergence curve. The first twentieth is left out, since it would flatten the rest.
const POINTS: std::ops::RangeInclusive<u32> = 3..=60;

pub(super) struct Curves<'a> {
    sample: &'a Sample<'a>,
    names: &'a [&'a str],
    cost: Cost,
    /// The cost of the longest run.
    end: f64,
}

impl<'a> Curves<'a> {
    pub fn new(campaign: &Campaign, sample: &'a Sample<'a>, names: &'a [&'a str]) -> Self {
        let is_counted = campaign
            .variants
            .iter()
            .all(|variant| variant.settings.is_counted() || variant.settings.is_deterministic());
        // Work, if that ends every run, and else the clock.
        let cost = sample.cost().unwrap_or(if is_counted { Cost::Evaluations } else { Cost::Seconds });
        let runs = (0..names.len()).flat_map(|setting| sample.runs_of(setting));
        let end =
            runs.map(|(_, run)| cost.of(run.summary.evaluations, run.summary.seconds)).fold(0.0, f64::max);
        Self { sample, names, cost, end }
    }

    pub fn convergence(&self) -> Section {
        let mut chart = Lines::new(self.cost.label(), "Mean gap, %");
        for (setting, name) in self.names.iter().enumerate() {
            let at = |cost: f64| {
                let gap = |instance, run: &Outcome| {
                    self.sample
                        .steps(self.cost, instance, run)
                        .into_iter()
                        .filter(|step| step.0 <= cost)
                        .map(|step| step.1)
                        .reduce(f64::min)
                };
                Some((cost, self.sample.estimate(setting, gap)?))
            };
            let points: Vec<_> = POINTS
                .filter_map(|point| at(self.end * (f64::from(point) / f64::from(*POINTS.end()))))
                .collect();
            let band = points
                .iter()
                .filter_map(|(cost, estimate)| estimate.bounds().map(|(low, high)| (*cost, low, high)));
            chart = chart.series(
                Series::new(*name, points.iter().map(|(cost, estimate)| (*cost, estimate.mean))).band(band),
            );
        }
        Section::new("Convergence", chart)
            .about("The mean gap of the best plan so far. Bands are confidence intervals.")
    }

    pub fn time_to_target(&self, target_gap: Option<f64>) -> Section {
        let mut chart = Lines::new(self.cost.label(), "Runs at the target, %");
        for (setting, name) in self.names.iter().enumerate() {
            let arrival = |(instance, run)| self.sample.arrival(self.cost, instance, run);
            let mut costs: Vec<f64> = self.sample.runs_of(setting).filter_map(arrival).collect();
            costs.sort_by(f64::total_cmp);
            let share =
                |arrived: usize| 100.0 * arrived as f64 / self.sample.runs_of(setting).count().max(1) as f64;
            let rises = costs.iter().zip(1..).map(|(&cost, arrived)| (cost, share(arrived)));
            let points = [(0.0, 0.0)].into_iter().chain(rises).chain([(self.end, share(costs.len()))]);
            chart = chart.series(Series::new(*name, points).steps());
        }
        let target = target_gap.map_or("the median result of all runs on their instance".to_owned(), |gap| {
            format!("a gap of {gap} %")
        });
        Section::new("Time to target", chart).about(format!("The share of runs that have reached {target}."))
    }
}
