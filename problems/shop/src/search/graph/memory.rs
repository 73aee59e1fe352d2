//! What a tabu search may not undo, and until which step.

use gyre_shared::Random;

use super::moves::Move;
use super::network::Node;

const PAIR_SLOTS: usize = 1 << 14;
/// The least and most steps for which a change of order, or of machine, must stand.
pub const ORDER_TENURE: (usize, usize) = (4, 12);
const MACHINE_TENURE: (usize, usize) = (2, 8);

#[derive(Default)]
pub struct Memory {
    pub step: u32,
    /// By a hash of two operations: the first may not come before the second again.
    pairs: Vec<u32>,
    /// By operation: it may not change machine again.
    settled: Vec<u32>,
}

impl Memory {
    /// Starts a search on this many operations.
    pub fn forget(&mut self, operations: usize) {
        self.step = 0;
        for (list, length) in [(&mut self.pairs, PAIR_SLOTS), (&mut self.settled, operations)] {
            list.clear();
            list.resize(length, 0);
        }
    }

    #[inline(always)]
    fn slot(first: Node, second: Node) -> usize {
        ((u32::from(first).wrapping_mul(0x9E37_79B1) >> 16) as usize + usize::from(second)) % PAIR_SLOTS
    }

    /// The pairs whose order a jump reverses, each in its present order.
    #[inline(always)]
    fn reversed(path: &[Node], from: u16, over: u16) -> impl Iterator<Item = (Node, Node)> {
        let (from, over) = (usize::from(from), usize::from(over));
        let (op, passed) = (path[from], if from < over { &path[from + 1..=over] } else { &path[over..from] });
        passed.iter().map(move |&other| if from < over { (op, other) } else { (other, op) })
    }

    #[inline(always)]
    pub fn forbids(&self, candidate: Move, path: &[Node]) -> bool {
        match candidate {
            Move::Jump { from, over } => {
                Self::reversed(path, from, over).any(|(a, b)| self.pairs[Self::slot(b, a)] > self.step)
            }
            Move::Reassign { op, .. } => self.settled[usize::from(op)] > self.step,
        }
    }

    pub fn note(&mut self, made: Move, path: &[Node], order_tenure: (usize, usize), random: &mut Random) {
        match made {
            Move::Jump { from, over } => {
                let until = self.step + random.between(order_tenure.0, order_tenure.1) as u32;
                Self::reversed(path, from, over).for_each(|(a, b)| self.pairs[Self::slot(a, b)] = until);
            }
            Move::Reassign { op, .. } => {
                self.settled[usize::from(op)] =
                    self.step + random.between(MACHINE_TENURE.0, MACHINE_TENURE.1) as u32
            }
        }
    }
}
