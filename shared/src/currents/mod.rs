//! Which migrants travel when: a seeded state machine that knows neither clock nor network.

mod chart;
mod pace;
mod shapes;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use chart::{Chart, Inlet, Origin};
pub use pace::EpochEnd;
use pace::ROUNDING;
use serde::{Deserialize, Serialize};
pub use shapes::torus_columns;

use crate::migration::{Admission, Departure};
use crate::settings::{Interval, Settings, Topology};
use crate::{Random, Score};

/// Sets these draws apart from a run's other random streams.
const STREAM: u64 = 0xF10;
/// With more islands than this, timed currents take turns so that their migrants do not come in bursts.
const CROWD: usize = 64;
/// The bounds of an adaptive current's strength. It never dries up, so it can always recover.
const STRENGTHS: (f64, f64) = (0.1, 4.0);

/// An island's latest news.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pulse {
    /// Generations completed.
    pub generations: u64,
    /// Evaluations done.
    pub evaluations: u64,
    /// Generations since its best last changed.
    pub stalled_generations: u64,
    /// Its best score, if it has a plan.
    pub best: Option<Score>,
}

/// A call on one island to send copies of its emigrants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Emigration {
    /// The sender.
    pub from: u32,
    /// Who leaves.
    pub departure: Departure,
    /// Each receiver once, in rising order, with how many of the emigrants it gets, from the first on.
    pub to: Vec<(u32, u32)>,
}

impl Emigration {
    /// How many emigrants the sender must choose.
    pub fn migrants(&self) -> u32 {
        self.to.iter().map(|&(_, count)| count).max().unwrap_or(0)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Shore {
    pulse: Pulse,
    is_dead: bool,
    /// By rule, the count of intervals (for a stall, the generation) at which it was last due.
    last_due: BTreeMap<usize, u64>,
    /// By sender, where it is not 1.
    strengths: BTreeMap<u32, f64>,
}

/// The currents of one run. Store it as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Currents {
    settings: Settings,
    shores: Vec<Shore>,
    /// How many tides have begun.
    tides: usize,
    /// How many times something has been due.
    rounds: u64,
    #[serde(skip)]
    chart: Option<Chart>,
}

impl Currents {
    /// The currents of resolved settings, with every island alive.
    pub fn new(settings: &Settings) -> Self {
        let shores = vec![Shore::default(); settings.islands() as usize];
        Self { settings: settings.clone(), shores, tides: 0, rounds: 0, chart: None }
    }

    /// Whether these resolved settings ever open a current, so that a run without migrants is a surprise.
    pub fn are_expected(settings: &Settings) -> bool {
        let mut tides = [None].into_iter().chain(settings.tides.iter().map(Some));
        tides.any(|tide| Chart::of(settings, tide).has_open_current())
    }

    /// The most emigrants that an [`Emigration`] ever asks of an island.
    pub fn most_migrants(settings: &Settings) -> u32 {
        let listed = settings.currents.iter().map(|current| current.migrants);
        let counts = listed.chain(settings.tides.iter().map(|tide| tide.migrants)).flatten();
        let most = counts.fold(settings.migration.migrants.unwrap_or(1), u32::max);
        if settings.migration.adaptive == Some(true) { most * STRENGTHS.1 as u32 } else { most }
    }

    /// Notes an island's latest news.
    pub fn observe(&mut self, island: u32, pulse: Pulse) {
        if let Some(shore) = self.shores.get_mut(island as usize) {
            shore.pulse = pulse;
        }
    }

    /// Closes the currents round an island, or opens them to it again.
    pub fn set_alive(&mut self, island: u32, is_alive: bool) {
        if let Some(shore) = self.shores.get_mut(island as usize).filter(|shore| shore.is_dead == is_alive) {
            shore.is_dead = !is_alive;
            self.chart = None;
        }
    }

    /// Notes what became of a migrant. An adaptive current weakens with each that has yet to prove useful.
    pub fn admitted(&mut self, from: u32, to: u32, admission: Admission) {
        self.adapt(from, to, if admission == Admission::Accepted { 0.95 } else { 0.8 });
    }

    /// Notes that the child of a migrant improved the best of `to`.
    pub fn credit(&mut self, from: u32, to: u32) {
        self.adapt(from, to, 2.0);
    }

    fn adapt(&mut self, from: u32, to: u32, factor: f64) {
        let applies = self.settings.migration.adaptive == Some(true) && from < self.settings.islands();
        if let Some(shore) = self.shores.get_mut(to as usize).filter(|_| applies) {
            let strength = shore.strengths.entry(from).or_insert(1.0);
            *strength = (*strength * factor).clamp(STRENGTHS.0, STRENGTHS.1);
        }
    }

    /// What flows now, by rising sender. `seconds` have passed since the run began; a deterministic run
    /// ignores them. Calling more often makes nothing flow more often.
    pub fn tick(&mut self, seconds: f64) -> Vec<Emigration> {
        let has_turned = self.follow_tides(seconds);
        let chart = self.chart.take().unwrap_or_else(|| {
            let alive: Vec<bool> = self.shores.iter().map(|shore| !shore.is_dead).collect();
            Chart::among(&self.settings, self.settings.tides[..self.tides].last(), &alive)
        });
        let is_staggered = self.shores.len() > CROWD && chart.topology != Topology::Star;
        if has_turned {
            self.shores.iter_mut().for_each(|shore| shore.last_due.clear());
        }
        let due: Vec<&Inlet> =
            chart.inlets.iter().filter(|inlet| self.take_turn(inlet, seconds, is_staggered)).collect();
        let flows = if due.is_empty() { Vec::new() } else { self.flows(&chart, &due) };
        self.chart = Some(chart);
        flows
    }

    /// Moves on to the tide that the islands have reached on average, and says whether it is a new one.
    fn follow_tides(&mut self, seconds: f64) -> bool {
        if self.tides == self.settings.tides.len() {
            return false;
        }
        let living = (0..).zip(&self.shores).filter(|(_, shore)| !shore.is_dead);
        let shares: Vec<f64> = living.map(|(island, _)| self.progress(island, seconds)).collect();
        let progress = shares.iter().sum::<f64>() / shares.len().max(1) as f64;
        let begun = self.settings.tides.partition_point(|tide| tide.at <= progress + ROUNDING);
        let has_turned = begun > self.tides;
        if has_turned {
            (self.tides, self.chart) = (begun, None);
        }
        has_turned
    }

    /// The share that an island has used of the limit to which it is nearest.
    fn progress(&self, island: u32, seconds: f64) -> f64 {
        let (settings, pulse) = (&self.settings, &self.shores[island as usize].pulse);
        let shares = [
            settings.time_limit.map(|limit| seconds / limit.seconds()),
            settings.generations.map(|limit| pulse.generations as f64 / limit as f64),
            settings.evaluations_of(island).map(|limit| pulse.evaluations as f64 / limit as f64),
        ];
        shares.into_iter().flatten().fold(0.0, f64::max)
    }

    /// Whether an inlet is due, in which case its next interval begins.
    fn take_turn(&mut self, inlet: &Inlet, seconds: f64, is_staggered: bool) -> bool {
        let progress = self.progress(inlet.to, seconds);
        let lag = if is_staggered { f64::from(inlet.to) / self.shores.len() as f64 } else { 0.0 };
        let shore = &mut self.shores[inlet.to as usize];
        let last = shore.last_due.get(&inlet.rule).copied().unwrap_or(0);
        let now = match inlet.interval {
            Interval::Time(period) => (seconds / period.seconds() - lag) as u64,
            Interval::Generations(count) => shore.pulse.generations / count,
            Interval::Percent(percent) => (progress * 100.0 / percent + ROUNDING) as u64,
            Interval::Stalled(count) => {
                let waited = shore.pulse.generations.saturating_sub(last);
                if waited.min(shore.pulse.stalled_generations) >= count {
                    shore.pulse.generations
                } else {
                    last
                }
            }
        };
        // An island that has used up its limit could do nothing with a migrant.
        let is_due = now > last && progress < 1.0;
        if is_due {
            shore.last_due.insert(inlet.rule, now);
        }
        is_due
    }

    fn flows(&mut self, chart: &Chart, due: &[&Inlet]) -> Vec<Emigration> {
        self.rounds += 1;
        let mut random = Random::derived(&[self.settings.seed(), STREAM, self.rounds]);
        let leader = (chart.topology == Topology::Star).then(|| self.leader(chart, &mut random)).flatten();
        let mut orders: BTreeMap<u32, BTreeMap<u32, u32>> = BTreeMap::new();
        for inlet in due {
            for origin in &inlet.origins {
                let sender = match *origin {
                    Origin::Hub => leader.map(|from| (from, 1.0)),
                    Origin::Island(from) => Some((from, chart.outflow[from as usize])),
                };
                let Some((from, outflow)) = sender.filter(|&(from, _)| from != inlet.to) else { continue };
                let passes = random.chance(inlet.probability * outflow * chart.inflow[inlet.to as usize]);
                let strength = self.shores[inlet.to as usize].strengths.get(&from).unwrap_or(&1.0);
                let count = (f64::from(inlet.migrants) * strength + random.unit()) as u32;
                if passes && count > 0 {
                    let ordered = orders.entry(from).or_default().entry(inlet.to).or_default();
                    *ordered = count.max(*ordered);
                }
            }
        }
        let flow = |(from, to): (u32, BTreeMap<u32, u32>)| Emigration {
            from,
            departure: self.settings.departure(from),
            to: to.into_iter().collect(),
        };
        orders.into_iter().map(flow).collect()
    }

    /// The island whose best reaches the hub and beats the others'. With several criteria none is the
    /// best, so the hub draws one.
    fn leader(&self, chart: &Chart, random: &mut Random) -> Option<u32> {
        let offers: Vec<(&Score, u32)> = (0..)
            .zip(&self.shores)
            .filter(|&(island, shore)| !shore.is_dead && random.chance(chart.outflow[island as usize]))
            .filter_map(|(island, shore)| Some((shore.pulse.best.as_ref()?, island)))
            .collect();
        let &(best, leader) = offers.iter().min()?;
        Some(if best.criteria.is_empty() { leader } else { random.pick(&offers).1 })
    }
}
