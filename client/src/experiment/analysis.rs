//! What an experiment has shown so far, and the files that hold it.

use gyre_shared::currents::Currents;
use gyre_shared::report::Tone;
use gyre_shared::row;
use gyre_shared::tables::{Cell, Table};

use super::Experiment;
use super::comparison::Comparison;
use super::plan::Measure;
use super::race::Race;
use super::sample::Sample;
use crate::batch::{Campaign, Job, aligned, doubts, failures, file_name, rounded, run_table};
use crate::statistics::mean;
use gyre_coordinator::Error;
use gyre_web::words::counted;

const WINNER: &str = "winner.toml";

pub(super) struct Analysis<'a> {
    pub experiment: &'a Experiment,
    pub campaign: &'a Campaign,
    pub names: Vec<&'a str>,
    pub sample: Sample<'a>,
    pub race: Race,
    /// Among the settings that were not dropped.
    pub comparison: Comparison,
    is_complete: bool,
}

impl<'a> Analysis<'a> {
    pub fn of(experiment: &'a Experiment, campaign: &'a Campaign) -> Self {
        let (race, sample) =
            (Race::of(experiment, campaign), Sample::of(experiment, campaign, &experiment.seeds));
        let last = || Comparison::of(&sample.blocks(), &race.contenders(), race.alpha);
        let comparison = race.decider.clone().unwrap_or_else(last);
        let is_complete = race.later == 0 && race.jobs.iter().all(|job| campaign.outcomes.contains_key(job));
        let names = campaign.variants.iter().map(|variant| variant.name.as_str()).collect();
        Self { experiment, campaign, names, sample, race, comparison, is_complete }
    }

    /// No winner is named early: stopping at a lucky moment would make a false one likelier.
    pub fn winner(&self) -> Option<usize> {
        self.comparison.winner().filter(|_| self.is_complete)
    }

    /// The verdict, and then whatever limits it.
    pub fn messages(&self) -> Vec<(Tone, String)> {
        let tone = if self.winner().is_some() { Tone::Good } else { Tone::Plain };
        let verdict = self.comparison.verdict(&self.names, self.experiment.plan.confidence);
        let mut messages: Vec<_> = self.is_complete.then_some((tone, verdict)).into_iter().collect();
        let ranking = self
            .sample
            .cost()
            .map(|cost| format!("{} until the target decide the ranks and tests.", cost.label()));
        messages.extend(ranking.map(|text| (Tone::Plain, text)));
        messages.extend(failures(self.experiment, self.campaign));
        messages.extend(doubts(self.campaign, &self.experiment.best_known));
        for (setting, variant) in self.campaign.variants.iter().enumerate() {
            let sent = self.sample.runs_of(setting).map(|(_, run)| run.summary.migrants_sent).max();
            if sent == Some(0) && Currents::are_expected(&variant.settings) {
                messages.push((Tone::Warning, format!("Nothing migrated in any run of {}.", variant.name)));
            }
        }
        let best_known = &self.experiment.best_known;
        let unlisted =
            self.campaign.entries.iter().filter(|entry| best_known.of(&entry.path).is_none()).count();
        if unlisted > 0 && !best_known.is_empty() {
            let text = format!(
                "The table has no best known value for {}, so the best run stands in.",
                counted(unlisted, "instance")
            );
            messages.push((Tone::Warning, text));
        }
        messages
    }

    /// The settings from first to last.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = self.comparison.standings.iter().map(|&(setting, _)| setting).collect();
        let dropped: Vec<usize> = (0..self.names.len()).filter(|setting| !order.contains(setting)).collect();
        order.extend(dropped);
        order
    }

    fn standing(&self, setting: usize) -> String {
        match self.race.dropped_after[setting] {
            Some(seeds) => format!("dropped after {seeds} seeds"),
            None if !self.is_complete => "unfinished".to_owned(),
            None if self.winner() == Some(setting) => "winner".to_owned(),
            None if self.comparison.front_runners().contains(&setting) => "undecided".to_owned(),
            None => "beaten".to_owned(),
        }
    }

    pub fn settings_table(&self) -> Table {
        let columns = [
            "setting",
            "runs",
            "mean_gap_percent",
            "gap_low",
            "gap_high",
            "mean_rank",
            "mean_seconds",
            "mean_evaluations",
            "standing",
        ];
        let cost = self.sample.cost();
        let to_target = cost.map(|_| ["runs_at_target", "mean_to_target"]).into_iter().flatten();
        let mut table = Table::new("summary", columns.into_iter().chain(to_target));
        for setting in self.order() {
            let runs = || self.sample.runs_of(setting).map(|(_, run)| &run.summary);
            let gap = self.sample.mean_gap(setting);
            let (low, high) = gap.and_then(|gap| gap.bounds()).unzip();
            let rank = self
                .comparison
                .standings
                .iter()
                .find(|&&(other, _)| other == setting && self.comparison.blocks > 0);
            let mut row = row![
                self.names[setting],
                runs().count(),
                rounded(gap.map(|gap| gap.mean)),
                rounded(low),
                rounded(high),
                rounded(rank.map(|&(_, rank)| rank)),
                rounded(mean(runs().map(|run| run.seconds))),
                mean(runs().map(|run| run.evaluations as f64)).map(f64::round),
                self.standing(setting),
            ];
            if let Some(cost) = cost {
                let arrivals = || {
                    self.sample.runs_of(setting).filter_map(|(at, run)| self.sample.arrival(cost, at, run))
                };
                row.extend(row![arrivals().count(), rounded(mean(arrivals()))]);
            }
            table.push(row);
        }
        table
    }

    /// `shown` turns a p-value into its cell.
    pub fn tests_table(&self, shown: impl Fn(f64) -> Cell) -> Table {
        let comparison = &self.comparison;
        let columns =
            ["test", "ahead", "behind", "gap_difference", "statistic", "p", "corrected_p", "significant"];
        let mut table = Table::new("tests", columns);
        if comparison.standings.len() > 2 {
            let test = comparison.friedman;
            table.push(row![
                "Friedman",
                "",
                "",
                "",
                test.statistic,
                shown(test.p),
                "",
                comparison.finds_a_difference()
            ]);
        }
        let mut duels: Vec<_> = comparison.duels.iter().collect();
        duels.sort_by(|a, b| a.test.p.total_cmp(&b.test.p));
        for duel in duels {
            let (ahead, behind) = (self.names[duel.pair.0], self.names[duel.pair.1]);
            table.push(row![
                "Wilcoxon",
                ahead,
                behind,
                rounded(duel.difference),
                duel.test.statistic,
                shown(duel.test.p),
                shown(duel.corrected_p),
                comparison.is_decided(duel)
            ]);
        }
        table
    }

    fn runs_table(&self) -> Table {
        let place = |job: &Job| self.campaign.entries.iter().position(|entry| entry.name == job.instance);
        let is_planned = |job: &Job| place(job).is_some() && self.experiment.seeds.contains(&job.seed);
        run_table(
            self.campaign,
            self.campaign.outcomes.iter().filter(|(job, _)| is_planned(job)),
            |job, run| {
                let gap = place(job).and_then(|instance| self.sample.gap(instance, run));
                (place(job).filter(|_| gap.is_some()).map(|instance| self.reference(instance)), gap)
            },
        )
    }

    /// What an instance's gaps are measured from, in the measure's own sign.
    pub fn reference(&self, instance: usize) -> f64 {
        self.sample.references[instance]
            * if self.experiment.plan.measure == Measure::Hypervolume { -1.0 } else { 1.0 }
    }

    fn config(&self, setting: usize) -> String {
        format!(
            "# The setting {:?}, for --config.\n{}",
            self.names[setting],
            self.campaign.variants[setting].settings.to_toml()
        )
    }

    /// Writes every file, with `page` as the report, and returns the summary for the terminal.
    pub fn write(&self, page: &str) -> Result<String, Error> {
        let (campaign, settings) = (self.campaign, self.settings_table());
        for table in [&self.runs_table(), &settings, &self.tests_table(Cell::from)] {
            campaign.write(format!("{}.csv", table.name), &table.to_csv())?;
        }
        for (setting, name) in self.names.iter().enumerate() {
            campaign.write(format!("settings/{}.toml", file_name(name)), self.config(setting).as_bytes())?;
        }
        let path = campaign.out.join(WINNER);
        let mut told: Vec<String> = self.messages().into_iter().map(|(_, text)| text).collect();
        if let Some(winner) = self.winner() {
            campaign.write(WINNER, self.config(winner).as_bytes())?;
            told.push(format!("Use it with --config {}", path.display()));
        } else if path.exists() {
            std::fs::remove_file(&path)
                .map_err(|error| Error::Store(format!("cannot remove {}: {error}", path.display())))?;
        }
        campaign.write("report.html", page.as_bytes())?;
        Ok(format!("{}\n{}", aligned(&settings), told.join("\n")))
    }
}
