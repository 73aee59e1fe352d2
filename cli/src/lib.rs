//! Gyre, a distributed island-model optimizer for production planning.
