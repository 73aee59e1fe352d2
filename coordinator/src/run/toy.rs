//! A problem small enough for tests to write its plans by hand.

use std::sync::Arc;

use gyre_proto::v1::Individual;
use gyre_shared::catalog::{Catalog, Instance};
use gyre_shared::{BrokenRule, Criterion, InputError, Problem, Recognition, Score, Source, Work, genome};

/// A point whose coordinates are both to be small, and whose first may not be 0.
pub struct Corner;

impl Problem for Corner {
    const NAME: &'static str = "corner";
    type Genome = [u8; 2];
    type Solution = [u8; 2];
    type Scratch = ();

    fn recognises(_: &Source) -> Recognition {
        Recognition::Yes
    }
    fn read(_: &Source) -> Result<Self, InputError> {
        Ok(Self)
    }
    fn describe(&self) -> String {
        String::new()
    }
    fn criteria(&self) -> Vec<Criterion> {
        ["x", "y"].map(|name| Criterion::new(name, 0.0, 10.0)).into()
    }
    fn create(&self, _: usize, _: &mut Work<()>) -> [u8; 2] {
        [9, 9]
    }
    fn crossover(&self, a: &[u8; 2], b: &[u8; 2], _: &mut Work<()>) -> [u8; 2] {
        [a[0], b[1]]
    }
    fn mutate(&self, point: &mut [u8; 2], _: &mut Work<()>) {
        point.reverse();
    }
    fn evaluate(&self, &[x, y]: &[u8; 2], (): &mut ()) -> Score {
        Score::new(x.into()).with_violation(u8::from(x == 0).into()).with_criteria(vec![x.into(), y.into()])
    }
    fn distance(&self, a: &[u8; 2], b: &[u8; 2]) -> f64 {
        u8::from(a != b).into()
    }
    fn validate(&self, _: &[u8; 2]) -> Result<(), BrokenRule> {
        Ok(())
    }
    fn solution(&self, point: &[u8; 2]) -> [u8; 2] {
        *point
    }
    fn check(&self, &[x, _]: &[u8; 2]) -> Result<f64, BrokenRule> {
        if x == 0 { Err(BrokenRule("x touches the wall".into())) } else { Ok(x.into()) }
    }
}

pub fn catalog() -> Catalog {
    let mut catalog = Catalog::default();
    catalog.add::<Corner>();
    catalog
}

pub fn source() -> Source {
    Source::from_bytes("corner", "")
}

pub fn corner() -> Arc<dyn Instance> {
    catalog().read(&source()).unwrap()
}

/// An individual at `point` that claims the score of `boast`.
pub fn individual(point: [u8; 2], boast: [u8; 2]) -> Individual {
    let (genome, score) = (genome::encode::<Corner>(&point).into(), Corner.evaluate(&boast, &mut ()));
    Individual { genome, score: Some(score.into()), lineage: Vec::new() }
}
