//! A plan that has passed the checker.

use bytes::Bytes;
use gyre_proto::v1::Individual;
use gyre_shared::catalog::{Encoded, Instance};
use gyre_shared::{BrokenRule, Score};

use crate::error::Error;

/// A run's best plan, or a member of its front.
#[derive(Clone, Debug, PartialEq)]
pub struct VerifiedPlan {
    /// Its score.
    pub score: Score,
    /// The islands through which it descended, oldest first.
    pub lineage: Vec<u32>,
    pub(crate) form: Form,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// As its island sent it. What that means depends on the search, so it must not outlive the process.
    Genome(Bytes),
    /// See [`gyre_shared::solution`].
    Solution(Bytes),
}

impl From<Individual> for VerifiedPlan {
    fn from(individual: Individual) -> Self {
        Self {
            score: individual.claimed(),
            lineage: individual.lineage,
            form: Form::Genome(individual.genome),
        }
    }
}

impl VerifiedPlan {
    /// Its bytes, for [`Instance::plan`].
    pub fn encoded(&self) -> Encoded<'_> {
        match &self.form {
            Form::Genome(bytes) => Encoded::Genome(bytes),
            Form::Solution(bytes) => Encoded::Solution(bytes),
        }
    }

    /// Replaces a genome with its solution, which any later release can read.
    pub(crate) fn make_durable(&mut self, instance: &dyn Instance) -> Result<(), Error> {
        if let Form::Genome(_) = self.form {
            let solution = instance.plan(self.encoded()).and_then(|plan| plan.encode()).map_err(unusable)?;
            self.form = Form::Solution(solution.into());
        }
        Ok(())
    }
}

/// The error for a plan that cannot be decoded.
pub fn unusable(rule: BrokenRule) -> Error {
    Error::Internal(format!("the stored plan cannot be used: {rule}"))
}
