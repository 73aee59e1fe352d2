//! The plans of an earlier result, which an island starts from.

use gyre_shared::{Fault, Problem};
use serde::Deserialize;

#[derive(Deserialize)]
struct Front<Solution> {
    #[serde(default = "Vec::new")]
    front: Vec<Solution>,
}

/// The picked plan and the front in the text of a result.json.
pub(super) fn plans<P: Problem>(text: &[u8]) -> Result<(P::Solution, Vec<P::Solution>), Fault> {
    let unreadable = |error| {
        let cause = format!("it is no result of a {} problem: {error}", P::NAME);
        Fault::new("--initial", cause, "give the result.json of an earlier run")
    };
    let Front { front } = serde_json::from_slice(text).map_err(unreadable)?;
    Ok((serde_json::from_slice(text).map_err(unreadable)?, front))
}
