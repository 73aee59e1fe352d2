//! When a run loads and saves, and what it makes of the outcome.

use std::sync::Arc;
use std::time::Duration;

use super::event::{BackgroundTask, Effect};
use super::incumbent::Claim;
use super::save_job::{SaveJob, Saved};
use super::state::{Run, SAVE_INTERVAL, Stage};
use super::stop::Stop;
use crate::error::Error;
use crate::input::RunInput;
use crate::record::{Failure, RunState};
use crate::snapshot::{ResumeState, Snapshot};

/// After a save the next waits this many times as long as it took, which leaves 97 % of a core to the islands.
const REST_RATIO: u32 = 30;
const LONGEST_REST: Duration = Duration::from_secs(15);

impl Run {
    /// Whether a save is under way or due, such as the one that a flush asks for.
    pub fn is_saving(&self) -> bool {
        self.tasks.is_busy || (!self.state().is_over() && self.is_save_due())
    }

    pub(super) fn is_save_due(&self) -> bool {
        if let Some(closing) = &self.closing {
            return self.leases().next().is_none() || self.now >= closing.deadline;
        }
        let has_news = self.started.is_some() || self.slots.iter().any(|slot| slot.has_unsaved_checkpoint);
        let is_time = has_news && self.now >= self.tasks.next_save;
        if self.settings.is_deterministic() {
            return self.stage == Stage::Verifying && (is_time || self.has_claims());
        }
        // The first plan, and one that ends the run, do not wait for the rest to be over.
        let is_urgent = |claim: &Claim| {
            claim.score.is_valid()
                && (self.incumbent.objective().is_none() || self.goal_met_by(claim.score.objective).is_some())
        };
        let mut claims = self.slots.iter().filter_map(|slot| slot.claims.best.as_ref());
        is_time
            || (self.has_claims()
                && (self.now >= self.tasks.rest_until || claims.any(is_urgent) || self.stall_met().is_some()))
    }

    pub(super) fn spawn_due_task(&mut self) {
        if self.tasks.is_busy || self.state().is_over() {
            return;
        }
        let task = if self.input.is_none() && self.closing.is_none() {
            BackgroundTask::Load
        } else if self.is_save_due() {
            BackgroundTask::Save(Box::new(self.save_job()))
        } else {
            return;
        };
        self.tasks.is_busy = true;
        self.effects.push(Effect::Spawn(task));
    }

    fn save_job(&mut self) -> SaveJob {
        let stop = self.closing.as_ref().map(|closing| closing.stop.clone());
        stop.iter().for_each(|stop| self.review(stop));
        let claims: Vec<Claim> = self.slots.iter_mut().flat_map(|slot| slot.claims.take()).collect();
        self.tasks.has_claims = !claims.is_empty();
        let mut checkpoints = Vec::new();
        for (island, slot) in (0..).zip(&mut self.slots) {
            if std::mem::take(&mut slot.has_unsaved_checkpoint) && stop.is_none() {
                checkpoints.extend(slot.checkpoint.clone().map(|checkpoint| (island, checkpoint)));
            }
        }
        let currents = stop.is_none().then(|| self.currents.clone());
        let snapshot = Snapshot {
            record: self.record(),
            resume: ResumeState {
                key: self.key,
                is_elastic: self.is_elastic,
                epoch: self.epoch,
                currents,
                ..ResumeState::default()
            },
            plans: None,
            checkpoints,
            migrations: std::mem::take(&mut self.traffic.unsaved),
        };
        SaveJob { input: self.input.clone(), snapshot, incumbent: self.incumbent.clone(), claims, stop }
    }

    pub(super) fn note_loaded(&mut self, input: Result<Arc<RunInput>, Error>) {
        self.tasks.is_busy = false;
        match input {
            Ok(input) => self.input = Some(input),
            Err(error) => self.close(Stop::breakdown(error.to_string())),
        }
    }

    pub(super) fn note_saved(&mut self, saved: Result<Box<Saved>, Error>) {
        (self.tasks.is_busy, self.tasks.has_claims) = (false, false);
        let has_failed = self.closing.as_ref().is_some_and(|closing| matches!(closing.stop, Stop::Failed(_)));
        match saved.map(|saved| *saved) {
            Ok(Saved { ending: Some(summary), .. }) => {
                self.record.summary.state = summary.state;
                return self.effects.push(Effect::End(Box::new(summary)));
            }
            Ok(saved) => self.take_over(saved),
            Err(error) if has_failed || matches!(error, Error::Store(_)) => self.abandon(&error),
            // The problem's code crashed. One more save, without those claims, keeps the earlier plans.
            Err(error) => {
                self.closing = None;
                self.close(Stop::breakdown(error.to_string()));
            }
        }
        self.effects.push(Effect::Publish);
    }

    fn take_over(&mut self, Saved { incumbent, audit, effort, .. }: Saved) {
        self.incumbent = incumbent;
        self.record.rejected += audit.rejections.len() as u64;
        audit.warning().into_iter().for_each(|warning| self.warn(warning));
        let tasks = &mut self.tasks;
        tasks.quickest_check = tasks.quickest_check.into_iter().chain(audit.quickest).reduce(f64::min);
        if audit.quickest.is_some() {
            // One slow save may only mean that its thread had to wait for a core.
            let usual = effort.min(std::mem::replace(&mut tasks.last_effort, effort));
            tasks.rest_until = self.now + (usual * REST_RATIO).min(LONGEST_REST);
        }
        tasks.next_save = tasks.rest_until.max(self.now + SAVE_INTERVAL);
    }

    /// Ends a run that cannot be saved. The store still has it as it last was, so a restart resumes it.
    fn abandon(&mut self, error: &Error) {
        tracing::error!(run = self.id(), %error, "the run cannot be saved");
        self.close(Stop::breakdown(error.to_string()));
        self.slots.iter_mut().for_each(|slot| slot.lease = None);
        self.record.summary.seconds = self.seconds();
        self.started = None;
        self.record.summary.state = RunState::Failed;
        self.record.summary.failure = Some(Failure { message: error.to_string(), is_bad_input: false });
    }
}
