use std::io::{Cursor, Write};

use jiff::civil::datetime;
use proptest::prelude::*;
use rust_xlsxwriter::{Format, Workbook};

use super::*;
use crate::source::SourceFile;
use crate::{InputError, Source, row};

const ORDERS: Sheet = Sheet::new(
    "orders",
    &[
        Column::text("name").required(),
        Column::whole("quantity"),
        Column::number("unit_time").or(&["tempo unitário"]),
        Column::date("due"),
    ],
)
.required();

fn folder(orders: impl Into<Vec<u8>>, settings: &str) -> Source {
    let file = |name: &str, bytes| SourceFile { name: name.into(), bytes };
    Source::new("plan", vec![file("Orders.csv", orders.into()), file("settings.csv", settings.into())], None)
}

/// Every record, as text.
fn read(source: &Source) -> Result<Vec<String>, InputError> {
    let book = Book::open(source, &[ORDERS])?;
    let record = |row: Row<'_>| {
        let cells =
            row![row.text("name"), row.whole::<u32>("quantity"), row.number("unit_time"), row.date("due")];
        cells.iter().map(Cell::to_string).collect::<Vec<_>>().join("/")
    };
    let records = book.rows("orders").map(record).collect();
    book.finish().map(|()| records)
}

fn message(orders: &str) -> String {
    read(&folder(orders, "")).unwrap_err().to_string()
}

#[test]
fn tables_as_people_save_them_read_like_clean_ones() {
    let saved = [
        "name,quantity,unit_time,due\nA,5184,1.5,2027-03-31 14:30\n",
        "sep=;\r\nOrders for March;;\r\n\r\n NAME ;Quantity;Tempo Unitario;Due;Notes\r\n;;;\r\nA ;5.184;1,5;31/03/2027 14:30;rush",
        "due\tname\tUnit Time\tquantity \n31.3.27 14:30\tA\t1.50\t5'184\n",
        "name, quantity, UnitTime, due\n\"A\", \"5,184\", 15e-1, \"Wed, March 31st, 2027 2:30 PM\"\n",
        ",name,quantity,unit-time,due,\n0,A,5184.0,\"1,5\",31 de março de 2027 14:30:00,\n",
        "name|quantity|unit_time|due\nA|5 184|150%|46477.6041666667\n",
    ];
    for orders in saved {
        assert_eq!(read(&folder(orders, "")).unwrap(), ["A/5184/1.5/2027-03-31 14:30"], "{orders}");
    }
}

#[test]
fn an_ambiguous_value_is_named_unless_its_table_or_a_setting_settles_it() {
    let orders = "name;unit_time;due\n\nA;1.234;03/04/2027\n";
    let error = read(&folder(orders, "")).unwrap_err();
    let faults: Vec<_> =
        error.faults.iter().map(|fault| format!("{}: {}", fault.place, fault.cause)).collect();
    assert_eq!(
        faults,
        [
            "Orders.csv, row 3, column B (unit_time): \"1.234\" could be 1.234 or 1234",
            "Orders.csv, row 3, column C (due): \"03/04/2027\" could be 3 April or 4 March"
        ]
    );
    let cell = error.faults[1].cell.as_ref().unwrap();
    assert_eq!((&*cell.sheet, cell.row, cell.column), ("Orders", 3, Some(3)));
    let first = |orders: &str, settings| read(&folder(orders, settings)).unwrap().remove(0);
    assert_eq!(first(&format!("{orders}B;0,5;13/04/2027"), ""), "A//1234/2027-04-03 00:00");
    assert_eq!(first(&format!("{orders}B;0.5;04/13/2027"), ""), "A//1.234/2027-03-04 00:00");
    assert_eq!(first(orders, "Date order,month first\ndecimal_mark,comma"), "A//1234/2027-03-04 00:00");
    assert!(message(&format!("{orders}B;;13/04/2027\nC;;04/13/2027")).contains("could be 3 April"));
}

#[test]
fn settings_are_found_whichever_column_holds_their_values() {
    for settings in ["value,setting\ncars,problem", "cars;problem", "Plan\nsetting,unit,value\nproblem,,cars"]
    {
        assert_eq!(folder("name", settings).declared_problem().as_deref(), Some("cars"), "{settings}");
    }
}

#[test]
fn names_that_look_alike_read_alike() {
    assert_eq!(read(&folder("name\nMa\u{301}quina\u{a0}1", "")).unwrap(), ["Máquina 1///"]);
}

#[test]
fn a_formula_that_gives_empty_text_is_an_empty_cell() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("orders").unwrap();
    sheet.write_row(0, 0, ["name", "quantity"]).unwrap().write(1, 0, "A").unwrap();
    sheet.set_formula_result_default("").write_formula(1, 1, "=\"\"").unwrap();
    let outcome = read(&Source::from_bytes("plan", workbook.save_to_buffer().unwrap()));
    assert_eq!(outcome.unwrap(), ["A///"]);
}

#[test]
fn what_would_be_lost_or_shifted_is_refused() {
    let refused = [
        ("name,unit_time\nA,1,5\n", "row 2, column C: \"5\" is under no heading"),
        ("name,unit_time,quantity,due\nA,1,5,,\nB,2,,\n", "row 2: the row has more fields"),
        ("name,quantity\n\"A,1\nB,2\n", "row 2, column A: a quotation mark opens"),
        ("name,quantity,Quantity\nA,1,2\n", "second column for quantity"),
        ("A,1\nname,quantity\nB,2\n", "above the header"),
        ("A,1\nB,2\n", "no header row"),
        ("name,quantiy\nA,1\n", "did you mean \"quantity\"?"),
        ("quantity\n1\n", "\"name\" is missing"),
        ("name,quantity\n,1\n", "column A (name): a value is needed"),
        ("name,quantity\n#REF!,1\n", "shows the error #REF!"),
        ("name,quantity\nA,2.5\n", "not a whole number"),
        ("name,quantity\nA,-1\n", "is negative"),
        ("name,quantity\nA,1e30\n", "too large"),
        ("name,unit_time\nA,2 h\n", "not a number"),
        ("name,due\nA,2027-02-30\n", "not a date"),
        ("name,due\nA,2027-03-01T06:00+02:00\n", "time zone"),
    ];
    for (orders, expected) in refused {
        assert!(message(orders).contains(expected), "{orders}: {}", message(orders));
    }
}

#[test]
fn a_mistyped_sheet_gets_one_fault_and_remarks_get_none() {
    let mut remark = Table::new("# mine", ["x"]);
    remark.push(row![1]);
    let error =
        read(&Source::from_tables("plan", &[Table::new("Oders", ["name"]), remark]).unwrap()).unwrap_err();
    assert_eq!(error.faults.len(), 1);
    assert!(error.faults[0].remedy.starts_with("did you mean \"orders\"?"));
}

#[test]
fn merged_cells_hold_for_each_row_and_calculated_numbers_read_as_shown() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("orders").unwrap();
    sheet.write_row(2, 1, ["name", "quantity"]).unwrap();
    sheet.merge_range(3, 1, 4, 1, "A", &Format::new()).unwrap();
    sheet.write_column(3, 2, [(0.1 + 0.2) * 10.0, 4.0]).unwrap();
    assert_eq!(
        read(&Source::from_bytes("plan", workbook.save_to_buffer().unwrap())).unwrap(),
        ["A/3//", "A/4//"]
    );
}

#[test]
fn cells_far_from_the_data_exceed_the_limit_on_cells() {
    let mut room = grid::Room::default();
    assert_eq!((0..2000).position(|_| room.take(grid::MAX_COLUMNS).is_err()), Some(1831));
}

fn zipped(name: &str, bytes: &[u8]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap().into_inner()
}

#[test]
fn an_archive_is_measured_by_what_it_holds_and_not_by_what_it_states() {
    let mut bytes = zipped("xl/workbook.xml", &[b' '; 5000]);
    let fits = |bytes: &[u8], limit| {
        workbook::check_size(&mut zip::ZipArchive::new(Cursor::new(bytes)).unwrap(), limit).is_ok()
    };
    assert!(fits(&bytes, 5000) && !fits(&bytes, 4999));
    let directory = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[directory + 24..directory + 28].copy_from_slice(&10_u32.to_le_bytes());
    assert!(!fits(&bytes, 4999));
}

#[test]
fn a_zipped_folder_reads_and_a_cut_workbook_does_not() {
    assert_eq!(read(&Source::from_bytes("plan", zipped("plan/orders.csv", b"name\nA"))).unwrap(), ["A///"]);
    let bytes = to_xlsx(&[ORDERS.table()]).unwrap();
    let error = read(&Source::from_bytes("plan", &bytes[..bytes.len() / 2])).unwrap_err();
    assert!(error.to_string().contains("damaged"));
}

#[test]
fn no_csv_cell_begins_a_formula() {
    let mut table = Table::new("orders", ["=name"]);
    table.rows = ["=A1", "+1+1", "@x", " -x", "-5"].map(|text| row![text]).into();
    assert_eq!(table.to_csv(), b"'=name\n'=A1\n'+1+1\n'@x\n' -x\n-5\n");
}

const NAME: &str = "[-=+@'\"<a-zé0-9]([-=_'\",;|\n a-z0-9]{0,6}[a-z'\"0-9])?";

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn written_tables_read_back_unchanged(
        records in prop::collection::vec((NAME, any::<u32>(), 0..10_000_000, 0..400_000_000_i64), 1..12)
    ) {
        let mut table = ORDERS.table();
        for (name, quantity, thousandths, seconds) in records {
            let due = datetime(2020, 1, 1, 0, 0, 0, 0) + jiff::SignedDuration::from_secs(seconds);
            table.push(row![name, quantity, f64::from(thousandths) / 1000.0, due]);
        }
        let shown = |cells: &Vec<Cell>| cells.iter().map(Cell::to_string).collect::<Vec<_>>().join("/");
        let expected: Vec<String> = table.rows.iter().map(shown).collect();
        prop_assert_eq!(&read(&folder(table.to_csv(), "")).unwrap(), &expected);
        prop_assert_eq!(&read(&Source::from_tables("plan", &[table]).unwrap()).unwrap(), &expected);
    }

    #[test]
    fn lists_read_back_unchanged(sets in prop::collection::vec(prop::collection::vec(NAME, 1..4), 0..4)) {
        prop_assert_eq!(lists::split(&Cell::choices(&sets).to_string()), Some(sets));
    }

    #[test]
    fn any_text_gives_records_or_faults_with_remedies(body in "[-0-9a-zé:/.,;\"'% \n]{0,200}") {
        if let Err(error) = read(&folder(format!("name;quantity;unit_time;due\n{body}"), &body)) {
            prop_assert!(error.faults.iter().all(|fault| !fault.cause.is_empty() && !fault.remedy.is_empty()));
        }
    }
}
