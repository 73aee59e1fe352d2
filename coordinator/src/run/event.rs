//! What goes into a run, and what comes out.

use std::sync::Arc;
use std::time::Duration;

use gyre_proto::v1::{News, Order, Ticket};

use super::save_job::{SaveJob, Saved};
use super::slot::Worker;
use crate::error::Error;
use crate::input::RunInput;
use crate::record::RunSummary;

/// Something that has happened to a run.
pub enum Event {
    /// Time has passed.
    Tick,
    /// The scheduler keeps it in the queue, where it waits for this.
    Wait(&'static str),
    /// The scheduler takes it out of the queue.
    Start { idle_workers: usize },
    /// The scheduler has workers to spare for more islands.
    Grow { idle_workers: usize },
    /// The scheduler needs its workers for a run that passes it.
    Pause,
    /// The scheduler has workers for it again.
    Resume,
    /// The coordinator stood still for this long, as on a laptop that sleeps.
    Suspended(Duration),
    /// The scheduler gives an island to a worker, in place of any that has it.
    Assign { island: u32, worker: Worker },
    /// A worker that was cut off asks to keep its island.
    Rejoin { ticket: Ticket, worker: Worker },
    /// The worker with this serial is gone.
    WorkerLost(u64),
    /// An island has sent news.
    News(Box<News>),
    /// A user stops it.
    Cancel,
    /// The coordinator is about to exit, so it is to be saved as soon as it can be.
    Flush,
    /// The answer to [`BackgroundTask::Load`].
    Loaded(Result<Arc<RunInput>, Error>),
    /// The answer to [`BackgroundTask::Save`].
    Saved(Result<Box<Saved>, Error>),
}

/// Something that a run needs done.
pub enum Effect {
    /// Send an order to the worker with this serial.
    Send { worker: u64, order: Box<Order> },
    /// Do slow work, and answer with its event. A run has one such task at a time.
    Spawn(BackgroundTask),
    /// Show its watchers its summary now.
    Publish,
    /// It is over and saved, and can be forgotten.
    End(Box<RunSummary>),
}

pub enum BackgroundTask {
    /// Read the run's input from the store.
    Load,
    /// Verify the job's claims, and store its snapshot.
    Save(Box<SaveJob>),
}
