//! Scenarios in the coordinator's store.

use std::time::{SystemTime, UNIX_EPOCH};

use axum::http::StatusCode;
use gyre_proto::v1::Instance;
use gyre_shared::Source;
use prost::Message;
use rusqlite::{OptionalExtension, Row, params};
use serde::Serialize;

use super::content::Content;
use super::refusal::Refusal;
use crate::{Coordinator, Error};

pub(super) type ScenarioId = i64;

const COLUMNS: &str = "id, name, problem, description, revision, updated_at, fault_count";

/// A scenario, without its instance.
#[derive(Debug, Serialize)]
pub(super) struct Scenario {
    pub(super) id: ScenarioId,
    pub(super) name: String,
    problem: String,
    description: String,
    /// Rises with each save. A change names the revision that it was made on.
    pub(super) revision: i64,
    updated_at: i64,
    fault_count: u32,
}

impl Scenario {
    fn of(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get(0)?,
            name: row.get(1)?,
            problem: row.get(2)?,
            description: row.get(3)?,
            revision: row.get(4)?,
            updated_at: row.get(5)?,
            fault_count: row.get(6)?,
        })
    }
}

/// The most recently saved first.
pub(super) async fn all(coordinator: &Coordinator) -> Result<Vec<Scenario>, Refusal> {
    let query = format!("SELECT {COLUMNS} FROM scenarios ORDER BY updated_at DESC, id DESC");
    Ok(coordinator
        .with_store(move |store| store.prepare(&query)?.query_map([], Scenario::of)?.collect())
        .await?)
}

pub(super) async fn get(coordinator: &Coordinator, id: ScenarioId) -> Result<(Scenario, Source), Refusal> {
    let query = format!("SELECT {COLUMNS}, instance FROM scenarios WHERE id = ?");
    let read = |row: &Row| Ok((Scenario::of(row)?, row.get::<_, Vec<u8>>("instance")?));
    let found = coordinator.with_store(move |store| store.query_row(&query, [id], read).optional()).await?;
    let (scenario, bytes) =
        found.ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, format!("there is no scenario {id}")))?;
    let instance = Instance::decode(&*bytes)
        .map_err(|error| Error::Store(format!("scenario {id} is damaged in the store: {error}")))?;
    let mut source = Source::from(instance);
    source.name.clone_from(&scenario.name);
    Ok((scenario, source))
}

pub(super) async fn add(
    coordinator: &Coordinator,
    name: String,
    content: Content,
) -> Result<Scenario, Refusal> {
    let statement = format!(
        "INSERT INTO scenarios (name, problem, description, revision, updated_at, fault_count, instance)
         VALUES (?, ?, ?, 1, ?, ?, ?) RETURNING {COLUMNS}"
    );
    let added = coordinator.with_store(move |store| {
        let Content { source, problem, description, faults } = content;
        let instance = Instance::from(source).encode_to_vec();
        let values =
            params![name, problem.unwrap_or_default(), description, now(), faults.len() as u32, instance];
        committed(store, |store| store.query_row(&statement, values, Scenario::of))
    });
    Ok(added.await?)
}

/// Changes a scenario, unless it has changed since `revision`.
pub(super) async fn replace(
    coordinator: &Coordinator,
    (id, revision): (ScenarioId, i64),
    name: String,
    content: Content,
) -> Result<Scenario, Refusal> {
    let statement = format!(
        "UPDATE scenarios SET name = ?, problem = coalesce(?, problem), description = ?, revision = revision + 1,
         updated_at = ?, fault_count = ?, instance = ? WHERE id = ? AND revision = ? RETURNING {COLUMNS}"
    );
    let replaced = coordinator.with_store(move |store| {
        let Content { source, problem, description, faults } = content;
        let instance = Instance::from(source).encode_to_vec();
        let values = params![name, problem, description, now(), faults.len() as u32, instance, id, revision];
        committed(store, |store| store.query_row(&statement, values, Scenario::of).optional())
    });
    replaced.await?.ok_or_else(changed_elsewhere)
}

/// Deletes a scenario, unless it has changed since `revision`.
pub(super) async fn remove(coordinator: &Coordinator, id: ScenarioId, revision: i64) -> Result<(), Refusal> {
    let statement = "DELETE FROM scenarios WHERE id = ? AND revision = ?";
    if coordinator.with_store(move |store| store.execute(statement, [id, revision])).await? == 1 {
        return Ok(());
    }
    get(coordinator, id).await.and(Err(changed_elsewhere()))
}

pub(super) fn changed_elsewhere() -> Refusal {
    Refusal::new(StatusCode::CONFLICT, "the scenario was changed elsewhere since it was read here")
}

/// A statement with RETURNING gives its row before it commits, so only a transaction shows a failed write.
fn committed<T>(
    store: &mut rusqlite::Connection,
    change: impl FnOnce(&rusqlite::Connection) -> rusqlite::Result<T>,
) -> rusqlite::Result<T> {
    let transaction = store.transaction()?;
    let outcome = change(&transaction)?;
    transaction.commit().map(|()| outcome)
}

fn now() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |age| age.as_secs().cast_signed())
}
