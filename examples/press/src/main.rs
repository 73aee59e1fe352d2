//! Gyre with one more problem: put jobs in order on a press, so that their weighted lateness is least.

use std::collections::HashMap;

use gyre_shared::{BrokenRule, Fault, InputError, Problem, Score, Source, Work};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Press {
    jobs: Vec<Job>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    name: String,
    minutes: u32,
    due: u32,
    weight: u32,
}

/// Its fields become keys of result.json.
#[derive(Serialize, Deserialize)]
struct Plan {
    order: Vec<String>,
}

impl Problem for Press {
    const NAME: &'static str = "press";
    /// Indices of jobs, first job first.
    type Genome = Vec<usize>;
    type Solution = Plan;
    type Scratch = ();

    fn read(source: &Source) -> Result<Self, InputError> {
        let press: Self = source.deserialize()?;
        let mut names: Vec<&str> = press.jobs.iter().map(|job| &*job.name).collect();
        names.sort_unstable();
        if names.is_empty() || names.windows(2).any(|pair| pair[0] == pair[1]) {
            let fault = Fault::new("jobs", "there is no job, or a name is used twice", "list each job once");
            return Err(InputError::new(&source.name, vec![fault]));
        }
        Ok(press)
    }

    fn describe(&self) -> String {
        format!("{} jobs", self.jobs.len())
    }

    fn create(&self, _founder: usize, work: &mut Work<()>) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.jobs.len()).collect();
        work.random.shuffle(&mut order);
        order
    }

    /// The front of `a`, and then the other jobs in the order of `b`.
    fn crossover(&self, a: &Vec<usize>, b: &Vec<usize>, work: &mut Work<()>) -> Vec<usize> {
        let front = &a[..work.random.below(a.len())];
        front.iter().chain(b.iter().filter(|job| !front.contains(job))).copied().collect()
    }

    fn mutate(&self, order: &mut Vec<usize>, work: &mut Work<()>) {
        let job = order.remove(work.random.below(order.len()));
        order.insert(work.random.between(0, order.len()), job);
    }

    fn evaluate(&self, order: &Vec<usize>, _scratch: &mut ()) -> Score {
        let (mut now, mut lateness) = (0.0, 0.0);
        for job in order.iter().map(|&index| &self.jobs[index]) {
            now += f64::from(job.minutes);
            lateness += f64::from(job.weight) * (now - f64::from(job.due)).max(0.0);
        }
        Score::new(lateness)
    }

    fn distance(&self, a: &Vec<usize>, b: &Vec<usize>) -> f64 {
        (0..a.len()).filter(|&place| a[place] != b[place]).count() as f64
    }

    fn validate(&self, order: &Vec<usize>) -> Result<(), BrokenRule> {
        let is_whole = order.len() == self.jobs.len() && (0..order.len()).all(|job| order.contains(&job));
        if is_whole { Ok(()) } else { Err(BrokenRule("the genome is no order of these jobs".into())) }
    }

    fn solution(&self, order: &Vec<usize>) -> Plan {
        Plan { order: order.iter().map(|&index| self.jobs[index].name.clone()).collect() }
    }

    /// Works by name and in whole numbers, so that it does not repeat a mistake of `evaluate`.
    fn check(&self, plan: &Plan) -> Result<f64, BrokenRule> {
        let mut waiting: HashMap<&str, &Job> = self.jobs.iter().map(|job| (&*job.name, job)).collect();
        let (mut end, mut lateness) = (0_u128, 0);
        for name in &plan.order {
            let job =
                waiting.remove(&**name).ok_or(BrokenRule(format!("{name} is unknown or done twice")))?;
            end += u128::from(job.minutes);
            lateness += u128::from(job.weight) * end.saturating_sub(job.due.into());
        }
        waiting
            .keys()
            .min()
            .map_or(Ok(lateness as f64), |name| Err(BrokenRule(format!("{name} is not done"))))
    }
}

fn main() -> std::process::ExitCode {
    gyre_cli::App::new().with::<Press>().run()
}
