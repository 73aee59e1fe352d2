//! The layouts of the public collections beside `jsp` and `fjsp`.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::{assert_mentions, read};

const JOB_SHOP: &str = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n\
    2 3 840612802 398197754 9 9\nTimes\n5 4 7\n3 6 8\nMachines\n1 2 3\n3 1 2\n";
const FLOW_SHOP: &str = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n\
    3 2 873654221 9 9\nprocessing times :\n5 4 7\n3 6 8\n";
const ASSEMBLY: &str = "# two parts\n4 3 2\n0 1\n1 3\n2 3\n1 0 5\n1 1 4\n1 1 2\n2 0 3 1 6\n";
const BY_JOB: &str = "2 2 1\n2 1 1 5 1 2 4\n1 2 1 3 2 6\n\n0 7\n8 0\n0 9\n0 0\n";
const BY_OPERATION: &str = "2 2 1\n2 1 1 5 1 2 4\n1 1 2 6\n\n1 1 1\n1 1 1\n1 1 1\n1 1 1\n1 1 7\n1 8 1\n";

fn json_of(text: &str) -> Value {
    read("shop.txt", text).unwrap().json_form()
}

fn changeovers(shop: &Value) -> Value {
    let rows = shop["changeovers"].as_array().unwrap().iter();
    rows.map(|it| json!([it["machine"], it["from"], it["to"], it["time"]])).collect()
}

#[test]
fn taillards_layouts_read_like_their_pairs() {
    assert_eq!(json_of(JOB_SHOP), json_of("2 3\n1 5 2 4 3 7\n3 3 1 6 2 8\n"));
    assert_eq!(json_of(FLOW_SHOP), json_of("3 2\n1 5 2 3\n1 4 2 6\n1 7 2 8\n"));
    assert_mentions(&read("shop.txt", FLOW_SHOP).unwrap().warnings[0], &["own order"]);
}

#[test]
fn an_assembly_shop_becomes_chains_that_wait_for_each_other() {
    let shop = json_of(ASSEMBLY);
    assert_eq!(shop["orders"][2], json!({"name": "3", "product": "3", "quantity": 1, "after": ["1", "2"]}));
    assert_eq!(
        shop["products"][0]["operations"][1],
        json!({"name": "op 1", "machines": [{"name": "1", "unit_time": 4}]})
    );
    let choices = [(0, 0, 5), (1, 1, 4), (2, 1, 2), (3, 0, 3), (3, 1, 6)]
        .map(|(operation, machine, duration)| json!({"operation": operation, "option": 0, "machine": machine, "duration": duration}));
    let arcs =
        [(0, 1), (1, 3), (2, 3)].map(|(before, after)| json!({"before": before, "after": after, "job": 0}));
    assert_eq!(
        json_of(&json!({"format": "fajsp", "operations": choices, "precedences": arcs}).to_string()),
        shop
    );
}

#[test]
fn a_job_shop_in_json_follows_the_numbers_of_its_operations() {
    let data = [(0, 1, 1, 4), (0, 0, 0, 5), (1, 0, 1, 3), (1, 1, 0, 6)]
        .map(|(job, operation, machine, duration)| json!({"job": job, "operation": operation, "machine": machine, "duration": duration}));
    assert_eq!(
        json_of(&json!({"instance": "a", "jobs": 2, "data": data}).to_string()),
        json_of("2 2\n0 5 1 4\n1 3 0 6\n")
    );
    for (shop, cause) in
        [(json!({"jobs": 3, "data": data}), "gives 3 jobs"), (json!({"setups": [1], "data": data}), "setups")]
    {
        assert_mentions(&read("shop.json", shop.to_string()).err().unwrap(), &[cause]);
    }
}

#[test]
fn setups_become_changeovers_from_row_to_column() {
    assert_eq!(
        changeovers(&json_of(BY_JOB)),
        json!([["1", "1", "2", 7], ["1", "2", "1", 8], ["2", "1", "2", 9]])
    );
    let shop = json_of(BY_OPERATION);
    assert_eq!(changeovers(&shop), json!([["2", "2", "3", 7], ["2", "3", "2", 8]]));
    assert_eq!((&shop["orders"][1]["after"], &shop["orders"][2]["after"]), (&json!(["1"]), &Value::Null));
}

#[test]
fn damage_and_sizes_past_the_limits_are_named() {
    let refused = [
        (JOB_SHOP.replace("3 1 2\n", "3 1"), "need 12 numbers"),
        (JOB_SHOP.replace("3 1 2\n", "3 1 1"), "line 8: job 2 does not visit each"),
        (JOB_SHOP.replace("\nTimes", "\nprocessing times :"), "open shops"),
        (JOB_SHOP.replace("2 3 84", "9000 9000 84"), "limits are 1 to 1000000"),
        (FLOW_SHOP.replace("3 2 87", "2 3 87"), "a row for each job"),
        (ASSEMBLY.replace("2 3\n", "3 0\n"), "cycle"),
        (ASSEMBLY.replace("2 3\n", "2 4\n"), "line 5: there is no operation 4"),
        (ASSEMBLY.replace("1 1 2\n", ""), "but 3 and 3 follow"),
        (BY_JOB.replace("0 0\n", ""), "need 8 numbers"),
    ];
    for (text, cause) in refused {
        assert_mentions(&read("shop.txt", text).err().expect(cause), &[cause]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(400) })]

    #[test]
    fn any_changed_number_gives_a_shop_or_a_remedy(
        text in prop::sample::select(&[JOB_SHOP, FLOW_SHOP, ASSEMBLY, BY_JOB, BY_OPERATION][..]),
        place: prop::sample::Index,
        word in prop::sample::select(&["", "0", "1", "3", "-1", "0.5", "\n", "1 1", "9223372036854775807"][..]),
    ) {
        let places: Vec<usize> = text.match_indices(|it: char| it.is_ascii_digit()).map(|(at, _)| at).collect();
        let at = *place.get(&places);
        match read("shop.txt", format!("{}{word}{}", &text[..at], &text[at + 1..])) {
            Ok(shop) => prop_assert!(!shop.model.orders.is_empty()),
            Err(message) => prop_assert!(message.contains("help:"), "{message}"),
        }
    }
}
