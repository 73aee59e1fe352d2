//! The currents in force during one tide, among the islands that are alive.

use std::collections::{BTreeMap, BTreeSet};

use super::pace::default_interval;
use super::shapes;
use crate::Random;
use crate::settings::{Interval, Settings, Tide, Topology};

/// Sets the graph's draws apart from a run's other random streams.
const STREAM: u64 = 0xC4A27;

/// Where a current starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// The centre of a star, which passes on the best of all islands.
    Hub,
    /// An island.
    Island(u32),
}

/// The currents into one island that share a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Inlet {
    /// The receiver.
    pub to: u32,
    /// The `[[current]]` that gives the rule, counted from 1; 0 for the topology's own currents.
    pub rule: usize,
    /// The senders.
    pub origins: Vec<Origin>,
    /// How often they are due.
    pub interval: Interval,
    /// The chance that one flows when due.
    pub probability: f64,
    /// Migrants each time.
    pub migrants: u32,
}

/// All currents and gates at one time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chart {
    /// The topology.
    pub topology: Topology,
    /// The currents, by receiver.
    pub inlets: Vec<Inlet>,
    /// For each island, the chance that it lets migrants in.
    pub inflow: Vec<f64>,
    /// For each island, the chance that it lets migrants out.
    pub outflow: Vec<f64>,
}

impl Chart {
    /// The chart of resolved settings with every island alive, before any tide or during one.
    pub fn of(settings: &Settings, tide: Option<&Tide>) -> Self {
        Self::among(settings, tide, &vec![true; settings.islands() as usize])
    }

    pub(super) fn among(settings: &Settings, tide: Option<&Tide>, alive: &[bool]) -> Self {
        let topology = tide.and_then(|tide| tide.topology).unwrap_or(settings.topology());
        let mut senders: BTreeMap<(u32, usize), Vec<Origin>> = BTreeMap::new();
        for ((to, origin), rule) in rules_by_current(settings, topology, alive) {
            senders.entry((to, rule)).or_default().push(origin);
        }
        let migration = &settings.migration;
        let interval = tide.and_then(|tide| tide.interval).or(migration.interval);
        let probability = tide.and_then(|tide| tide.probability).or(migration.probability);
        let migrants = tide.and_then(|tide| tide.migrants).or(migration.migrants);
        let inlet = |((to, rule), origins): ((u32, usize), _)| {
            let listed = rule.checked_sub(1).map(|index| &settings.currents[index]);
            Inlet {
                to,
                rule,
                origins,
                interval: listed
                    .and_then(|own| own.interval)
                    .or(interval)
                    .unwrap_or(default_interval(settings)),
                probability: listed.and_then(|own| own.probability).or(probability).unwrap_or(1.0),
                migrants: listed.and_then(|own| own.migrants).or(migrants).unwrap_or(1),
            }
        };
        let islands = settings.islands();
        // The paper's star keeps a tenth of its islands free of immigrants (section 4.1.3).
        let receptive = if topology == Topology::Star { islands - islands / 10 } else { islands };
        let inflow = |island| {
            settings
                .of_groups(island, |group| group.inflow)
                .map_or(f64::from(island < receptive), |gate| gate.0)
        };
        let outflow = |island| settings.of_groups(island, |group| group.outflow).map_or(1.0, |gate| gate.0);
        Self {
            topology,
            inlets: senders.into_iter().map(inlet).collect(),
            inflow: (0..islands).map(inflow).collect(),
            outflow: (0..islands).map(outflow).collect(),
        }
    }

    /// Whether anything can ever pass from an origin through an inlet.
    pub fn is_open(&self, origin: Origin, inlet: &Inlet) -> bool {
        let can_leave = match origin {
            Origin::Hub => (0..).zip(&self.outflow).any(|(from, &gate)| from != inlet.to && gate > 0.0),
            Origin::Island(from) => self.outflow[from as usize] > 0.0,
        };
        can_leave && inlet.probability > 0.0 && self.inflow[inlet.to as usize] > 0.0
    }

    /// Whether any current is open.
    pub fn has_open_current(&self) -> bool {
        self.inlets.iter().any(|inlet| inlet.origins.iter().any(|&origin| self.is_open(origin, inlet)))
    }
}

/// The rule of each (receiver, origin). A named topology is laid anew over the living; a listed
/// current from a dead island is continued upstream to the living islands that fed it.
fn rules_by_current(
    settings: &Settings,
    topology: Topology,
    alive: &[bool],
) -> BTreeMap<(u32, Origin), usize> {
    let mut rules = BTreeMap::new();
    if topology == Topology::Isolated {
        return rules;
    }
    let living: Vec<u32> = (0..).zip(alive).filter(|(_, alive)| **alive).map(|(island, _)| island).collect();
    let mut random = Random::derived(&[settings.seed(), STREAM]);
    let links = shapes::links(topology, living.len(), &settings.migration, &mut random);
    rules.extend(links.into_iter().map(|(from, to)| ((living[to], Origin::Island(living[from])), 0)));
    if topology == Topology::Star && living.len() > 1 {
        rules.extend(living.iter().map(|&to| ((to, Origin::Hub), 0)));
    }
    let mut feeders = vec![BTreeMap::new(); alive.len()];
    for (rule, current) in (1..).zip(&settings.currents) {
        for to in current.to.members() {
            feeders[to as usize].extend(current.from.members().map(|from| (from, rule)));
        }
    }
    for &to in &living {
        let mut pending: Vec<(u32, usize)> = feeders[to as usize].clone().into_iter().collect();
        let mut seen: BTreeSet<u32> = pending.iter().map(|&(from, _)| from).collect();
        while let Some((from, rule)) = pending.pop() {
            if !alive[from as usize] {
                let upstream = feeders[from as usize].keys().filter(|&&next| seen.insert(next));
                pending.extend(upstream.map(|&next| (next, rule)));
            } else if from != to {
                rules.insert((to, Origin::Island(from)), rule);
            }
        }
    }
    rules
}
