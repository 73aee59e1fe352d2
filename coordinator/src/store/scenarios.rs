//! The panel's scenarios: named instances that are edited, and from which runs are started.

use std::sync::MutexGuard;
use std::time::SystemTime;

use gyre_proto::v1::Instance;
use gyre_shared::Source;
use prost::Message;
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::Serialize;

use crate::error::Error;

/// A scenario's number on its coordinator.
pub type ScenarioId = i64;

const COLUMNS: &str = "id, name, problem, description, revision, updated_at, fault_count";

/// A scenario, without its instance.
#[derive(Debug, Serialize)]
pub struct Scenario {
    /// Its number.
    pub id: ScenarioId,
    /// Its name.
    pub name: String,
    problem: String,
    description: String,
    /// Rises with each save. A change names the revision that it was made on.
    pub revision: i64,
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

/// What is saved as a scenario.
pub struct ScenarioDraft {
    /// Its name.
    pub name: String,
    /// Its instance, which may have faults.
    pub source: Source,
    /// The problem, if the instance shows which it is.
    pub problem: Option<&'static str>,
    /// The instance in a few words.
    pub description: String,
    /// How many faults the instance has.
    pub fault_count: u32,
}

/// The stored scenarios.
pub struct Scenarios<'a>(pub(super) MutexGuard<'a, Connection>);

impl Scenarios<'_> {
    /// Every scenario, the most recently saved first.
    pub fn all(&self) -> Result<Vec<Scenario>, Error> {
        let query = format!("SELECT {COLUMNS} FROM scenarios ORDER BY updated_at DESC, id DESC");
        Ok(self.0.prepare(&query)?.query_map([], Scenario::of)?.collect::<Result<_, _>>()?)
    }

    /// A scenario with its instance, if there is one of this number.
    pub fn get(&self, id: ScenarioId) -> Result<Option<(Scenario, Source)>, Error> {
        let query = format!("SELECT {COLUMNS}, instance FROM scenarios WHERE id = ?");
        let read = |row: &Row| Ok((Scenario::of(row)?, row.get::<_, Vec<u8>>("instance")?));
        let Some((scenario, bytes)) = self.0.query_row(&query, [id], read).optional()? else {
            return Ok(None);
        };
        let instance = Instance::decode(&*bytes)
            .map_err(|error| Error::Store(format!("scenario {id} is damaged in the store: {error}")))?;
        let mut source = Source::from(instance);
        source.name.clone_from(&scenario.name);
        Ok(Some((scenario, source)))
    }

    /// Saves a new scenario.
    pub fn add(&mut self, draft: ScenarioDraft) -> Result<Scenario, Error> {
        let statement = format!(
            "INSERT INTO scenarios (name, problem, description, revision, updated_at, fault_count, instance)
             VALUES (?, ?, ?, 1, ?, ?, ?) RETURNING {COLUMNS}"
        );
        let ScenarioDraft { name, source, problem, description, fault_count } = draft;
        let instance = Instance::from(source).encode_to_vec();
        let values = params![name, problem.unwrap_or_default(), description, now(), fault_count, instance];
        self.committed(|store| store.query_row(&statement, values, Scenario::of))
    }

    /// Changes a scenario, unless it has changed since `revision`.
    pub fn replace(
        &mut self,
        id: ScenarioId,
        revision: i64,
        draft: ScenarioDraft,
    ) -> Result<Option<Scenario>, Error> {
        let statement = format!(
            "UPDATE scenarios SET name = ?, problem = coalesce(?, problem), description = ?,
             revision = revision + 1, updated_at = ?, fault_count = ?, instance = ?
             WHERE id = ? AND revision = ? RETURNING {COLUMNS}"
        );
        let ScenarioDraft { name, source, problem, description, fault_count } = draft;
        let instance = Instance::from(source).encode_to_vec();
        let values = params![name, problem, description, now(), fault_count, instance, id, revision];
        self.committed(|store| store.query_row(&statement, values, Scenario::of).optional())
    }

    /// Deletes a scenario unless it has changed since `revision`, and says whether it did.
    pub fn remove(&mut self, id: ScenarioId, revision: i64) -> Result<bool, Error> {
        Ok(self.0.execute("DELETE FROM scenarios WHERE id = ? AND revision = ?", [id, revision])? == 1)
    }

    /// A statement with RETURNING gives its row before it commits, so only a transaction shows a failed write.
    fn committed<T>(&mut self, change: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T, Error> {
        let transaction = self.0.transaction()?;
        let outcome = change(&transaction)?;
        transaction.commit()?;
        Ok(outcome)
    }
}

fn now() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |age| age.as_secs().cast_signed())
}
