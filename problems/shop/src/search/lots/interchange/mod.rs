//! Simulated annealing by swaps of neighbours on a machine, for many due dates at once.
//!
//! A pass schedules the lots in order of their ends, and keeps each lot's tail to every goal from the pass
//! before (Mati, Dauzère-Pérès and Lahlou 2011). The lots still to come are untouched, so their tails hold,
//! and a swap at the front is evaluated exactly from the arcs that cross it, with no retiming.

mod graph;
mod pass;
#[cfg(test)]
mod tests;

use gyre_shared::Random;

use self::graph::Graph;
use self::pass::Pass;
use super::course::{Course, Meter};
use super::network::{Network, Node};

/// Passes that accept no loss, made at the end on the best plan.
const LAST_PASSES: usize = 2;

#[derive(Default)]
pub struct Interchange {
    graph: Graph,
    pass: pass::Memory,
    best: Vec<Node>,
}

impl Interchange {
    /// A step is a pass. It works on rounded times and leaves modes and the order on tools as they are.
    pub fn run(&mut self, network: &mut Network, course: Course, meter: &mut Meter, random: &mut Random) {
        self.graph.load(network, &course.energy);
        match self.graph.width {
            16 => self.anneal::<16>(network, course, meter, random),
            32 => self.anneal::<32>(network, course, meter, random),
            64 => self.anneal::<64>(network, course, meter, random),
            96 => self.anneal::<96>(network, course, meter, random),
            _ => self.anneal::<128>(network, course, meter, random),
        }
        network.order.clone_from(&self.graph.order);
        network.rebuild();
    }

    fn anneal<const GOALS: usize>(
        &mut self,
        network: &Network,
        course: Course,
        meter: &mut Meter,
        random: &mut Random,
    ) {
        let (cooling, mut gain, mut most_gain) = (course.cooling(meter.steps), 0, 0);
        self.best.clone_from(&self.graph.order);
        for step in 0..meter.steps {
            if !meter.take() {
                break;
            }
            let temperature = cooling.at(step) / self.graph.cost_unit;
            gain += Pass::<GOALS>::run(network, &mut self.graph, &mut self.pass, temperature, random);
            if gain > most_gain && course.keeps_best {
                most_gain = gain;
                self.best.clone_from(&self.graph.order);
            }
        }
        if course.keeps_best {
            self.graph.order.clone_from(&self.best);
            self.graph.link_machines(network);
            for _ in 0..LAST_PASSES {
                Pass::<GOALS>::run(network, &mut self.graph, &mut self.pass, 0.0, random);
            }
        }
    }
}
