"""A simulated project to try Hamlet on."""
