//! Properties of the operators on random factories.

use gyre_shared::genome::{decode, encode};

use super::*;
use crate::search::Genome;

const METHODS: [(Preset, &[(&str, &str)]); 4] = [
    (Preset::Default, &[]),
    (Preset::Default, &[("sequence", "edd")]),
    (Preset::Paper, &[]),
    (Preset::Paper, &[("sequence", "atc")]),
];

fn assert_sound(problem: &Lines, genome: &Genome) -> Score {
    assert_eq!(decode(problem, &encode::<Lines>(genome)).as_ref(), Ok(genome));
    let score = problem.evaluate(genome, &mut Scratch::default());
    assert_eq!(problem.check(&problem.solution(genome)), Ok(score.objective));
    let mut axes = score.criteria.iter().zip(problem.criteria());
    assert!(axes.all(|(&value, axis)| value.is_finite() && value >= axis.ideal), "{score:?}");
    score
}

#[test]
fn the_checker_accepts_whatever_the_operators_make() {
    for_many_seeds(|seed| {
        for (preset, options) in METHODS {
            let (problem, work) = (configured(&random_factory(seed), preset, options), &mut work(seed, 60));
            let (a, mut b) = (problem.create(0, work), problem.create(3, work));
            problem.improve(&mut b, work);
            let mut child = problem.crossover(&a, &b, work);
            assert_sound(&problem, &child);
            problem.mutate(&mut child, work);
            [a, b, child].iter().for_each(|genome| _ = assert_sound(&problem, genome));
        }
    });
}

#[test]
fn incremental_scores_equal_full_ones_whatever_the_scratch_held() {
    let used = std::cell::RefCell::new(work(0, 0));
    for_many_seeds(|seed| {
        let (problem, mut fresh) = (read(&random_factory(seed)).unwrap(), work(seed, 200));
        let mut used = used.borrow_mut();
        (used.random, used.budget) = (fresh.random.clone(), fresh.budget.clone());
        let mut genome = problem.create(seed as usize, &mut work(seed, 0));
        let mut twin = genome.clone();
        assert_eq!(problem.improve(&mut genome, &mut used), assert_sound(&problem, &genome));
        problem.improve(&mut twin, &mut fresh);
        assert_eq!((problem.distance(&genome, &twin), &genome), (0.0, &twin));
    });
}

#[test]
fn a_damaged_genome_is_refused_or_harmless() {
    let refused = std::cell::Cell::new(0);
    for_many_seeds(|seed| {
        let (problem, work) = (read(&random_factory(seed)).unwrap(), &mut work(seed, 20));
        let mut bytes = encode::<Lines>(&problem.create(1, work));
        let place = work.random.between(1, bytes.len() - 1);
        bytes[place] = work.random.below(6) as u8;
        match decode(&problem, &bytes) {
            Ok(mut genome) => assert_eq!(problem.improve(&mut genome, work), assert_sound(&problem, &genome)),
            Err(_) => refused.set(refused.get() + 1),
        }
    });
    assert!(refused.get() > 20);
}

#[test]
fn an_earlier_result_is_adopted_as_it_is() {
    for_many_seeds(|seed| {
        let (problem, work) = (read(&random_factory(seed)).unwrap(), &mut work(seed, 50));
        let mut genome = problem.create(1, work);
        problem.improve(&mut genome, work);
        let plan: Plan = serde_json::from_value(json!(problem.solution(&genome))).unwrap();
        assert_eq!(problem.solution(&problem.adopt(&plan, work).unwrap()), plan);
    });
}

#[test]
fn a_result_of_another_version_of_the_factory_is_mended_or_refused() {
    let mended = std::cell::Cell::new(0);
    for_many_seeds(|seed| {
        let earlier = first_plan(&read(&random_factory(seed + 1000)).unwrap());
        let problem = read(&random_factory(seed)).unwrap();
        match problem.adopt(&earlier, &mut work(seed, 0)) {
            Ok(genome) => {
                assert_sound(&problem, &genome);
                mended.set(mended.get() + 1);
            }
            Err(fault) => assert_eq!(fault.place, "--initial"),
        }
    });
    assert!(mended.get() > 60);
}

#[test]
fn every_plan_has_a_report_and_a_row_for_each_task() {
    for_many_seeds(|seed| {
        let problem = read(&random_factory(seed)).unwrap();
        let plan = first_plan(&problem);
        let tasks: usize = plan.lots.iter().map(|lot| lot.starts.len()).sum();
        assert_eq!(problem.solution_tables(&plan)[0].rows.len(), tasks);
        assert!(json!(problem.report(&plan)).to_string().contains("Delivery index"));
    });
}
