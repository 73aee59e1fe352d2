//! The paper's operators (sections 3.1.2 to 3.1.6), and the default search's crossover.

use gyre_shared::Random;

use super::{Chromosome, Space};

/// Every gene at random, whether or not the slots suffice.
pub(crate) fn drawn(space: &Space, random: &mut Random) -> Chromosome {
    let choices =
        space.operations.iter().map(|operation| random.below(operation.claims.len()) as u32).collect();
    Chromosome { choices, made: space.parts.iter().map(|_| random.chance(0.5)).collect() }
}

/// Two cuts in the joined sections, with the genes between them from `b`.
pub(crate) fn two_point(a: &Chromosome, b: &Chromosome, random: &mut Random) -> Chromosome {
    let (border, mut child) = (a.choices.len(), a.clone());
    let [one, other] = [(); 2].map(|()| random.between(0, border + a.made.len()));
    for gene in one.min(other)..one.max(other) {
        match gene.checked_sub(border) {
            None => child.choices[gene] = b.choices[gene],
            Some(part) => child.made[part] = b.made[part],
        }
    }
    child
}

/// Draws one gene of each section anew.
pub(crate) fn mutate(space: &Space, genes: &mut Chromosome, random: &mut Random) {
    let (operation, part) = (random.below(genes.choices.len()), random.below(genes.made.len()));
    genes.choices[operation] = random.below(space.operations[operation].claims.len()) as u32;
    genes.made[part] = random.chance(0.5);
}

/// Takes from `b` the parts that either parent puts on one machine, so that its load carries over whole.
pub(crate) fn by_machine(space: &Space, a: &Chromosome, b: &Chromosome, random: &mut Random) -> Chromosome {
    let (machine, mut child) = (random.below(space.machines.len()), a.clone());
    for (index, part) in space.parts.iter().enumerate() {
        let operations = part.operations.clone();
        let uses_it = |genes: &Chromosome| {
            let machine_of = |at: usize| space.operations[at].claims[genes.choices[at] as usize].machine;
            genes.made[index] && operations.clone().any(|at| machine_of(at) == machine)
        };
        if uses_it(a) || uses_it(b) {
            child.made[index] = b.made[index];
            child.choices[operations.clone()].copy_from_slice(&b.choices[operations]);
        }
    }
    child
}
