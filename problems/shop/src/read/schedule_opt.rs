//! The JSON of ScheduleOpt/benchmarks: a job shop's `data`, or a flexible shop's `operations` and
//! `precedences`.

use std::collections::BTreeMap;

use gyre_shared::{Fault, InputError, Source};
use serde::Deserialize;
use serde_json::Value;

use super::network::{self, Options};
use crate::document::{Decimal, Document, quoted};

#[derive(Deserialize)]
struct Benchmark {
    format: Option<String>,
    jobs: Option<usize>,
    data: Option<Vec<Step>>,
    #[serde(default)]
    operations: Vec<Choice>,
    precedences: Option<Vec<Precedence>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Step {
    job: usize,
    operation: usize,
    machine: u32,
    duration: Decimal,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Choice {
    operation: usize,
    #[serde(rename = "option")]
    _option: Option<usize>,
    machine: u32,
    duration: Decimal,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Precedence {
    before: usize,
    after: usize,
    #[serde(rename = "job")]
    _job: Option<i64>,
}

pub(super) fn is_benchmark(value: &Value) -> bool {
    value.get("orders").is_none()
        && ["data", "operations"].iter().any(|&key| value[key][0].get("duration").is_some())
}

pub(super) fn read(source: &Source, value: &Value) -> Result<Document, InputError> {
    let benchmark: Benchmark = source.deserialize()?;
    let lists: &[&str] = if benchmark.data.is_some() { &["data"] } else { &["operations", "precedences"] };
    // Any other single value describes the instance, but a list would be a rule that is not kept.
    let mut entries = value.as_object().into_iter().flatten();
    if let Some((key, _)) =
        entries.find(|(key, it)| (it.is_array() || it.is_object()) && !lists.contains(&key.as_str()))
    {
        return Err(source.error(
            key,
            "Gyre does not know this part of a benchmark",
            "remove it, if the plan may ignore it",
        ));
    }
    document(benchmark).map_err(|fault| InputError::new(&source.name, vec![fault]))
}

fn document(Benchmark { format, jobs, data, operations, precedences }: Benchmark) -> Result<Document, Fault> {
    if let Some(format) = format.filter(|format| !["jsp", "jssp", "fjsp", "fajsp"].contains(&format.as_str()))
    {
        let cause = format!("benchmarks in the format {} are not read", quoted(&format));
        return Err(Fault::new("format", cause, "give a job shop, or a flexible one"));
    }
    match (data, precedences) {
        (Some(steps), _) => job_shop(&steps, jobs),
        (None, Some(precedences)) => flexible(&operations, &precedences),
        (None, None) => Err(Fault::new("", "the key \"precedences\" is missing", "add it")),
    }
}

fn job_shop(steps: &[Step], jobs: Option<usize>) -> Result<Document, Fault> {
    network::check_size(steps.len(), "data")?;
    let mut routes = BTreeMap::<usize, BTreeMap<usize, Options>>::new();
    for (index, &Step { job, operation, machine, duration }) in steps.iter().enumerate() {
        if routes.entry(job).or_default().insert(operation, vec![(machine.into(), duration)]).is_some() {
            let cause = format!("job {job} has a second operation {operation}");
            return Err(Fault::new(format!("data[{index}]"), cause, "keep one of them"));
        }
    }
    if let Some(jobs) = jobs.filter(|&jobs| jobs != routes.len()) {
        let cause = format!("it gives {jobs} jobs, but the data has {}", routes.len());
        return Err(Fault::new("jobs", cause, "restore the data, or correct the count"));
    }
    Ok(network::of_routes(routes.into_values().map(|route| route.into_values().collect()).collect()))
}

fn flexible(choices: &[Choice], precedences: &[Precedence]) -> Result<Document, Fault> {
    let count = choices.iter().map(|choice| choice.operation.saturating_add(1)).max().unwrap_or(0);
    network::check_size(count, "operations")?;
    let mut operations = vec![Options::new(); count];
    choices.iter().for_each(|it| operations[it.operation].push((it.machine.into(), it.duration)));
    if let Some(missing) = operations.iter().position(Vec::is_empty) {
        let remedy = "give it one; operations are numbered from 0";
        return Err(Fault::new("operations", format!("operation {missing} has no machine"), remedy));
    }
    if let Some(index) = precedences.iter().position(|it| it.before.max(it.after) >= count) {
        let remedy = format!("use numbers from 0 to {}", count - 1);
        return Err(Fault::new(format!("precedences[{index}]"), "there is no such operation", remedy));
    }
    network::of_graph(operations, precedences.iter().map(|it| (it.before, it.after)).collect())
}
