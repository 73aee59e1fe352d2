//! An experiment's report.html.

use gyre_shared::report::{Cell, Figure, Intervals, Report, Section, Table, Tone};
use gyre_shared::tables;

use super::curves::Curves;
use super::findings::Findings;
use super::statistics::mean;
use crate::batch::{counted, for_page};

pub(super) fn page(findings: &Findings) -> String {
    let Findings { experiment, campaign, names, sample, comparison, .. } = findings;
    let runs: usize = (0..names.len()).map(|setting| sample.runs_of(setting).count()).sum();
    let mut report = Report::default().figure(match findings.winner() {
        Some(winner) => Figure::text("Winner", names[winner]).tone(Tone::Good),
        None => Figure::text("Winner", "None"),
    });
    if let Some(gap) = sample.mean_gap(comparison.leader()) {
        report = report
            .figure(Figure::number("Leader's mean gap", gap.mean).unit("%").note(names[comparison.leader()]));
    }
    if comparison.standings.len() > 2 {
        report = report.figure(
            Figure::text("Friedman's p", p_value(comparison.friedman.p)).note("small if settings differ"),
        );
    }
    report = report.figure(Figure::number("Runs", runs as f64));
    report = findings.messages().into_iter().fold(report, |report, (tone, text)| report.message(tone, text));

    let curves = Curves::new(campaign, sample, names);
    let tests = findings.tests_table(|p| tables::Cell::from(p_value(p)));
    let report = report
        .section(gaps(findings))
        .section(
            Section::new("Settings", for_page(&findings.settings_table()))
                .about("Settings are ranked on each instance and seed, and rank 1 is the best."),
        )
        .section(curves.convergence().half())
        .section(curves.time_to_target(experiment.plan.target_gap).half())
        .section(
            Section::new("Tests", for_page(&tests))
                .about("Runs are paired by instance and seed. Corrected p-values follow Holm."),
        )
        .section(instances(findings))
        .section(configs(findings));
    let sizes =
        [(names.len(), "setting"), (campaign.entries.len(), "instance"), (experiment.seeds.len(), "seed")];
    let subtitle = format!("Experiment · {}", sizes.map(|(count, noun)| counted(count, noun)).join(" × "));
    crate::report::page(&experiment.plan.name.clone().unwrap_or_else(|| campaign.title()), &subtitle, &report)
}

fn p_value(p: f64) -> String {
    if p < 1e-4 { "< 0.0001".to_owned() } else { format!("{p:.4}") }
}

fn gaps(findings: &Findings) -> Section {
    let mut chart = Intervals::new("Mean gap, %");
    for setting in findings.order() {
        let Some(gap) = findings.sample.mean_gap(setting) else { continue };
        let (low, high) = gap.bounds().unwrap_or((gap.mean, gap.mean));
        chart = chart.interval(findings.names[setting], low, gap.mean, high);
    }
    Section::new("Mean gaps", chart).about("Lower is better. Lines are confidence intervals over the seeds.")
}

fn instances(findings: &Findings) -> Section {
    let (sample, order) = (&findings.sample, findings.order());
    let mut table = Table::new(
        ["Instance", "Measured from"].into_iter().chain(order.iter().map(|&setting| findings.names[setting])),
    );
    for (instance, entry) in findings.campaign.entries.iter().enumerate() {
        let gap = |&setting: &usize| {
            let runs = sample.runs_of(setting).filter(|&(other, _)| other == instance);
            mean(runs.filter_map(|(_, run)| sample.gap(instance, run)))
        };
        let gaps: Vec<Option<f64>> = order.iter().map(gap).collect();
        let Some(least) = gaps.iter().flatten().copied().reduce(f64::min) else { continue };
        let cells = gaps
            .into_iter()
            .map(|gap| if gap == Some(least) { Cell::from(gap).tone(Tone::Good) } else { gap.into() });
        table = table
            .row([entry.name.as_str().into(), findings.reference(instance).into()].into_iter().chain(cells));
    }
    Section::new("By instance", table)
        .about("Mean gaps in percent, from the best known value or else from the best run.")
}

fn configs(findings: &Findings) -> Section {
    let rows = findings
        .campaign
        .variants
        .iter()
        .map(|variant| [variant.name.as_str().into(), variant.in_one_line().into()]);
    Section::new("What was run", Table::new(["Setting", "Keys"]).rows(rows))
}
