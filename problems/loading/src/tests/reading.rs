//! Every form of input, clean and damaged.

use gyre_shared::source::SourceFile;
use gyre_shared::{Problem, Random, Recognition, Source};
use proptest::prelude::*;
use serde_json::json;

use super::rules::plant;
use super::{random_model, read_json, seeded};
use crate::{Loading, read};

fn folder(operations: &str) -> Source {
    let files = [
        (
            "Machines.csv",
            "Machine;Available;Slots;Overload weight;Underload weight\nLathe;100;3;2;\n\nMill;100;;;0,5\n",
        ),
        ("parts.csv", "name,quantity\nAxle,10\nBolt,5\n"),
        ("operations.csv", &format!("part,operation,machine,unit time,slots\n{operations}")),
    ];
    let files = files.map(|(name, text)| SourceFile { name: name.into(), bytes: text.into() });
    Source::new("plant", files.into(), None)
}

#[test]
fn tables_as_people_save_them_give_the_same_model_as_json() {
    let source = folder("Bolt,1,Mill,2,\nAxle,2,Lathe,1,2\nAxle,1,Lathe,11,2\nAxle,2,Mill,4,\n");
    assert_eq!(Loading::recognises(&source), Recognition::Yes);
    assert_eq!(read::model(&source), read::model(&Source::from_bytes("plant.json", plant().to_string())));
}

#[test]
fn every_fault_of_the_tables_is_named_with_its_row() {
    let source = folder("Bolt,2,Mill,2,\nAxle,1,Lahte,1,2\nAxel,1,Lathe,11,2\nAxle,2,Mill,-4,\n");
    let mut faults = read::model(&source).unwrap_err().faults;
    faults.sort_by_key(|fault| fault.place.clone());
    let expected = ["where 1 should come", "Lathe", "Axle", "out of range"];
    assert_eq!(faults.len(), expected.len(), "{faults:?}");
    for ((fault, words), row) in faults.iter().zip(expected).zip(2..) {
        assert!(fault.place.contains(&format!("row {row}")), "{fault:?}");
        assert!(fault.cause.contains(words) || fault.remedy.contains(words), "{fault:?}");
    }
}

#[test]
fn a_row_of_totals_is_not_taken_for_a_machine() {
    let mut source = folder("Bolt,1,Mill,2,\nAxle,1,Lathe,11,2\n");
    source.files[0].bytes.extend(b"TOTAL;200;3;;\n");
    assert!(read::model(&source).unwrap_err().faults[0].cause.contains("row of totals"));
}

#[test]
fn a_bad_value_is_refused_at_its_place() {
    for (pointer, value, place) in [
        ("/machines", json!([]), "machines"),
        ("/machines/0/available", json!(-1), "machines[0].available"),
        ("/machines/1/name", json!("Lathe"), "machines[1].name"),
        ("/parts", json!([]), "parts"),
        ("/parts/0/name", json!(" "), "parts[0].name"),
        ("/parts/0/quantity", json!(0), "parts[0].quantity"),
        ("/parts/1/operations", json!([]), "parts[1].operations"),
        ("/parts/1/operations/0/machines", json!([]), "parts[1].operations[0]"),
        ("/parts/0/operations/1/machines/1/name", json!("Lathe"), "parts[0].operations[1].machines[1].name"),
        (
            "/parts/1/operations/0/machines/0/unit_time",
            json!(1e300),
            "parts[1].operations[0].machines[0].unit_time",
        ),
    ] {
        let mut plant = plant();
        *plant.pointer_mut(pointer).unwrap() = value;
        assert_eq!(read_json(&plant).unwrap_err().faults[0].place, place);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn json_and_workbooks_lose_nothing(seed: u64) {
        let model = random_model(6, 3, &mut Random::new(seed));
        let loading = Loading::new(model.clone());
        let json = Source::from_bytes("plant.json", loading.to_json().unwrap().to_string());
        let workbook = Source::from_tables("plant.xlsx", &loading.to_tables().unwrap()).unwrap();
        prop_assert_eq!(&read::model(&json).unwrap(), &model);
        prop_assert_eq!(&read::model(&workbook).unwrap(), &model);
    }
}
