//! Car sequencing, for the Gyre optimizer.
