//! Everything that is refused before a run starts.

use super::{Interval, IslandSet, MAX_ISLANDS, Settings, Topology};
use crate::Fault;

const MAX_THREADS: u64 = 1024;
const MAX_MIGRANTS: u64 = 100;
/// More currents than this would drown the coordinator.
const MAX_CURRENTS: u64 = 250_000;
const NEEDS_LIMIT: &str = "give time_limit, generations or evaluations";

/// The faults of settings whose defaults are filled in.
pub(super) fn faults(settings: &Settings) -> Vec<Fault> {
    let mut audit = Audit { settings, faults: settings.search.faults("search") };
    audit.limits();
    audit.migration();
    audit.groups();
    audit.currents();
    audit.tides();
    audit.faults
}

struct Audit<'a> {
    settings: &'a Settings,
    faults: Vec<Fault>,
}

impl Audit<'_> {
    fn refuse(&mut self, key: &str, cause: impl Into<String>, remedy: impl Into<String>) {
        self.faults.push(Fault::new(key, cause, remedy));
    }

    fn count(&mut self, key: &str, value: Option<impl Into<u64>>, most: u64) {
        if let Some(value) = value.map(Into::into).filter(|value| !(1..=most).contains(value)) {
            self.refuse(key, format!("{value} is out of range"), format!("give a number from 1 to {most}"));
        }
    }

    fn share(&mut self, key: &str, value: Option<f64>) {
        if let Some(value) = value.filter(|value| !(0.0..=1.0).contains(value)) {
            self.refuse(key, format!("{value} is out of range"), "give a number from 0 to 1");
        }
    }

    fn has_limit(&self) -> bool {
        self.settings.is_counted() || self.settings.time_limit.or(self.settings.time_per_row).is_some()
    }

    fn limits(&mut self) {
        let settings = self.settings;
        self.count("islands", settings.islands, MAX_ISLANDS.into());
        self.count("threads", settings.threads, MAX_THREADS);
        self.count("generations", settings.generations, i64::MAX as u64);
        self.count("evaluations", settings.evaluations, i64::MAX as u64);
        self.count("stall_generations", settings.stall_generations, i64::MAX as u64);
        if settings.target.is_some_and(|target| !target.is_finite()) {
            self.refuse("target", "it is not a finite number", "give the objective at which to stop");
        }
        for (key, rule) in [
            ("time_limit", settings.time_limit),
            ("time_per_row", settings.time_per_row),
            ("stall", settings.stall),
        ] {
            if rule.is_some() && settings.is_deterministic() {
                let remedy =
                    "stop by generations, evaluations or stall_generations, or leave out deterministic";
                self.refuse(key, "a deterministic run cannot stop by the clock", remedy);
            }
        }
    }

    fn rule(
        &mut self,
        place: &str,
        interval: Option<Interval>,
        probability: Option<f64>,
        migrants: Option<u32>,
    ) {
        self.share(&format!("{place}.probability"), probability);
        self.count(&format!("{place}.migrants"), migrants, MAX_MIGRANTS);
        let key = format!("{place}.interval");
        match interval {
            Some(Interval::Time(_)) if self.settings.is_deterministic() => {
                let remedy = r#"count it in work, such as "5 generations" or "5%""#;
                self.refuse(&key, "a deterministic run cannot migrate by the clock", remedy);
            }
            Some(Interval::Percent(_)) if !self.has_limit() => {
                self.refuse(&key, "the run has no limit to take a share of", NEEDS_LIMIT);
            }
            _ => {}
        }
    }

    fn migration(&mut self) {
        let migration = &self.settings.migration;
        self.rule("migration", migration.interval, migration.probability, migration.migrants);
        self.share("migration.rewiring", migration.rewiring);
        self.count("migration.degree", migration.degree, MAX_ISLANDS.into());
        self.topology("topology", self.settings.topology());
    }

    fn topology(&mut self, key: &str, topology: Topology) {
        let islands = u64::from(self.settings.islands());
        let degree = match topology {
            Topology::Complete => islands.saturating_sub(1),
            Topology::Random | Topology::SmallWorld => self.settings.migration.degree.unwrap_or(0).into(),
            _ => 0,
        };
        if topology == Topology::Custom && self.settings.currents.is_empty() {
            self.refuse(
                key,
                "`custom` has no currents",
                "add a [[current]] with `from` and `to` to the config",
            );
        } else if degree >= islands.max(1) {
            let cause = format!("among {islands} islands none can have {degree} neighbours");
            self.refuse("migration.degree", cause, "lower it, leave it out, or add islands");
        } else if topology == Topology::SmallWorld && degree % 2 == 1 {
            let cause = "`small-world` gives an island as many neighbours on its left as on its right";
            self.refuse("migration.degree", cause, "give an even number");
        } else if degree * islands > MAX_CURRENTS {
            let cause = format!("it makes {} currents, and the limit is {MAX_CURRENTS}", degree * islands);
            self.refuse(key, cause, "use a sparser topology, such as `hypercube`, or fewer islands");
        }
    }

    fn islands(&mut self, key: &str, set: &IslandSet) {
        let islands = self.settings.islands();
        if set.last() >= islands {
            let cause = format!("there is no island {} in a run of {islands}", set.last());
            self.refuse(key, cause, "count islands from 0, or raise `islands`");
        }
    }

    fn groups(&mut self) {
        for (index, group) in self.settings.groups.iter().enumerate() {
            self.islands(&format!("group[{index}].islands"), &group.islands);
            self.faults.extend(group.search.faults(&format!("group[{index}].search")));
        }
    }

    fn currents(&mut self) {
        let mut total = 0u64;
        for (index, current) in self.settings.currents.iter().enumerate() {
            let place = format!("current[{index}]");
            self.islands(&format!("{place}.from"), &current.from);
            self.islands(&format!("{place}.to"), &current.to);
            self.rule(&place, current.interval, current.probability, current.migrants);
            if current.from == current.to && current.from.count() == 1 {
                self.refuse(&place, "it leads from an island to itself", "change `from` or `to`");
            }
            total = total.saturating_add(current.from.count().saturating_mul(current.to.count()));
        }
        if total > MAX_CURRENTS {
            self.refuse("current", format!("there are more than {MAX_CURRENTS} currents"), "list fewer");
        }
    }

    fn tides(&mut self) {
        let tides = &self.settings.tides;
        if !tides.is_empty() && !self.has_limit() {
            self.refuse("tide", "tides begin at shares of the run's limit, and it has none", NEEDS_LIMIT);
        }
        for (index, tide) in tides.iter().enumerate() {
            let place = format!("tide[{index}]");
            self.share(&format!("{place}.at"), Some(tide.at));
            if index > 0 && tide.at <= tides[index - 1].at {
                self.refuse(
                    &format!("{place}.at"),
                    "it is no later than the tide before",
                    "list tides in order",
                );
            }
            self.rule(&place, tide.interval, tide.probability, tide.migrants);
            if let Some(topology) = tide.topology {
                self.topology(&format!("{place}.topology"), topology);
            }
        }
    }
}
