"""The co-learning loop: rounds, the reviews of their flags, and self-training."""
