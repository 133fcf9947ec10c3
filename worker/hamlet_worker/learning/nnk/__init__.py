"""Non-negative kernel regression, and early stopping by it."""
