//! Multi-line sewing plans, for the Gyre optimizer.
