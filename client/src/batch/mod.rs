//! Many instances and seeds under one setting, and the machinery that experiments share with that.

mod best_known;
mod campaign;
mod doubts;
mod files;
mod manifest;
mod origin;
mod outcome;
mod runner;
mod summary;

use std::path::PathBuf;

pub use best_known::BestKnown;
pub use campaign::{Campaign, CampaignSpec, Job, Variant};
pub(crate) use doubts::doubts;
pub use files::find_instances;
pub(crate) use manifest::file_name;
pub(crate) use outcome::Outcome;
pub(crate) use summary::{aligned, failures, for_page, rounded, run_table};

use gyre_coordinator::Error;

/// The most runs in one folder.
pub const MAX_RUNS: u64 = 1_000_000;

/// Decides which runs of a [`Campaign`] are wanted, and presents their outcomes.
pub trait Study: Sync {
    /// The runs that can start now, done or not, and how many more may be wanted after them.
    fn wanted(&self, campaign: &Campaign) -> (Vec<Job>, usize);
    /// Writes the tables and the report of the runs so far, and returns a summary for the terminal.
    fn write(&self, campaign: &Campaign) -> Result<String, Error>;
}

/// How far a campaign has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    /// Runs that are over, in this sitting or an earlier one.
    pub done: usize,
    /// Runs in all. Racing lowers it.
    pub total: usize,
    /// What has just happened; may be empty.
    pub news: &'a str,
    /// Whether the user should see the news even if more follows.
    pub is_warning: bool,
}

/// Every instance with every seed.
#[derive(Debug)]
pub struct Batch {
    /// The seeds.
    pub seeds: Vec<u64>,
    /// The values that gaps are measured from.
    pub best_known: BestKnown,
    /// Which part of the runs to do, counted from 0, and how many parts there are.
    pub shard: (usize, usize),
}

impl Study for Batch {
    fn wanted(&self, campaign: &Campaign) -> (Vec<Job>, usize) {
        let (part, parts) = self.shard;
        (campaign.jobs(&[0], &self.seeds).into_iter().skip(part).step_by(parts).collect(), 0)
    }

    fn write(&self, campaign: &Campaign) -> Result<String, Error> {
        summary::write(self, campaign)
    }
}

/// An instance in a campaign.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// Its file's name, after as many folders as tell it from the others.
    pub name: String,
    pub path: PathBuf,
    /// Of its content; empty if that cannot be read.
    pub digest: String,
}
