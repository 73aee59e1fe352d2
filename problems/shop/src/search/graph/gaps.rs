//! A quick look at all places on a machine at once, which rules out most reassignments.
//!
//! Times are floats here because every processor has vector instructions for their maximum and minimum.

use std::ops::Range;

use super::network::{FORWARD, Network};

const WIDTH: usize = 4;
/// On a longer lane a binary search is quicker.
const LONGEST_LANE: usize = 96;
/// With fewer modes for each operation, too few look at a lane to repay gathering it.
const LEAST_FLEXIBILITY: usize = 3;
/// Takes off more than rounding to floats can add.
const ROUNDING: f32 = 1.0 - 4.0 * f32::EPSILON;

/// For a few places on a machine: the head before each, and the tail after it.
#[derive(Clone, Copy)]
struct Chunk {
    heads: [f32; WIDTH],
    tails: [f32; WIDTH],
}

#[derive(Default)]
pub struct Gaps {
    chunks: Vec<Chunk>,
    /// By lane: its chunks, or none if it has not been asked for since the network changed.
    of_lane: Vec<Range<u32>>,
}

/// Unlike `f32::max` and `f32::min`, each of these is one instruction.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

impl Gaps {
    /// Forgets the network's earlier state, and returns `None` if looking at its gaps would not pay.
    pub fn renewed(&mut self, network: &Network) -> Option<&mut Self> {
        if network.modes.len() < LEAST_FLEXIBILITY * network.order.len() {
            return None;
        }
        self.chunks.clear();
        self.of_lane.clear();
        self.of_lane.resize(network.lanes.len(), 0..0);
        Some(self)
    }

    /// No place on the lane gives an operation with this head and tail a shorter path, its own time aside.
    #[inline(always)]
    pub fn least_path(&mut self, network: &Network, lane: usize, ready: u32, rest: u32) -> u32 {
        if self.of_lane[lane].is_empty() {
            if network.lanes[lane].len() > LONGEST_LANE {
                return 0;
            }
            self.gather(network, lane);
        }
        let Range { start, end } = self.of_lane[lane];
        let mut least = [f32::MAX; WIDTH];
        for Chunk { heads, tails } in &self.chunks[start as usize..end as usize] {
            let path = |place: usize| larger(heads[place], ready as f32) + larger(tails[place], rest as f32);
            least = std::array::from_fn(|place| smaller(least[place], path(place)));
        }
        let least = smaller(smaller(least[0], least[2]), smaller(least[1], least[3]));
        // A path is a whole number, so a bound on it may be rounded up.
        (least * ROUNDING + 0.5) as u32
    }

    fn gather(&mut self, network: &Network, lane: usize) {
        let (nodes, start) = (&network.lanes[lane], self.chunks.len() as u32);
        let last = nodes.len() - 2;
        self.chunks.extend((0..last / WIDTH + 1).map(|chunk| {
            let place = |offset: usize| (chunk * WIDTH + offset).min(last);
            Chunk {
                heads: std::array::from_fn(|offset| network.head::<FORWARD>(nodes[place(offset)]) as f32),
                tails: std::array::from_fn(|offset| network.tail::<FORWARD>(nodes[place(offset) + 1]) as f32),
            }
        }));
        self.of_lane[lane] = start..self.chunks.len() as u32;
    }
}
