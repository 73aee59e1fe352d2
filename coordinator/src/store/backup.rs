//! A copy of a store that may be in use.

use std::fs::{self, File};
use std::path::Path;

use gyre_shared::InputError;
use rusqlite::{Connection, OpenFlags};

use super::DATABASE;
use crate::error::Error;

/// Makes `to` a state folder that holds what `state` holds at this moment.
pub fn back_up(state: &Path, to: &Path) -> Result<(), Error> {
    let (original, copy, partial) = (state.join(DATABASE), to.join(DATABASE), to.join("gyre.sqlite.partial"));
    let refused = |path: &Path, cause, remedy| InputError::at(path.display().to_string(), "", cause, remedy);
    if !original.is_file() {
        return Err(refused(state, "this is no state folder", "name the coordinator's with --state").into());
    }
    if copy.exists() {
        return Err(refused(to, "it holds a store already", "name a new folder").into());
    }
    let write = || -> Result<(), Box<dyn std::error::Error>> {
        fs::create_dir_all(to)?;
        // SQLite fills an empty file, and refuses what an interrupted backup has left.
        File::create(&partial)?;
        let name = partial.to_str().ok_or("the folder's name is not Unicode")?;
        Connection::open_with_flags(&original, OpenFlags::SQLITE_OPEN_READ_WRITE)?
            .execute("VACUUM INTO ?", [name])?;
        File::options().write(true).open(&partial)?.sync_all()?;
        Ok(fs::rename(&partial, &copy)?)
    };
    write().map_err(|error| {
        _ = fs::remove_file(&partial);
        Error::Store(format!("cannot back {} up to {}: {error}", state.display(), to.display()))
    })
}
