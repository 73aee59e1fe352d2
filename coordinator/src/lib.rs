//! Gyre's server: run queue, migration, store, batches, experiments and panel.
//!
//! This crate serves `gyre-cli`. Its items may change in any release.

#[doc(hidden)]
pub mod record;
#[doc(hidden)]
pub mod report;
