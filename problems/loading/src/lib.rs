//! Machine loading, for the Gyre optimizer.
