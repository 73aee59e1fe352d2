//! The gRPC protocol of the Gyre optimizer.
