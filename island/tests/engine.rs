//! The memetic loop, on a toy problem: make every digit zero.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use gyre_island::engine::{Engine, Evolver, Exhausted, IslandConfig};
use gyre_shared::migration::{Admission, Departure, Migrant, Replacement};
use gyre_shared::{
    Allowance, BrokenRule, InputError, Learners, Parameters, Problem, Score, Selection, Source, Survival,
    Work, genome,
};

const DIGITS: usize = 40;

struct Zeros(Parameters);

impl Problem for Zeros {
    const NAME: &'static str = "zeros";
    type Genome = Vec<u8>;
    type Solution = Vec<u8>;
    type Scratch = ();

    fn read(_: &Source) -> Result<Self, InputError> {
        Ok(Self(Parameters::default()))
    }

    fn describe(&self) -> String {
        format!("{DIGITS} digits")
    }

    fn parameters(&self, _: &Allowance) -> Parameters {
        self.0.clone()
    }

    fn create(&self, _: usize, work: &mut Work<()>) -> Vec<u8> {
        (0..DIGITS).map(|_| work.random.below(10) as u8).collect()
    }

    fn crossover(&self, a: &Vec<u8>, b: &Vec<u8>, work: &mut Work<()>) -> Vec<u8> {
        a.iter().zip(b).map(|(&a, &b)| *work.random.pick(&[a, b])).collect()
    }

    fn mutate(&self, digits: &mut Vec<u8>, work: &mut Work<()>) {
        digits[work.random.below(DIGITS)] = work.random.below(10) as u8;
    }

    fn evaluate(&self, digits: &Vec<u8>, (): &mut ()) -> Score {
        let sum: f64 = digits.iter().copied().map(f64::from).sum();
        let first = f64::from(digits[0]);
        let criteria = if self.0.survival == Survival::Pareto { vec![sum, 9.0 - first] } else { Vec::new() };
        Score::new(sum).with_criteria(criteria)
    }

    fn distance(&self, a: &Vec<u8>, b: &Vec<u8>) -> f64 {
        a.iter().zip(b).filter(|(a, b)| a != b).count() as f64
    }

    fn validate(&self, digits: &Vec<u8>) -> Result<(), BrokenRule> {
        (digits.len() == DIGITS).then_some(()).ok_or_else(|| BrokenRule("wrong length".into()))
    }

    fn solution(&self, digits: &Vec<u8>) -> Vec<u8> {
        digits.clone()
    }

    fn check(&self, digits: &Vec<u8>) -> Result<f64, BrokenRule> {
        Ok(digits.iter().copied().map(f64::from).sum())
    }
}

fn every_scheme() -> Vec<Parameters> {
    let scheme = |(survival, selection, learners)| {
        let mut parameters = Parameters::default();
        (parameters.survival, parameters.selection, parameters.learners) = (survival, selection, learners);
        (parameters.effort, parameters.mutation_rate, parameters.restart_after) = (8, 0.8, 4);
        parameters
    };
    [
        (Survival::Diverse, Selection::Uniform, Learners::Children),
        (Survival::Best, Selection::Tournament, Learners::Nobody),
        (Survival::Drawn, Selection::Roulette, Learners::BestAndTwo),
        (Survival::Children, Selection::Rank, Learners::Children),
        (Survival::Pareto, Selection::Tournament, Learners::Children),
    ]
    .map(scheme)
    .into()
}

fn island(parameters: &Parameters, change: impl FnOnce(&mut IslandConfig)) -> Engine<Zeros> {
    let mut config = IslandConfig::new(7, Allowance::new(None, None, Some(40)));
    change(&mut config);
    Engine::new(Arc::new(Zeros(parameters.clone())), config).unwrap()
}

fn finish(mut engine: Engine<Zeros>) -> Engine<Zeros> {
    while engine.exhausted().is_none() {
        engine.step(None);
    }
    engine
}

fn founded(parameters: &Parameters) -> Engine<Zeros> {
    let mut engine = island(parameters, |_| ());
    while !engine.step(None).settled {}
    engine
}

fn migrant(digits: Vec<u8>, objective: f64) -> Migrant {
    Migrant { genome: genome::encode::<Zeros>(&digits), score: Score::new(objective), lineage: vec![5, 3] }
}

#[test]
fn every_scheme_improves_on_its_founders() {
    for parameters in every_scheme() {
        let before = founded(&parameters).best_score().unwrap().objective;
        let after = finish(island(&parameters, |_| ()));
        assert!(after.best_score().unwrap().objective < 0.7 * before, "{parameters:?}");
        assert_eq!((after.exhausted(), after.counters().generations), (Some(Exhausted::Generations), 40));
    }
}

#[test]
fn threads_change_nothing_but_speed() {
    for parameters in every_scheme() {
        let [one, three] =
            [1, 3].map(|threads| finish(island(&parameters, |config| config.threads = threads)));
        assert_eq!(one.checkpoint(), three.checkpoint(), "{parameters:?}");
    }
}

#[test]
fn a_restored_island_goes_on_exactly_as_the_first() {
    for parameters in every_scheme() {
        let (mut first, mut second) = (island(&parameters, |_| ()), island(&parameters, |_| ()));
        (0..31).for_each(|_| _ = first.step(None));
        second.restore(&first.checkpoint()).unwrap();
        assert_eq!(finish(first).checkpoint(), finish(second).checkpoint(), "{parameters:?}");
    }
}

#[test]
fn a_checkpoint_that_is_cut_or_foreign_is_refused() {
    let parameters = Parameters::default();
    let saved = founded(&parameters).checkpoint();
    assert!(island(&parameters, |config| config.seed = 8).restore(&saved).is_err());
    assert!(
        (0..saved.len()).step_by(37).all(|end| island(&parameters, |_| ()).restore(&saved[..end]).is_err())
    );
}

#[test]
fn an_evaluation_limit_is_kept_to_within_a_generation_of_children() {
    let limited = |config: &mut IslandConfig| config.allowance = Allowance::new(None, Some(5000), None);
    let done = finish(island(&Parameters::default(), limited)).counters().evaluations;
    assert!((5000..5000 + 12).contains(&done), "{done}");
}

#[test]
fn immigrants_are_judged_before_they_are_let_in() {
    let mut engine = founded(&Parameters::default());
    let mut admit = |digits, objective| engine.admit(&migrant(digits, objective), Replacement::Worst);
    assert_eq!(admit(vec![0; 3], 0.0), Admission::Corrupt);
    assert_eq!(admit(vec![1; DIGITS], 0.0), Admission::WronglyScored);
    assert_eq!(admit(vec![9; DIGITS], 360.0), Admission::Outclassed);
    assert_eq!(admit(vec![0; DIGITS], 0.0), Admission::Accepted);
    assert_eq!(admit(vec![0; DIGITS], 0.0), Admission::Duplicate);
    assert_eq!(engine.emigrants(1, Departure::Best)[0].lineage, [5, 3, 0]);
}

#[test]
fn an_island_that_keeps_no_elite_sends_where_it_stands_and_not_its_record() {
    let mut parameters = Parameters::default();
    (parameters.population, parameters.children, parameters.elites) = (1, 1, 0);
    (parameters.survival, parameters.learners) = (Survival::Children, Learners::Nobody);
    (parameters.mutation_rate, parameters.restart_after) = (1.0, 0);
    let mut engine = finish(island(&parameters, |_| ()));
    let sent = engine.emigrants(1, Departure::Best).remove(0).score;
    assert_eq!(sent.objective, engine.census().unwrap().mean);
    assert!(engine.best_score().unwrap() < &sent);
}

#[test]
fn a_stuck_island_restarts_and_keeps_its_best() {
    let mut engine = founded(&every_scheme()[0]);
    engine.admit(&migrant(vec![0; DIGITS], 0.0), Replacement::Worst);
    let engine = finish(engine);
    assert!(engine.counters().restarts >= 9);
    assert_eq!(engine.best_score(), Some(&Score::new(0.0)));
}

#[test]
fn islands_differ_except_in_what_the_user_fixed() {
    let fixed = |number| {
        island(&Parameters::default(), |config| {
            config.island = number;
            config.overrides = Box::new(|mut parameters| {
                parameters.diversity = 0.125;
                Ok(parameters)
            });
        })
    };
    let (one, two) = (fixed(1), fixed(2));
    assert_ne!(one.parameters().effort, two.parameters().effort);
    assert_eq!((one.parameters().diversity, two.parameters().diversity), (0.125, 0.125));
}

#[test]
fn an_island_halted_from_the_start_still_has_a_plan() {
    let mut engine = island(&Parameters::default(), |config| config.halt.store(true, Ordering::Relaxed));
    assert!(engine.step(None).improved && engine.best().is_some());
}
