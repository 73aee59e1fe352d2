//! Tests of currents.
