//! The flexible assembly shop of Birgin and others: `operations arcs machines`, a line for each arc, and a
//! line for each operation with its number of `machine time` pairs. All count from 0.

use std::ops::Range;

use gyre_shared::Fault;

use super::numbers::Numbers;
use crate::document::Document;
use crate::read::network::{self, Options};

/// The shop, if the text has this layout.
pub(super) fn read(numbers: &Numbers<'_>) -> Option<Result<Document, Fault>> {
    let ((_, header), body) = numbers.lines.split_first()?;
    let count = |position: usize| numbers.count(position, "a count").ok();
    let header = (header.len() == 3).then(|| Some([count(0)?, count(1)?, count(2)?]))??;
    let pairs = body.iter().take_while(|(_, line)| line.len() == 2).count();
    let (_, first_operation) = body.get(pairs)?;
    let is_operation = count(first_operation.start)?.saturating_mul(2) == first_operation.len() - 1;
    (is_operation && (pairs > 0 || header[1] == 0)).then(|| shop(numbers, header, pairs))
}

fn shop(
    numbers: &Numbers<'_>,
    [operations, arcs, machines]: [usize; 3],
    pairs: usize,
) -> Result<Document, Fault> {
    network::check_size(operations, &format!("line {}", numbers.lines[0].0))?;
    let (arc_lines, operation_lines) = numbers.lines[1..].split_at(pairs);
    if (pairs, operation_lines.len()) != (arcs, operations) {
        let cause = format!(
            "the header of this assembly shop gives {operations} operations and {arcs} arcs, but {} and {pairs} follow",
            operation_lines.len()
        );
        return Err(numbers.fault(0, cause, "restore the rest of the file, or correct the header"));
    }
    let below = |position: usize, limit: usize, what: &str| match numbers.count(position, "a whole number")? {
        number if number < limit => Ok(number),
        number => {
            let cause = format!("there is no {what} {number}, since the header gives {limit}");
            Err(numbers.fault(position, cause, "count from 0, or correct the header"))
        }
    };
    let arc = |(_, line): &(usize, Range<usize>)| {
        Ok((below(line.start, operations, "operation")?, below(line.start + 1, operations, "operation")?))
    };
    let operation = |(_, line): &(usize, Range<usize>)| {
        let count = numbers.count(line.start, "a number of machines")?;
        if count == 0 || count.saturating_mul(2) != line.len() - 1 {
            let cause =
                format!("the operation gives {count} machines, and {} numbers follow", line.len() - 1);
            return Err(numbers.fault(line.start, cause, "give one or more machines, each with its time"));
        }
        let option =
            |position: usize| Ok((below(position, machines, "machine")? as i64, numbers.time(position + 1)?));
        (line.start + 1..line.end).step_by(2).map(option).collect::<Result<Options, Fault>>()
    };
    let arcs = arc_lines.iter().map(arc).collect::<Result<_, Fault>>()?;
    network::of_graph(operation_lines.iter().map(operation).collect::<Result<_, _>>()?, arcs)
}
