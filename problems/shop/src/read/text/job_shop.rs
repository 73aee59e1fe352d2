//! The job shop format: each job is a run of `machine time` pairs.
//!
//! Nothing in it says how long a job is, so a job ends with its line, at `-1 -1`, or, where lines were
//! wrapped, after one operation for each machine.

use std::collections::HashSet;
use std::ops::Range;

use gyre_shared::Fault;

use super::is_end_mark;
use super::jobs::{Header, Jobs};
use super::numbers::Numbers;

/// With this many jobs alike, a shorter last one is more likely cut than meant.
const TELLING_JOBS: usize = 4;

pub(super) fn read<'a>(numbers: &'a Numbers<'a>, header: Header) -> Result<Jobs<'a>, Fault> {
    let mut jobs = Jobs::new(numbers, header);
    let runs = runs(numbers, header);
    for run in &runs {
        if jobs.count() == header.jobs {
            return Err(jobs.left_over(run.start));
        }
        let length = numbers.values[run.clone()]
            .iter()
            .rposition(|&value| !is_end_mark(value))
            .map_or(0, |last| last + 1);
        if length % 2 == 1 {
            let cause =
                format!("job {} has {length} numbers, so a machine or a time is missing", jobs.count() + 1);
            let remedy =
                "write a machine and a time for each operation; if the file was cut, restore the rest";
            return Err(numbers.fault(run.start + length - 1, cause, remedy));
        }
        (run.start..run.start + length)
            .step_by(2)
            .try_for_each(|position| jobs.add_operation(position, 1))?;
        jobs.end_job(run.start)?;
    }
    if jobs.count() < header.jobs {
        return Err(jobs.cut_short());
    }
    if is_last_job_cut(numbers, header, &runs) {
        let cause = "the last job stops short of how all others end, so the file seems cut";
        return Err(numbers.fault(
            usize::MAX,
            cause,
            "restore the rest, or end the job with -1 -1 if it is whole",
        ));
    }
    Ok(jobs)
}

/// The values of each job, with any end marks.
fn runs(numbers: &Numbers<'_>, header: Header) -> Vec<Range<usize>> {
    let (values, full) = (&numbers.values, 2 * header.machines);
    let lines = numbers.lines.iter().map(|(_, line)| line.start.max(header.end)..line.end);
    let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();

    let mut marked = Vec::new();
    let mut start = header.end;
    for run in values[header.end..].chunk_by(|&a, &b| !is_end_mark(a) || is_end_mark(b)) {
        marked.push(start..start + run.len());
        start += run.len();
    }
    let has_marks = values[header.end..].iter().any(|&value| is_end_mark(value));
    if has_marks && (marked.len() == header.jobs || marked.len() > 1 && lines.len() != header.jobs) {
        return marked;
    }

    // One mark may close the whole file.
    let end =
        values.iter().rposition(|&value| !is_end_mark(value)).map_or(0, |last| last + 1).max(header.end);
    let even: Vec<_> = (header.end..end).step_by(full).map(|start| start..end.min(start + full)).collect();
    let is_tour = |run: &Range<usize>| {
        let mut seen = HashSet::new();
        values[run.clone()].iter().step_by(2).all(|machine| seen.insert(machine))
    };
    let is_wrapped = || {
        let are_tours = || even.iter().all(is_tour);
        if lines.len() == header.jobs {
            // A line for each job is the plain reading. In a tiny shop, tours can be chance.
            let is_telling = header.jobs.min(header.machines) >= TELLING_JOBS || lines[0].len() % 2 == 1;
            is_telling && end - header.end == header.jobs * full && lines != even && are_tours()
        } else {
            let keeps_lines = || even.iter().all(|run| numbers.is_line_end(run.start));
            (lines.len() > header.jobs || end - header.end == header.jobs * full)
                && (keeps_lines() || are_tours())
        }
    };
    if is_wrapped() {
        even
    } else {
        lines.into_iter().filter(|line| line.start < end || marked.len() > 1).collect()
    }
}

fn is_last_job_cut(numbers: &Numbers<'_>, header: Header, runs: &[Range<usize>]) -> bool {
    let is_marked = |run: &Range<usize>| is_end_mark(numbers.values[run.end - 1]);
    let is_full = |run: &Range<usize>| run.len() == 2 * header.machines;
    let Some((last, others)) = runs.split_last() else { return false };
    let was_wrapped = numbers.line_of(runs[0].start) != numbers.line_of(runs[0].end - 1);
    let expects_mark = !others.is_empty() && others.iter().all(is_marked);
    let expects_full = (others.len() >= TELLING_JOBS || was_wrapped) && others.iter().all(is_full);
    let is_closed = numbers.values.last().is_some_and(|&value| is_end_mark(value));
    !is_closed && !is_full(last) && (expects_mark || expects_full)
}
