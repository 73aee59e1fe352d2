//! The published shape of the paper's case: a garment maker in Colatina, Brazil, in the first half of 2016.

/// The operators of lines 1 to 93 (appendix A).
pub(super) const OPERATORS: [u32; 93] = [
    2, 2, 1, 3, 2, 4, 2, 2, 2, 2, 2, 12, 2, 2, 12, 13, 2, 2, 3, 4, 14, 2, 2, 2, 4, 2, 2, 2, 2, 2, 1, 2, 4,
    25, 2, 2, 2, 2, 15, 3, 1, 2, 4, 1, 2, 2, 12, 2, 3, 3, 4, 2, 12, 4, 15, 3, 3, 2, 7, 3, 2, 2, 2, 7, 4, 2,
    1, 2, 5, 2, 2, 2, 1, 2, 2, 6, 2, 2, 3, 1, 2, 4, 2, 3, 4, 4, 40, 25, 4, 2, 4, 2, 25,
];

/// The numbers of the in-house lines.
pub(super) const IN_HOUSE: [usize; 2] = [15, 16];

/// Each resource with its units on the two in-house lines, and among all subcontractors (table 1).
pub(super) const RESOURCES: [(&str, [u32; 2], u32); 29] = [
    ("2 Agulha larga", [3, 7], 2),
    ("2 Agulhas", [8, 8], 101),
    ("2 Agulhas estreitas", [4, 4], 7),
    ("3 Agulhas", [2, 2], 4),
    ("3 Fios", [5, 8], 82),
    ("4 Fios", [2, 2], 43),
    ("5 Fios", [4, 8], 77),
    ("Caseadeira", [2, 2], 3),
    ("Chuliadeira", [1, 1], 10),
    ("Colarete", [5, 5], 70),
    ("Embutir calça", [1, 1], 0),
    ("Esteira", [3, 3], 2),
    ("Ferro a vapor", [4, 4], 2),
    ("Fitadeira (Overlok)", [1, 1], 2),
    ("Galoneira", [1, 1], 5),
    ("Maq. de braço", [2, 5], 6),
    ("Maq. de passar cóis", [4, 4], 5),
    ("Maq. de pregar botão", [3, 3], 5),
    ("Maq. ponto corrente", [1, 1], 2),
    ("Mosqueadeira", [3, 5], 4),
    ("Plaina", [2, 2], 4),
    ("Pregar braguilha", [1, 1], 0),
    ("Pregar passante", [1, 1], 0),
    ("Prença", [3, 3], 0),
    ("Prespontadeira", [1, 1], 0),
    ("Reta", [11, 13], 318),
    ("Topper", [2, 2], 0),
    ("Travete", [2, 2], 3),
    ("Zig-zag", [1, 1], 7),
];

/// The totals of one planning horizon (table 2).
pub(super) struct Horizon {
    pub name: &'static str,
    pub lots: usize,
    pub tasks: u32,
    pub pieces: u32,
    pub minutes: u32,
    pub days: u32,
}

const fn horizon(name: &'static str, lots: usize, [tasks, pieces, minutes]: [u32; 3], days: u32) -> Horizon {
    Horizon { name, lots, tasks, pieces, minutes, days }
}

pub(super) const HORIZONS: [Horizon; 12] = [
    horizon("JAN-1", 131, [4561, 11497, 265433], 10),
    horizon("JAN-2", 125, [4374, 11465, 269971], 10),
    horizon("FEV-1", 107, [3630, 8284, 187135], 9),
    horizon("FEV-2", 244, [8169, 17004, 363180], 11),
    horizon("MAR-1", 226, [7495, 13659, 287367], 11),
    horizon("MAR-2", 169, [5704, 11530, 244465], 11),
    horizon("ABR-1", 105, [3484, 8885, 186390], 11),
    horizon("ABR-2", 79, [2784, 4368, 101708], 8),
    horizon("MAI-1", 176, [6055, 8911, 206970], 10),
    horizon("MAI-2", 109, [3842, 9416, 224158], 10),
    horizon("JUN-1", 91, [3284, 4666, 124705], 10),
    horizon("JUN-2", 117, [4009, 7689, 191281], 11),
];
