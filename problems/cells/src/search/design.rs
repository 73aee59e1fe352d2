//! A genome under edit. Every edit keeps the limits on counts and positions, and notes what it touched.

use super::genome::{Genome, Route, all_versions};
use super::space::Space;

/// One machine of a genome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Machine {
    pub machine_type: usize,
    pub version: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Design {
    pub genome: Genome,
    /// The machine at each position.
    pub occupants: Vec<Option<Machine>>,
    /// The number of machines in each cell.
    held: Vec<usize>,
    /// The steps whose lots may differ since the last [`Self::settle`], each once.
    pub touched: Vec<usize>,
    is_touched: Vec<bool>,
    has_new_layout: bool,
}

impl Design {
    pub fn new(space: &Space, genome: Genome) -> Self {
        let mut occupants = vec![None; space.plant.positions.len()];
        let mut held = vec![0; space.plant.cells.len()];
        for (machine_type, positions) in genome.machines.iter().enumerate() {
            for (version, &position) in positions.iter().enumerate() {
                occupants[usize::from(position)] = Some(Machine { machine_type, version });
                held[space.plant.positions[usize::from(position)].cell] += 1;
            }
        }
        let is_touched = vec![false; space.steps.len()];
        Self { genome, occupants, held, touched: Vec::new(), is_touched, has_new_layout: false }
    }

    #[inline]
    pub fn count(&self, machine_type: usize) -> usize {
        self.genome.machines[machine_type].len()
    }

    pub fn has_changed(&self) -> bool {
        self.has_new_layout || !self.touched.is_empty()
    }

    /// Passes the edits on to `original`, from which this was copied, or else takes them back.
    pub fn settle(&mut self, original: &mut Self, is_kept: bool) {
        let mut touched = std::mem::take(&mut self.touched);
        touched.iter().for_each(|&step| self.is_touched[step] = false);
        let has_new_layout = std::mem::take(&mut self.has_new_layout);
        let (from, to) = if is_kept { (&*self, original) } else { (&*original, &mut *self) };
        touched.drain(..).for_each(|step| to.genome.routes[step] = from.genome.routes[step]);
        if has_new_layout {
            to.genome.machines.clone_from(&from.genome.machines);
            to.occupants.copy_from_slice(&from.occupants);
            to.held.copy_from_slice(&from.held);
        }
        self.touched = touched;
    }

    pub fn set_route(&mut self, space: &Space, step: usize, route: Route) {
        if std::mem::replace(&mut self.genome.routes[step], route) != route {
            self.touch(space, step);
        }
    }

    /// Exchanges what two positions hold, if the limits allow. The machines take their work with them.
    pub fn swap(&mut self, space: &Space, a: usize, b: usize) {
        let (first, second) = (&space.plant.positions[a], &space.plant.positions[b]);
        if first.is_fixed || second.is_fixed || self.occupants[a] == self.occupants[b] {
            return;
        }
        if self.occupants[a].is_some() != self.occupants[b].is_some() && first.cell != second.cell {
            let (from, to) = if self.occupants[a].is_some() { (a, b) } else { (b, a) };
            if !self.cell_can_spare(space, from) || !self.cell_has_room(space, to) {
                return;
            }
            self.held[space.plant.positions[from].cell] -= 1;
            self.held[space.plant.positions[to].cell] += 1;
        }
        self.occupants.swap(a, b);
        self.has_new_layout = true;
        for position in [a, b] {
            let Some(machine) = self.occupants[position] else { continue };
            self.genome.machines[machine.machine_type][machine.version] = position as u16;
            for &step in &space.steps_of_type[machine.machine_type] {
                if self.uses(space, step, machine) {
                    self.touch(space, step);
                }
            }
        }
    }

    /// Whether a position can take a new machine.
    pub fn is_open(&self, space: &Space, position: usize) -> bool {
        let is_vacant = self.occupants[position].is_none() && !space.plant.positions[position].is_fixed;
        is_vacant && self.cell_has_room(space, position)
    }

    pub fn may_add(&self, space: &Space, machine_type: usize) -> bool {
        self.count(machine_type) < space.plant.types[machine_type].max_count
    }

    /// Puts a machine with no work at an open position, for a type that [`Self::may_add`] one.
    pub fn add(&mut self, space: &Space, machine_type: usize, position: usize) {
        self.occupants[position] = Some(Machine { machine_type, version: self.count(machine_type) });
        self.genome.machines[machine_type].push(position as u16);
        self.held[space.plant.positions[position].cell] += 1;
        self.has_new_layout = true;
    }

    /// Removes the machine at a position, or replaces it by one of type `heir`, and hands its work to
    /// others. Returns whether that is allowed.
    pub fn remove(&mut self, space: &Space, position: usize, heir: Option<usize>) -> bool {
        let Some(Machine { machine_type, version }) = self.occupants[position] else { return false };
        let can_refill = match heir {
            Some(heir) => heir != machine_type && self.may_add(space, heir),
            None => self.cell_can_spare(space, position),
        };
        if !can_refill
            || space.plant.positions[position].is_fixed
            || !self.is_spare(space, machine_type, heir)
        {
            return false;
        }
        let positions = &mut self.genome.machines[machine_type];
        positions.remove(version);
        for (version, &moved_up) in positions.iter().enumerate() {
            self.occupants[usize::from(moved_up)] = Some(Machine { machine_type, version });
        }
        self.occupants[position] = None;
        self.held[space.plant.positions[position].cell] -= 1;
        self.has_new_layout = true;
        if let Some(heir) = heir {
            self.add(space, heir, position);
        }
        let below = all_versions(version);
        for &step in &space.steps_of_type[machine_type] {
            let Route { method, versions } = self.genome.routes[step];
            if self.genome.type_of(space, step) == machine_type && versions & !below != 0 {
                self.genome.routes[step] = match (versions & below) | ((versions >> 1) & !below) {
                    0 => self.genome.quickest_route(space, step).expect("a spare machine has a stand-in"),
                    versions => Route { method, versions },
                };
                self.touch(space, step);
            }
        }
        true
    }

    #[inline]
    pub fn uses(&self, space: &Space, step: usize, machine: Machine) -> bool {
        (self.genome.routes[step].versions >> machine.version) & 1 == 1
            && self.genome.type_of(space, step) == machine.machine_type
    }

    /// Whether every step can still be done with one machine fewer of a type, and one more of `heir`.
    fn is_spare(&self, space: &Space, machine_type: usize, heir: Option<usize>) -> bool {
        let stands_in =
            |other: usize| other != machine_type && (self.count(other) > 0 || heir == Some(other));
        let has_stand_in =
            |&step: &usize| space.steps[step].methods.iter().any(|m| stands_in(m.machine_type));
        let count = self.count(machine_type);
        count > space.plant.types[machine_type].min_count
            && (count > 1 || space.steps_of_type[machine_type].iter().all(has_stand_in))
    }

    fn cell_can_spare(&self, space: &Space, position: usize) -> bool {
        let cell = space.plant.positions[position].cell;
        self.held[cell] > space.plant.cells[cell].min_machines
    }

    fn cell_has_room(&self, space: &Space, position: usize) -> bool {
        let cell = space.plant.positions[position].cell;
        self.held[cell] < space.plant.cells[cell].max_machines
    }

    /// The next step fetches from this one, so it is touched too.
    #[inline]
    fn touch(&mut self, space: &Space, step: usize) {
        for step in step..step + 1 + usize::from(!space.steps[step].is_last) {
            if !std::mem::replace(&mut self.is_touched[step], true) {
                self.touched.push(step);
            }
        }
    }
}
