//! What a problem shows of a solution, as data that report.html and the panel both draw.

use serde::Serialize;

/// A problem's part of a report.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {}
