//! Shares a line's machines among its operators.

use super::Search;
use super::genome::{Load, Post};

/// The paper gives no operator a machine for less than this share of their time, where it can.
const LEAST_SHARE: f64 = 0.05;

impl Search {
    /// How many operators each resource would keep busy (equation 27).
    fn quotas(&self, line: usize, lots: &[usize]) -> Vec<f64> {
        let per_operator = self.work_of(lots).max(1) as f64 / self.factory.lines[line].operators as f64;
        let mut quotas = vec![0.0; self.factory.resources.len()];
        for &(resource, work) in lots.iter().flat_map(|&lot| &self.routes[lot].demand) {
            quotas[resource] += work as f64 / per_operator;
        }
        quotas
    }

    /// The paper's two stages (figures 18 and 19): whole operators first, then the fractions, largest first.
    pub(super) fn share_by_quota(&self, line: usize, load: &mut Load) {
        let (machines, operators) = (&self.factory.lines[line].machines, self.factory.lines[line].operators);
        let quotas = self.quotas(line, &load.lots);
        let mut needed: Vec<usize> =
            load.lots.iter().flat_map(|&lot| &self.routes[lot].demand).map(|need| need.0).collect();
        needed.sort_unstable_by(|&a, &b| quotas[b].total_cmp(&quotas[a]).then(a.cmp(&b)));
        needed.dedup();

        load.posts.clear();
        let (mut busy, mut fractions) = (Vec::with_capacity(operators), Vec::new());
        for &resource in &needed {
            let whole = (quotas[resource] as usize).min(machines[resource]).min(operators - busy.len());
            let rest = quotas[resource] - whole as f64;
            let is_absorbed = whole > 0 && (rest < LEAST_SHARE || whole == machines[resource]);
            for _ in 0..whole {
                load.add(Post::new(resource, busy.len()));
                busy.push(if is_absorbed { quotas[resource] / whole as f64 } else { 1.0 });
            }
            if !is_absorbed {
                fractions.push((resource, rest));
            }
        }

        busy.resize(operators, 0.0);
        fractions.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (resource, fraction) in fractions {
            let fitting = busy.iter().position(|share| share + fraction <= 1.0);
            let operator = fitting.unwrap_or_else(|| least_busy(&busy));
            load.add(Post::new(resource, operator));
            busy[operator] += fraction;
        }

        // Equation 17: no operator is left without a machine while one is spare.
        for operator in (0..operators).filter(|&operator| busy[operator] == 0.0) {
            if let Some(&spare) = needed.iter().find(|&&resource| load.holders(resource) < machines[resource])
            {
                load.add(Post::new(spare, operator));
            }
        }
    }

    /// Hands out every machine, which lets more operators take each task. The scarcest go first, to the
    /// least busy, and the plentiful ones then even out the load.
    pub(super) fn share_all(&self, line: usize, load: &mut Load) {
        let (machines, operators) = (&self.factory.lines[line].machines, self.factory.lines[line].operators);
        let quotas = self.quotas(line, &load.lots);
        let mut owned: Vec<usize> = (0..machines.len()).filter(|&resource| machines[resource] > 0).collect();
        owned.sort_by(|&a, &b| machines[a].cmp(&machines[b]).then(quotas[b].total_cmp(&quotas[a])));
        let (mut busy, mut queue) = (vec![0.0_f64; operators], (0..operators).collect::<Vec<_>>());
        load.posts.clear();
        for resource in owned {
            let holders = machines[resource].min(operators);
            queue.sort_by(|&a, &b| busy[a].total_cmp(&busy[b]));
            for &operator in &queue[..holders] {
                load.posts.push(Post::new(resource, operator));
                // Machines that no lot needs yet count a little, so that one operator does not get them all.
                busy[operator] += quotas[resource].max(LEAST_SHARE) / holders as f64;
            }
        }
        load.posts.sort_unstable();
    }

    /// Gives a holder to each resource that the lots need and nobody holds.
    pub(super) fn cover(&self, line: usize, load: &mut Load) {
        let mut is_held = vec![false; self.factory.resources.len()];
        load.posts.iter().for_each(|post| is_held[usize::from(post.resource)] = true);
        for place in 0..load.lots.len() {
            for &(resource, _) in &self.routes[load.lots[place]].demand {
                if !std::mem::replace(&mut is_held[resource], true) {
                    load.add(Post::new(resource, resource % self.factory.lines[line].operators));
                }
            }
        }
    }
}

fn least_busy(busy: &[f64]) -> usize {
    (0..busy.len()).min_by(|&a, &b| busy[a].total_cmp(&busy[b])).unwrap_or(0)
}
