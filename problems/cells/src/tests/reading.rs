//! Every form gives the same plant, and a bad one gets a message that names the place and the cause.

use gyre_shared::Recognition;
use gyre_shared::source::SourceFile;
use gyre_shared::tables::Table;
use proptest::prelude::*;

use super::plants::{random_plant, readable_plant, seeded};
use super::*;

fn folder(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Source {
    let files = files.into_iter().map(|(name, bytes)| SourceFile { name: format!("{name}.csv"), bytes });
    Source::new("plant", files.collect(), None)
}

fn assert_converts_without_loss(cells: &Cells) {
    let tables: Vec<Table> = cells.to_tables().unwrap();
    let csv = folder(tables.iter().map(|table| (table.name.clone(), table.to_csv())));
    for source in
        [source(&cells.to_json().unwrap()), Source::from_tables("plant.xlsx", &tables).unwrap(), csv]
    {
        let again = Cells::read(&source).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(again.to_json(), cells.to_json(), "{}", source.name);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn random_plants_convert_without_loss(seed: u32) {
        assert_converts_without_loss(&read(&readable_plant(seed)));
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn an_odd_value_anywhere_is_refused_or_solved_exactly(seed: u64) {
        let (mut instance, random) = (random_plant(seed), &mut Random::new(seed));
        let mut spot = &mut instance;
        while spot.as_array().is_some_and(|items| !items.is_empty()) || spot.is_object() {
            let children: Vec<&mut Value> = match spot {
                Value::Object(keys) => keys.values_mut().collect(),
                list => list.as_array_mut().unwrap().iter_mut().collect(),
            };
            let chosen = random.below(children.len());
            spot = children.into_iter().nth(chosen).unwrap();
        }
        let odd = json!([0, -1, 32, 33, 1e-9, 999_999_999u64, 1e12, 1e300, u64::MAX, "", null, []]);
        *spot = random.pick(odd.as_array().unwrap()).clone();
        match Cells::read(&source(&instance)) {
            Err(error) => prop_assert!(error.faults.iter().all(|fault| !fault.remedy.is_empty())),
            Ok(cells) => {
                let genome = cells.create(1, &mut work(seed, 20));
                let total = crate::check::replay(&cells.plant, &cells.solution(&genome)).unwrap().total;
                prop_assert_eq!(cells.evaluate(&genome, &mut Scratch::default()).objective, total);
            }
        }
    }
}

#[test]
fn the_example_has_the_published_size_and_converts() {
    let cells = read(&furniture());
    assert_eq!(cells.describe(), "68 parts, 42 machine types, 70 positions in 12 cells");
    assert_converts_without_loss(&cells);
    assert_converts_without_loss(&read(&with(
        workshop(),
        "/parts/0/operations/1/options/0/positions",
        json!(["c", "b"]),
    )));
}

#[test]
fn whole_numbers_may_have_a_point_and_the_problem_any_case() {
    let loose = with(with(workshop(), "/parts/0/demand", json!(5.0)), "/problem", json!("Cells "));
    assert_eq!(read(&loose).to_json(), read(&workshop()).to_json());
    for (pointer, value) in [("/parts/0/demand", 5.5), ("/parts/0/demand", -5.0), ("/life_years", 5e9)] {
        assert!(Cells::read(&source(&with(workshop(), pointer, json!(value)))).is_err(), "{value}");
    }
}

#[test]
fn a_plant_is_recognised_without_naming_its_problem() {
    assert_eq!(Cells::recognises(&source(&workshop())), Recognition::Yes);
    assert_eq!(Cells::recognises(&tables(&[])), Recognition::Yes);
    assert_eq!(Cells::recognises(&source(&json!({"machines": [], "parts": []}))), Recognition::No);
}

#[test]
fn each_fault_is_named_with_its_place() {
    let drilling = "/parts/0/operations/1/options/0";
    for (pointer, value, message) in [
        ("/labour_per_hour", Value::Null, "labour_per_hour is missing"),
        ("/labour_per_hr", json!(1), "labour_per_hour"),
        ("/interest_rate", json!(11.45), "0.1 for 10 %"),
        ("/store_y", Value::Null, "one coordinate"),
        ("/machines/1/name", json!("saw"), "machines[1].name: machine \"saw\" is listed twice"),
        ("/positions/0/machine", json!("sawe"), "positions[0].machine: there is no machine \"sawe\""),
        ("/parts/0/operations", json!([]), "part \"leg\" has no operations"),
        ("/parts/0/history", json!([1]), "both a demand and a history"),
        ("/parts/0/demand", json!(0), "nothing to make"),
        ("/parts/0/demand", json!(1_000_000_000_000u64), "times are exact up to"),
        ("/orders", json!([{"name": 1, "part": "leg", "quantity": 1}]), "counted twice"),
        ("/priority", json!("date"), "list it as an order with a date"),
        (
            &format!("{drilling}/seconds_per_piece"),
            json!(-1),
            "options[0].seconds_per_piece: -1 is out of range",
        ),
        (&format!("{drilling}/positions"), json!(["a"]), "position \"a\" has no \"drill\" today"),
        ("/cells", json!([{"name": 3}]), "no position is in cell \"3\""),
        ("/cells", json!([{"name": 2, "min_machines": 2}]), "at least 2 machines, and can hold at most 1"),
        ("/cells", json!([{"name": 1, "max_machines": 0}]), "no choice of machines does every operation"),
        ("/machines/0/max_count", json!(0), "operation 1: it needs a machine of type saw"),
        ("/machines/0/hours_per_year", json!(0.001), "work that only it can do"),
    ] {
        let error = Cells::read(&source(&with(workshop(), pointer, value))).unwrap_err().to_string();
        assert!(error.contains(message), "{pointer}: {error}");
    }
}

#[test]
fn a_tight_floor_gets_the_one_machine_that_does_everything() {
    let either = |other| json!({"options": [{"machine": other, "seconds_per_piece": 1}, {"machine": "centre", "seconds_per_piece": 9}]});
    let machines = ["saw", "drill", "centre"].map(|name| json!({"name": name, "price": 1}));
    let cells = read(&json!({
        "labour_per_hour": 1, "machines": machines, "positions": [{"name": "a", "cell": 1, "x": 0, "y": 0}],
        "parts": [{"name": "leg", "demand": 1, "operations": [either("saw"), either("drill")]}],
    }));
    assert_eq!(cells.solution(&cells.create(0, &mut work(0, 0))).layout[0].machine, "centre");
}

/// A small plant as a spreadsheet in Brazil would save it, with some sheets replaced.
fn tables(replaced: &[(&str, &str)]) -> Source {
    let mut sheets = std::collections::BTreeMap::from([
        ("settings", "setting;value\nLabour per hour;12,5\n"),
        ("machines", "Our machines\n\nMachine;Power kW\nSerra;4,5\n"),
        ("positions", "Position;Cell;X;Y;Machine\n1;A;0,5;0;Serra\n"),
        ("parts", "Part;Demand\nPé;\nTampo;\n"),
        (
            "routings",
            "Part;Operation;Machine;Seconds per piece\nPé;20;Serra;2,5\nTampo;1;Serra;1\nPé;10;Serra;1,5\n",
        ),
        ("history", "Part;Period;Quantity\nPé;2019;10\nPé;2021;40\nTampo;2020;5\nTampo;2021;7\n"),
    ]);
    sheets.extend(replaced.iter().copied());
    folder(sheets.into_iter().map(|(name, text)| (name.to_owned(), text.into())))
}

#[test]
fn operations_go_by_their_number_and_a_missing_period_sold_nothing() {
    let plant = Cells::read(&tables(&[])).unwrap().plant;
    let seconds = plant.parts[0].operations.iter().map(|operation| operation.options[0].seconds_per_piece);
    assert_eq!(seconds.collect::<Vec<_>>(), [1.5, 2.5]);
    assert_eq!((&plant.parts[0].history[..], plant.parts[0].demand), (&[10.0, 0.0, 40.0][..], 47));
    assert_eq!((&plant.parts[1].history[..], plant.parts[1].demand), (&[5.0, 7.0][..], 9));
}

#[test]
fn faults_in_tables_come_all_at_once_with_their_rows() {
    let error = Cells::read(&tables(&[
        ("routings", "part,operation,machine,seconds_per_piece\nTampo,1,Serra,soon\nPé,1,Sera,1\n"),
        ("history", "part,period,quantity\nPé,201912,1\nTampo,202001,1\n"),
    ]));
    let error = error.unwrap_err();
    let rows: Vec<_> = error.faults.iter().map(|fault| fault.cell.as_ref().map(|cell| cell.row)).collect();
    assert_eq!(rows, [Some(2), Some(3), Some(3)], "{error}");
    for words in ["soon", "\"Serra\"", "between periods 201912 and 202001"] {
        assert!(error.to_string().contains(words), "{error}");
    }
}
