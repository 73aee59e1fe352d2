//! What a run spends: work or time.

#[derive(Clone, Copy)]
pub(super) enum Cost {
    Evaluations,
    Seconds,
}

impl Cost {
    pub fn label(self) -> &'static str {
        match self {
            Self::Evaluations => "Evaluations",
            Self::Seconds => "Seconds",
        }
    }

    pub fn of(self, evaluations: u64, seconds: f64) -> f64 {
        match self {
            Self::Evaluations => evaluations as f64,
            Self::Seconds => seconds,
        }
    }
}
