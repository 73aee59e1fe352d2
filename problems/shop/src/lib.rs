//! The flexible job shop with lot streaming, for the Gyre optimizer.

#[doc(hidden)]
pub mod model;
mod search;
