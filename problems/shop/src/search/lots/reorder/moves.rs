//! The random moves on a network. Each says whether it came out as it was meant, or that it does not apply.

use gyre_shared::Random;

use crate::search::lots::network::{Lanes, Link, MACHINE, Network, Node, Target};

/// The most lots that move together.
const LONGEST_RUN: usize = 32;
/// Where there are setups: the share of runs that are all the lots that share one.
const FAMILIES: f64 = 0.2;

/// Lots that follow each other on a machine, each with its mode on the machine that they go to.
struct Run {
    lots: [(Node, u32); LONGEST_RUN],
    count: usize,
}

impl Run {
    fn lots(&self) -> &[(Node, u32)] {
        &self.lots[..self.count]
    }

    fn contains(&self, link: Link) -> bool {
        self.lots().iter().any(|&(lot, _)| lot == link.node())
    }
}

pub struct Moves<'a> {
    pub network: &'a mut Network,
    pub random: &'a mut Random,
}

impl Moves<'_> {
    /// 0 most of the time, and each further number less often.
    fn few(&mut self) -> u32 {
        self.random.bits().trailing_zeros() / 2
    }

    /// The lot that lies up to `more` further along a lane.
    fn further(&self, mut link: Link, is_later: bool, more: u32) -> Link {
        for _ in 0..more {
            let next = if is_later { self.network.after(link) } else { self.network.before(link) };
            if !self.network.is_lot(next.node()) {
                break;
            }
            link = next;
        }
        link
    }

    fn shift(&mut self, lot: Node, target: Target, lanes: Lanes) -> bool {
        self.network.relocate(lot, self.network.vertices[lot].mode, target, lanes)
    }

    /// A lot and the one before it on a lane change places, and either may go on past a few more.
    pub fn overtake(&mut self, link: Link) -> Option<bool> {
        let ahead = Some(self.network.before(link)).filter(|ahead| self.network.is_lot(ahead.node()))?;
        let (coins, more) = (self.random.bits(), self.few());
        let lane = self.network.mode(link.node()).lanes[link.held()];
        let lanes = if coins & 2 == 0 { Lanes::All } else { Lanes::Only(lane) };
        let is_pinned = [link, ahead].map(|link| self.network.vertices[link.node()].is_pinned);
        match is_pinned {
            [true, true] => None,
            _ if is_pinned[1] || (!is_pinned[0] && coins & 1 == 0) => {
                Some(self.shift(link.node(), Target::Before(self.further(ahead, false, more).node()), lanes))
            }
            _ => Some(self.shift(ahead.node(), Target::After(self.further(link, true, more).node()), lanes)),
        }
    }

    /// A lot that waits for a pool takes its tool before one of the lots that hold them meanwhile.
    pub fn overtake_in_pool(&mut self, lot: Node, awaited: Node) -> Option<bool> {
        let (own, other) = (usize::from(self.network.places[lot]), usize::from(self.network.places[awaited]));
        let reach = own.abs_diff(other).max(self.network.pool_ends().len());
        let ahead = self.network.order[own.checked_sub(1 + self.random.below(reach))?];
        Some(match self.random.chance(0.5) {
            true => self.shift(lot, Target::Before(ahead), Lanes::All),
            false => self.shift(ahead, Target::After(lot), Lanes::All),
        })
    }

    /// A place on a lane at about the time of a lot.
    fn near(&mut self, lot: Node, lane: Node) -> Link {
        let mut link = self.network.last_before(lot, Link::new(lane, 0));
        let coins = self.random.bits();
        for _ in 0..(coins >> 1).trailing_zeros() {
            let next = if coins & 1 == 0 { self.network.after(link) } else { self.network.before(link) };
            if !self.network.is_lot(if coins & 1 == 0 { next } else { link }.node()) {
                break;
            }
            link = next;
        }
        link
    }

    /// A lot takes another machine or tool at about the same time.
    pub fn re_equip(&mut self, lot: Node) -> Option<bool> {
        let (modes, own) = (self.network.modes_of(lot), self.network.vertices[lot].mode);
        let drawn = modes.start + self.random.below(modes.len() - 1) as u32;
        let mode = drawn + u32::from(drawn >= own);
        let (old, new) = (self.network.mode(lot).lanes, &self.network.modes[mode as usize]);
        let Some(lane) = new.lanes.into_iter().take(new.held.into()).find(|lane| !old.contains(lane)) else {
            return Some(self.network.relocate(lot, mode, Target::Stay, Lanes::All));
        };
        let anchor = self.near(lot, lane);
        Some(self.network.place_after(lot, mode, anchor, Lanes::All))
    }

    /// One of a lot's machines, which is its own with at least this probability.
    fn any_machine(&mut self, lot: Node, own_share: f64) -> Option<Node> {
        let (modes, own) = (self.network.modes_of(lot), self.network.vertices[lot].mode);
        let mode = if self.random.chance(own_share) {
            own
        } else {
            modes.start + self.random.below(modes.len()) as u32
        };
        Some(&self.network.modes[mode as usize]).filter(|mode| mode.held > 0).map(|mode| mode.lanes[MACHINE])
    }

    fn draws_family(&mut self) -> bool {
        self.network.has_setups && self.random.chance(FAMILIES)
    }

    /// A lot and perhaps a few after it, or all that share its setup, as far as they can go to a machine.
    fn run_at(&mut self, mut first: Link, is_family: bool, machine: Node) -> Option<Run> {
        let network = &*self.network;
        let length =
            if is_family { LONGEST_RUN } else { 1 + self.random.bits().trailing_zeros() as usize * 2 / 3 };
        for _ in 0..if is_family { LONGEST_RUN } else { 0 } {
            if network.vertices[first.node()].setup > 0 || !network.is_lot(network.before(first).node()) {
                break;
            }
            first = network.before(first);
        }
        let (mut run, mut link) = (Run { lots: [(0, 0); LONGEST_RUN], count: 0 }, first);
        while run.count < length.min(LONGEST_RUN) && network.is_lot(link.node()) && link.held() == MACHINE {
            let (lot, vertex) = (link.node(), &network.vertices[link.node()]);
            let is_there = |&mode: &u32| network.modes[mode as usize].lanes[MACHINE] == machine;
            let mode = [vertex.mode].into_iter().chain(network.modes_of(lot)).find(is_there);
            let belongs = !is_family || run.count == 0 || vertex.setup == 0;
            let Some(mode) = mode.filter(|_| belongs && vertex.held > 0 && !vertex.is_pinned) else { break };
            (run.lots[run.count], run.count, link) = ((lot, mode), run.count + 1, network.after(link));
        }
        (run.count > 0).then_some(run)
    }

    fn place(&mut self, run: &Run, mut anchor: Link) -> bool {
        run.lots().iter().all(|&(lot, mode)| {
            let anchor = std::mem::replace(&mut anchor, Link::new(lot, MACHINE));
            self.network.place_after(lot, mode, anchor, Lanes::All)
        })
    }

    /// Two runs of lots change places, on one machine or on two.
    pub fn exchange(&mut self, lot: Node) -> Option<bool> {
        let (own, other) = (self.any_machine(lot, 1.0)?, self.any_machine(lot, 0.0)?);
        let rival = self.near(lot, other);
        let rival = if self.random.chance(0.5) { rival } else { self.network.after(rival) };
        let is_family = self.draws_family();
        let first = self.run_at(Link::new(lot, MACHINE), is_family, other)?;
        let second =
            self.run_at(Some(rival).filter(|rival| self.network.is_lot(rival.node()))?, is_family, own)?;
        let heads = [&first, &second].map(|run| Link::new(run.lots[0].0, MACHINE));
        let anchors = heads.map(|head| self.network.before(head));
        let do_touch = first.contains(heads[1]) || first.contains(anchors[1]) || second.contains(anchors[0]);
        (!do_touch).then(|| self.place(&first, anchors[1]) && self.place(&second, anchors[0]))
    }

    /// A run of lots goes to where it adds little setup, on its machine or another.
    pub fn regroup(&mut self, lot: Node) -> Option<bool> {
        let machine = self.any_machine(lot, 0.4)?;
        let is_family = self.draws_family();
        let run = self.run_at(Link::new(lot, MACHINE), is_family, machine)?;
        let (network, is_later) = (&*self.network, self.random.chance(0.5));
        let [first, last] = [0, run.count - 1].map(|index| &network.modes[run.lots[index].1 as usize]);
        let (mut anchor, mut best) = (network.last_before(lot, Link::new(machine, 0)), None);
        for _ in 0..2 << self.random.below(5) {
            let next = network.after(anchor);
            if !run.contains(anchor) && !run.contains(next) {
                let mut added = network.setup_after(anchor.node(), first);
                if network.is_lot(next.node()) {
                    let setup = network.setup_between(last.mounting, network.mode(next.node()));
                    added += setup - network.vertices[next.node()].setup;
                }
                let rank = added as f64 + first.setup.max(added).max(1) as f64 * 0.5 * self.random.unit();
                best = best.filter(|&(least, _)| least < rank).or(Some((rank, anchor)));
            }
            if !network.is_lot(if is_later { next } else { anchor }.node()) {
                break;
            }
            anchor = if is_later { next } else { network.before(anchor) };
        }
        Some(self.place(&run, best?.1))
    }
}
