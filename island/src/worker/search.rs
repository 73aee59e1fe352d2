//! The thread that drives one island's engine.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use gyre_proto::v1::{self, Arrival, Assignment, Ending, Failure, Limit, News, Party, Verdict};
use gyre_shared::currents::EpochEnd;
use gyre_shared::migration::Migrant;
use gyre_shared::settings::Settings;
use gyre_shared::{Allowance, InputError, Source};

use super::mailbox::Mailbox;
use super::seconds;
use crate::engine::{Charter, Counters, Engines, Evolver, Exhausted};

/// Each kind of bookkeeping waits this many times as long as it last took.
const BOOKKEEPING_RATIO: u32 = 300;
const CENSUS_INTERVAL: Duration = Duration::from_millis(100);
/// Bytes of checkpoint a second that one island may send.
const CHECKPOINT_RATE: f64 = 500_000.0;
/// As large as a main thread's, which is what problems are developed on.
const STACK_BYTES: usize = 8 << 20;

/// What the network tells a search thread.
pub enum Instruction {
    Summons(u32),
    Arrivals(Vec<Arrival>),
    Epoch(v1::Epoch),
    Stop,
    /// Stop, and leave a checkpoint for a successor.
    Leave,
}

/// All that a search thread starts with.
pub struct Commission {
    pub assignment: Assignment,
    pub engines: Arc<Engines>,
    pub threads: usize,
    pub inbox: mpsc::Receiver<Instruction>,
    pub mailbox: Arc<Mailbox>,
    pub halt: Arc<AtomicBool>,
}

impl Commission {
    /// Starts the thread. Whatever becomes of it, its last news has an ending.
    pub fn start(self) {
        let (mailbox, last_resort) = (self.mailbox.clone(), self.mailbox.clone());
        let failed = |message: String, is_bad_input| {
            let failure = Some(Failure { message, is_bad_input });
            News { ending: Some(Ending { failure }), ..News::default() }
        };
        let work = move || match catch_unwind(AssertUnwindSafe(|| Search::found(self).map(Search::run))) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => mailbox.post(failed(error.to_string(), true)),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
                mailbox.post(failed(format!("the search crashed: {text}"), false));
            }
        };
        if let Err(error) =
            std::thread::Builder::new().name("search".into()).stack_size(STACK_BYTES).spawn(work)
        {
            last_resort.post(failed(format!("the worker cannot start a thread: {error}"), false));
        }
    }
}

/// Goes on from the island's checkpoint, or else from the run's best plan. Says whether a checkpoint was lost.
fn resume(engine: &mut dyn Evolver, assignment: &mut Assignment) -> bool {
    let (checkpoint, best) = (assignment.checkpoint.take(), assignment.best.take());
    match checkpoint.as_ref().map(|bytes| engine.restore(bytes)) {
        Some(Ok(())) => return false,
        Some(Err(rule)) => {
            tracing::warn!(%rule, "the checkpoint is unusable, so the island begins a new population");
            let v1::Status { generations, evaluations, restarts, .. } =
                assignment.earlier.clone().unwrap_or_default();
            engine.count_from(Counters { generations, evaluations, restarts, stalled_generations: 0 });
        }
        None => {}
    }
    // The coordinator keeps that plan in any case, so a problem that cannot adopt it loses only time.
    if let Some(Err(fault)) = best.map(|solution| engine.start_from(&solution)) {
        tracing::warn!(cause = fault.cause, "the island cannot start from the run's best plan");
    }
    checkpoint.is_some()
}

struct Search {
    commission: Commission,
    engine: Box<dyn Evolver>,
    settings: Settings,
    allowance: Allowance,
    island: u32,
    /// How much of a counted limit was used at the last post.
    twentieths: u64,
    started: Instant,
    searched: Duration,
    /// What the next post will carry.
    news: News,
    has_improved: bool,
    next_status: Instant,
    next_census: Instant,
    next_checkpoint: Instant,
}

impl Search {
    fn found(mut commission: Commission) -> Result<Self, InputError> {
        let started = Instant::now();
        let (assignment, island) = (&mut commission.assignment, commission.mailbox.ticket.island);
        let source = Source::from(assignment.instance.take().unwrap_or_default());
        let settings = Settings::from_json(&assignment.settings)
            .map_err(|fault| InputError::new("settings", vec![fault]))?;
        let threads = settings.threads.map_or(commission.threads, |threads| threads as usize);
        let search_seconds = assignment.seconds_left.map(|left| assignment.seconds_used + left);
        let allowance = settings.allowance(island, search_seconds, threads);
        let charter = Charter {
            island,
            threads,
            overrides: settings.overrides(island),
            initial: assignment.initial.take().map(Into::into),
            halt: commission.halt.clone(),
            ..Charter::new(settings.seed(), allowance.clone())
        };
        let options = settings.search_options();
        let mut engine = commission.engines.found(&assignment.problem, &source, &options, charter)?;
        let has_lost_checkpoint = resume(&mut *engine, assignment);
        if settings.is_deterministic() {
            // The coordinator heard of this front with the checkpoint; a second hearing could change its own.
            engine.take_front_news();
        }
        Ok(Self {
            news: News {
                parameters: serde_json::to_string(engine.parameters()).ok(),
                has_lost_checkpoint,
                ..News::default()
            },
            has_improved: true,
            next_checkpoint: started + seconds(assignment.checkpoint_seconds),
            next_status: started,
            next_census: started,
            searched: Duration::ZERO,
            commission,
            engine,
            settings,
            allowance,
            island,
            twentieths: 0,
            started,
        })
    }

    fn run(mut self) {
        if self.engine.best_score().is_none() {
            self.step();
        }
        if self.settings.is_deterministic() {
            self.follow_epochs()
        } else {
            self.roam()
        }
        self.news.ending = Some(Ending::default());
        self.post();
    }

    /// Searches without ever waiting, and serves the currents between steps.
    fn roam(&mut self) {
        let mut is_awaited = true;
        loop {
            let is_over = self.is_halted() || self.engine.exhausted().is_some();
            while let Ok(instruction) = self.commission.inbox.try_recv() {
                match instruction {
                    Instruction::Summons(count) if !is_over => self.choose_emigrants(count),
                    Instruction::Arrivals(arrivals) if !is_over => self.admit(arrivals),
                    Instruction::Leave => self.news.checkpoint = Some(self.engine.checkpoint().into()),
                    _ => continue,
                }
                is_awaited = true;
            }
            if is_over {
                return;
            }
            let now = Instant::now();
            if now >= self.next_checkpoint {
                self.take_checkpoint(now);
            }
            if std::mem::take(&mut is_awaited) || now >= self.next_status {
                self.post();
            }
            let before = self.engine.best_score().cloned();
            self.step();
            is_awaited = self.has_passed_a_milestone() || self.engine.best_score() != before.as_ref();
        }
    }

    /// Currents may be paced by counted work, which a quick run does between two timed statuses.
    fn has_passed_a_milestone(&mut self) -> bool {
        let counters = self.engine.counters();
        let part = |used: u64, limit: Option<u64>| used.saturating_mul(20).checked_div(limit?);
        let twentieths = part(counters.generations, self.allowance.generations)
            .max(part(counters.evaluations, self.allowance.evaluations))
            .unwrap_or(0);
        std::mem::replace(&mut self.twentieths, twentieths) != twentieths
    }

    /// Does exactly what it is told, in order, so that the clock has no say.
    fn follow_epochs(&mut self) {
        while !self.is_halted() {
            match self.commission.inbox.recv() {
                Ok(Instruction::Summons(count)) => self.choose_emigrants(count),
                Ok(Instruction::Epoch(epoch)) => self.live_through(epoch),
                _ => return,
            }
            self.commission.mailbox.post(std::mem::take(&mut self.news));
        }
    }

    fn live_through(&mut self, epoch: v1::Epoch) {
        self.admit(epoch.arrivals);
        let end = EpochEnd::of(&self.settings, self.island, epoch.number);
        let is_over = |engine: &dyn Evolver| {
            let counters = engine.counters();
            end.is_reached(counters.generations, counters.evaluations) || engine.exhausted().is_some()
        };
        let mut is_settled = true;
        while !(is_settled && is_over(&*self.engine)) {
            is_settled = self.step();
            if self.is_halted() {
                return;
            }
        }
        // Gathering takes credits out of the engine, so it must come before the checkpoint.
        self.has_improved = true;
        self.gather();
        self.news.checkpoint = Some(self.engine.checkpoint().into());
        self.news.epoch = Some(epoch.number);
    }

    fn is_halted(&self) -> bool {
        self.commission.halt.load(Ordering::Acquire)
    }

    /// Says whether the engine has settled.
    fn step(&mut self) -> bool {
        let (assignment, began) = (&self.commission.assignment, Instant::now());
        let used = assignment.seconds_used + (began - self.started).as_secs_f64();
        let clock = assignment.seconds_left.map(|left| used / (assignment.seconds_used + left).max(1e-9));
        let step = self.engine.step(clock);
        self.has_improved |= step.improved;
        self.searched += began.elapsed();
        step.settled
    }

    fn choose_emigrants(&mut self, count: u32) {
        let members = self.engine.emigrants(count as usize, self.settings.departure(self.island));
        self.news.emigrants = Some(Party { members: members.into_iter().map(Into::into).collect() });
    }

    fn admit(&mut self, arrivals: Vec<Arrival>) {
        for Arrival { sender, individual } in arrivals {
            let migrant = Migrant::from(individual.unwrap_or_default());
            let outcome =
                v1::Outcome::from(self.engine.admit(&migrant, self.settings.replacement(self.island)));
            self.news.verdicts.push(Verdict {
                sender,
                objective: migrant.score.objective,
                outcome: outcome.into(),
            });
        }
    }

    fn take_checkpoint(&mut self, now: Instant) {
        let checkpoint = self.engine.checkpoint();
        let for_network = checkpoint.len() as f64 / CHECKPOINT_RATE;
        let least = seconds(self.commission.assignment.checkpoint_seconds.max(for_network));
        self.next_checkpoint = now + least.max(now.elapsed() * BOOKKEEPING_RATIO / 3);
        self.news.checkpoint = Some(checkpoint.into());
    }

    fn post(&mut self) {
        self.gather();
        self.commission.mailbox.post(std::mem::take(&mut self.news));
    }

    /// Adds to the news what the engine has to tell.
    fn gather(&mut self) {
        let now = Instant::now();
        if now >= self.next_census {
            let census = self.engine.census();
            self.news.census =
                census.map(|census| v1::Census { mean: census.mean, diversity: census.diversity });
            self.next_census = now + CENSUS_INTERVAL.max(now.elapsed() * BOOKKEEPING_RATIO);
        }
        if std::mem::take(&mut self.has_improved) {
            self.news.best = self.engine.best().map(Into::into);
            self.news.front = self.engine.take_front_news().into_iter().map(Into::into).collect();
        }
        self.news.credits = self.engine.take_credits();
        let counters = self.engine.counters();
        let exhausted = match self.engine.exhausted() {
            None => Limit::Unspecified,
            Some(Exhausted::Generations) => Limit::Generations,
            Some(Exhausted::Evaluations) => Limit::Evaluations,
        };
        let earlier = self.commission.assignment.earlier.clone().unwrap_or_default();
        self.news.status = Some(v1::Status {
            generations: counters.generations,
            evaluations: counters.evaluations,
            stalled_generations: counters.stalled_generations,
            restarts: counters.restarts,
            best: self.engine.best_score().cloned().map(Into::into),
            search_seconds: earlier.search_seconds + self.searched.as_secs_f64(),
            wall_seconds: earlier.wall_seconds + self.started.elapsed().as_secs_f64(),
            exhausted: exhausted.into(),
        });
        self.next_status = now + seconds(self.commission.assignment.status_seconds);
    }
}
