//! The text formats, as people save and damage them.

use gyre_shared::{Random, Recognition, Source};

use super::{assert_mentions, read};
use crate::Shop;
use crate::generate::job_shop_text;
use crate::model::Model;

const FLEXIBLE: &str = "3 3 1.5\n2 2 1 15 2 14 1 3 17\n1 3 1 12 2 12 3 19\n2 1 2 16 2 1 11 3 18\n";

fn model(text: impl Into<Vec<u8>>) -> Model {
    (*read("shop.dat", text).unwrap().model).clone()
}

/// Each job's operations as `machine:time` options.
fn jobs(text: &str) -> Vec<String> {
    let model = model(text);
    let job = |product: &crate::model::Product| {
        let steps = product.route.iter().map(|operation| {
            let options = operation.machines.iter();
            let options = options.map(|it| {
                format!("{}:{}", model.resources[it.machine as usize].name, model.time(it.unit_time))
            });
            options.collect::<Vec<_>>().join("|")
        });
        steps.collect::<Vec<_>>().join(" ")
    };
    model.products.iter().map(job).collect()
}

fn rewrapped(text: &str, width: usize) -> String {
    let (header, body) = text.split_once('\n').unwrap();
    let words: Vec<_> = body.split_whitespace().collect();
    words.chunks(width).fold(format!("{header}\n"), |text, line| text + &line.join(" ") + "\n")
}

fn with_end_marks(text: &str) -> String {
    text.replace('\n', " -1 -1\n").replacen(" -1 -1", "", 1)
}

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    for clean in [job_shop_text(6, 5, 1), FLEXIBLE.to_owned()] {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| {
            format!("\u{feff}{clean}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        let mut variants = vec![
            format!("\u{feff}{clean}"),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replace(' ', "\t"),
            clean.replace(' ', ";"),
            clean.replace(' ', ","),
            clean.replace('.', ","),
            clean.replace('\n', "  # a comment, 1 2\n\n"),
            clean.replace('\n', "\nJob 7\n"),
            clean.replace('\n', " "),
            clean.trim_end().to_owned(),
            format!("++++++\ninstance 6 x 5, from 1963\n10 jobs on 5 machines\n{clean}++++++\nEOF\n"),
            format!("{clean}-1 -1\n"),
            with_end_marks(&clean),
            rewrapped(&with_end_marks(&clean), 7),
        ];
        variants.extend((1..40).map(|width| rewrapped(&clean, width)));
        let expected = model(clean.clone());
        for variant in variants {
            assert_eq!(
                read("shop.dat", variant.clone()).map(|shop| (*shop.model).clone()),
                Ok(expected.clone()),
                "{variant}"
            );
        }
        assert_eq!(model(utf16(u16::to_le_bytes)), expected);
        assert_eq!(model(utf16(u16::to_be_bytes)), expected);
    }
}

#[test]
fn machines_keep_their_numbers_from_0_or_from_1() {
    assert_eq!(jobs("2 2\n0 5 1 6\n1 7 0 8\n"), ["0:5 1:6", "1:7 0:8"]);
    assert_eq!(jobs("2 2\n1 5 2 6\n2 7 1 8\n"), ["1:5 2:6", "2:7 1:8"]);
    assert_eq!(jobs("1 2\n01 5 02 6.5\n"), ["01:5 02:6.5"]);
    assert_eq!(jobs(FLEXIBLE), ["1:15|2:14 3:17", "1:12|2:12|3:19", "2:16 1:11|3:18"]);
}

#[test]
fn jobs_may_differ_in_length_and_revisit_machines() {
    assert_eq!(jobs("3 9\n0 3 1 2 0 2\n2 1\n1 4 2 3\n"), ["0:3 1:2 0:2", "2:1", "1:4 2:3"]);
    assert_eq!(jobs("3 3\n0 3 1 2 2 2\n0 2 2 1 1 4\n1 4 2 3\n")[2], "1:4 2:3");
    assert_eq!(jobs("2 2\n0 3 1 2 0 9\n1 4\n"), ["0:3 1:2 0:9", "1:4"]);
    assert_eq!(jobs("2 3\n0 3 -1 -1 -1 -1\n1 4 0 1 2 2\n"), ["0:3", "1:4 0:1 2:2"]);
}

#[test]
fn a_third_header_number_does_not_decide_the_format() {
    assert_eq!(jobs("2 2 1\n0 5 1 6\n1 7 0 8\n"), ["0:5 1:6", "1:7 0:8"]);
    assert_eq!(model(FLEXIBLE.replace(" 1.5", "")), model(FLEXIBLE));
}

#[test]
fn a_file_that_fits_both_formats_needs_the_flag() {
    let text = "2 2\n1 1 2 5\n1 1 1 7\n";
    assert_mentions(&read("both.txt", text).err().unwrap(), &["line 1", "--format"]);
    for (format, operations) in [("jsp", 4), ("fjsp", 2)] {
        let mut source = Source::from_bytes("both.txt", text);
        source.format = Some(format.to_owned());
        assert_eq!(Shop::from_source(&source).unwrap().model.operation_count(), operations);
    }
}

#[test]
fn a_long_flexible_shop_with_short_times_is_not_taken_for_a_job_shop() {
    let text = format!("6 4\n{}", "3 1 2 3 2 1 4 3 2 1 4 1\n".repeat(6));
    assert_eq!(jobs(&text), ["2:3 1:4|3:2 4:1"; 6]);
    assert_mentions(&read("cut.txt", &text[..text.len() - 4]).err().unwrap(), &["line 7", "flexible"]);
}

#[test]
fn a_file_cut_between_any_two_numbers_is_refused() {
    let plain = job_shop_text(6, 5, 2);
    for text in
        [rewrapped(&plain, 7), with_end_marks("2 9\n0 3 1 2 3 3\n2 11 4 12\n"), FLEXIBLE.to_owned(), plain]
    {
        let text = text.trim_end().trim_end_matches(" -1");
        for (cut, _) in text.match_indices([' ', '\n']) {
            let message =
                read("cut.txt", &text[..cut]).err().unwrap_or_else(|| panic!("accepted: {}", &text[..cut]));
            assert_mentions(&message, &["line ", "help: "]);
        }
    }
}

#[test]
fn contradictions_name_their_line() {
    let cases: [(&str, &[&str]); 11] = [
        ("2 2\n0 5 1 6\n1 7 3 8\n", &["line 3", "machine 3"]),
        ("2 2\n0 5 1 6\n1 7 2 8\n", &["line 3", "both machine 0 and machine 2"]),
        ("2 2\n0 5 1\n1 7 0 8\n", &["line 2", "3 numbers"]),
        ("2 2\n0 5 1 6\n1 7 0 -8\n", &["line 3", "-8"]),
        ("2 2\n0 5 1 6\n1 7 O 8\n", &["line 3", "\"O\" is not a number"]),
        ("1 2\n0 5 1 6\n1 7 0 8\n", &["line 3", "after the 1 jobs"]),
        ("2 2\n0 5 1 6\n-1 -1\n", &["line 3"]),
        ("1 2\n0 999999999999999 1 6\n", &["line 2", "exact"]),
        ("99999999999 5\n0 1\n", &["line 1", "limits"]),
        ("5 99999999999\n0 1\n", &["line 1", "limits"]),
        (&FLEXIBLE.replace("2 14 ", "2 "), &["line 2", "job 1", "flexible"]),
    ];
    for (text, parts) in cases {
        assert_mentions(&read("bad.txt", text).err().unwrap_or_else(|| panic!("accepted: {text}")), parts);
    }
}

#[test]
fn other_numeric_text_is_only_perhaps_a_shop() {
    let recognition = |text: &str| Shop::recognition(&Source::from_bytes("file.txt", text));
    assert_eq!(recognition(FLEXIBLE), Recognition::Yes);
    assert_eq!(recognition("4 2 2\n1 2\n2 3\n0 3 1 0\n1 1 0 1\n"), Recognition::Perhaps);
    assert_eq!(recognition("Dear planner,\n"), Recognition::No);
}

#[test]
fn text_converts_to_json_without_loss() {
    let shop = read("shop.txt", FLEXIBLE).unwrap();
    assert_eq!(model(shop.json_form().to_string()), *shop.model);
}

#[test]
fn random_words_are_read_or_refused_without_a_panic() {
    let words = ["0", "1", "1", "1", "2", "2", "3", "-1", "\n", "\n", "1.5", "x", "9223372036854775807"];
    let mut accepted = 0;
    for seed in 0..20_000 {
        let random = &mut Random::new(seed);
        let text: Vec<_> = (0..random.below(14)).map(|_| *random.pick(&words)).collect();
        match read("noise.txt", text.join(" ")) {
            Ok(shop) => {
                accepted += usize::from(shop.model.products.iter().all(|product| !product.route.is_empty()))
            }
            Err(message) => assert_mentions(&message, &["help: "]),
        }
    }
    assert!(accepted > 20, "{accepted}");
}
