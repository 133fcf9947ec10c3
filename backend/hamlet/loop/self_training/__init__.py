"""Self-training: a model labels what it is surest of, learns from that, and goes on."""
