//! The plan file: which settings are compared, on what, and how.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use gyre_shared::settings::{Settings, deserialize_table};
use gyre_shared::{Fault, InputError};
use serde::Deserialize;
use toml::{Table, Value};

use crate::batch::{MAX_RUNS, Variant};

/// Every pair is tested and shown, which more settings would make unreadable.
const MAX_SETTINGS: usize = 200;

/// What is compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Measure {
    #[default]
    Objective,
    Hypervolume,
    SecondsToTarget,
    EvaluationsToTarget,
}

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Plan {
    pub name: Option<String>,
    pub instances: Vec<PathBuf>,
    seeds: u64,
    first_seed: u64,
    pub best_known: Option<PathBuf>,
    pub measure: Measure,
    pub confidence: f64,
    pub target_gap: Option<f64>,
    pub racing: bool,
    base: Table,
    grid: Table,
    setting: Vec<Table>,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            name: None,
            instances: Vec::new(),
            seeds: 10,
            first_seed: 1,
            best_known: None,
            measure: Measure::default(),
            confidence: 0.95,
            target_gap: None,
            racing: false,
            base: Table::new(),
            grid: Table::new(),
            setting: Vec::new(),
        }
    }
}

impl Plan {
    /// Reads and checks a plan, and returns it with its settings.
    pub fn parse(table: Table, file: &Path) -> Result<(Self, Vec<Variant>), InputError> {
        let refused = |faults| InputError::new(file.display().to_string(), faults);
        let plan: Self = deserialize_table(table, "").map_err(|fault| refused(vec![point_to_base(fault)]))?;
        let variants = plan.variants().map_err(|fault| refused(vec![fault]))?;
        let faults = plan.faults(&variants);
        if faults.is_empty() { Ok((plan, variants)) } else { Err(refused(faults)) }
    }

    pub fn seeds(&self) -> Vec<u64> {
        (0..self.seeds).map(|step| self.first_seed.wrapping_add(step)).collect()
    }

    /// Each point of the grid, and then each `[[setting]]`, on top of the base.
    fn variants(&self) -> Result<Vec<Variant>, Fault> {
        let base: Settings = deserialize_table(self.base.clone(), "base.")?;
        let mut variants = Vec::new();
        let mut add = |name, keys, prefix: &str| {
            deserialize_table(keys, prefix)
                .map(|own| variants.push(Variant { name, settings: base.clone().overlaid(own) }))
        };
        for (name, keys) in grid_points(&self.grid)? {
            add(name, keys, "grid.")?;
        }
        for (index, mut keys) in self.setting.iter().cloned().enumerate() {
            let prefix = format!("setting[{index}].");
            match keys.remove("name") {
                Some(Value::String(name)) if !name.trim().is_empty() => add(name, keys, &prefix)?,
                _ => {
                    return Err(Fault::new(
                        prefix + "name",
                        "the setting has no name",
                        r#"add one, such as name = "control""#,
                    ));
                }
            }
        }
        Ok(variants)
    }

    fn faults(&self, variants: &[Variant]) -> Vec<Fault> {
        let mut faults = Vec::new();
        let mut require = |holds: bool, key: &str, cause: &str, remedy: &str| {
            faults.extend((!holds).then(|| Fault::new(key, cause, remedy)));
        };
        require(
            !self.instances.is_empty(),
            "instances",
            "there are none",
            r#"list files, folders or patterns: instances = ["a.txt"]"#,
        );
        require(
            (1..=MAX_RUNS).contains(&self.seeds),
            "seeds",
            "it is out of range",
            "give the number of seeds, such as 10",
        );
        require(
            (0.5..1.0).contains(&self.confidence),
            "confidence",
            "it is out of range",
            "give a number from 0.5 to below 1, such as 0.95",
        );
        require(
            self.target_gap.is_none_or(f64::is_finite),
            "target_gap",
            "it is not a finite number",
            "give a gap in percent, such as 1.5",
        );
        require(
            (2..=MAX_SETTINGS).contains(&variants.len()),
            "setting",
            &format!("the plan has {}", gyre_web::words::counted(variants.len(), "setting")),
            &format!("give 2 to {MAX_SETTINGS}, by a [grid] or by [[setting]] tables"),
        );
        require(
            self.measure == Measure::Objective || self.best_known.is_none(),
            "best_known",
            "it holds objectives, and the measure is the hypervolume",
            "leave it out",
        );
        let mut names = HashSet::new();
        for Variant { name, .. } in variants {
            require(
                names.insert(name.to_lowercase()),
                "setting",
                &format!("two settings are named {name:?}"),
                "rename or remove one",
            );
        }
        // A fault of the base would otherwise be told once for each setting.
        let mut told = Vec::new();
        for Variant { name, settings } in variants {
            for fault in setting_faults(settings) {
                if !told.contains(&fault) {
                    faults.push(Fault::new(
                        format!("{} of the setting {name:?}", fault.place),
                        &fault.cause,
                        &fault.remedy,
                    ));
                    told.push(fault);
                }
            }
        }
        faults
    }
}

fn setting_faults(settings: &Settings) -> Vec<Fault> {
    let foreign = [
        ("seed", settings.seed.is_some(), "all settings share the plan's `seeds` and `first_seed`"),
        ("initial", settings.initial.is_some(), "leave it out"),
        ("out", settings.out.is_some(), "use the flag --out"),
        ("coordinator", settings.coordinator.is_some(), "use the flag --coordinator"),
    ];
    let given = foreign.into_iter().filter(|(_, is_given, _)| *is_given);
    let mut faults: Vec<Fault> =
        given.map(|(key, _, remedy)| Fault::new(key, "it has no place in a plan", remedy)).collect();
    // A count that depends on the machine is checked once the machine is known.
    let any_count = settings.migration.degree.map_or(1, |degree| degree.saturating_add(1));
    faults.extend(settings.clone().resolved(any_count).err().unwrap_or_default());
    faults
}

/// A run's key at the top of a plan is a likely slip.
fn point_to_base(fault: Fault) -> Fault {
    let is_run_key = serde_json::json!(Settings::default()).get(&fault.place).is_some();
    if is_run_key && fault.place != "seed" {
        Fault::new(fault.place, fault.cause, "move it under [base]")
    } else {
        fault
    }
}

/// The path of a key, and the values that it takes.
type Axis<'a> = (Vec<&'a str>, &'a [Value]);

fn axes<'a>(table: &'a Table, path: &[&'a str], found: &mut Vec<Axis<'a>>) -> Result<(), Fault> {
    for (key, value) in table {
        let path = [path, &[key.as_str()]].concat();
        match value {
            Value::Table(inner) => axes(inner, &path, found)?,
            Value::Array(values) if !values.is_empty() => found.push((path, values)),
            _ => {
                let remedy = "list the values to try in [brackets], or move the key under [base]";
                return Err(Fault::new(
                    format!("grid.{}", path.join(".")),
                    "it is no list of values",
                    remedy,
                ));
            }
        }
    }
    Ok(())
}

/// Every combination of the grid's values, with its name.
fn grid_points(grid: &Table) -> Result<Vec<(String, Table)>, Fault> {
    let mut found = Vec::new();
    axes(grid, &[], &mut found)?;
    if found.iter().fold(1, |size: usize, (_, values)| size.saturating_mul(values.len())) > MAX_SETTINGS {
        return Err(Fault::new(
            "grid",
            format!("it has more than {MAX_SETTINGS} combinations"),
            "try fewer values",
        ));
    }
    let mut points = vec![(Vec::new(), Table::new()); usize::from(!found.is_empty())];
    for (path, values) in &found {
        let extended = |(labels, keys): &(Vec<String>, Table), value: &Value| {
            let label = match value.as_str() {
                Some(name) if path[..] == ["topology"] => name.to_owned(),
                text => format!(
                    "{}={}",
                    path[path.len() - 1],
                    text.map_or_else(|| value.to_string(), str::to_owned)
                ),
            };
            ([&labels[..], &[label]].concat(), with_key(keys.clone(), path, value))
        };
        points = points.iter().flat_map(|point| values.iter().map(|value| extended(point, value))).collect();
    }
    Ok(points.into_iter().map(|(labels, keys)| (labels.join("+"), keys)).collect())
}

fn with_key(mut table: Table, path: &[&str], value: &Value) -> Table {
    if let Some((&first, rest)) = path.split_first() {
        let inner = table.get(first).and_then(Value::as_table).cloned().unwrap_or_default();
        table.insert(
            first.to_owned(),
            if rest.is_empty() { value.clone() } else { with_key(inner, rest, value).into() },
        );
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Vec<Variant>, InputError> {
        Ok(Plan::parse(format!("instances = ['a']\n{text}").parse().unwrap(), Path::new("plan.toml"))?.1)
    }

    #[test]
    fn a_grid_gives_every_combination_on_top_of_the_base() {
        let text = "[base]\nislands = 8\nmigration.probability = 0.5\n\
            [grid]\ntopology = ['ring', 'star']\nmigration.migrants = [1, 3]\n\
            [[setting]]\nname = 'alone'\nislands = 1";
        let variants = parse(text).unwrap();
        let names: Vec<&str> = variants.iter().map(|variant| &*variant.name).collect();
        assert_eq!(
            names,
            ["ring+migrants=1", "ring+migrants=3", "star+migrants=1", "star+migrants=3", "alone"]
        );
        let expected = "islands = 8\ntopology = 'ring'\nmigration = { probability = 0.5, migrants = 3 }";
        assert_eq!(variants[1].settings, Settings::from_toml(expected).unwrap());
        assert_eq!(variants[4].settings.islands, Some(1));
    }

    #[test]
    fn a_bad_plan_is_refused_by_key() {
        let grid = "\n[grid]\nislands = [2, 4]";
        let cases = [
            (format!("racng = true{grid}"), "racng", "mean \"racing"),
            (format!("generations = 5{grid}"), "generations", "[base]"),
            (format!("seeds = 0{grid}"), "seeds", "10"),
            (format!("confidence = 95{grid}"), "confidence", "0.95"),
            (format!("base.topolgy = 'ring'{grid}"), "base.topolgy", "mean \"topology"),
            (format!("base.seed = 4{grid}"), "seed of", "first_seed"),
            (
                format!("base.group = [{{ islands = 3 }}]{grid}"),
                "group[0].islands of the setting \"islands=2\"",
                "from 0",
            ),
            (format!("{grid}\n[[setting]]\nislands = 1"), "setting[0].name", "add"),
            ("grid.topology = ['ring', 'tours']".into(), "grid.topology", "mean \"torus"),
            ("grid.topology = 'ring'".into(), "grid.topology", "brackets"),
            ("grid.topology = ['ring']".into(), "setting", "give 2"),
            ("grid.topology = ['ring', 'ring']".into(), "setting", "rename"),
        ];
        for (text, place, remedy) in cases {
            let faults = parse(&text).unwrap_err().faults;
            assert!(
                faults.len() == 1 && faults[0].place.starts_with(place) && faults[0].remedy.contains(remedy),
                "{faults:?}"
            );
        }
    }
}
