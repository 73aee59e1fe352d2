//! The shop's searches, and the choice among them.

mod bound;
mod graph;
mod lots;
mod paper;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use gyre_shared::{Allowance, BrokenRule, Criterion, Parameters, Preset, Score, Work};
use serde::{Deserialize, Serialize};

use self::graph::{GraphShop, Sequence};
use self::lots::{Annealer, Decoder, LotList, Plant};
use self::paper::{Chromosomes, Layout};
use crate::model::{Lot, Model, Ticks};

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|value| value.parse().ok()).unwrap_or(default)
}

/// A plan as the shop's searches see it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Genome(Form);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Form {
    Sequence(Sequence),
    List(LotList),
    Paper(Chromosomes),
}

/// Memory that the shop's searches reuse.
#[derive(Default)]
pub struct Scratch {
    graph: Option<Box<graph::Scratch>>,
    annealer: Annealer,
}

enum Method {
    Graph(GraphShop),
    Lots(Plant),
    Paper(Plant, Layout),
}

/// The search for one shop. Its methods mirror those of [`gyre_shared::Problem`].
pub(crate) struct Search {
    model: Arc<Model>,
    method: Method,
    /// In weighted ticks.
    bound: OnceLock<f64>,
}

/// A [`Search`] that is built when first used, so that commands which only read or check need none.
#[derive(Default)]
pub(crate) struct Lazy {
    pub preset: Preset,
    search: OnceLock<Search>,
}

impl Lazy {
    pub fn get(&self, model: &Arc<Model>) -> &Search {
        self.search.get_or_init(|| Search::new(model.clone(), self.preset))
    }
}

impl std::fmt::Debug for Lazy {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Lazy").field("preset", &self.preset).finish_non_exhaustive()
    }
}

/// Every genome has passed [`Search::validate`] or was made here, so its form is its method's.
fn mismatch() -> ! {
    unreachable!("a genome of another search method")
}

impl Search {
    fn new(model: Arc<Model>, preset: Preset) -> Self {
        let method = if preset == Preset::Paper {
            let plant = Plant::new(model.clone());
            let layout = Layout::new(&plant);
            Method::Paper(plant, layout)
        } else if graph::is_plain(&model) {
            Method::Graph(GraphShop::new(&model))
        } else {
            Method::Lots(Plant::new(model.clone()))
        };
        Self { model, method, bound: OnceLock::new() }
    }

    fn bound(&self) -> f64 {
        *self.bound.get_or_init(|| bound::lower_bound(&self.model))
    }

    pub fn lower_bound(&self) -> f64 {
        self.bound() / self.model.ticks_per_unit as f64
    }

    pub fn criteria(&self) -> Vec<Criterion> {
        match &self.method {
            Method::Lots(plant) | Method::Paper(plant, _) if self.model.seeks_front => lots::criteria(plant),
            _ => Vec::new(),
        }
    }

    pub fn parameters(&self, allowance: &Allowance) -> Parameters {
        match &self.method {
            Method::Graph(shop) => graph::parameters(shop, allowance),
            Method::Lots(plant) => lots::parameters(plant, allowance),
            Method::Paper(..) => paper::parameters(),
        }
    }

    pub fn create(&self, founder: usize, work: &mut Work<Scratch>) -> Genome {
        let (decoder, random) = (&mut work.scratch.annealer.decoder, &mut work.random);
        Genome(match &self.method {
            Method::Graph(shop) => Form::Sequence(graph::create(shop, founder, random)),
            Method::Lots(plant) => Form::List(lots::create(plant, founder, decoder, random)),
            Method::Paper(plant, layout) => Form::Paper(layout.create(plant, founder, random)),
        })
    }

    /// A genome that follows earlier lots, whose orders and steps must exist.
    pub fn adopt(&self, earlier: &[Lot], work: &mut Work<Scratch>) -> Genome {
        let (decoder, random) = (&mut work.scratch.annealer.decoder, &mut work.random);
        Genome(match &self.method {
            Method::Graph(shop) => Form::Sequence(Sequence::following(
                earlier,
                graph::create(shop, 0, random),
                shop,
                &self.model,
            )),
            Method::Lots(plant) => Form::List(lots::adopt(plant, earlier, decoder, random)),
            Method::Paper(plant, layout) => {
                lots::adopt(plant, earlier, decoder, random).decode(plant, decoder);
                Form::Paper(layout.following(plant, &decoder.schedule(plant), random))
            }
        })
    }

    pub fn crossover(&self, a: &Genome, b: &Genome, work: &mut Work<Scratch>) -> Genome {
        let (decoder, random) = (&mut work.scratch.annealer.decoder, &mut work.random);
        Genome(match (&self.method, &a.0, &b.0) {
            (Method::Graph(shop), Form::Sequence(a), Form::Sequence(b)) => {
                Form::Sequence(graph::relink(shop, a, b, random))
            }
            (Method::Lots(plant), Form::List(a), Form::List(b)) => {
                Form::List(lots::crossover(plant, a, b, decoder, random))
            }
            (Method::Paper(_, layout), Form::Paper(a), Form::Paper(b)) => {
                Form::Paper(layout.crossover(a, b, random))
            }
            _ => mismatch(),
        })
    }

    pub fn mutate(&self, genome: &mut Genome, work: &mut Work<Scratch>) {
        match (&self.method, &mut genome.0) {
            (Method::Graph(shop), Form::Sequence(own)) => graph::shake(shop, own, &mut work.random),
            (Method::Lots(plant), Form::List(own)) => {
                *own = work.scratch.annealer.shake(plant, own, &mut work.random)
            }
            (Method::Paper(plant, layout), Form::Paper(own)) => layout.mutate(plant, own, &mut work.random),
            _ => mismatch(),
        }
    }

    pub fn improve(&self, genome: &mut Genome, work: &mut Work<Scratch>) -> Score {
        let Work { random, budget, scratch, .. } = work;
        match (&self.method, &mut genome.0) {
            (Method::Graph(shop), Form::Sequence(own)) => {
                let bound = (self.bound() / self.model.weights.makespan).round() as Ticks;
                graph::improve(shop, own, bound, scratch.graph.get_or_insert_default(), random, budget);
            }
            (Method::Lots(plant), Form::List(own)) => {
                *own = lots::improve(plant, own, self.bound(), &mut scratch.annealer, random, budget);
            }
            (Method::Paper(plant, layout), Form::Paper(own)) => {
                return layout.improve(plant, own, &mut scratch.annealer.decoder, random, budget);
            }
            _ => mismatch(),
        }
        self.evaluate(genome, scratch)
    }

    pub fn evaluate(&self, genome: &Genome, scratch: &mut Scratch) -> Score {
        match (&self.method, &genome.0) {
            (Method::Graph(shop), Form::Sequence(own)) => {
                let weighted = self.model.weights.makespan * own.simulate(shop, |_, _, _| ()) as f64;
                Score::new(weighted / self.model.ticks_per_unit as f64)
            }
            _ => {
                lots::score_of(self.decode(genome, &mut scratch.annealer.decoder), &scratch.annealer.decoder)
            }
        }
    }

    fn decode(&self, genome: &Genome, decoder: &mut Decoder) -> &Plant {
        match (&self.method, &genome.0) {
            (Method::Lots(plant), Form::List(own)) => {
                own.decode(plant, decoder);
                plant
            }
            (Method::Paper(plant, layout), Form::Paper(own)) => {
                layout.evaluate(plant, own, decoder);
                plant
            }
            _ => mismatch(),
        }
    }

    pub fn lots(&self, genome: &Genome) -> Vec<Lot> {
        if let (Method::Graph(shop), Form::Sequence(own)) = (&self.method, &genome.0) {
            return own.lots(shop, &self.model);
        }
        let mut decoder = Decoder::default();
        let plant = self.decode(genome, &mut decoder);
        decoder.schedule(plant)
    }

    pub fn distance(&self, a: &Genome, b: &Genome) -> f64 {
        match (&self.method, &a.0, &b.0) {
            (Method::Graph(shop), Form::Sequence(a), Form::Sequence(b)) => a.distance(b, shop),
            (Method::Lots(plant), Form::List(a), Form::List(b)) => a.distance(b, plant),
            (Method::Paper(..), Form::Paper(a), Form::Paper(b)) => Layout::distance(a, b),
            _ => mismatch(),
        }
    }

    pub fn validate(&self, genome: &Genome) -> Result<(), BrokenRule> {
        match (&self.method, &genome.0) {
            (Method::Graph(shop), Form::Sequence(own)) => own.validate(shop),
            (Method::Lots(plant), Form::List(own)) => own.validate(plant),
            (Method::Paper(plant, layout), Form::Paper(own)) => layout.validate(plant, own),
            _ => Err(BrokenRule("the genome belongs to another search method".into())),
        }
    }
}
