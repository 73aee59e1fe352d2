//! Tables, as read from and written to spreadsheets and CSV files.

/// A named table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Table {}
