//! Gyre's server: run queue, migration, store, batches, experiments and panel.
//!
//! This crate serves `gyre-cli`. Its items may change in any release.

mod cargo;
mod cluster;
mod error;
mod handle;
mod hub;
mod panel;
mod plan;
mod run;
mod service;
mod store;
mod submission;
mod upgrade;

#[doc(hidden)]
pub mod batch;
#[doc(hidden)]
pub mod experiment;
#[doc(hidden)]
pub mod folder;
#[doc(hidden)]
pub mod http;
#[doc(hidden)]
pub mod record;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod topology;

#[doc(hidden)]
pub use {
    cluster::{Cluster, Processes},
    error::Error,
    handle::{Config, Coordinator},
    service::Tls,
    submission::Submission,
};
