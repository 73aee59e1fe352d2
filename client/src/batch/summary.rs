//! A batch's summary.csv and report, and the tables that experiments share with them.

use std::collections::BTreeMap;

use gyre_shared::report::{self, Figure, Intervals, Report, Section, Tone};
use gyre_shared::row;
use gyre_shared::tables::{Cell, Table};

use super::{Batch, Campaign, Job, Outcome, Study, doubts};
use crate::statistics::mean;
use gyre_coordinator::Error;
use gyre_web::words::counted;

/// The failures told in words; the CSV file of runs has the rest.
const MOST_FAILURES: usize = 10;
const RUN_COLUMNS: [&str; 17] = [
    "instance",
    "seed",
    "status",
    "objective",
    "seconds",
    "best_known",
    "gap_percent",
    "lower_bound",
    "hypervolume",
    "islands",
    "evaluations",
    "migrants_sent",
    "migrants_accepted",
    "stopped_by",
    "folder",
    "error",
    "warnings",
];

/// A number with no more than three decimals.
pub(crate) fn rounded(value: impl Into<Option<f64>>) -> Cell {
    value.into().map(|value| (value * 1e3).round() / 1e3).into()
}

/// A row for each run. `gap` gives the value that a run is measured from, and its gap in percent.
pub(crate) fn run_table<'a>(
    campaign: &Campaign,
    runs: impl Iterator<Item = (&'a Job, &'a Outcome)>,
    gap: impl Fn(&Job, &Outcome) -> (Option<f64>, Option<f64>),
) -> Table {
    let has_settings = campaign.variants.len() > 1;
    let mut table = Table::new("runs", has_settings.then_some("setting").into_iter().chain(RUN_COLUMNS));
    for (job, outcome) in runs {
        let (run, (best_known, gap)) = (&outcome.summary, gap(job, outcome));
        let mut row = if has_settings { row![&campaign.variants[job.variant].name] } else { Vec::new() };
        row.extend(row![
            &job.instance,
            job.seed,
            run.state.to_string(),
            outcome.objective(),
            rounded(run.seconds),
            best_known,
            gap
        ]);
        match outcome.trouble() {
            None => row.extend(row![
                run.lower_bound,
                run.hypervolume,
                run.islands,
                run.evaluations,
                run.migrants_sent,
                run.migrants_accepted,
                &run.stopped_by,
                campaign.folder(job).display().to_string(),
                Cell::Empty,
            ]),
            Some(trouble) => {
                row.resize(table.columns.len() - 2, Cell::Empty);
                row.push(one_line(trouble).into());
            }
        }
        row.push(one_line(&run.warnings.join("\n")).into());
        table.push(row);
    }
    table
}

fn one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join("; ")
}

/// The columns that hold anything, without the long texts that only scripts need.
fn shown_columns(table: &Table) -> Vec<usize> {
    let short = (0..table.columns.len())
        .filter(|&column| !["folder", "error", "warnings"].contains(&&*table.columns[column]));
    short.filter(|&column| table.rows.iter().any(|row| !row[column].is_empty())).collect()
}

fn heading(column: &str) -> String {
    let words = column.replace("_percent", " %").replace('_', " ");
    if words == "p" { words } else { words[..1].to_uppercase() + &words[1..] }
}

/// A table as a page shows it.
pub(crate) fn for_page(table: &Table) -> report::Table {
    let columns = shown_columns(table);
    let cell = |cell: &Cell| match cell {
        Cell::Number(number) => report::Cell::from(*number),
        other => (!other.is_empty()).then(|| other.to_string()).into(),
    };
    let rows = table.rows.iter().map(|row| columns.iter().map(|&column| cell(&row[column])));
    report::Table::new(columns.iter().map(|&column| heading(&table.columns[column]))).rows(rows)
}

/// A table as a terminal shows it.
pub(crate) fn aligned(table: &Table) -> String {
    let mut lines = vec![String::new(); table.rows.len() + 1];
    for column in shown_columns(table) {
        let cells = table.rows.iter().map(|row| row[column].to_string());
        let texts: Vec<String> = [heading(&table.columns[column])].into_iter().chain(cells).collect();
        let width = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0);
        let is_numeric = table.rows.iter().any(|row| matches!(row[column], Cell::Number(_)));
        for (line, text) in lines.iter_mut().zip(texts) {
            *line += &if is_numeric { format!("{text:>width$}  ") } else { format!("{text:width$}  ") };
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

/// What keeps a study from being whole, in sentences.
pub(crate) fn failures(study: &impl Study, campaign: &Campaign) -> Vec<(Tone, String)> {
    let (wanted, later) = study.wanted(campaign);
    let missing = later + wanted.iter().filter(|job| !campaign.outcomes.contains_key(job)).count();
    let unfinished =
        format!("Unfinished: {} to go. The same command goes on from here.", counted(missing, "run"));
    let mut troubles: BTreeMap<(&str, &str), usize> = BTreeMap::new();
    for (job, outcome) in &campaign.outcomes {
        if let Some(trouble) = outcome.trouble() {
            *troubles.entry((&job.instance, trouble)).or_default() += 1;
        }
    }
    let told = troubles.into_iter().take(MOST_FAILURES).map(|((instance, trouble), runs)| {
        (Tone::Bad, format!("{} of {instance} failed: {}", counted(runs, "run"), one_line(trouble)))
    });
    (missing > 0).then_some((Tone::Warning, unfinished)).into_iter().chain(told).collect()
}

/// The runs of one instance.
struct Tally<'a> {
    name: &'a str,
    best_known: Option<f64>,
    failed: usize,
    /// In rising order.
    objectives: Vec<f64>,
    mean_seconds: Option<f64>,
}

impl Tally<'_> {
    fn mean(&self) -> Option<f64> {
        mean(self.objectives.iter().copied())
    }

    fn gap(&self, objective: Option<f64>) -> Option<f64> {
        let (objective, best) = objective.zip(self.best_known)?;
        if objective == best {
            Some(0.0)
        } else {
            (best != 0.0).then(|| 100.0 * (objective - best) / best.abs())
        }
    }

    /// The best, the mean and the worst objective.
    fn range(&self) -> [Option<f64>; 3] {
        [self.objectives.first().copied(), self.mean(), self.objectives.last().copied()]
    }
}

fn tallies<'a>(batch: &Batch, campaign: &'a Campaign) -> BTreeMap<&'a str, Tally<'a>> {
    let runs: Vec<(&Job, &Outcome)> = campaign.outcomes.iter().collect();
    let tally = |runs: &[(&'a Job, &Outcome)]| {
        let name = runs[0].0.instance.as_str();
        let mut objectives: Vec<f64> = runs.iter().filter_map(|(_, run)| run.objective()).collect();
        objectives.sort_by(f64::total_cmp);
        let mean_seconds =
            mean(runs.iter().filter_map(|(_, run)| run.objective().map(|_| run.summary.seconds)));
        let best_known = batch.best_known.of(campaign.path_of(name));
        (name, Tally { name, best_known, failed: runs.len() - objectives.len(), objectives, mean_seconds })
    };
    runs.chunk_by(|a, b| a.0.instance == b.0.instance).map(tally).collect()
}

pub(super) fn write(batch: &Batch, campaign: &Campaign) -> Result<String, Error> {
    let tallies = tallies(batch, campaign);
    let runs = run_table(campaign, campaign.outcomes.iter(), |job, outcome| {
        let tally = &tallies[job.instance.as_str()];
        (tally.best_known, tally.gap(outcome.objective()))
    });
    campaign.write("summary.csv", &runs.to_csv())?;

    let columns = [
        "instance",
        "runs",
        "failed",
        "best",
        "mean",
        "worst",
        "best_known",
        "mean_gap_percent",
        "mean_seconds",
    ];
    let mut instances = Table::new("instances", columns);
    for tally in tallies.values() {
        let [best, mean, worst] = tally.range();
        let failed = Some(tally.failed).filter(|&failed| failed > 0);
        instances.push(row![
            tally.name,
            tally.objectives.len(),
            failed,
            rounded(best),
            rounded(mean),
            rounded(worst),
            tally.best_known,
            rounded(tally.gap(mean)),
            rounded(tally.mean_seconds)
        ]);
    }
    let mut messages = failures(batch, campaign);
    messages.extend(doubts(campaign, &batch.best_known));
    let unlisted =
        tallies.values().filter(|tally| tally.best_known.is_none() && !tally.objectives.is_empty()).count();
    if unlisted > 0 && !batch.best_known.is_empty() {
        messages.push((
            Tone::Warning,
            format!("The table has no best known value for {}.", counted(unlisted, "instance")),
        ));
    }
    let (failed, _) = campaign.failed();
    let finished = campaign.outcomes.len() - failed;
    let mean_gap = mean(tallies.values().filter_map(|tally| tally.gap(tally.mean())));

    let mut report = Report::default()
        .figure(Figure::number("Instances", tallies.len() as f64))
        .figure(Figure::number("Runs finished", finished as f64))
        .figure(Figure::number("Runs failed", failed as f64).tone(if failed > 0 {
            Tone::Bad
        } else {
            Tone::Plain
        }));
    report = messages.iter().fold(report, |report, (tone, text)| report.message(*tone, text));
    report = report.section(Section::new("Instances", for_page(&instances)));
    if let Some(gap) = mean_gap {
        report = report
            .figure(Figure::number("Mean gap", gap).unit("%").note("to the best known"))
            .section(gaps(&tallies));
    }
    report = report.section(Section::new("Runs", for_page(&runs)));
    let subtitle = format!("Batch · {}", campaign.variants[0].in_one_line());
    campaign
        .write("report.html", gyre_web::report::page(&campaign.title(), &subtitle, &report).as_bytes())?;

    let gap = mean_gap.map(|gap| format!("; mean gap {gap:.2} %")).unwrap_or_default();
    let told: String = messages.iter().map(|(_, text)| format!("{text}\n")).collect();
    Ok(format!("{}\n{told}{} finished, {failed} failed{gap}.", aligned(&instances), counted(finished, "run")))
}

fn gaps(tallies: &BTreeMap<&str, Tally>) -> Section {
    let add = |chart: Intervals, tally: &Tally| match tally.range().map(|objective| tally.gap(objective)) {
        [Some(best), Some(mean), Some(worst)] => chart.interval(tally.name, best, mean, worst),
        _ => chart,
    };
    let chart = tallies.values().fold(Intervals::new("Gap to the best known, %"), add);
    Section::new("Gaps", chart).about("Each instance's best, mean and worst run.")
}
