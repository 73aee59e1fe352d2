//! Gyre's evolutionary loop and the gRPC worker around it.
//!
//! This crate serves `gyre-cli`. Its items may change in any release.

#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod worker;
