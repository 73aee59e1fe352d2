//! Taillard's layouts: a job shop as a matrix of times and one of machines, and a flow shop as one of times.

use gyre_shared::Fault;

use super::numbers::Numbers;
use crate::document::Document;
use crate::read::network::{self, Options};

const ANY_ORDER: &str = "this flow shop lets each machine take the jobs in its own order; Taillard's bounds \
    are for one order on all machines, so a plan may be shorter than they are";

/// The shop and any warning, if the text has one of these layouts.
pub(super) fn read(
    text: &str,
    numbers: &Numbers<'_>,
    format: Option<&str>,
) -> Option<Result<(Document, Option<&'static str>), Fault>> {
    let has_heading = |heading: &str| {
        let bare =
            |line: &str| line.trim_matches(|it: char| !it.is_alphanumeric()).eq_ignore_ascii_case(heading);
        text.lines().any(bare)
    };
    let (has_times, has_machines) = (has_heading("processing times"), has_heading("machines"));
    Some(match numbers.lines.first()?.1.len() {
        5 if has_times && !has_machines => flow_shop(numbers).map(|document| (document, Some(ANY_ORDER))),
        // The open shops differ from the job shops by this heading alone.
        6 if has_times && has_machines && format != Some("jsp") => Err(numbers.fault(
            0,
            "this is the layout of Taillard's open shops, whose jobs have no route, and Gyre plans none",
            "if it is a job shop, say so with --format jsp",
        )),
        6 if has_machines || has_heading("times") => job_shop(numbers).map(|document| (document, None)),
        _ => return None,
    })
}

/// The numbers of jobs and machines, if the header is followed by as many matrices of that size.
fn size(numbers: &Numbers<'_>, matrices: usize) -> Result<(usize, usize), Fault> {
    let (jobs, machines) = (numbers.count(0, "a number of jobs")?, numbers.count(1, "a number of machines")?);
    network::check_size(jobs.saturating_mul(machines), &format!("line {}", numbers.lines[0].0))?;
    let (needed, found) = (matrices * jobs * machines, numbers.values.len() - numbers.lines[0].1.end);
    if found != needed {
        let cause = format!(
            "{jobs} jobs on {machines} machines need {needed} numbers in Taillard's layout, but {found} follow"
        );
        return Err(numbers.fault(0, cause, "look for a missing or extra number, or correct the header"));
    }
    Ok((jobs, machines))
}

fn job_shop(numbers: &Numbers<'_>) -> Result<Document, Fault> {
    let (jobs, machines) = size(numbers, 2)?;
    let (times, routes) = (6, 6 + jobs * machines);
    let first = usize::from(!numbers.values[routes..].contains(&0.into()));
    let route = |job: usize| {
        let mut is_visited = vec![false; machines];
        let operation = |cell: usize| {
            let machine = numbers.count(routes + cell, "a machine")?;
            if is_visited.get_mut(machine - first).is_none_or(|it| std::mem::replace(it, true)) {
                let cause = format!("job {} does not visit each of the {machines} machines once", job + 1);
                return Err(numbers.fault(
                    routes + cell,
                    cause,
                    "correct its row; times come first, then machines",
                ));
            }
            Ok(vec![(machine as i64, numbers.time(times + cell)?)])
        };
        (job * machines..(job + 1) * machines).map(operation).collect::<Result<Vec<Options>, Fault>>()
    };
    (0..jobs).map(route).collect::<Result<_, _>>().map(network::of_routes)
}

fn flow_shop(numbers: &Numbers<'_>) -> Result<Document, Fault> {
    let (jobs, machines) = size(numbers, 1)?;
    if jobs != machines
        && numbers.lines.len() == jobs + 1
        && numbers.lines[1..].iter().all(|(_, line)| line.len() == machines)
    {
        let cause = "the times have a row for each job, but Taillard's flow shops have one for each machine";
        return Err(numbers.fault(5, cause, "transpose them, or correct the header"));
    }
    let route = |job: usize| {
        let operation =
            |machine: usize| Ok(vec![(machine as i64 + 1, numbers.time(5 + machine * jobs + job)?)]);
        (0..machines).map(operation).collect::<Result<Vec<Options>, Fault>>()
    };
    (0..jobs).map(route).collect::<Result<_, _>>().map(network::of_routes)
}
