//! Gyre's planning panel, and the drawing code that reports share with it.
//!
//! This crate serves Gyre's own. Its items may change in any release.

mod panel;

#[doc(hidden)]
pub mod http;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod topology;
#[doc(hidden)]
pub mod words;
