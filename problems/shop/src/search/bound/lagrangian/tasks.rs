//! The shop as trees of tasks that hold pools, with every rule dropped that ties the trees together.
//!
//! Where lots overlap or may be split, an order's tasks are those of one piece, which pays for all. Some
//! piece pays no more than the mean, and none ends after its order, so the cheapest way for one piece costs
//! no more than the order does in any plan.

use std::collections::{BTreeSet, HashMap};
use std::iter::repeat_n;

use super::grid::Grid;
use crate::model::{Model, Operation, Ticks};
use crate::search::bound::chains::{Chains, first_hand_over, pinned_work};
use crate::search::bound::clock::Clock;
use crate::search::bound::setups::LeastSetups;

/// One way to do a task.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mode {
    /// It holds one member of each.
    pub pools: Vec<usize>,
    /// For how long, from its start.
    pub length: Ticks,
    /// The least time from its start to the next task's.
    pub lag: Ticks,
}

/// An operation, or the end of an order.
#[derive(Default)]
pub struct Task {
    pub head: Ticks,
    /// How long it holds its pools before its start. It is at most `head`.
    pub setup: Ticks,
    /// The number of pieces for which it pays, or 1 for a whole lot.
    pub count: f64,
    pub modes: Vec<Mode>,
    /// The earlier tasks of its tree that it waits for.
    pub inputs: Vec<usize>,
    /// The due date and weight, if it is the end of an order.
    pub due: Option<(Ticks, f64)>,
}

/// Each task but the last is an input of just one other.
pub type Tree = Vec<Task>;

pub struct Relaxation {
    pub trees: Vec<Tree>,
    /// The number of members of each pool.
    pub members: Vec<usize>,
    /// The pools that pinned lots hold, and from when to when. Operations with pins pay nothing else.
    pinned: Vec<(usize, Ticks, Ticks)>,
}

impl Relaxation {
    pub fn of(model: &Model, clock: &Clock, chains: &Chains<'_>, setups: &LeastSetups) -> Self {
        let mut builder = Builder { model, chains, setups, pools: PoolNumbers::new(model) };
        let followers = followers(model, chains);
        // Followers come later in the sequence, so going backward finds each order's tree before it.
        let (mut tree_of, mut trees) = (vec![0; model.orders.len()], Vec::new());
        for &order in chains.sequence.iter().rev() {
            tree_of[order] = followers[order].map_or(trees.len(), |follower| tree_of[follower]);
            trees.extend(followers[order].is_none().then(Tree::new));
        }
        let mut awaited = vec![Vec::new(); model.orders.len()];
        for &order in &chains.sequence {
            let tree = &mut trees[tree_of[order]];
            builder.add_order(tree, order, std::mem::take(&mut awaited[order]));
            followers[order].into_iter().for_each(|follower| awaited[follower].push(tree.len() - 1));
        }
        // Work without a due date would wait until time is free.
        trees.retain(|tree| tree.iter().any(|task| task.due.is_some()));

        let mut pinned = Vec::new();
        for pin in &model.pins {
            let operation = &model.route_of(pin.order as usize)[pin.step as usize];
            let start = clock.reading(pin.start);
            let pools = builder.pools.held(operation, operation.machines[pin.option as usize].machine);
            pinned.extend(pools.into_iter().map(|pool| (pool, start, start + pinned_work(operation, pin))));
        }
        Self { trees, members: builder.pools.members, pinned }
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.trees.iter().flatten()
    }

    /// The rows that planning every tree once fills.
    pub fn rows(&self) -> usize {
        self.tasks().map(|task| task.modes.len()).sum()
    }

    /// The ticks that pins leave free in each bucket, in a row for each pool.
    pub fn capacity(&self, grid: Grid) -> Vec<f64> {
        let row = |&members: &usize| repeat_n(members as f64 * grid.width as f64, grid.buckets);
        let mut capacity: Vec<f64> = self.members.iter().flat_map(row).collect();
        for &(pool, from, to) in &self.pinned {
            grid.spread(&mut capacity[pool * grid.buckets..], from, to, -1.0);
        }
        capacity
    }
}

/// For each order, the most urgent of those that wait for it. The others keep only their heads.
fn followers(model: &Model, chains: &Chains<'_>) -> Vec<Option<usize>> {
    let mut followers = vec![None; model.orders.len()];
    let mut deadlines: Vec<Ticks> =
        model.orders.iter().map(|order| order.due.unwrap_or(Ticks::MAX)).collect();
    for &order in chains.sequence.iter().rev() {
        deadlines[order] =
            deadlines[order].min(followers[order].map_or(Ticks::MAX, |next: usize| deadlines[next]));
        for &other in &model.orders[order].after {
            let follower = &mut followers[other as usize];
            if follower.is_none_or(|known| deadlines[order] < deadlines[known]) {
                *follower = Some(order);
            }
        }
    }
    followers
}

/// Numbers the pools: each set of machines that do the same work at the same speed, and each tool group.
struct PoolNumbers<'a> {
    of_machine: Vec<usize>,
    of_tools: HashMap<&'a [u32], usize>,
    members: Vec<usize>,
}

impl<'a> PoolNumbers<'a> {
    fn new(model: &Model) -> Self {
        let mut uses = vec![Vec::new(); model.resources.len()];
        for (number, operation) in model.products.iter().flat_map(|product| &product.route).enumerate() {
            operation
                .machines
                .iter()
                .for_each(|option| uses[option.machine as usize].push((number, option.unit_time)));
        }
        let (mut by_uses, mut members) = (HashMap::new(), Vec::new());
        let join = |own| {
            let pool = *by_uses.entry(own).or_insert(members.len());
            members.resize(members.len().max(pool + 1), 0);
            members[pool] += 1;
            pool
        };
        Self { of_machine: uses.into_iter().map(join).collect(), of_tools: HashMap::new(), members }
    }

    fn held(&mut self, operation: &'a Operation, machine: u32) -> Vec<usize> {
        let of_group = |group: &'a Vec<u32>| {
            *self.of_tools.entry(group).or_insert_with(|| {
                self.members.push(group.len());
                self.members.len() - 1
            })
        };
        operation.tool_groups.iter().map(of_group).chain([self.of_machine[machine as usize]]).collect()
    }
}

struct Builder<'a> {
    model: &'a Model,
    chains: &'a Chains<'a>,
    setups: &'a LeastSetups,
    pools: PoolNumbers<'a>,
}

impl Builder<'_> {
    fn add_order(&mut self, tree: &mut Tree, index: usize, mut inputs: Vec<usize>) {
        let (order, route) = (&self.model.orders[index], self.model.route_of(index));
        let first = (0..route.len()).find(|&step| order.pieces_left(step) > 0).unwrap_or(0);
        // Only these pass through every step that is left. Pieces that wait further on pay nothing.
        let followed = order.pieces_left(first);
        let (mut head, mut arriving_together) = (0, followed);
        for (step, operation) in route.iter().enumerate().skip(first) {
            let pieces = order.pieces_left(step);
            let is_whole_lot = (operation.max_lots == 1 || pieces == 1) && arriving_together == pieces;
            let handed_on = if step + 1 < route.len() { first_hand_over(operation, pieces) } else { pieces };
            let (held_for, lag, count) = if is_whole_lot { (pieces, handed_on, 1) } else { (1, 1, followed) };
            let is_pinned = !self.chains.pins_of(index, step).is_empty();
            let modes = operation.machines.iter().map(|option| Mode {
                pools: if is_pinned { Vec::new() } else { self.pools.held(operation, option.machine) },
                length: held_for * option.unit_time,
                lag: lag * option.unit_time,
            });
            let modes: Vec<Mode> = modes.collect::<BTreeSet<_>>().into_iter().collect();
            let least_lag = modes.iter().map(|mode| mode.lag).min().unwrap_or(0);
            let setup = self.setups.at(order.product, step);
            let setup = if is_whole_lot && setup.orders == 1 { setup.anywhere } else { 0 };
            head = head.max(self.chains.heads[index][step]);
            tree.push(Task { head, setup, count: count as f64, modes, inputs, due: None });

            (head, inputs) = (head + least_lag, vec![tree.len() - 1]);
            arriving_together = if handed_on == pieces { pieces } else { 0 };
        }
        let due = order.due.filter(|_| order.weight > 0.0).map(|due| (due, order.weight));
        let head = head.max(self.chains.ends[index]);
        tree.push(Task { head, modes: vec![Mode::default()], inputs, due, ..Task::default() });
    }
}
