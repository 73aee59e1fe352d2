//! Who lives on. Every rule returns its survivors from best to worst.

use gyre_shared::{Parameters, Problem, Random, Score, Survival, pareto};

use super::individual::Individual;
use super::selection::Draw;

/// Chooses the next population. `spacing` is the distance that [`Survival::Diverse`] keeps.
pub fn survivors<P: Problem>(
    problem: &P,
    parameters: &Parameters,
    parents: Vec<Individual<P>>,
    children: Vec<Individual<P>>,
    spacing: f64,
    random: &mut Random,
) -> Vec<Individual<P>> {
    // Children come first so that they win ties, which lets the search drift across plateaus.
    let (born, size) = (children.len(), parameters.population);
    let mut all: Vec<_> = children.into_iter().chain(parents).enumerate().collect();
    all.sort_by(|a, b| a.1.score.cmp(&b.1.score));
    let (arrivals, all): (Vec<usize>, Vec<Individual<P>>) = all.into_iter().unzip();
    let elites = parameters.elites.min(size).min(all.len());
    let mut kept: Vec<usize> = match parameters.survival {
        Survival::Pareto => return by_front_and_crowding(&all, size),
        _ if all.len() <= size => return all,
        Survival::Diverse => best_apart(problem, &all, size, spacing),
        Survival::Drawn => {
            let draw = Draw::new(parameters, all.iter().map(|member| &member.score));
            (0..elites).chain((elites..size).map(|_| draw.next(random))).collect()
        }
        Survival::Children => {
            let (young, old): (Vec<_>, Vec<_>) =
                (elites..all.len()).partition(|&place| arrivals[place] < born);
            (0..elites).chain(young).chain(old).take(size).collect()
        }
        _ => (0..size).collect(),
    };
    kept.sort_unstable();
    kept.into_iter().map(|place| all[place].clone()).collect()
}

/// The best that are farther than `spacing` from all those kept, or failing that the farthest
/// (Constantino and Segura 2022).
fn best_apart<P: Problem>(problem: &P, all: &[Individual<P>], size: usize, spacing: f64) -> Vec<usize> {
    let mut waiting: Vec<(usize, f64)> = (1..all.len()).map(|place| (place, f64::INFINITY)).collect();
    let mut kept = vec![0];
    while kept.len() < size {
        let newest = &all[kept[kept.len() - 1]].genome;
        for (place, nearest) in &mut waiting {
            *nearest = nearest.min(problem.distance(newest, &all[*place].genome));
        }
        let farthest = || (0..waiting.len()).rev().max_by(|&a, &b| waiting[a].1.total_cmp(&waiting[b].1));
        let Some(next) = waiting.iter().position(|&(_, nearest)| nearest > spacing).or_else(farthest) else {
            break;
        };
        kept.push(waiting.remove(next).0);
    }
    kept
}

/// NSGA-II. The order returned is its crowded comparison, so tournaments on places are its selection.
fn by_front_and_crowding<P: Problem>(all: &[Individual<P>], size: usize) -> Vec<Individual<P>> {
    let (mut distinct, mut copies) = (Vec::<&Individual<P>>::new(), Vec::new());
    for member in all {
        let is_copy = distinct.last().is_some_and(|last| last.score == member.score);
        if is_copy { copies.push(member) } else { distinct.push(member) }
    }
    let scores: Vec<&Score> = distinct.iter().map(|member| &member.score).collect();
    let mut ranked = Vec::with_capacity(all.len());
    for front in pareto::fronts(&scores) {
        let room = pareto::crowding(&front.iter().map(|&place| scores[place]).collect::<Vec<_>>());
        let mut members: Vec<(usize, f64)> = front.into_iter().zip(room).collect();
        // The preferred plan leads, since it need not lie at the end of any axis.
        members.sort_by(|a, b| (b.0 == 0).cmp(&(a.0 == 0)).then(b.1.total_cmp(&a.1)).then(a.0.cmp(&b.0)));
        ranked.extend(members.into_iter().map(|(place, _)| distinct[place]));
    }
    ranked.into_iter().chain(copies).take(size).cloned().collect()
}
