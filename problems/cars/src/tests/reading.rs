//! Every form of input, clean and damaged.

use gyre_shared::source::SourceFile;
use gyre_shared::{Problem, Random, Recognition, Source};
use proptest::prelude::*;
use serde_json::json;

use super::rules::day;
use super::{random_model, seeded};
use crate::{Cars, read};

const TEXT: &str = "5 2 3\n1 2\n2 3\n0 2 1 0\n1 2 0 1\n2 1 1 1\n";

fn text(content: &str) -> Source {
    Source::from_bytes("day.txt", content)
}

fn folder(classes: &str) -> Source {
    let file = |name: &str, text: &str| SourceFile { name: name.into(), bytes: text.into() };
    Source::new(
        "day",
        vec![file("options.csv", "Option;p;q\n<b>Sunroof;1;3\n"), file("classes.csv", classes)],
        None,
    )
}

#[test]
fn csplib_text_is_recognised_and_read_however_it_is_spaced() {
    let model = read::model(&text(TEXT)).unwrap();
    assert_eq!((model.rules[1].at_most, model.rules[1].window, model.demand(0)), (2, 3, 3));
    let untidy =
        text(&format!("\u{feff}# Monday\r\n\r\n{}", TEXT.replace(' ', " \t").replace('\n', " \r\n")));
    assert_eq!(Cars::recognises(&untidy), Recognition::Yes);
    assert_eq!(read::model(&untidy), Ok(model));
}

#[test]
fn job_shop_text_is_not_taken_for_cars() {
    for shop in ["3 2\n0 1 1 1\n1 1 0 1\n0 1 1 1\n", "3 2 1\n1 1 1 4\n1 1 2 3\n2 1 1 1 1 2 1\n"] {
        assert_eq!(Cars::recognises(&text(shop)), Recognition::No);
    }
}

#[test]
fn damaged_text_is_still_claimed_and_its_line_is_named() {
    for (good, bad, place, cause) in [
        ("5 2 3", "6 2 3", "line 1", "add up to 5"),
        ("2 1 1 1\n", "", "line 1", "3 classes, but 2 follow"),
        ("1 2\n2 3\n", "", "line 2", "rules are missing"),
        ("1 2\n2 3\n", "2 3\n1 2\n", "line 2", "option 1: at most 2 cars in a window of 1"),
        ("\n2 3\n", "\n2 x\n", "line 3", "not a whole number"),
        ("1 2 0 1", "1 2 0 2", "line 5", "marked 2"),
        ("1 2 0 1", "1 2 0", "line 5", "3 numbers, not 4"),
        ("1 2 0 1", "0 2 0 1", "line 5", "twice"),
    ] {
        let source = text(&TEXT.replace(good, bad));
        assert_eq!(Cars::recognises(&source), Recognition::Yes, "{bad}");
        let fault = &read::model(&source).unwrap_err().faults[0];
        assert!(fault.place == place && fault.cause.contains(cause), "{fault:?}");
    }
}

#[test]
fn options_may_be_listed_in_one_column_or_ticked_in_their_own() {
    let expected = read::model(&Source::from_bytes("day.json", day().to_string()));
    for classes in ["name,count,options\nS,4,<b>Sunroof\nP,3,\n", "Class,Count,<B>sunroof\nS,4,x\nP,3,\n"] {
        assert_eq!(Cars::recognises(&folder(classes)), Recognition::Yes);
        assert_eq!(read::model(&folder(classes)), expected);
    }
    let faults =
        read::model(&folder("name,count,options,<b>Sunrof\nS,many,,x\nP,3,Sunroof,\n")).unwrap_err().faults;
    assert_eq!(faults.len(), 3, "{faults:?}");
    assert_eq!(faults.iter().filter(|fault| fault.remedy.contains("<b>Sunroof")).count(), 2, "{faults:?}");
}

#[test]
fn a_row_of_totals_is_not_taken_for_a_class() {
    let error = read::model(&folder("name,count\nS,4\nP,3\nTotal:,7\n")).unwrap_err();
    assert!(error.to_string().contains("row of totals"), "{error}");
}

#[test]
fn all_faults_of_a_document_are_reported_at_once() {
    let mut day = day();
    day["options"][0] = json!({"name": "Sunroof", "at_most": 1, "window": 0, "weight": -1});
    (day["classes"][1]["count"], day["previous"]) = (json!(u64::MAX), json!(["S", "T"]));
    let faults = read::model(&Source::from_bytes("day.json", day.to_string())).unwrap_err().faults;
    let places: Vec<&str> = faults.iter().map(|fault| &*fault.place).collect();
    assert_eq!(
        places,
        ["classes", "options[0].window", "options[0].weight", "classes[0].options", "previous[1]"]
    );
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn converting_an_instance_changes_nothing(seed: u64) {
        let model = random_model(30, &mut Random::new(seed));
        let cars = Cars::new(model.clone());
        for source in [
            Source::from_bytes("day.json", cars.to_json().unwrap().to_string()),
            Source::from_tables("day.xlsx", &cars.to_tables().unwrap()).unwrap(),
        ] {
            prop_assert_eq!(read::model(&source), Ok(model.clone()));
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn text_with_any_word_replaced_is_read_in_full_or_refused(
        place in 0..19usize,
        word in "[0-3]|-1|18446744073709551615|1\\.5|é|\n|",
    ) {
        let mut words: Vec<String> = TEXT.split_inclusive([' ', '\n']).map(String::from).collect();
        words[place].replace_range(..1, &word);
        let source = text(&words.concat());
        match read::model(&source) {
            Ok(model) => prop_assert!(model.cars() == 5 && Cars::recognises(&source) == Recognition::Yes),
            Err(error) => prop_assert!(!error.faults.is_empty()),
        }
    }
}
