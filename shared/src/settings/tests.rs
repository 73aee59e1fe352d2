//! Settings as users write them.

use proptest::prelude::*;

use super::*;
use crate::Parameters;
use crate::migration::{Departure, Replacement};

const FULL: &str = r#"
time-limit = "1m 30s"
generations = 100
evaluations = 1001
stall = 2.5
stall_generations = 20
target = 930
islands = 8
threads = 2
topology = "two-way-ring"
seed = 7
preset = "paper"
deterministic = false
initial = "old/result.json"
format = "fjsp"
out = "new"
coordinator = "http://127.0.0.1:7070"
options = { lot-size = 4, mode = "fast" }
search = { population = 30, effort = { min = 10, max = 12 }, selection = ["rank", "roulette"] }
migration = { interval = "5%", probability = 0.5, migrants = 2, departure = "most-different", adaptive = true }
group = [
  { islands = "0-2, 7", inflow = false, replacement = "random", search = { population = 5 } },
  { islands = [2], outflow = 0.5, departure = "random", search.mutation-rate = { min = 0.5, max = 0.6 } },
]
current = [{ from = 0, to = "4-5", interval = "3 stalled generations" }]
tide = [{ at = 0.5, topology = "complete", interval = "2 generations" }]
"#;

fn resolve(text: &str) -> Result<Settings, Vec<Fault>> {
    Settings::from_toml(text).map_err(|fault| vec![fault])?.resolved(2)
}

#[test]
fn every_key_survives_the_wire_a_config_file_and_layering() {
    let settings = resolve(FULL).unwrap();
    assert_eq!(settings.time_limit.unwrap().seconds(), 90.0);
    assert_eq!(settings.search_options().options["lot-size"], "4");
    assert_eq!(Settings::from_json(&settings.to_json()).unwrap(), settings);
    assert_eq!(Settings::from_toml(&settings.to_toml()).unwrap(), settings);
    assert_eq!(Settings::default().overlaid(settings.clone()), settings);
    assert_eq!(settings.clone().overlaid(Settings::default()).resolved(64).unwrap(), settings);
}

#[test]
fn a_flag_wins_over_the_file() {
    let flags =
        Settings { seed: Some(9), options: [("mode".into(), "slow".into())].into(), ..Settings::default() };
    let settings = resolve(FULL).unwrap().overlaid(flags);
    assert_eq!((settings.seed(), settings.islands()), (9, 8));
    assert_eq!(settings.options.values().collect::<Vec<_>>(), ["4", "slow"]);
}

#[test]
fn settings_of_another_version_are_refused() {
    assert_eq!(Settings::from_json(r#"{"version": 2}"#).unwrap_err().place, "version");
}

#[test]
fn a_run_without_a_rule_gets_one_and_a_deterministic_one_ignores_the_machine() {
    assert_eq!(resolve("").unwrap().time_limit, Some(Span(DEFAULT_TIME_LIMIT)));
    assert_eq!(resolve("generations = 5").unwrap().time_limit, None);
    let given = Settings::from_toml("deterministic = true\nseed = 1").unwrap();
    assert_eq!(given.clone().resolved(2).unwrap(), given.resolved(64).unwrap());
}

#[test]
fn islands_share_the_evaluations_and_each_has_all_generations() {
    let settings = resolve(FULL).unwrap();
    let allowances: Vec<_> = (0..8).map(|island| settings.allowance(island, Some(3.0), 2)).collect();
    assert_eq!(allowances.iter().filter_map(|allowance| allowance.evaluations).sum::<u64>(), 1001);
    assert_eq!((allowances[7].generations, allowances[7].seconds), (Some(100), Some(6.0)));
}

#[test]
fn groups_override_the_run_and_ranges_are_drawn_for_each_island() {
    let settings = resolve(FULL).unwrap();
    let of = |island| settings.overrides(island)(Parameters::default()).unwrap();
    assert_eq!([0, 2, 3, 7].map(|island| of(island).population), [5, 5, 30, 5]);
    assert!((0.5..=0.6).contains(&of(2).mutation_rate));
    assert_eq!(of(1).mutation_rate, Parameters::default().mutation_rate);
    let efforts: std::collections::BTreeSet<u64> = (0..60).map(|island| of(island).effort).collect();
    assert_eq!(efforts, [10, 11, 12].into());
    assert_eq!(of(5), of(5));
    assert_eq!(
        [1, 2].map(|island| settings.departure(island)),
        [Departure::MostDifferent, Departure::Random]
    );
    assert_eq!([2, 3].map(|island| settings.replacement(island)), [Replacement::Random, Replacement::Worst]);
}

#[test]
fn a_fault_names_its_key_and_what_to_do() {
    let cases = [
        ("time_limt = '1s'", "time_limt", "mean \"time_limit"),
        ("time_limit = 30s", "line 1", "in quotes"),
        ("time_limit = 'soon'", "time_limit", "30s"),
        ("time_limit = 0", "time_limit", "30s"),
        ("time_limit = 1\ntime-limit = 2", "time-limit", "remove"),
        ("topology = 'rings'", "topology", "mean \"ring"),
        ("topology = 'custom'", "topology", "[[current]]"),
        ("topology = 'complete'\nislands = 900", "topology", "sparser"),
        ("topology = 'random'\nmigration.degree = 2", "migration.degree", "lower"),
        ("topology = 'small-world'\nislands = 9\nmigration.degree = 3", "migration.degree", "even"),
        ("islands = 0", "islands", "from 1"),
        ("islands = -1", "islands", "whole number"),
        ("target = nan", "target", "objective"),
        ("deterministic = true\nstall = '1s'", "stall", "generations"),
        ("deterministic = true\nmigration.interval = '1s'", "migration.interval", "work"),
        ("target = 5\nmigration.interval = '5%'", "migration.interval", "time_limit"),
        ("migration.interval = 5", "migration.interval", "5 generations"),
        ("migration.probability = 1.5", "migration.probability", "0 to 1"),
        ("search.populaton = 5", "search.populaton", "mean \"population"),
        ("search.population = 0", "search.population", "from 1"),
        ("search.population = 2.5", "search.population", "whole number"),
        ("search.diversity = nan", "search.diversity", "a number"),
        ("search.effort = { min = 9, max = 1 }", "search.effort", "min"),
        ("search.survival = ['best', 'divers']", "search.survival", "mean \"diverse"),
        ("islands = 4\n[[group]]\nislands = '2-4'", "group[0].islands", "from 0"),
        ("[[group]]\nislands = 0\ninflow = 'shut'", "group[0].inflow", "false"),
        ("[[group]]\nislands = 0\nsearch.spread = 2", "group[0].search.spread", "0 to 1"),
        ("[group]\nislands = 0", "group", "double brackets"),
        ("[[current]]\nfrom = 1", "current[0]", "add"),
        ("[[current]]\nfrom = 1\nto = 1", "current[0]", "change"),
        ("[[tide]]\nat = 0.5\n[[tide]]\nat = 0.2", "tide[1].at", "order"),
    ];
    for (text, place, remedy) in cases {
        let faults = resolve(text).unwrap_err();
        assert!(faults[0].place == place && faults[0].remedy.contains(remedy), "{text}: {faults:?}");
    }
}

#[test]
fn a_config_saved_on_windows_reads_like_a_clean_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gyre.toml");
    let text = format!("\u{feff}{}", FULL.replace('\n', "\r\n"));
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        std::fs::write(&path, bytes).unwrap();
        let settings = Settings::read(&path).unwrap();
        assert_eq!(settings.out, Some(folder.path().join("new")));
        assert_eq!(settings.portable(), resolve(FULL).unwrap().portable());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(5), ..Default::default() })]

    #[test]
    fn a_damaged_config_is_refused_or_works(place in 0..FULL.len(), typed in "[-0-9e.,%a]{0,11}") {
        let mut text = FULL.to_owned();
        text.replace_range(place..=place, &typed);
        if let Ok(settings) = resolve(&text) {
            prop_assert!(settings.overrides(0)(Parameters::default()).is_ok());
            let flows = crate::currents::Currents::new(&settings).tick(40.0);
            prop_assert!(flows.iter().all(|flow| flow.from < settings.islands()));
        }
    }
}
