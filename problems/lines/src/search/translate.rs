//! From a genome to the plan that users see, and back.

use std::collections::HashMap;

use gyre_shared::Fault;

use super::dispatch::CAUTIONS;
use super::genome::{Load, Post};
use super::scheduler::LineScheduler;
use super::{Genome, Search};
use crate::model::{LotPlan, Plan, minutes, ticks};

impl Search {
    pub fn plan(&self, genome: &Genome) -> Plan {
        let (factory, allocation) = (&self.factory, genome.allocation());
        let mut lots = Vec::with_capacity(allocation.len());
        let outcomes = self.decode(genome, &mut LineScheduler::default(), |lot, slots| {
            lots.push(LotPlan {
                lot: factory.lots[lot].name.clone(),
                line: factory.lines[allocation[lot]].name.clone(),
                operators: slots.iter().map(|slot| slot.operator + 1).collect(),
                starts: slots.iter().map(|slot| minutes(slot.start)).collect(),
            });
        });
        Plan { horizon: minutes(factory.horizon), indicators: Some(self.indicators(&outcomes)), lots }
    }

    /// Keeps the lines, order and machines of an earlier plan wherever they still apply. Machines that it
    /// did not use stay unheld, so a plan of this very instance decodes to itself.
    pub fn adopt(&self, earlier: &Plan) -> Result<Genome, Fault> {
        let factory = &self.factory;
        let mut unplaced: HashMap<&str, usize> = factory.lots.iter().map(|lot| &*lot.name).zip(0..).collect();
        let line_named: HashMap<&str, usize> =
            factory.lines.iter().map(|line| &*line.name).zip(0..).collect();
        let mut lines = vec![Load::default(); factory.lines.len()];
        let mut kept = vec![None; factory.lots.len()];
        for planned in &earlier.lots {
            let known = unplaced.get(&*planned.lot).zip(line_named.get(&*planned.line));
            let Some((&lot, &line)) = known.filter(|&(&lot, &line)| self.can_make(line, lot)) else {
                continue;
            };
            unplaced.remove(&*planned.lot);
            let (load, equipment) = (&mut lines[line], &factory.lines[line]);
            load.lots.push(lot);
            kept[lot] = Some(planned);
            for (task, &operator) in factory.lots[lot].tasks.iter().zip(&planned.operators) {
                let is_spare = load.holders(task.resource) < equipment.machines[task.resource];
                if is_spare && (1..=equipment.operators).contains(&operator) {
                    load.add(Post::new(task.resource, operator - 1));
                }
            }
        }
        if unplaced.len() == factory.lots.len() {
            let cause = "none of its lots is in this instance on a line that can make it";
            return Err(Fault::new(
                "--initial",
                cause,
                "give a result of this factory, or leave out --initial",
            ));
        }
        let mut lines = self.complete(lines, unplaced.into_values().collect());
        for (line, load) in lines.iter_mut().enumerate() {
            if self.method.rule.is_some() {
                self.sort_by_rule(&mut load.lots);
            }
            if load.posts.is_empty() {
                self.share_all(line, load)
            } else {
                self.cover(line, load)
            }
            self.imitate(line, load, &kept);
        }
        Ok(Genome { lines, leaning: 0 })
    }

    /// Chooses the way of scheduling that comes nearest to the earlier starts, and then to the operators.
    fn imitate(&self, line: usize, load: &mut Load, earlier: &[Option<&LotPlan>]) {
        let mut scheduler = LineScheduler::default();
        let drift = |&caution: &Option<usize>| {
            let (mut shift, mut reassigned) = (0_u128, 0_usize);
            load.caution = caution;
            scheduler.schedule(self, line, load, |lot, slots| {
                let before =
                    earlier[lot].iter().flat_map(|planned| planned.starts.iter().zip(&planned.operators));
                for (slot, (&start, &operator)) in slots.iter().zip(before) {
                    shift += u128::from(slot.start.abs_diff(ticks(start)));
                    reassigned += usize::from(slot.operator + 1 != operator);
                }
            });
            (shift, reassigned)
        };
        load.caution = [None].into_iter().chain((0..CAUTIONS.len()).map(Some)).min_by_key(drift).flatten();
    }
}
