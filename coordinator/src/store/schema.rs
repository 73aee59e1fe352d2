//! The tables of the store, and how an older store gets them.

use rusqlite::Connection;

use crate::error::Error;

/// Each entry raises the schema's version by one. Entries are appended, and never changed once released.
const MIGRATIONS: &[&str] = &[FIRST_TABLES, SOLUTIONS, FIRST_READINGS];

const FIRST_TABLES: &str = "
    CREATE TABLE runs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        request_key TEXT,
        state TEXT NOT NULL,
        summary TEXT NOT NULL,  -- JSON
        bookmark TEXT NOT NULL, -- JSON: what resuming needs beside the record
        record TEXT NOT NULL    -- JSON: settings, every improvement, islands and currents
    );
    CREATE INDEX runs_by_key ON runs (request_key);
    CREATE TABLE instances (
        run INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
        instance BLOB NOT NULL, -- gyre.v1.Instance
        initial BLOB
    );
    CREATE TABLE plans (
        run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
        place INTEGER NOT NULL,   -- 0 for the best, then the front
        individual BLOB NOT NULL, -- gyre.v1.Individual
        PRIMARY KEY (run, place)
    );
    CREATE TABLE checkpoints (
        run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
        island INTEGER NOT NULL,
        state BLOB NOT NULL,
        PRIMARY KEY (run, island)
    );
    CREATE TABLE migrations (
        run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
        seconds REAL NOT NULL,
        sender INTEGER NOT NULL,
        receiver INTEGER NOT NULL,
        objective REAL,
        outcome TEXT NOT NULL
    );
    CREATE INDEX migrations_by_run ON migrations (run);
    CREATE TABLE scenarios (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL,
        problem TEXT NOT NULL,
        description TEXT NOT NULL,
        revision INTEGER NOT NULL,
        updated_at INTEGER NOT NULL,
        fault_count INTEGER NOT NULL,
        instance BLOB NOT NULL -- gyre.v1.Instance
    );
";

/// A plan is its solution, and its `individual` has only score and lineage. Plans from before this version
/// have a genome instead, until the coordinator has upgraded them.
const SOLUTIONS: &str = "ALTER TABLE plans ADD COLUMN solution BLOB;";

/// The runs whose tables were read by the rules of Gyre 0.1.0. A run's number is never used again.
const FIRST_READINGS: &str = "
    CREATE TABLE first_readings (run INTEGER PRIMARY KEY);
    INSERT INTO first_readings SELECT run FROM instances;
";

/// Brings a store, empty or of an earlier release, to the current schema.
pub(super) fn upgrade(connection: &mut Connection) -> Result<(), Error> {
    let transaction = connection.transaction()?;
    let version: u32 = transaction.pragma_query_value(None, "user_version", |row| row.get(0))?;
    let missing = MIGRATIONS.get(version as usize..).ok_or_else(|| {
        Error::Refused(format!(
            "the state folder has schema version {version}, and this Gyre knows up to {}; install a newer Gyre",
            MIGRATIONS.len()
        ))
    })?;
    if missing.is_empty() {
        return Ok(());
    }
    for migration in missing {
        transaction.execute_batch(migration)?;
    }
    transaction.pragma_update(None, "user_version", MIGRATIONS.len() as u32)?;
    Ok(transaction.commit()?)
}
