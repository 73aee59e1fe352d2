//! A run's progress on standard error: one live line on a terminal, and plain lines elsewhere.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use gyre_client::{Run, RunSummary};
use indicatif::{ProgressBar, ProgressStyle};
use tokio::sync::mpsc;

use crate::exit::note;

/// Plain lines are at least, and at most, this far apart.
const PAUSES: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(10));
const BAR_STEPS: u64 = 1000;

/// Shows a run's progress until it is over, or until the future is dropped.
pub async fn follow(run: &Run) -> Result<RunSummary, gyre_client::Error> {
    let (mut watch, (sender, mut summaries)) = (run.watch(), mpsc::unbounded_channel());
    tokio::task::spawn_blocking(move || watch.all(|summary| sender.send(summary).is_ok()));
    let (mut progress, mut last) = (Progress::new(), RunSummary::default());
    while let Some(summary) = summaries.recv().await {
        last = summary?;
        progress.show(&last);
    }
    Ok(last)
}

struct Progress {
    bar: Option<ProgressBar>,
    last_line: Instant,
    shown: RunSummary,
}

impl Progress {
    fn new() -> Self {
        let bar = Some(ProgressBar::new(BAR_STEPS)).filter(|bar| stderr().is_terminal() && !bar.is_hidden());
        Self { bar, last_line: Instant::now(), shown: RunSummary::default() }
    }

    fn show(&mut self, run: &RunSummary) {
        if let Some(bar) = &self.bar {
            let template = if run.progress.is_some() {
                "{bar:16.cyan/blue} {wide_msg}"
            } else {
                "{spinner:.cyan} {wide_msg}"
            };
            bar.set_style(
                ProgressStyle::with_template(template).unwrap_or_else(|_| bar.style()).progress_chars("━╸─"),
            );
            bar.set_position((run.progress.unwrap_or(0.0) * BAR_STEPS as f64) as u64);
            bar.set_message(line(run));
            return bar.tick();
        }
        let (shown, pause) = (&self.shown, self.last_line.elapsed());
        let is_urgent =
            run.waiting_for != shown.waiting_for || (run.objective.is_some() && shown.objective.is_none());
        let has_gained = run.objective != shown.objective || run.hypervolume != shown.hypervolume;
        if is_urgent || pause >= if has_gained { PAUSES.0 } else { PAUSES.1 } {
            note(line(run));
            (self.last_line, self.shown) = (Instant::now(), run.clone());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

fn line(run: &RunSummary) -> String {
    let mut parts = vec![format!("{:6.2} s", run.seconds)];
    parts.extend(run.objective.map(|objective| format!("best {}", number(objective))));
    parts.extend(run.shown_gap_percent().map(|gap| format!("gap {gap:.2} %")));
    parts.extend(run.hypervolume.map(|volume| format!("hypervolume {volume:.4}")));
    parts.push(match &run.waiting_for {
        Some(what) => format!("waiting for {what}"),
        None if run.active_islands == run.islands || run.state.is_over() => {
            format!("islands {}", run.islands)
        }
        None => format!("islands {} of {}", run.active_islands, run.islands),
    });
    parts.push(format!("migrants accepted {} of {}", run.migrants_accepted, run.migrants_sent));
    parts.join("  ")
}

/// An objective without the noise of floating point.
pub fn number(value: f64) -> String {
    format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
