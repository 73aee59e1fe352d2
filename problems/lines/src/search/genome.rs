//! A plan as the search sees it. It decodes the same way under every preset and rule.

use gyre_shared::BrokenRule;
use serde::{Deserialize, Serialize};

use super::Search;
use super::dispatch::CAUTIONS;
use super::measures::LEANINGS;

/// Each line's lots in order, and who holds its machines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Genome {
    pub(super) lines: Vec<Load>,
    /// The place in [`LEANINGS`] that its local search aims for. Children inherit it, so that each
    /// family keeps working on its own stretch of the front.
    pub(super) leaning: usize,
}

/// What one line is given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Load {
    pub lots: Vec<usize>,
    /// Ascending.
    pub posts: Vec<Post>,
    /// A place in [`CAUTIONS`] if tasks are dispatched in order of time, or `None` if they are placed lot by
    /// lot as in the paper.
    pub caution: Option<usize>,
}

/// One machine, held by one operator for the whole plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Post {
    pub resource: u16,
    pub operator: u16,
}

impl Post {
    /// Reading an instance limits both numbers.
    pub fn new(resource: usize, operator: usize) -> Self {
        Self { resource: resource as u16, operator: operator as u16 }
    }
}

impl Load {
    /// Becomes a copy of `other` without allocating.
    pub fn copy(&mut self, other: &Self) {
        self.lots.clone_from(&other.lots);
        self.posts.clone_from(&other.posts);
        self.caution = other.caution;
    }

    /// Whether both treat the same lots alike.
    pub fn works_like(&self, other: &Self) -> bool {
        self.caution == other.caution && self.posts == other.posts
    }

    pub fn holders(&self, resource: usize) -> usize {
        self.posts.iter().filter(|post| usize::from(post.resource) == resource).count()
    }

    /// Adds a post unless it is there already.
    pub fn add(&mut self, post: Post) {
        if let Err(place) = self.posts.binary_search(&post) {
            self.posts.insert(place, post);
        }
    }
}

impl Genome {
    /// The line of each lot, which is the paper's chromosome.
    pub(super) fn allocation(&self) -> Vec<usize> {
        let mut allocation = vec![0; self.lines.iter().map(|load| load.lots.len()).sum()];
        for (line, load) in self.lines.iter().enumerate() {
            load.lots.iter().for_each(|&lot| allocation[lot] = line);
        }
        allocation
    }

    /// The lots on another line or in another place, and the lines that work otherwise.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        let differences = |(a, b): (&Load, &Load)| {
            let in_place = a.lots.iter().zip(&b.lots).filter(|(x, y)| x == y).count();
            a.lots.len() - in_place
                + usize::from(!a.lots.is_empty() && !b.lots.is_empty() && !a.works_like(b))
        };
        self.lines.iter().zip(&other.lines).map(differences).sum::<usize>() as f64
    }
}

impl Search {
    pub fn validate(&self, genome: &Genome) -> Result<(), BrokenRule> {
        let require = |holds: bool, flaw: &str| match holds {
            true => Ok(()),
            false => Err(BrokenRule(format!("the genome {flaw}"))),
        };
        require(genome.lines.len() == self.factory.lines.len(), "has the wrong number of lines")?;
        require(genome.leaning < LEANINGS.len(), "has an unknown leaning")?;
        let mut lots: Vec<usize> = genome.lines.iter().flat_map(|load| &load.lots).copied().collect();
        lots.sort_unstable();
        require(lots.into_iter().eq(0..self.routes.len()), "does not hold every lot once")?;
        for (line, load) in self.factory.lines.iter().zip(&genome.lines) {
            require(load.caution.is_none_or(|place| place < CAUTIONS.len()), "has an unknown caution")?;
            require(load.posts.is_sorted_by(|a, b| a < b), "has machines out of order")?;
            for posts in load.posts.chunk_by(|a, b| a.resource == b.resource) {
                let machines = line.machines.get(usize::from(posts[0].resource)).copied().unwrap_or(0);
                require(posts.len() <= machines, "hands out more machines than a line has")?;
            }
            let is_staffed = load.posts.iter().all(|post| usize::from(post.operator) < line.operators);
            require(is_staffed, "names an operator that a line does not have")?;
            let mut needs = load.lots.iter().flat_map(|&lot| &self.routes[lot].demand);
            require(
                needs.all(|&(resource, _)| load.holders(resource) > 0),
                "leaves a task without a machine",
            )?;
        }
        Ok(())
    }
}
