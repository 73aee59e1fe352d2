use gyre_shared::Problem;

use super::*;
use crate::run::toy::{Corner, corner, individual};

fn claim(point: [u8; 2], boast: [u8; 2]) -> Claim {
    let individual = individual(point, boast);
    Claim { score: individual.claimed(), individual, island: 0, seconds: 0.0 }
}

fn verified(claims: Vec<Claim>) -> (Incumbent, Audit) {
    let mut record = RunRecord { criteria: Corner.criteria(), ..RunRecord::default() };
    let mut incumbent = Incumbent::resumed(&mut record, Vec::new(), Gain::default());
    let audit = incumbent.verify(
        &*corner(),
        claims,
        Counts { evaluations: 0, generations: Vec::new() },
        &Duration::default,
    );
    (incumbent, audit)
}

#[test]
fn a_plan_that_breaks_a_rule_is_no_result_but_names_the_conflict() {
    let (incumbent, _) = verified(vec![claim([0, 1], [0, 1])]);
    assert!(incumbent.plans().is_empty());
    let conflict = incumbent.conflict(&*corner()).unwrap();
    assert!(conflict.is_bad_input && conflict.message.contains("x touches the wall"));
}

#[test]
fn a_false_claim_does_not_hide_the_true_ones_behind_it() {
    let (incumbent, audit) = verified(vec![claim([5, 5], [5, 5]), claim([7, 7], [1, 1])]);
    assert_eq!((incumbent.objective(), audit.rejections.len()), (Some(5.0), 1));
}

#[test]
fn the_front_keeps_undominated_plans_through_a_restart() {
    let (incumbent, _) = verified([[5, 2], [6, 6], [2, 5], [0, 0]].map(|point| claim(point, point)).into());
    let mut record = RunRecord::default();
    incumbent.fill(&mut record);
    let front: Vec<_> = record.front.iter().map(|point| point.criteria.clone()).collect();
    assert_eq!(front, [[2.0, 5.0], [5.0, 2.0]]);
    assert!((record.history[0].hypervolume.unwrap() - 0.55).abs() < 1e-9);
    let resumed = Incumbent::resumed(&mut record, incumbent.plans(), Gain::default());
    assert_eq!((resumed.plans(), resumed.objective()), (incumbent.plans(), Some(2.0)));
}
