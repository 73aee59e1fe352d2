//! Combines two plans line by line, since a line's schedule is only good as a whole.

use gyre_shared::Random;

use super::{Genome, Search};

impl Search {
    /// Keeps some of `a`'s lines as they are. Every other lot goes where `b` has it, unless that line is
    /// one of those kept, and then it stays where `a` has it.
    pub(super) fn blend_lines(&self, a: &Genome, b: &Genome, random: &mut Random) -> Genome {
        let subcontractors_kept = *random.pick(&[0.0, 0.5, 0.9]);
        let is_kept: Vec<bool> = self
            .factory
            .lines
            .iter()
            .map(|line| line.in_house || random.chance(subcontractors_kept))
            .collect();
        let (in_a, in_b) = (a.allocation(), b.allocation());
        let mut child = a.clone();
        for (line, load) in child.lines.iter_mut().enumerate().filter(|&(line, _)| !is_kept[line]) {
            load.copy(&b.lines[line]);
            load.lots.retain(|&lot| !is_kept[in_a[lot]]);
            let inherited = load.lots.len();
            load.lots.extend(a.lines[line].lots.iter().filter(|&&lot| is_kept[in_b[lot]]));
            if load.lots.len() > inherited {
                self.sort_by_rule(&mut load.lots);
                self.share_all(line, load);
            }
        }
        child
    }
}
