//! The flexible job shop format: each job gives its number of operations, and each operation its number
//! of `machine time` pairs. Line ends mean nothing.

use gyre_shared::Fault;

use super::is_end_mark;
use super::jobs::{Header, Jobs};
use super::numbers::Numbers;

pub(super) fn read<'a>(numbers: &'a Numbers<'a>, header: Header) -> Result<Jobs<'a>, Fault> {
    let mut jobs = Jobs::new(numbers, header);
    let mut position = header.end;
    // A number too few or too many shows only later, so the first job to leave its line is the suspect.
    let has_line_per_job = numbers.lines.len() == header.jobs + 1;
    let mut suspect = None;
    let outcome = (0..header.jobs).try_for_each(|job| {
        let start = position;
        position = read_job(&mut jobs, start)?;
        if has_line_per_job && suspect.is_none() && position != numbers.lines[job + 1].1.end {
            let cause = format!("the counts of job {} do not match the numbers on its line", job + 1);
            suspect = Some(numbers.fault(start, cause, "look for a missing or extra number"));
        }
        Ok(())
    });
    match outcome {
        Ok(()) if position == numbers.values.len() => Ok(jobs),
        Ok(()) => Err(suspect.unwrap_or_else(|| jobs.left_over(position))),
        Err(fault) => Err(suspect.unwrap_or(fault)),
    }
}

/// The jobs of a text that may go on after them, and the position after the last.
pub(super) fn leading<'a>(numbers: &'a Numbers<'a>, header: Header) -> Result<(Jobs<'a>, usize), Fault> {
    let mut jobs = Jobs::new(numbers, header);
    let end = (0..header.jobs).try_fold(header.end, |start, _| read_job(&mut jobs, start))?;
    Ok((jobs, end))
}

/// Returns the position after the job.
fn read_job(jobs: &mut Jobs<'_>, start: usize) -> Result<usize, Fault> {
    let values = &jobs.numbers.values;
    let mut position = start + 1;
    for operation in 1..=count_at(jobs, start, "operations")? {
        let pairs = count_at(jobs, position, "machines")?;
        if pairs == 0 {
            let cause = format!("operation {operation} of job {} has no machine", jobs.count() + 1);
            return Err(jobs.numbers.fault(
                position,
                cause,
                "give it one, or look for a missing or extra number",
            ));
        }
        if pairs > (values.len() - position - 1) / 2 {
            return Err(jobs.cut_short());
        }
        jobs.add_operation(position + 1, pairs)?;
        position += 1 + 2 * pairs;
    }
    jobs.end_job(start)?;
    Ok(position + values[position..].iter().take_while(|&&value| is_end_mark(value)).count())
}

fn count_at(jobs: &Jobs<'_>, position: usize, what: &str) -> Result<usize, Fault> {
    let value = jobs.numbers.values.get(position).ok_or_else(|| jobs.cut_short())?;
    value.whole().and_then(|count| usize::try_from(count).ok()).ok_or_else(|| {
        let cause = format!("job {} has {value} where a number of {what} belongs", jobs.count() + 1);
        jobs.numbers.fault(position, cause, "correct it, or look for a missing or extra number")
    })
}

/// Of the first lines after the header: how many begin a job that ends with a line, and how many were tried.
fn whole_jobs(numbers: &Numbers<'_>, header: Header) -> (usize, usize) {
    let count = |position: usize| {
        usize::try_from(numbers.values.get(position)?.whole()?).ok().filter(|&count| count > 0)
    };
    let job_end = |start: usize| {
        let skip = |position: usize, _| {
            Some(position + 1 + 2 * count(position).filter(|&pairs| pairs <= header.machines)?)
        };
        (0..count(start)?).try_fold(start + 1, skip).filter(|&end| end <= numbers.values.len())
    };
    let sample = numbers.lines.iter().skip(1).take(50);
    let whole =
        sample.clone().filter(|(_, line)| job_end(line.start).is_some_and(|end| numbers.is_line_end(end)));
    (whole.count(), sample.count())
}

/// Whether a text that fits neither format looks more like this one.
pub(super) fn is_likely(numbers: &Numbers<'_>, header: Header) -> bool {
    let (whole, tried) = whole_jobs(numbers, header);
    header.end == 3 || whole >= tried.min(header.jobs).div_ceil(2).min(5)
}

/// Whether most lines are jobs of this format, so that the text is one even if it is damaged.
pub(super) fn is_evident(numbers: &Numbers<'_>, header: Header) -> bool {
    let (whole, tried) = whole_jobs(numbers, header);
    2 * whole > tried
}
