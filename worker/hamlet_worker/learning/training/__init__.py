"""The training loop, and what it is asked to learn."""
