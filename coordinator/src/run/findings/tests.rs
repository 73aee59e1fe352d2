use std::sync::Arc;

use gyre_shared::catalog::Catalog;
use gyre_shared::{BrokenRule, Criterion, InputError, Problem, Recognition, Source, Work, genome};

use super::*;

/// A point whose coordinates are both to be small, and whose first may not be 0.
struct Corner;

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

fn corner() -> Arc<dyn Instance> {
    let mut catalog = Catalog::default();
    catalog.add::<Corner>();
    catalog.read(&Source::from_bytes("corner", "")).unwrap()
}

/// A claim that `point` has the score of `boast`.
fn claim(point: [u8; 2], boast: [u8; 2]) -> Claim {
    let (genome, score) = (genome::encode::<Corner>(&point).into(), Corner.evaluate(&boast, &mut ()));
    let individual = Individual { genome, score: Some(score.clone().into()), lineage: Vec::new() };
    Claim { individual, score, island: 0, seconds: 0.0 }
}

fn absorbed(claims: Vec<Claim>) -> (Findings, Audit) {
    let mut record = RunRecord { criteria: Corner.criteria(), ..RunRecord::default() };
    let mut findings = Findings::resumed(&mut record, Vec::new(), Gain::default());
    let audit = findings.absorb(&*corner(), claims, Moment { evaluations: 0, generations: Vec::new() });
    (findings, audit)
}

#[test]
fn a_plan_that_breaks_a_rule_is_no_result_but_names_the_conflict() {
    let (findings, _) = absorbed(vec![claim([0, 1], [0, 1])]);
    assert!(findings.plans().is_empty());
    let conflict = findings.conflict(&*corner()).unwrap();
    assert!(conflict.is_bad_input && conflict.message.contains("x touches the wall"));
}

#[test]
fn a_false_claim_does_not_hide_the_true_ones_behind_it() {
    let (findings, audit) = absorbed(vec![claim([5, 5], [5, 5]), claim([7, 7], [1, 1])]);
    assert_eq!((findings.objective(), audit.rejections.len()), (Some(5.0), 1));
}

#[test]
fn the_front_keeps_undominated_plans_through_a_restart() {
    let (findings, _) = absorbed([[5, 2], [6, 6], [2, 5], [0, 0]].map(|point| claim(point, point)).into());
    let mut record = RunRecord::default();
    findings.stamp(&mut record);
    let front: Vec<_> = record.front.iter().map(|point| point.criteria.clone()).collect();
    assert_eq!(front, [[2.0, 5.0], [5.0, 2.0]]);
    assert!((record.history[0].hypervolume.unwrap() - 0.55).abs() < 1e-9);
    let resumed = Findings::resumed(&mut record, findings.plans(), Gain::default());
    assert_eq!((resumed.plans(), resumed.objective()), (findings.plans(), Some(2.0)));
}
