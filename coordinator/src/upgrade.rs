//! Turns the genomes that Gyre 0.1.0 stored into solutions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use gyre_shared::catalog::Catalog;

use crate::error::Error;
use crate::plan::{Form, unusable};
use crate::record::RunId;
use crate::store::Store;

/// Upgrades one run at a time, so that a crash loses nothing. A run that this binary cannot read, such
/// as one of another binary's problem, stays as it is and is tried again at the next start.
pub fn upgrade_plans(catalog: &Catalog, store: &Store) -> Result<(), Error> {
    let runs = store.runs_with_genomes()?;
    if !runs.is_empty() {
        tracing::info!(runs = runs.len(), "upgrading stored plans");
    }
    for id in runs {
        match catch_unwind(AssertUnwindSafe(|| upgrade_run(catalog, store, id))) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => tracing::warn!(run = id, %error, "its plans cannot be upgraded"),
            Err(_) => tracing::warn!(run = id, "its plans cannot be upgraded: its problem's code crashed"),
        }
    }
    Ok(())
}

fn upgrade_run(catalog: &Catalog, store: &Store, id: RunId) -> Result<(), Error> {
    let (instance, mut plans) = (store.load_input(catalog, id)?.instance, store.record_and_plans(id)?.1);
    for plan in &mut plans {
        if let Form::Genome(genome) = &plan.form {
            plan.form =
                Form::Solution(instance.upgrade(genome, plan.score.objective).map_err(unusable)?.into());
        }
    }
    store.replace_plans(id, &plans)
}
