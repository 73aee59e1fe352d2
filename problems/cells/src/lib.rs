//! Manufacturing cell layout, for the Gyre optimizer.
