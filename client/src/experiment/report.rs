//! An experiment's report.html.

use gyre_shared::report::{Cell, Figure, Intervals, Report, Section, Table, Tone};
use gyre_shared::tables;

use super::analysis::Analysis;
use super::curves::Curves;
use crate::batch::for_page;
use crate::statistics::mean;
use gyre_web::words::counted;

pub(super) fn page(analysis: &Analysis) -> String {
    let Analysis { experiment, campaign, names, sample, comparison, .. } = analysis;
    let runs: usize = (0..names.len()).map(|setting| sample.runs_of(setting).count()).sum();
    let mut report = Report::default().figure(match analysis.winner() {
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
    report = analysis.messages().into_iter().fold(report, |report, (tone, text)| report.message(tone, text));

    let curves = Curves::new(campaign, sample, names);
    let tests = analysis.tests_table(|p| tables::Cell::from(p_value(p)));
    let report = report
        .section(gaps(analysis))
        .section(
            Section::new("Settings", for_page(&analysis.settings_table()))
                .about("Settings are ranked on each instance and seed, and rank 1 is the best."),
        )
        .section(curves.convergence().half())
        .section(curves.time_to_target(experiment.plan.target_gap).half())
        .section(
            Section::new("Tests", for_page(&tests))
                .about("Runs are paired by instance and seed. Corrected p-values follow Holm."),
        )
        .section(instances(analysis))
        .section(configs(analysis));
    let sizes =
        [(names.len(), "setting"), (campaign.entries.len(), "instance"), (experiment.seeds.len(), "seed")];
    let subtitle = format!("Experiment · {}", sizes.map(|(count, noun)| counted(count, noun)).join(" × "));
    gyre_web::report::page(
        &experiment.plan.name.clone().unwrap_or_else(|| campaign.title()),
        &subtitle,
        &report,
    )
}

fn p_value(p: f64) -> String {
    if p < 1e-4 { "< 0.0001".to_owned() } else { format!("{p:.4}") }
}

fn gaps(analysis: &Analysis) -> Section {
    let mut chart = Intervals::new("Mean gap, %");
    for setting in analysis.order() {
        let Some(gap) = analysis.sample.mean_gap(setting) else { continue };
        let (low, high) = gap.bounds().unwrap_or((gap.mean, gap.mean));
        chart = chart.interval(analysis.names[setting], low, gap.mean, high);
    }
    Section::new("Mean gaps", chart).about("Lower is better. Lines are confidence intervals over the seeds.")
}

fn instances(analysis: &Analysis) -> Section {
    let (sample, order) = (&analysis.sample, analysis.order());
    let mut table = Table::new(
        ["Instance", "Measured from"].into_iter().chain(order.iter().map(|&setting| analysis.names[setting])),
    );
    for (instance, entry) in analysis.campaign.entries.iter().enumerate() {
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
            .row([entry.name.as_str().into(), analysis.reference(instance).into()].into_iter().chain(cells));
    }
    Section::new("By instance", table)
        .about("Mean gaps in percent, from the best known value or else from the best run.")
}

fn configs(analysis: &Analysis) -> Section {
    let rows = analysis
        .campaign
        .variants
        .iter()
        .map(|variant| [variant.name.as_str().into(), variant.in_one_line().into()]);
    Section::new("What was run", Table::new(["Setting", "Keys"]).rows(rows))
}
