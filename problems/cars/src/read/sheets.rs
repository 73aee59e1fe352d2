//! An instance as a workbook or a folder of CSV tables.

use gyre_shared::source::suggest;
use gyre_shared::tables::{Book, Cell, Column, Row, Sheet, Table};
use gyre_shared::{Fault, InputError, Recognition, Source, row};

use super::document::{ClassEntry, Document, OptionEntry};
use super::validate::{Flaw, Place};
use crate::model::{Measure, Model};

const SHEETS: [Sheet; 4] = [
    Sheet::settings(&[Column::text("objective")]),
    Sheet::new(
        "options",
        &[
            Column::text("name").required().or(&["option"]),
            Column::whole("at_most").required().or(&["p"]),
            Column::whole("window").required().or(&["q"]),
            Column::number("weight"),
            Column::whole("min_gap"),
            Column::number("close_penalty"),
        ],
    )
    .required(),
    Sheet::new(
        "classes",
        &[
            Column::text("name").required().or(&["class"]),
            Column::whole("count").required().or(&["quantity"]),
            Column::text("options"),
        ],
    )
    .required()
    .with_other_columns(),
    Sheet::new("previous", &[Column::text("class").required()]),
];

const MEASURES: [(&str, Measure); 3] =
    [("windows", Measure::Windows), ("excess", Measure::Excess), ("proximity", Measure::Proximity)];

pub(super) fn recognises(source: &Source) -> Recognition {
    Book::recognises(source, &SHEETS)
}

pub(super) fn read(source: &Source) -> Result<Model, InputError> {
    let book = Book::open(source, &SHEETS)?;
    let options: Vec<OptionEntry> = book.rows("options").map(|row| option(&row)).collect();
    let ticked = option_columns(&book, &options);
    book.rows("classes").last().iter().for_each(refuse_totals);
    let document = Document {
        problem: None,
        objective: measure(&book.settings()),
        classes: book.rows("classes").map(|row| class(&row, &ticked)).collect(),
        previous: book.rows("previous").map(|row| row.text("class").unwrap_or_default()).collect(),
        options,
    };
    let outcome = document.into_model();
    outcome.as_ref().err().into_iter().flatten().for_each(|flaw| book.report(locate(&book, flaw)));
    book.finish()?;
    outcome.map_err(|flaws| {
        InputError::new(&source.name, flaws.iter().map(|flaw| locate(&book, flaw)).collect())
    })
}

/// A row of totals would pass for a class of plain cars, and double the day.
fn refuse_totals(row: &Row) {
    let name = row.text("name").unwrap_or_default().to_lowercase();
    if name.split([' ', ':']).any(|word| ["total", "totals", "sum", "soma"].contains(&word)) {
        row.report("name", "this looks like a row of totals", "delete it, or move it up if it is a class");
    }
}

fn measure(settings: &Row) -> Measure {
    let Some(name) = settings.text("objective") else { return Measure::default() };
    let known = MEASURES.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
    known.map(|&(_, measure)| measure).unwrap_or_else(|| {
        let remedy = suggest(&name, MEASURES.map(|(known, _)| known));
        settings.report("objective", format!("there is no objective {name:?}"), remedy);
        Measure::default()
    })
}

fn option(row: &Row) -> OptionEntry {
    OptionEntry {
        name: row.text("name").unwrap_or_default(),
        at_most: row.whole("at_most").unwrap_or_default(),
        window: row.whole("window").unwrap_or_default(),
        weight: row.number("weight"),
        min_gap: row.whole("min_gap"),
        close_penalty: row.number("close_penalty"),
    }
}

/// The columns of `classes` that are named after an option, each with that option's name.
fn option_columns(book: &Book, options: &[OptionEntry]) -> Vec<(String, String)> {
    let names = || options.iter().map(|option| &*option.name);
    let columns = book.other_columns("classes").into_iter().filter_map(|column| {
        let alike = || names().find(|name| name.to_lowercase() == column.to_lowercase());
        let option = names().find(|&name| name == column).or_else(alike);
        if option.is_none() {
            let remedy = suggest(&column, names().chain(["name", "count", "options"]));
            book.report(book.fault("classes", format!("the column {column:?} names no option"), remedy));
        }
        option.map(|option| (column, option.to_owned()))
    });
    columns.collect()
}

fn class(row: &Row, option_columns: &[(String, String)]) -> ClassEntry {
    let ticked = option_columns.iter().filter(|(column, _)| row.flag(column) == Some(true));
    let options = row.list("options").into_iter().chain(ticked.map(|(_, option)| option.clone())).collect();
    ClassEntry { name: row.text("name").unwrap_or_default(), count: row.whole("count").unwrap_or(1), options }
}

fn locate(book: &Book, Flaw { place, cause, remedy }: &Flaw) -> Fault {
    let (sheet, index, column) = match *place {
        Place::Whole(sheet) => return book.fault(sheet, cause, remedy),
        Place::Option(index, column) => ("options", index, column),
        Place::Class(index, column) => ("classes", index, column),
        Place::Previous(index) => ("previous", index, "class"),
    };
    let row = book.row(sheet, index);
    row.map_or_else(|| Fault::new(place.to_string(), cause, remedy), |row| row.fault(column, cause, remedy))
}

impl Document {
    pub fn to_tables(&self) -> Vec<Table> {
        let mut settings = Table::settings("cars");
        settings
            .set("objective", MEASURES.iter().find(|known| known.1 == self.objective).map(|known| known.0));
        let mut options =
            Table::new("options", ["name", "at_most", "window", "weight", "min_gap", "close_penalty"]);
        for entry in &self.options {
            options.push(row![
                &entry.name,
                entry.at_most,
                entry.window,
                entry.weight,
                entry.min_gap,
                entry.close_penalty
            ]);
        }
        let mut classes = Table::new("classes", ["name", "count", "options"]);
        self.classes
            .iter()
            .for_each(|class| classes.push(row![&class.name, class.count, Cell::list(&class.options)]));
        let mut previous = Table::new("previous", ["class"]);
        self.previous.iter().for_each(|class| previous.push(row![class]));
        vec![settings, options, classes, previous]
    }
}
