//! The problems that a binary knows, with their types erased for the coordinator.
