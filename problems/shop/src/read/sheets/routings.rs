//! Products and their routes, from a sheet with a row for each machine that can do an operation.

use std::collections::{BTreeMap, HashMap};

use gyre_shared::source::suggest;
use gyre_shared::tables::{Book, Row};

use super::origins::Origins;
use crate::document::{Decimal, MachineOption, Need, Operation, Product, Record, Step};
use crate::resolve::unit_length;

/// The rows of each product's operations. Steps may be numbered 10, 20, 30, and stand in any order.
#[derive(Default)]
pub(super) struct Routings<'a> {
    routes: Vec<RouteRows<'a>>,
    by_name: HashMap<String, usize>,
}

struct RouteRows<'a> {
    product: String,
    is_numbered: bool,
    steps: BTreeMap<i64, Vec<Row<'a>>>,
}

impl<'a> Routings<'a> {
    /// An empty product or step means "as in the row above".
    pub fn read(book: &'a Book) -> Self {
        let mut routings = Self::default();
        let mut above: Option<(usize, i64)> = None;
        for row in book.rows("routings") {
            let named =
                row.text("product").map(|product| routings.route_of(product, !row.cell("step").is_empty()));
            let Some(index) = named.or(above.map(|(index, _)| index)) else {
                row.report("product", "the product is missing", "name it in the first of its rows, at least");
                continue;
            };
            let route = &mut routings.routes[index];
            let step_above = above.filter(|&(route, _)| route == index).map(|(_, step)| step);
            let step = route.step_of(row, step_above, named.is_none());
            route.steps.entry(step).or_default().push(row);
            above = Some((index, step));
        }
        report_untimed(book);
        routings
    }

    fn route_of(&mut self, product: String, is_numbered: bool) -> usize {
        *self.by_name.entry(product).or_insert_with_key(|product| {
            self.routes.push(RouteRows { product: product.clone(), is_numbered, steps: BTreeMap::new() });
            self.routes.len() - 1
        })
    }

    /// The operation that a cell names, with a step's number turned into its place in the route.
    pub fn step(&self, product: &str, row: Row<'_>, column: &str) -> Option<Step> {
        let step = Step::from_text(&row.text(column)?);
        let (&Step::Number(number), Some(&route)) = (&step, self.by_name.get(product)) else {
            return Some(step);
        };
        let steps = &self.routes[route].steps;
        if !steps.contains_key(&number) {
            let known: Vec<String> = steps.keys().take(20).map(i64::to_string).collect();
            row.report(
                column,
                format!("\"{product}\" has no step {number}"),
                format!("use one of: {}", known.join(", ")),
            );
        }
        Some(Step::Number(steps.range(..number).count() as i64 + 1))
    }

    pub fn products(&self, book: &'a Book, origins: &mut Origins<'a>) -> Vec<Product> {
        let mut products = Vec::new();
        for (index, route) in self.routes.iter().enumerate() {
            let mut operations = Vec::new();
            for (place, rows) in route.steps.values().enumerate() {
                if place == 0 {
                    origins.note("products", &[index], rows[0]);
                }
                operations.push(operation(book, rows, [index, place], origins));
            }
            products.push(Product { name: route.product.clone(), operations });
        }
        for row in book.rows("consumption") {
            let Some([product, place]) = self.consumer(row, &products) else { continue };
            let needs = &mut products[product].operations[place].materials;
            origins.note("products.operations.materials", &[product, place, needs.len()], row);
            needs.push(Need::from_rows(&[row]));
        }
        products
    }

    /// The product and the operation that a row of `consumption` belongs to.
    fn consumer(&self, row: Row<'_>, products: &[Product]) -> Option<[usize; 2]> {
        let name = row.text("product")?;
        let Some(&product) = self.by_name.get(&name) else {
            let remedy = suggest(&name, products.iter().map(|product| &product.name));
            row.report("product", format!("there is no product \"{name}\" in routings"), remedy);
            return None;
        };
        let operations = &products[product].operations;
        let place = match self.step(&name, row, "operation")? {
            Step::Number(number) => number as usize - 1,
            Step::Name(wanted) => {
                let places: Vec<usize> = (0..operations.len())
                    .filter(|&place| operations[place].name.as_ref() == Some(&wanted))
                    .collect();
                if places.len() != 1 {
                    let cause = format!("\"{name}\" has {} operations called \"{wanted}\"", places.len());
                    row.report("operation", cause, "correct the name, or give the step's number");
                }
                *places.first()?
            }
        };
        (place < operations.len()).then_some([product, place])
    }
}

impl RouteRows<'_> {
    /// Without numbers, a step is a run of rows that name the same operation.
    fn step_of(&self, row: Row<'_>, above: Option<i64>, is_continuation: bool) -> i64 {
        let next = self.steps.keys().next_back().map_or(1, |last| last.saturating_add(1));
        let name = row.text("operation");
        let name_of = |step: &i64| self.steps[step][0].text("operation");
        let same_as_above = above.filter(|above| match name {
            Some(_) => name == name_of(above),
            None => is_continuation,
        });
        let is_named_twice = || name.is_some() && self.steps.keys().any(|step| name_of(step) == name);
        let step = match (row.whole("step"), same_as_above) {
            (Some(step), _) => self.is_numbered.then_some(step),
            (None, Some(above)) => Some(above),
            (None, None) => (!self.is_numbered && name.is_some() && !is_named_twice()).then_some(next),
        };
        step.unwrap_or_else(|| {
            let cause =
                format!("it is unclear which of the steps of \"{}\" this row belongs to", self.product);
            row.report("step", cause, "number each step; rows with the same number are alternative machines");
            next
        })
    }
}

fn operation<'a>(book: &Book, rows: &[Row<'a>], indices: [usize; 2], origins: &mut Origins<'a>) -> Operation {
    origins.note("products.operations", &indices, rows[0]);
    let mut machines = Vec::new();
    for &row in rows {
        origins.note("products.operations.machines", &[indices[0], indices[1], machines.len()], row);
        let option = MachineOption::from_rows(&[row]);
        machines
            .push(MachineOption { unit_time: time_of_rate(book, row).unwrap_or(option.unit_time), ..option });
    }
    for key in Operation::KEYS {
        let filled =
            key.heading.and_then(|heading| rows.iter().find(|row| !row.cell(heading.name()).is_empty()));
        if let Some(&row) = filled {
            origins.note_key("products.operations", key.name, &indices, row);
        }
    }
    Operation { machines, ..Operation::from_rows(rows) }
}

/// Where no row has a time, the column is missing, which is one fault.
fn report_untimed(book: &Book) {
    let is_untimed =
        |row: &Row<'_>| row.cell("unit_time").is_empty() && row.cell("pieces_per_hour").is_empty();
    let most = if book.rows("routings").all(|row| is_untimed(&row)) { 1 } else { usize::MAX };
    for row in book.rows("routings").filter(is_untimed).take(most) {
        row.report("unit_time", "a value is needed here", "fill it in, or give pieces_per_hour");
    }
}

/// The time for one piece, if the row gives a rate.
fn time_of_rate(book: &Book, row: Row<'_>) -> Option<Decimal> {
    let rate = row.number("pieces_per_hour")?;
    let unit = book.settings().text("time_unit").as_deref().and_then(unit_length);
    let time = unit.and_then(|unit| format!("{:.14e}", 3600.0 / unit.as_secs_f64() / rate).parse().ok());
    let (cause, remedy) = match time {
        _ if !row.cell("unit_time").is_empty() => ("the row has both a time and a rate", "keep one of them"),
        _ if unit.is_none() => ("a rate needs a known time unit", "set time_unit to s, min, h or d"),
        Some(time) if rate > 0.0 => return Some(time),
        _ => ("the rate is out of range", "give the pieces made in an hour, above 0"),
    };
    row.report("pieces_per_hour", cause, remedy);
    None
}
