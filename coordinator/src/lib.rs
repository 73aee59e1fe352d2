//! Gyre's server: gRPC services, run queue, migration and store.
//!
//! This crate serves Gyre's own. Its items may change in any release, except as `gyre-client` exports them.

mod dispatcher;
mod error;
mod input;
mod metrics;
mod plan;
mod results;
mod run;
mod scheduler;
mod server;
mod service;
mod snapshot;
mod store;
mod submission;
mod upgrade;

#[doc(hidden)]
pub mod record;

pub use error::Error;
pub use record::{Failure, RunId, RunState, RunSummary};
#[doc(hidden)]
pub use {
    error::unblock,
    metrics::{Metrics, Totals},
    plan::{VerifiedPlan, unusable},
    results::{Files, RESULT, ResultWriter, Results},
    server::{Config, Coordinator},
    service::{FAULTS, Tls, bearer},
    store::{Scenario, ScenarioDraft, ScenarioId, Scenarios, back_up},
    submission::Submission,
};
