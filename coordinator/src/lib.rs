//! Gyre's server: run queue, migration, store, batches, experiments and panel.
