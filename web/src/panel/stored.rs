//! The refusals for a scenario that is not in the store as a request expects it.

use axum::http::StatusCode;
use gyre_coordinator::{Coordinator, Scenario, ScenarioId};
use gyre_shared::Source;

use super::refusal::Refusal;

pub(super) async fn get(coordinator: &Coordinator, id: ScenarioId) -> Result<(Scenario, Source), Refusal> {
    let found = coordinator.with_scenarios(move |scenarios| scenarios.get(id)).await?;
    found.ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, format!("there is no scenario {id}")))
}

pub(super) fn changed_elsewhere() -> Refusal {
    Refusal::new(StatusCode::CONFLICT, "the scenario was changed elsewhere since it was read here")
}
