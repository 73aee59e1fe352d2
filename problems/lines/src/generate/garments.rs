//! Invented kinds of garment. Panels are sewn apart, then assembled and finished in one chain.

use gyre_shared::Random;

use crate::read::{Name, OperationEntry, TaskEntry};

struct Kind {
    name: &'static str,
    /// Its share of the lots.
    share: f64,
    /// Its times, relative to the other kinds'.
    effort: f64,
    /// Each does one of its operations.
    special: &'static [&'static str],
    /// The other operations are drawn from these.
    common: &'static [&'static str],
}

const KINDS: [Kind; 5] = [
    Kind {
        name: "Knit top",
        share: 0.3,
        effort: 0.7,
        special: &[],
        common: &["Reta", "Reta", "3 Fios", "4 Fios", "Colarete"],
    },
    Kind {
        name: "Dress",
        share: 0.25,
        effort: 1.0,
        special: &[],
        common: &["Reta", "Reta", "Reta", "3 Fios", "5 Fios"],
    },
    Kind {
        name: "Shorts",
        share: 0.2,
        effort: 1.0,
        special: &["Colarete"],
        common: &["Reta", "Reta", "Reta", "2 Agulhas", "3 Fios", "5 Fios"],
    },
    Kind {
        name: "Shirt",
        share: 0.12,
        effort: 1.1,
        special: &["Caseadeira", "Maq. de pregar botão", "Maq. de braço", "Ferro a vapor"],
        common: &["Reta", "Reta", "Reta", "Reta", "2 Agulhas estreitas", "5 Fios"],
    },
    Kind {
        name: "Jeans",
        share: 0.13,
        effort: 1.3,
        special: &[
            "2 Agulha larga",
            "3 Agulhas",
            "Caseadeira",
            "Chuliadeira",
            "Embutir calça",
            "Esteira",
            "Fitadeira (Overlok)",
            "Galoneira",
            "Maq. de braço",
            "Maq. de passar cóis",
            "Maq. ponto corrente",
            "Mosqueadeira",
            "Plaina",
            "Pregar braguilha",
            "Pregar passante",
            "Prença",
            "Prespontadeira",
            "Topper",
            "Travete",
            "Zig-zag",
        ],
        common: &["Reta", "Reta", "Reta", "2 Agulhas", "2 Agulhas", "3 Fios", "5 Fios"],
    },
];

/// Chains that need nothing before them, with their lengths.
const PANELS: [(&str, usize); 4] = [("front", 10), ("back", 8), ("pockets", 7), ("trim", 7)];
/// Each panel joins the assembly two steps after the one before.
const ASSEMBLY_STEPS: usize = 16;

/// All the operations of a kind. A lot has some of them.
pub(super) struct Garment {
    kind: &'static Kind,
    operations: Vec<TaskEntry>,
}

impl Garment {
    /// Makes every kind, and lists their operations.
    pub fn catalogue(listed: &mut Vec<OperationEntry>, random: &mut Random) -> Vec<Self> {
        KINDS.iter().map(|kind| Self::new(kind, listed, random)).collect()
    }

    fn new(kind: &'static Kind, listed: &mut Vec<OperationEntry>, random: &mut Random) -> Self {
        let first = listed.len();
        let mut chain = |part: &str, steps: usize, joining: &[Name]| {
            let mut previous = None;
            for step in 0..steps {
                let name = Name::from((listed.len() + 1).to_string());
                let panel = joining.get(step / 2).filter(|_| step % 2 == 0).cloned();
                let after = previous.replace(name.clone()).into_iter().chain(panel).collect();
                let description = Some(format!("{}: {part} {}", kind.name, step + 1));
                listed.push(OperationEntry { name, description, after });
            }
            previous
        };
        let panels: Vec<Name> = PANELS.iter().filter_map(|&(part, steps)| chain(part, steps, &[])).collect();
        chain("assembly", ASSEMBLY_STEPS, &panels);

        let mut resources = kind.special.to_vec();
        resources.resize_with(listed.len() - first, || *random.pick(kind.common));
        random.shuffle(&mut resources);
        let task = |(operation, resource): (&OperationEntry, &str)| TaskEntry {
            operation: operation.name.clone(),
            resource: resource.into(),
            minutes: 0.3 + random.exponential().min(3.0),
            phase: None,
        };
        Self { kind, operations: listed[first..].iter().zip(resources).map(task).collect() }
    }

    pub fn draw<'a>(garments: &'a [Self], random: &mut Random) -> &'a Self {
        let mut point = random.unit();
        let is_hit = |garment: &&Self| {
            point -= garment.kind.share;
            point < 0.0
        };
        garments.iter().find(is_hit).unwrap_or(&garments[0])
    }

    /// The tasks of one model. Their times are still to be scaled to the horizon's total.
    pub fn tasks(&self, count: usize, random: &mut Random) -> Vec<TaskEntry> {
        let mut tasks = self.operations.clone();
        while tasks.len() > count {
            tasks.remove(random.below(tasks.len()));
        }
        tasks.iter_mut().for_each(|task| task.minutes *= self.kind.effort * (0.7 + 0.6 * random.unit()));
        tasks
    }
}
