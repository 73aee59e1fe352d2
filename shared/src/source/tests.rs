use proptest::prelude::*;
use serde::Deserialize;
use serde_json::json;

use super::*;
use crate::tables::Table;

fn source(bytes: impl Into<Vec<u8>>) -> Source {
    Source::from_bytes("plan.dat", bytes)
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "{\"name\": \"Prensa de alumínio, seção São João\"}\n";
    let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{text}").encode_utf16().flat_map(unit).collect()
    };
    let saved = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
    ];
    for bytes in saved {
        let source = source(bytes);
        assert_eq!((source.kind(), &*source.text().unwrap()), (Kind::Json, text));
    }
}

#[test]
fn a_cyrillic_code_page_is_recognised() {
    let text = "Токарный станок\nФрезерный станок\n";
    assert_eq!(source(encoding_rs::WINDOWS_1251.encode(text).0).text().unwrap(), text);
}

#[test]
fn a_damaged_line_in_utf8_is_named_and_garbles_no_other() {
    let error = source(b"S\xc3\xa3o Jo\xc3\xa3o\nse\xe7\n".to_vec()).text().unwrap_err();
    assert_eq!(error.faults[0].place, "line 2");
}

#[test]
fn the_kind_follows_the_content() {
    let kinds = [
        ("  {\"problem\": \"shop\"}", Kind::Json),
        ("# a plan\nproblem = \"shop\"\n", Kind::Toml),
        ("[[orders]]\nname = \"1\"\n", Kind::Toml),
        ("optimum = 55\n2 2\n0 1 1 2\n", Kind::Text),
        ("2,2\n0,1,1,2\n", Kind::Text),
    ];
    for (text, kind) in kinds {
        assert_eq!(Source::from_bytes("plan.csv", text).kind(), kind, "{text}");
    }
}

#[test]
fn the_problem_is_found_in_every_form_even_if_the_rest_is_damaged() {
    let mut settings = Table::settings("Cars");
    settings.set("anything", 3);
    let sources = [
        source("{\"a\": {\"problem\": \"x\"}, \"problem\": \"cars\", \"cut"),
        source("about = 1\nproblem = 'cars' # here\n[cut"),
        Source::from_tables("plan", &[settings]).unwrap(),
    ];
    for source in sources {
        assert_eq!(source.declared_problem().as_deref(), Some("cars"));
    }
}

#[test]
fn a_mistyped_key_is_placed_and_corrected() {
    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Order {
        #[serde(rename = "quantity")]
        _quantity: u32,
    }
    for text in ["{\"a\": {\n\"quantiy\": 1}}", "[a]\nquantiy = 1"] {
        let error = source(text).deserialize::<std::collections::BTreeMap<String, Order>>().unwrap_err();
        let fault = &error.faults[0];
        assert_eq!((&*fault.place, &*fault.remedy), ("line 2, a.quantiy", "did you mean \"quantity\"?"));
    }
}

#[test]
fn values_keep_toml_dates_and_refuse_what_would_vanish() {
    assert_eq!(
        source("start = 2027-03-01T06:00:00").value().unwrap(),
        json!({"start": "2027-03-01T06:00:00"})
    );
    assert!(source("{\"a\": 1, \"a\": 2}").value().unwrap_err().to_string().contains("given twice"));
    assert!(source("a = nan").value().is_err());
}

#[test]
fn a_folder_gives_its_tables_and_a_mistyped_path_a_suggestion() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["orders.CSV", "._orders.csv", "notes.txt"] {
        std::fs::write(folder.path().join(name), "order,product\n").unwrap();
    }
    let source = Source::load(folder.path(), None).unwrap();
    assert_eq!((source.files.len(), source.kind()), (1, Kind::Csv));
    let error = Source::load(&folder.path().join("ntoes.txt"), None).unwrap_err();
    assert!(error.faults[0].remedy.contains("notes.txt"), "{error}");
}

#[test]
fn a_file_over_the_limit_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(Source::MAX_BYTES + 1).unwrap();
    assert!(Source::load(file.path(), None).unwrap_err().to_string().contains("256 MB"));
}

proptest! {
    #[test]
    fn any_bytes_give_tidy_text_or_an_error(bytes: Vec<u8>) {
        let source = source(bytes);
        prop_assert!(source.declared_problem().is_none());
        prop_assert!(!source.text().is_ok_and(|text| text.contains(['\r', '\0'])));
    }
}
